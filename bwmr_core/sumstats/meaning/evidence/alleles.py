"""Finding the alleles by their values, and the effect allele among them by its name."""

import re
from collections.abc import Sequence
from itertools import islice

import numpy as np

from bwmr_core.sumstats.ids import ALLELES_IN_ID
from bwmr_core.sumstats.meaning import vocabulary
from bwmr_core.sumstats.meaning.evidence.agreement import Reading
from bwmr_core.sumstats.meaning.evidence.assignment import Assignment
from bwmr_core.sumstats.meaning.evidence.contents import ALLELE, TWO_ALLELES, Column
from bwmr_core.sumstats.meaning.evidence.effects import stated_effect
from bwmr_core.sumstats.meaning.evidence.enough import HARDLY_ANY, NEARLY_ALL, TO_SHOW_A_TREND
from bwmr_core.sumstats.meaning.evidence.names import allele_mark, read_name
from bwmr_core.sumstats.meaning.roles import ALLELE_ROLES, EFFECT_ROLES
from bwmr_core.sumstats.text.numbers import cell_text

BY_VALUES = "the values, which are alleles"
_IN_ONE_CELL = "the cells, which hold both alleles"
# By convention, in this order, these are the effect allele where no name says so.
_PRESUMED = ("1", "alt", "minor", "b")
_NUMBERED_ALLELE = re.compile(rf"{ALLELE.pattern}|[1-4]")
_ROWS_COMPARED = 60
_IN_ID = re.compile(ALLELES_IN_ID)


def mark_of(column: Column) -> str | None:
    name = column.name
    if name.is_exact and name.role in ("effect_allele", "other_allele"):
        return name.role.removesuffix("_allele")
    return allele_mark(name.words)


def find_alleles(assignment: Assignment) -> None:
    if "effect_allele" not in assignment.settled or "effect_allele" in assignment.taken:
        columns = _allele_columns(assignment)
        _effect_allele(assignment, columns)
        free = assignment.free("other_allele")
        _other_allele(assignment, [column for column in columns if column in free])
    if not assignment.columns("effect_allele", "other_allele"):
        _both_in_one(assignment)
    pair = assignment.columns(*ALLELE_ROLES)
    digits = {text for column in pair for text in column.texts if text.isdigit()}
    # 1 and 2 alone are PLINK's arbitrary codes.
    if digits & {"3", "4"} and digits <= set("1234"):
        assignment.numbered_alleles = True
        assignment.inferred["effect_allele"] = "the codes 1 to 4, read as A, C, G and T"


def _allele_columns(assignment: Assignment) -> list[Column]:
    def holds_alleles(column: Column) -> bool:
        name = column.name
        if name.is_exact and name.role in ALLELE_ROLES:
            return not column.looks_like(TWO_ALLELES)
        if name.has(vocabulary.OTHER_VARIANT) or column.is_empty:
            return False
        is_suggested = name.role in ALLELE_ROLES or name.has({"allele", "al", "allel", "alelo"})
        if column.looks_like(_NUMBERED_ALLELE if is_suggested else ALLELE):
            bases = {text.upper() for text in column.texts} - {"TRUE"}
            return (
                is_suggested or len(column.texts) < TO_SHOW_A_TREND or len(bases & set("ACGT")) > 1
            )
        return False

    def preference(column: Column) -> tuple[object, ...]:
        is_odd = not column.looks_like(_NUMBERED_ALLELE)
        return is_odd, *assignment.preference(column)

    return sorted(filter(holds_alleles, assignment.free("effect_allele")), key=preference)


def _take(assignment: Assignment, role: str, column: Column) -> None:
    is_usual = column.name.is_exact and column.name.role in ALLELE_ROLES
    assignment.take(role, column, None if is_usual else BY_VALUES)


def _first(columns: Sequence[Column], *marks: str | None) -> Column | None:
    return next((c for mark in marks for c in columns if mark_of(c) == mark), None)


def _effect_allele(assignment: Assignment, columns: Sequence[Column]) -> None:
    if "effect_allele" in assignment.taken or not columns:
        return
    if column := _first(columns, "effect"):
        values = stated_effect(assignment)
        if values and (counted := _counted_instead(column, columns, values)):
            because = f"the effects, which are positive only where it is also '{column.header}'"
            assignment.take("effect_allele", counted, because)
            assignment.set_aside(c for c in columns if mark_of(c) in ("effect", "other"))
        else:
            _take(assignment, "effect_allele", column)
        return
    for effect in (c for c in assignment.all if c.name.role in EFFECT_ROLES):
        # As in BETA_A1, ALT_EFFSIZE or OR (A2).
        told = read_name(effect.name.label).words
        named = [c for c in columns if mark_of(c) == allele_mark(told) or c.name.words[:2] == told]
        is_ours = effect in assignment.taken.values() or effect.name.role not in assignment.taken
        if allele_mark(told) and is_ours and (column := next(iter(named), None)):
            assignment.take("effect_allele", column, f"the effect's name, '{effect.header}'")
            return
    rest = [column for column in columns if mark_of(column) != "other"]
    if not rest:
        return
    column, is_unknown = _first(rest, *_PRESUMED), False
    if column is None:
        unmarked = [c for c in rest if mark_of(c) is None]
        column = min(unmarked or rest, key=assignment.all.index)
        # Beside REF, the other of two is the alternative allele.
        has_partner = len(rest) < len(columns) or "other_allele" in assignment.taken
        is_beside_ref = len(rest) == 2 and len(unmarked) == 1 and not has_partner
        is_unknown = len(rest) > 1 and not is_beside_ref
    _take(assignment, "effect_allele", column)
    assignment.presume_effect_allele(f"'{column.header}'", is_unknown=is_unknown)


def _counted_instead(risk: Column, columns: Sequence[Column], effect: Reading) -> Column | None:
    """A risk allele cannot lower the risk. If the effects say so, they count some other column."""
    signs = np.sign(np.nan_to_num(effect.values))
    if not risk.name.has(vocabulary.RAISING) or min((signs < 0).sum(), (signs > 0).sum()) < 2:
        return None
    for column in columns:
        fits = (np.array(column.spread) == np.array(risk.spread)) == (signs > 0)
        if mark_of(column) not in ("effect", "other") and fits[signs != 0].mean() > NEARLY_ALL:
            return column
    return None


def _other_allele(assignment: Assignment, columns: Sequence[Column]) -> None:
    effect = assignment.taken.get("effect_allele")
    if effect is None or not assignment.is_open("other_allele"):
        return
    if column := _first(columns, "other"):
        _take(assignment, "other_allele", column)
        return
    different = [column for column in columns if _overlap(column, effect) < HARDLY_ANY]
    different.sort(key=lambda c: (c.is_empty, c.name.rest != effect.name.rest, mark_of(c) is None))
    mixed = [column for column in columns if HARDLY_ANY <= _overlap(column, effect) < 1]
    named = _first(columns, "ref", "2", "0", "major", "a"), _first(columns, *_PRESUMED)
    for first, second in (named, (*mixed, None, None)[:2]):
        # As in PLINK 2, the effect allele is now one of the two and now the other.
        if first and second and _are_its_pair(effect, first, second):
            _take(assignment, "ref", first)
            _take(assignment, "alt", second)
            return
    if column := next(iter(different), None if named[0] in mixed else named[0]):
        _take(assignment, "other_allele", column)
    elif both := next((c for c in assignment.free("ref") if c.looks_like(TWO_ALLELES)), None):
        for role in ("ref", "alt"):
            assignment.take(role, both, _IN_ONE_CELL)
    elif in_id := _id_with_alleles(assignment):
        assignment.take("variant", in_id, "the alleles in the ids")


def _are_its_pair(effect: Column, first: Column, second: Column) -> bool:
    return (
        _overlap(first, second) < HARDLY_ANY
        and _overlap(first, effect) + _overlap(second, effect) > 1 - HARDLY_ANY
    )


def _overlap(first: Column, second: Column) -> float:
    pairs = ((cell_text(a), cell_text(b)) for a, b in zip(first.spread, second.spread, strict=True))
    same = [
        a.upper() == b.upper() for a, b in islice(pairs, _ROWS_COMPARED) if a and b and a.isalnum()
    ]
    return sum(same) / max(len(same), 1)


def same_alleles(first: Column, second: Column) -> bool:
    return _overlap(first, second) == 1


def _both_in_one(assignment: Assignment) -> None:
    if "variant" in assignment.taken:
        return
    for column in assignment.free("effect_allele"):
        if column.looks_like(TWO_ALLELES):
            for role in ("effect_allele", "other_allele"):
                assignment.take(role, column, _IN_ONE_CELL)
            marks = _marks_in_order(column.header)
            if not {"effect", "other"} & set(marks):
                which = "second" if other_comes_first(column.header) else "first"
                what = f"the {which} allele in '{column.header}'"
                assignment.presume_effect_allele(what, is_unknown=not any(marks))
            return
    # In a paired table with one side's alleles, both effects count those, and not the id's.
    is_told = assignment.is_paired and any(c.name.role == "effect_allele" for c in assignment.all)
    if not is_told and (in_id := _id_with_alleles(assignment)):
        assignment.take("variant", in_id)
        marks = _marks_in_order(in_id.header)
        # Beside A0, A1 is the effect allele in every program that writes both.
        if not {"effect", "other", "0"} & set(marks):
            which = "second" if other_comes_first(in_id.header, in_id=True) else "first"
            assignment.presume_effect_allele(f"the {which} allele in '{in_id.header}'")


def _id_with_alleles(assignment: Assignment) -> Column | None:
    ids = assignment.columns("variant", "locus", "snp")
    others = (c for c in assignment.free("snp") if not c.name.has(vocabulary.OTHER_VARIANT))
    columns = [*assignment.named("snp"), *ids, *others]
    return next((column for column in columns if any(map(_IN_ID.match, column.texts))), None)


def _marks_in_order(header: str) -> list[str | None]:
    """Of a header such as "Effect/other allele"."""
    parts = re.split(r"[/|>]", header, maxsplit=1)
    parts = parts if len(parts) == 2 else re.split(r"[_.:() ]+", header)
    marks = [allele_mark(read_name(part).words) for part in parts]
    return marks if len(marks) == 2 else [*filter(None, marks), None, None][:2]


def other_comes_first(header: str, *, in_id: bool = False) -> bool:
    """An id has the reference allele first, unless its header spells out another order."""
    first, second = _marks_in_order(header)
    if in_id and not (first and second):
        return True
    if {"effect", "other"} & {first, second}:
        return first == "other" or second == "effect"
    return second in _PRESUMED and first not in _PRESUMED
