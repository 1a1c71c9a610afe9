"""Several sets of results side by side: cohorts, populations, models or traits."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from bwmr_core.sumstats.meaning import vocabulary
from bwmr_core.sumstats.meaning.evidence import agreement
from bwmr_core.sumstats.meaning.evidence.agreement import BY_VALUES_ALONE, Reading
from bwmr_core.sumstats.meaning.evidence.assignment import Assignment
from bwmr_core.sumstats.meaning.evidence.contents import ALLELE, WITH_ERROR, Column
from bwmr_core.sumstats.meaning.evidence.enough import TO_HINT, TO_SHOW_A_TREND
from bwmr_core.sumstats.meaning.headers import squashed
from bwmr_core.sumstats.meaning.roles import EFFECT_ROLES, P_ROLES

AGREE = "the values: the effect, SE and p agree"
_GIVES_P = "the values, which give that p"
_BY_AFFIX = "the names, one of which is the other with SE added"
_AFFIXES = {"se": (("se", "stderr"), np.inf), "p": (("p", "pval", "pvalue"), 1)}
_ERRORS = ("se", "variance", "z", "ci_low", "ci", *P_ROLES)
# Among so few number columns, even a rough agreement is no coincidence.
_FEW_COLUMNS, _ROUGHLY = 5, 0.25


class ResultSet(NamedTuple):
    """`words` mark its columns' names. `found` holds the columns that no word gave."""

    label: str
    effect: Column
    words: frozenset[str]
    found: Mapping[str, Column]
    because: str = AGREE


def find_sets(assignment: Assignment) -> list[ResultSet]:
    if not assignment.is_open(*EFFECT_ROLES):
        return []
    free = assignment.free()
    sets = _named_sets(free, EFFECT_ROLES)
    if all(each.effect.is_empty for each in sets):
        unnamed = _sets_by_affixes(free) + _sets_by_values(free)
        has_z = any(c.name.role == "z" and c.is_measured for c in free)
        sets = unnamed or (_named_sets(free, ("z",)) if has_z else sets or _sets_of_z(free))
    distinct: list[ResultSet] = []
    for each in sets:
        if not any(_same_effects(each.effect, other.effect) for other in distinct):
            distinct.append(each)
    return distinct


def _named_sets(columns: Sequence[Column], roles: Sequence[str]) -> list[ResultSet]:
    effects = [
        column
        for column in columns
        if column.name.role in roles
        and (column.is_numeric or column.is_empty or column.name.is_exact)
        and not column.looks_like(ALLELE)
    ]
    with_errors = {column.name.rest for column in columns if column.name.role in _ERRORS}
    has_plain = any(not column.name.rest and not column.is_empty for column in effects)
    sets: dict[frozenset[str], ResultSet] = {}
    effects.sort(key=lambda c: (bool(c.name.rest), c.is_empty and not c.name.rest))
    for column in effects:
        words = column.name.rest
        stands_alone = not has_plain and column.is_measured
        if not words or words in with_errors or stands_alone or column.looks_like(WITH_ERROR):
            label = column.name.label if len(column.name.label) > 1 else column.header
            sets.setdefault(words, ResultSet(label, column, words, {}))
    return list(sets.values())


def _sets_by_affixes(columns: Sequence[Column]) -> list[ResultSet]:
    """Beside "ldlse", "se_ldl" or "ldl.se", the column "ldl" is the effect."""
    measured = {squashed(column.header): column for column in columns if column.is_measured}
    sets = []
    for stem, column in measured.items():
        found = {
            role: twin
            for role, (affixes, highest) in _AFFIXES.items()
            for name in (name for affix in affixes for name in (affix + stem, stem + affix))
            if (twin := measured.get(name)) and twin.lies_within(0, highest)
        }
        if stem and "se" in found and column.name.role is None:
            found = {"beta": column} | found
            sets.append(ResultSet(column.header, column, frozenset(), found, _BY_AFFIX))
    return sets


def _sets_by_values(columns: Sequence[Column]) -> list[ResultSet]:
    unnamed = [c for c in columns if not (c.name.is_exact and c.name.role)]
    effects = list(agreement.possible_effects(unnamed))
    if not effects:
        return []
    errors = agreement.possible_errors([*(c for c in columns if c.name.role == "se"), *unnamed])
    tests = [c for c in columns if c.name.role in P_ROLES]
    tests += [c for c in unnamed if c.name.role not in P_ROLES]
    zs = [agreement.as_score(c, "z") for c in columns if c.name.role == "z" and c.is_numeric]
    sets: dict[Column, ResultSet] = {}

    def add(effect: Reading, **others: Column) -> None:
        found = {effect.role: effect.column, **others}
        label = effect.column.header
        sets.setdefault(effect.column, ResultSet(label, effect.column, frozenset(), found))

    plain = agreement.possible_scores(tests, logged=False)
    is_narrow = sum(column.is_measured for column in columns) <= _FEW_COLUMNS
    tries = [(False, BY_VALUES_ALONE, TO_HINT), (True, BY_VALUES_ALONE, TO_HINT)]
    for logged, tolerance, rows in tries + (
        [(False, _ROUGHLY, TO_SHOW_A_TREND)] if is_narrow else []
    ):
        scores = agreement.possible_scores(tests, logged=True) if logged else plain + zs
        for trio in agreement.search(effects, errors, scores, tolerance, rows):
            add(trio.effect, se=trio.error.column, **{trio.score.role: trio.score.column})
        if sets:
            break
    else:
        ends = [c for c in columns if c in unnamed or c.name.role in ("ci_low", "ci_high")]
        for effect, low, high, error in agreement.intervals(effects, ends):
            for score in plain:
                if agreement.agreeing(effect, error, score, BY_VALUES_ALONE, TO_HINT):
                    add(effect, ci_low=low.column, ci_high=high.column, p=score.column)
    return sorted(sets.values(), key=lambda s: ("beta" not in s.found, columns.index(s.effect)))


def _sets_of_z(columns: Sequence[Column]) -> list[ResultSet]:
    """Signed columns that give a p-value by themselves, as an effect with an SE of 1 would."""
    tests = agreement.possible_scores((c for c in columns if c.name.role == "p"), logged=False)
    signed = [c for c in columns if c.name.role is None and c.is_measured and c.known.min() < 0]
    return [
        ResultSet(z.header, z, frozenset(), {"z": z, "p": test.column}, _GIVES_P)
        for z in signed[: agreement.MOST_COLUMNS]
        for test in tests[: agreement.MOST_COLUMNS]
        for ones in [Reading(z, "se", np.ones(len(z.numbers)))]
        if agreement.agreeing(agreement.as_effect(z, "beta"), ones, test, BY_VALUES_ALONE, TO_HINT)
    ]


def _same_effects(first: Column, second: Column) -> bool:
    """Also an odds ratio and its logarithm."""
    if first.name.rest and second.name.rest and first.name.role and second.name.role:
        return False
    for one, other in ((first, second), (second, first)):
        for values in (one.numbers, np.exp(np.clip(one.numbers, -50, 50))):
            gaps = np.abs(values - other.numbers)
            gaps = gaps[~np.isnan(gaps)]
            if gaps.size and gaps.max() <= max(one.step, other.step, 1e-9):
                return True
    return False


def default_set(sets: Sequence[ResultSet]) -> ResultSet | None:
    """The one with plain names, or else the main meta-analysis."""
    plain = [each for each in sets if not each.words and not each.found]
    if len(sets) == 1 or plain:
        return (plain or sets)[0]
    pooled = [each for each in sets if each.words & vocabulary.META_ANALYSIS]

    def distance(each: ResultSet) -> tuple[int, int]:
        return len(each.words & vocabulary.SIDE_ANALYSES), len(each.words)

    best = [each for each in pooled if distance(each) == min(map(distance, pooled))]
    return best[0] if len(best) == 1 else None


def keep_to(assignment: Assignment, sets: Sequence[ResultSet], chosen: ResultSet | None) -> None:
    """From here on, the other sets' columns are out of reach."""
    assignment.label = chosen.words if chosen else frozenset()
    if chosen:
        for role, column in chosen.found.items():
            assignment.take(role, column, None if column.name.is_exact else chosen.because)
    others = [each for each in sets if each is not chosen]
    theirs = {column for each in others for column in each.found.values()}
    mine = {*assignment.taken.values(), *_only_alleles(assignment)}
    assignment.set_aside(
        column
        for column in assignment.shared
        if column not in mine and (column in theirs or _belongs_elsewhere(column, sets, chosen))
    )


def _only_alleles(assignment: Assignment) -> list[Column]:
    """A table's one pair of alleles serves every set, whichever it is named after."""
    alleles = [column for column in assignment.shared if column.looks_like(ALLELE)]
    return alleles if len(alleles) == 2 and alleles[0].name.rest == alleles[1].name.rest else []


def _belongs_elsewhere(column: Column, sets: Sequence[ResultSet], chosen: ResultSet | None) -> bool:
    rest = column.name.rest
    if column.name.role in ("snp", "chrom", "pos") or len(sets) < 2:
        return False
    if not rest:
        is_result = column.name.role in (*EFFECT_ROLES, *_ERRORS, "ci_high", "n")
        has_owner = any(not each.words and not each.found for each in sets)
        return is_result and has_owner and (chosen is None or bool(chosen.words))

    # "ALL.FREQ" serves both ALL.FIXED and ALL.RANDOM, but "af_meta" not meta_hq beside meta.
    def claim(each: ResultSet | None) -> tuple[int, bool]:
        shared = len(each.words & rest) if each else 0
        return shared, bool(each and shared == len(each.words) > 0)

    return claim(chosen) < max(map(claim, sets))
