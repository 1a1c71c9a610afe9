"""Which role each of a table's columns has so far, and guesses for the roles that are unfilled."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Literal

import numpy as np

from bwmr_core.sumstats.meaning.evidence.contents import Column
from bwmr_core.sumstats.meaning.roles import EFFECT_ROLES, P_ROLES, SE_ROLES, SHARED_ROLES

BY_NAME = "a word in the name"
_EFFECTS = (*EFFECT_ROLES, "z")


class Assignment:
    """By role: `taken` is its column, `inferred` what showed it if no usual name did, and
    `assumptions` what the user must see.
    """

    def __init__(self, columns: Sequence[Column], side: str) -> None:
        self.all = list(columns)
        self.side = side
        self.own, self.shared = _columns_for(side, columns)
        self.is_paired = len(self.own) < len(self.shared)
        self.taken: dict[str, Column] = {}
        self.inferred: dict[str, str] = {}
        self.assumptions: dict[str, str] = {}
        # Roles that the layout has decided, maybe by leaving them empty.
        self.settled: set[str] = set()
        # The words that mark the chosen set of results, and the columns of the other sets.
        self.label: frozenset[str] = frozenset()
        self.foreign: list[Column] = []
        # How sure the effect allele is: "named", "presumed" by convention, or "unknown".
        self.effect_allele: Literal["named", "presumed", "unknown"] = "named"
        self.numbered_alleles = False

    def is_open(self, *roles: str) -> bool:
        return not any(role in self.settled or role in self.taken for role in roles)

    def columns(self, *roles: str) -> list[Column]:
        """Of those of the roles that are filled, in their order."""
        return [self.taken[role] for role in roles if role in self.taken]

    def take(self, role: str, column: Column, because: str | None = None) -> None:
        self.taken[role] = column
        if because:
            self.inferred[role] = because

    def presume_effect_allele(self, what: str, *, is_unknown: bool = False) -> None:
        self.effect_allele = "unknown" if is_unknown else "presumed"
        self.assumptions["effect_allele"] = (
            f"{what} is assumed to be the effect allele; the column names do not settle it. Check "
            "the study's read-me, and swap the alleles if it says otherwise: the wrong choice "
            "reverses the result."
        )

    def release(self, role: str) -> Column:
        self.inferred.pop(role, None)
        return self.taken.pop(role)

    def set_aside(self, columns: Iterable[Column]) -> None:
        self.foreign += columns
        gone = set(self.foreign)
        self.own = [column for column in self.own if column not in gone]
        self.shared = [column for column in self.shared if column not in gone]

    def free(self, role: str = "") -> list[Column]:
        used = set(self.taken.values())
        pool = self.shared if role in SHARED_ROLES else self.own
        return [column for column in pool if column not in used]

    def named(self, role: str) -> list[Column]:
        """Free columns whose names suggest the role, the likeliest first."""
        return sorted((c for c in self.free(role) if c.name.role == role), key=self.preference)

    def preference(self, column: Column) -> tuple[bool, int, int, bool, int]:
        name = column.name
        shared_words = len(name.rest & self.label)
        return column.is_empty, -shared_words, name.rank, column.side is None, len(name.rest)

    def fill(self, role: str, fits: Callable[[Column], bool]) -> Column | None:
        """A usual name is taken even if its values are odd, so that they get reported."""
        if not self.is_open(role):
            return None
        named = self.named(role)
        column = next((c for c in named if not c.is_empty and fits(c)), None)
        column = column or next((c for c in named if c.name.is_exact), None)
        if column:
            self.take(role, column, None if column.name.is_exact else BY_NAME)
        return column


def _columns_for(side: str, columns: Sequence[Column]) -> tuple[list[Column], list[Column]]:
    """The columns that this side may use for any role, and those for shared roles."""
    side = "exposure" if side == "selection" else side
    opposite = "exposure" if side == "outcome" else "outcome"
    sides = {column.side for column in columns if column.name.role in _EFFECTS and column.side}
    has_unmarked = any(
        column.side is None and column.name.role in _EFFECTS and column.name.is_exact
        for column in columns
    )
    mine = opposite if sides == {opposite} and not has_unmarked else side
    is_paired = side in sides and (opposite in sides or has_unmarked)
    shared = [column for column in columns if column.side in (mine, None)]
    return [column for column in shared if column.side or not is_paired], shared


def best_guesses(assignment: Assignment, columns: Mapping[str, str]) -> dict[str, str]:
    has_effect = columns.keys() & set(_EFFECTS)
    has_error = columns.keys() & {*SE_ROLES, "z", "ci", "ci_low", *P_ROLES}
    has_id = columns.keys() & {"snp", "variant", "locus", "pos"}
    if has_effect and has_error and has_id:
        return {}
    free = [column for column in assignment.free() if column.header not in columns.values()]
    measured = [column for column in free if column.is_measured]
    guesses: dict[str, Column | None] = {}
    if not has_effect:
        signed = [column for column in measured if column.known.min() < 0]
        guesses["beta"] = min(signed, key=_size, default=next(iter(measured), None))
    effect = guesses.get("beta") or assignment.taken.get("beta")
    if effect and not columns.keys() & set(SE_ROLES):
        positive = [c for c in measured if c is not effect and c.known.min() > 0]
        # It usually stands right after the effect.
        after = [c for c in positive if assignment.all.index(c) == assignment.all.index(effect) + 1]
        guesses["se"] = next(iter(after), min(positive, key=_size, default=None))
    if not has_id:
        labels = (c for c in free if not c.is_numeric and len(set(c.texts)) == len(c.texts) > 0)
        guesses["snp"] = next(labels, None)
    return {role: column.header for role, column in guesses.items() if column}


def _size(column: Column) -> float:
    return float(np.median(np.abs(column.known)))
