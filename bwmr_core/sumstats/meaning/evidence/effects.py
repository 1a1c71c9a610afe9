"""Finding the effect, its standard error and its p-value, and confirming them by each other."""

from collections.abc import Callable, Iterable, Mapping

import numpy as np

from bwmr_core.common.arrays import Floats
from bwmr_core.common.distributions import Z_95
from bwmr_core.sumstats.meaning.evidence import agreement, contents
from bwmr_core.sumstats.meaning.evidence.agreement import BY_VALUES_ALONE, WITH_NAMES, Reading, Trio
from bwmr_core.sumstats.meaning.evidence.assignment import BY_NAME, Assignment
from bwmr_core.sumstats.meaning.evidence.contents import Column
from bwmr_core.sumstats.meaning.evidence.enough import (
    HALF,
    HARDLY_ANY,
    MOSTLY,
    TO_HINT,
    TO_OVERRULE,
)
from bwmr_core.sumstats.meaning.evidence.names import read_name
from bwmr_core.sumstats.meaning.evidence.result_sets import AGREE
from bwmr_core.sumstats.meaning.roles import EFFECT_ROLES, P_ROLES, SE_ROLES
from bwmr_core.sumstats.text.numbers import parse_interval

_IN_ONE_CELL = "the second number in the effect's cells"
_AROUND_THE_EFFECT = "the values, which enclose the effect"
_NOUNS = {"se": "standard error", "p": "p-value", "log10_p": "logged p-value", "z": "Z-score"}
_NUMERIC_ROLES = ("beta", "z", "ci_low", "ci_high", *P_ROLES, "odds_ratio", "hazard_ratio")
_FITS: dict[str, Callable[[Column], bool]] = {
    **dict.fromkeys(_NUMERIC_ROLES, lambda c: c.is_numeric),
    **dict.fromkeys(("se", "variance"), lambda c: c.lies_within(0, np.inf)),
    "ci": lambda c: c.looks_like(contents.INTERVAL),
}


def find_effects(assignment: Assignment) -> None:
    is_given = not assignment.is_open(*EFFECT_ROLES)
    for role, fits in _FITS.items():
        if role != "variance" or assignment.is_open(*SE_ROLES):
            _fill_from_set(assignment, role, fits)
    effect = stated_effect(assignment)
    if effect is None:
        if _first_filled(assignment, ("z",)):
            _leave_to_z(assignment)
        _fill_sole(assignment, P_ROLES)
        return
    _split_cells(assignment, effect)
    _check_p_scale(assignment)
    if not is_given:
        _confirm(assignment)
    _complete(assignment)
    _check_z(assignment)
    _check_ratio_error(assignment)


def _leave_to_z(assignment: Assignment) -> None:
    """Templates keep their columns for effects even where a study has only Z-scores."""
    empty = [column for column in assignment.shared if column.is_empty]
    for role, column in list(assignment.taken.items()):
        if column in empty:
            assignment.release(role)
    assignment.set_aside(empty)


def _fill_from_set(assignment: Assignment, role: str, fits: Callable[[Column], bool]) -> None:
    """By name alone, only columns that are marked as the set's effect is, or not at all."""

    def belongs(column: Column) -> bool:
        return (column.name.rest == assignment.label or not column.name.rest) and fits(column)

    if assignment.fill(role, belongs) is None and assignment.label and assignment.is_open(role):
        # A population may have no results in the first rows.
        marked = [c for c in assignment.named(role) if c.name.rest == assignment.label]
        if column := next((c for c in marked if c.is_empty), None):
            assignment.take(role, column, BY_NAME)


def _fill_sole(assignment: Assignment, roles: tuple[str, ...]) -> None:
    named = [(r, c) for r in roles for c in assignment.named(r) if _FITS[r](c) and c.is_measured]
    if len(named) == 1 and assignment.is_open(*roles):
        assignment.take(*named[0], BY_NAME)


def _first_filled(assignment: Assignment, roles: Iterable[str]) -> str | None:
    taken = assignment.taken
    return next((role for role in roles if role in taken and taken[role].is_numeric), None)


def stated_effect(assignment: Assignment) -> Reading | None:
    role = _first_filled(assignment, EFFECT_ROLES)
    return agreement.as_effect(assignment.taken[role], role) if role else None


def _score(assignment: Assignment) -> Reading | None:
    role = _first_filled(assignment, (*P_ROLES, "z"))
    return agreement.as_score(assignment.taken[role], role) if role else None


def stated_error(assignment: Assignment) -> Reading | None:
    column = assignment.taken.get("se")
    if column is None or not column.is_numeric or list(assignment.taken.values()).count(column) > 1:
        return None
    return agreement.as_error(column)


def _split_cells(assignment: Assignment, effect: Reading) -> None:
    column = effect.column
    if column.looks_like(contents.WITH_INTERVAL):
        assignment.taken.setdefault("ci", column)
    elif column.looks_like(contents.WITH_ERROR) and assignment.is_open(*SE_ROLES):
        name = read_name(column.header)
        says_so = name.role == "se"
        if says_so or name.role not in P_ROLES:
            assignment.take("se", column, _IN_ONE_CELL)
        if "se" in assignment.taken and not says_so and _score(assignment) is None:
            assignment.assumptions["se"] = (
                f"the second number in '{column.header}' is assumed to be the standard error."
            )
    if assignment.is_open("ci", "ci_low", *SE_ROLES):
        for other in assignment.free():
            if not other.is_numeric and other.looks_like(contents.INTERVAL):
                low, high = _interval_ends(other)
                if np.mean((low <= column.numbers) & (column.numbers <= high)) > MOSTLY:
                    assignment.take("ci", other, _AROUND_THE_EFFECT)
                    return


def _interval_ends(column: Column) -> Floats:
    return np.array([parse_interval(cell, column.comma) for cell in column.spread], dtype=float).T


def _check_p_scale(assignment: Assignment) -> None:
    """A column called p can hold ln p or log10 p, and one called log p can hold either."""
    effect, error, score = stated_effect(assignment), stated_error(assignment), _score(assignment)
    if not (effect and error and score and score.role in P_ROLES):
        return
    if score.role == "p" and score.column.lies_within(0, 1):
        return
    scales = [agreement.as_score(score.column, role) for role in ("log10_p", "ln_p")]
    for trio in agreement.search([effect], [error], scales, WITH_NAMES)[:1]:
        if (role := trio.score.role) != score.role:
            assignment.take(role, assignment.release(score.role))
            meaning = "log10" if role == "log10_p" else "the natural log"
            text = f"'{score.column.header}' is read as {meaning} of p"
            assignment.assumptions[role] = f"{text}, because that agrees with beta/SE."


def _confirm(assignment: Assignment) -> None:
    """If the named three disagree, one of them may be misnamed or belong to another analysis."""
    effect, error, score = stated_effect(assignment), stated_error(assignment), _score(assignment)
    if not (effect and error and score) or not agreement.disagree(effect, error, score):
        return

    def best(
        effects: Iterable[Reading], errors: list[Reading], scores: list[Reading]
    ) -> Trio | None:
        found = agreement.search(effects, errors, scores, BY_VALUES_ALONE, TO_OVERRULE)
        return next(iter(found), None)

    free, header = assignment.free(), effect.column.header
    if trio := best(agreement.possible_effects([effect.column]), [error], [score]):
        assignment.take(trio.effect.role, assignment.release(effect.role), AGREE)
        holds = "log odds" if trio.effect.role == "beta" else "odds ratios"
        assignment.assumptions[trio.effect.role] = (
            f"'{header}' is read as {holds}, because only then does it agree with its SE and p."
        )
    elif trio := best([effect], agreement.possible_errors(free), [score]):
        _replace(assignment, error, trio.error)
    elif trio := best([effect], [error], agreement.possible_scores(free, logged=False)):
        _replace(assignment, score, trio.score)


def _replace(assignment: Assignment, named: Reading, better: Reading) -> None:
    assignment.release(named.role)
    assignment.take(better.role, better.column, AGREE)
    assignment.assumptions[better.role] = (
        f"'{better.column.header}' is used as the {_NOUNS[better.role]}, because it agrees with "
        f"the other columns and '{named.column.header}' does not."
    )


def _complete(assignment: Assignment) -> None:
    """Look among the other columns for an SE or a p that no name gave."""
    effect, error, score = stated_effect(assignment), stated_error(assignment), _score(assignment)
    lacks_error, lacks_p = assignment.is_open(*SE_ROLES), assignment.is_open(*P_ROLES)
    if effect is None or not (lacks_error or lacks_p):
        return
    free = [column for column in assignment.free() if not column.name.is_exact]
    suggested = [column for column in free if column.name.role in ("se", *P_ROLES)]
    for columns, tolerance, rows in ((suggested, WITH_NAMES, 1), (free, BY_VALUES_ALONE, TO_HINT)):
        errors = agreement.possible_errors(columns) if lacks_error else list(filter(None, [error]))
        for logged in (False, True):
            scores = agreement.possible_scores(columns, logged=logged) if lacks_p else []
            scores += [score] if score and lacks_error else []
            for trio in agreement.search([effect], errors, scores, tolerance, rows)[:1]:
                for reading in (trio.error, trio.score):
                    if assignment.is_open(reading.role):
                        assignment.take(reading.role, reading.column, AGREE)
                return
    if lacks_error:
        _find_interval(assignment, effect, free)
    if lacks_error and not assignment.columns("ci", "ci_low"):
        _fill_sole(assignment, P_ROLES)
        if _score(assignment) is None:
            _fill_sole(assignment, ("se",))


def _find_interval(assignment: Assignment, effect: Reading, free: list[Column]) -> None:
    score = _score(assignment)
    if assignment.is_open("ci", "ci_low", "ci_high"):
        for _, low, high, error in agreement.intervals([effect], free):
            is_named = (low.column.name.role, high.column.name.role) == ("ci_low", "ci_high")
            if is_named or (score and agreement.agreeing(effect, error, score, WITH_NAMES)):
                assignment.take("ci_low", low.column, _AROUND_THE_EFFECT)
                assignment.take("ci_high", high.column, _AROUND_THE_EFFECT)
                return


def _check_z(assignment: Assignment) -> None:
    """A Z-score of another analysis must not fill in for this one's missing values."""
    effect, error = stated_effect(assignment), stated_error(assignment)
    if not (effect and error and "z" in assignment.taken):
        return
    z = agreement.as_score(assignment.taken["z"], "z")
    signs = effect.values * z.column.numbers
    is_opposed = np.count_nonzero(signs < 0) > HARDLY_ANY * np.count_nonzero(signs > 0)
    if is_opposed or agreement.disagree(effect, error, z):
        assignment.release("z")


def _interval_error(taken: Mapping[str, Column], effect: Reading) -> Floats | None:
    """The SE that the interval gives, on the effect's additive scale."""
    if {"ci_low", "ci_high"} <= taken.keys():
        ends = np.array([taken["ci_low"].numbers, taken["ci_high"].numbers])
    elif "ci" in taken:
        ends = _interval_ends(taken["ci"])
    else:
        return None
    outside = (effect.values < ends.min(axis=0)) | (effect.values > ends.max(axis=0))
    is_ratio = effect.role != "beta" or outside.mean() > HALF
    return np.abs(np.diff(np.log(ends) if is_ratio else ends, axis=0)[0]) / (2 * Z_95)


def _check_ratio_error(assignment: Assignment) -> None:
    """Some programs give the SE of the odds ratio itself, which is the log's times the ratio."""
    effect, error, score = stated_effect(assignment), stated_error(assignment), _score(assignment)
    if not (effect and error) or effect.role == "beta" or "se" in assignment.settled:
        return
    expected, witness = _interval_error(assignment.taken, effect), "the interval"
    if expected is None and score:
        expected, witness = np.abs(effect.values) / score.values, "the p-values"
    if expected is None:
        return
    off = np.log(error.values / expected)
    known = np.isfinite(off + effect.values)
    if np.count_nonzero(known) < TO_HINT:
        return
    as_logged, as_ratio = np.abs(off[known]), np.abs(off - effect.values)[known]
    if np.median(as_ratio) < np.median(as_logged) / 4 and np.mean(as_ratio < as_logged) > MOSTLY:
        assignment.take("se_of_ratio", assignment.release("se"), f"the agreement with {witness}")
        assignment.assumptions["se_of_ratio"] = (
            f"'{error.column.header}' agrees with {witness} only as the SE of the ratio itself, "
            "not of its logarithm. It is converted."
        )
