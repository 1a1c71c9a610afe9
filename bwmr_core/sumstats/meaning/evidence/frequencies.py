"""Finding the allele frequency, whose it is, and the sample size."""

import numpy as np

from bwmr_core.sumstats.meaning import vocabulary
from bwmr_core.sumstats.meaning.evidence import agreement
from bwmr_core.sumstats.meaning.evidence.alleles import mark_of, same_alleles
from bwmr_core.sumstats.meaning.evidence.assignment import BY_NAME, Assignment
from bwmr_core.sumstats.meaning.evidence.contents import Column
from bwmr_core.sumstats.meaning.evidence.effects import stated_error
from bwmr_core.sumstats.meaning.evidence.enough import HARDLY_ANY, MOSTLY, TO_OVERRULE
from bwmr_core.sumstats.meaning.evidence.names import allele_mark
from bwmr_core.sumstats.meaning.roles import FREQUENCY_ROLES

# A column of smaller numbers counts studies or missing genotypes.
_FEWEST_PEOPLE = 30
_ROWS_TO_TELL_A_MINOR_FREQUENCY = 20
# A frequency that rounding cannot have lifted above one half, and the share put down to slips.
_NOT_MINOR, _SLIPS = 0.505, 0.02
_IN_ERRORS = "the values, which show in the standard errors"
_PLAIN_WORDS = vocabulary.WHOLE_SAMPLE | vocabulary.GROUPS["n_controls"]


def find_sizes(assignment: Assignment) -> None:
    for role, least in (("n", _FEWEST_PEOPLE), ("n_cases", 1), ("n_controls", _FEWEST_PEOPLE)):

        def fits(column: Column, least: int = least) -> bool:
            return bool(len(column.counts) and np.median(column.counts) > least)

        assignment.fill(role, fits)
        column = assignment.taken.get(role)
        if role == "n" and column and len(column.counts) and column.counts.max() <= least:
            assignment.release(role)


def find_frequency(assignment: Assignment) -> None:
    assignment.fill("maf", lambda column: column.lies_within(0, 1))
    if not assignment.is_open(*FREQUENCY_ROLES):
        return
    named = _named(assignment, assignment.free("eaf"))
    for column in named:
        if role := _whose(assignment, column):
            assignment.take(role, column, None if _is_usual(column) else BY_NAME)
            return
    errors = stated_error(assignment)
    for column in named:
        name = column.name
        if allele_mark(name.words) is None and not name.has(vocabulary.REFERENCE_PANELS):
            is_plain = name.rest <= _PLAIN_WORDS | assignment.label
            if is_plain or (errors and agreement.shows_in_errors(column, errors.values)):
                _take_vague(assignment, column, None if _is_usual(column) else BY_NAME)
                return
    if "maf" in assignment.taken:
        _check_minor(assignment)
    if "eaf" not in assignment.taken and not _from_another_set(assignment):
        _unnamed(assignment, named)


def _is_usual(column: Column) -> bool:
    name = column.name
    return name.is_exact or (len(name.words) <= 3 and name.rest <= set("012"))


def _named(assignment: Assignment, columns: list[Column]) -> list[Column]:
    def preference(column: Column) -> tuple[object, ...]:
        of_cases = column.name.has(vocabulary.GROUPS["n_cases"])
        is_outside = column.name.has(vocabulary.REFERENCE_PANELS - {"ref", "reference"})
        empty, *others = assignment.preference(column)
        return empty, of_cases, is_outside, *others

    found = [
        column
        for column in columns
        if column.name.role in FREQUENCY_ROLES
        and (column.name.is_exact or column.lies_within(0, 1) or _awaits_values(assignment, column))
    ]
    return sorted(found, key=preference)


def _awaits_values(assignment: Assignment, column: Column) -> bool:
    return column.is_empty and bool(assignment.label) and assignment.label <= column.name.rest


def _whose(assignment: Assignment, column: Column) -> str | None:
    """The role of a frequency that is named after an allele."""
    if column.name.is_exact:
        return column.name.role
    mark = allele_mark(column.name.words)
    if mark in (None, "effect", "other"):
        return {"effect": "eaf", "other": "other_frequency"}.get(mark or "")
    alleles = (c for c in assignment.shared if not c.is_numeric or assignment.numbered_alleles)
    owners = [other for other in alleles if mark_of(other) == mark]
    for role, allele in (("eaf", "effect_allele"), ("other_frequency", "other_allele")):
        mine = assignment.taken.get(allele)
        if mine and any(owner is mine or same_alleles(owner, mine) for owner in owners):
            return role
    in_id = "variant" in assignment.taken and "effect_allele" not in assignment.taken
    return "eaf" if not owners and (mark == "1" or (in_id and mark == "alt")) else None


def _take_vague(assignment: Assignment, column: Column, because: str | None) -> None:
    if len(column.known) < _ROWS_TO_TELL_A_MINOR_FREQUENCY or column.known.max() > 0.5:
        assignment.take("eaf", column, because)
        return
    assignment.take("maf", column, because)
    assignment.assumptions["eaf"] = (
        f"'{column.header}' never exceeds 0.5, so it may be the minor allele's frequency and is "
        "not used to orient A/T and C/G SNPs. If it is the effect allele's, choose it as such."
    )


def _check_minor(assignment: Assignment) -> None:
    values = assignment.taken["maf"].known
    if np.count_nonzero((values > _NOT_MINOR) & (values <= 1)) > _SLIPS * len(values):
        assignment.take("eaf", assignment.release("maf"))
        assignment.assumptions["eaf"] = (
            f"'{assignment.taken['eaf'].header}' often exceeds 0.5, so it is no minor-allele "
            "frequency. It is assumed to be the effect allele's."
        )


def _from_another_set(assignment: Assignment) -> bool:
    """A meta-analysis often leaves frequencies to its cohorts, which count the same allele."""
    effect = assignment.taken.get("effect_allele")
    if effect and not effect.name.rest & assignment.label:
        for column in _named(assignment, assignment.foreign):
            if not column.is_empty and (role := _whose(assignment, column)):
                assignment.take(role, column, "the name; the chosen results have no frequency")
                return True
    return False


def _unnamed(assignment: Assignment, named: list[Column]) -> None:
    errors = stated_error(assignment)
    options = [
        column
        for column in assignment.free("eaf")
        if column.name.role is None and column.is_measured and column.lies_within(0, 1)
    ]
    shown = [c for c in options if errors and agreement.shows_in_errors(c, errors.values)]
    if len(shown) == 1 and "maf" not in assignment.taken:
        _take_vague(assignment, shown[0], _IN_ERRORS)
    elif likely := named + (shown or [c for c in options if _is_spread_out(c)]):
        assignment.assumptions["eaf"] = (
            f"'{likely[0].header}' may hold allele frequencies, but does not say whose. It is not "
            "used, so A/T and C/G SNPs may be dropped. If it is the effect allele's frequency, "
            "choose it as such."
        )


def _is_spread_out(column: Column) -> bool:
    """Unlike imputation quality, which crowds near 1, and R², which crowds near 0."""
    is_other = column.name.has(vocabulary.ANNOTATIONS | {"r", "rsq", "i", "pip", "prob", "rate"})
    return not is_other and len(column.known) >= TO_OVERRULE and HARDLY_ANY < column.median < MOSTLY
