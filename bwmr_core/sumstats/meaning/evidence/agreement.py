"""An effect, its SE and its p agree with each other, which singles them out among any columns."""

from collections.abc import Iterable, Iterator, Sequence
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from bwmr_core.common.arrays import Floats
from bwmr_core.common.distributions import LN10, Z_95, z_of_log10_p
from bwmr_core.sumstats.meaning.evidence.contents import Column
from bwmr_core.sumstats.meaning.evidence.enough import NEARLY_ALL, TO_HINT, TO_SHOW_A_TREND
from bwmr_core.sumstats.meaning.roles import P_ROLES

# Genomic control and t-tests move p a little. Without a name's support, less is allowed.
WITH_NAMES, BY_VALUES_ALONE = 0.12, 0.04
# A gap in z counts as a share of z, or of this where z is smaller.
_LEAST_Z = 0.5
_MEDIAN_RATIO, _NEAR_ONE = (0.3, 3), (0.8, 1.25)
# Of log SE on its expected value: r², the F that makes that significant, and the slope.
_LEAST_R2, _LEAST_F, _SLOPES = 0.4, 25, (0.6, 1.6)
_MOST_ROWS = 0.8
_LEAST_CORRELATION = 0.8
_ROWS_SCREENED = 12
_NEAR = 0.4**2
_MOST_CANDIDATES, _MOST_SURVIVORS, MOST_COLUMNS = 600, 50, 40
_LOG10_FLOOR = -199


class Reading(NamedTuple):
    """A column's values as one role would have them: an effect, an SE, or |z|."""

    column: Column
    role: str
    values: Floats
    # The most that rounding can have changed a value by.
    slack: float = 0.0


class Trio(NamedTuple):
    effect: Reading
    error: Reading
    score: Reading
    gap: float


def as_effect(column: Column, role: str) -> Reading:
    if role == "beta":
        return Reading(column, role, column.numbers, column.step / 2)
    positive = np.where(column.numbers > 0, column.numbers, np.nan)
    return Reading(column, role, np.log(positive), column.step / 2)


def possible_effects(columns: Iterable[Column]) -> Iterator[Reading]:
    for column in columns:
        if column.is_measured:
            yield as_effect(column, "beta")
            if (
                column.lies_within(1e-9, 1e6)
                and _MEDIAN_RATIO[0] < column.median < _MEDIAN_RATIO[1]
            ):
                is_hazard = column.name.role == "hazard_ratio"
                yield as_effect(column, "hazard_ratio" if is_hazard else "odds_ratio")


def as_error(column: Column) -> Reading:
    positive = np.where(column.numbers > 0, column.numbers, np.nan)
    return Reading(column, "se", positive, column.step / 2)


def possible_errors(columns: Iterable[Column]) -> list[Reading]:
    positive = (c for c in columns if c.is_measured and c.lies_within(0, np.inf))
    return [as_error(c) for c in positive if c.name.role not in P_ROLES]


def as_score(column: Column, role: str) -> Reading:
    values = np.abs(column.numbers)
    if role == "z":
        return Reading(column, role, values)
    if role == "p":
        logged = np.log10(np.where((column.numbers > 0) & (values <= 1), values, np.nan))
    else:
        logged = -values / (LN10 if role == "ln_p" else 1)
    return Reading(column, role, z_of_stated(logged))


def z_of_stated(log10_p: Floats) -> Floats:
    """Many programs floor p, so the smallest say nothing."""
    usable = (log10_p > _LOG10_FLOOR) & (log10_p <= 0)
    return np.where(usable, z_of_log10_p(np.where(usable, log10_p, 0)), np.nan)


def possible_scores(columns: Iterable[Column], *, logged: bool) -> list[Reading]:
    measured = (column for column in columns if column.is_measured)
    if not logged:
        return [as_score(column, "p") for column in measured if column.lies_within(0, 1)]
    signless = (c for c in measured if c.lies_within(0, 1e6) or c.lies_within(-1e6, 0))
    return [as_score(column, "log10_p") for column in signless]


def gaps(
    effect: Floats, error: Floats, score: Floats, up: Floats | float, down: Floats | float
) -> Floats:
    """How far |z| is from effect/SE, where rounding may have moved those by `up` and `down`."""
    least = (np.abs(effect) - up) / (error + down)
    most = (np.abs(effect) + up) / np.maximum(error - down, 0)
    return np.maximum(np.maximum(least - score, score - most), 0) / np.maximum(score, _LEAST_Z)


def agreeing(
    effect: Reading, error: Reading, score: Reading, tolerance: float, least_rows: int = 1
) -> Trio | None:
    known = np.isfinite(effect.values + error.values + score.values)
    if np.count_nonzero(known) < least_rows:
        return None
    b, se, z = effect.values[known], error.values[known], score.values[known]
    # Capped, or a coarse column would agree with anything.
    slacks = np.minimum(effect.slack, se / 2), np.minimum(error.slack, se / 5)
    if np.mean(gaps(b, se, z, *slacks) <= tolerance) < _MOST_ROWS:
        return None
    return Trio(effect, error, score, float(np.mean(gaps(b, se, z, 0, 0))))


def disagree(effect: Reading, error: Reading, score: Reading) -> bool:
    can_compare = np.isfinite(effect.values + error.values + score.values).any()
    return bool(can_compare) and not agreeing(effect, error, score, WITH_NAMES)


def search(
    effects: Iterable[Reading],
    errors: Sequence[Reading],
    scores: Sequence[Reading],
    tolerance: float,
    least_rows: int = 1,
) -> list[Trio]:
    """Every three that agree, the closest first. A few rows rule out nearly all others."""
    kinds = list(effects)[:_MOST_CANDIDATES], errors[:_MOST_CANDIDATES], scores[:_MOST_CANDIDATES]
    if not all(kinds):
        return []
    trios = []
    for three in _nearest(*kinds):
        is_distinct = len({reading.column for reading in three}) == 3
        trio = agreeing(*three, tolerance, least_rows) if is_distinct else None
        if trio and not (_is_a_score(trio) or _is_a_coincidence(trio)):
            trios.append(trio)
    return sorted(trios, key=lambda trio: trio.gap)


def _nearest(
    effects: Sequence[Reading], errors: Sequence[Reading], scores: Sequence[Reading]
) -> list[tuple[Reading, Reading, Reading]]:
    """The threes for which log |effect| − log z is nearest to log SE, where z is largest."""
    sizes, spreads = (np.log(np.abs([r.values for r in kind])) for kind in (effects, errors))
    found = []
    for score in scores:
        usable = np.count_nonzero(score.values > 0)
        rows = np.argsort(-np.nan_to_num(score.values))[: min(_ROWS_SCREENED, usable)]
        sides = sizes[:, rows] - np.log(score.values[rows]), spreads[:, rows]
        (a, has_a), (b, has_b) = ((np.where(np.isfinite(s), s, 0), np.isfinite(s)) for s in sides)
        # Summed over the rows that both have: (a − b)² less what is allowed.
        left = np.hstack([a * a - _NEAR * has_a, -2 * a, has_a])
        right = np.hstack([has_b, b, b * b])
        excess = (left.astype(np.float32) @ right.astype(np.float32).T).ravel()
        close = np.flatnonzero(excess < 0)
        for at in close[np.argsort(excess[close])[:_MOST_SURVIVORS]].tolist():
            found.append((excess[at], effects[at // len(errors)], errors[at % len(errors)], score))
    return [three[1:] for three in sorted(found, key=itemgetter(0))[: 5 * _MOST_SURVIVORS]]


def _is_a_score(trio: Trio) -> bool:
    """A Z-score over any column that stays near 1 gives p too."""
    names = trio.effect.column.name.role, trio.error.column.name.role
    return names != ("beta", "se") and _NEAR_ONE[0] < trio.error.column.median < _NEAR_ONE[1]


def _is_a_coincidence(trio: Trio) -> bool:
    """Three columns that hardly vary, such as three SEs, can agree without rising together."""
    effect, error, score = (reading.values for reading in trio[:3])
    known = np.isfinite(effect + error + score)
    if trio.effect.column.name.role or known.sum() < TO_HINT or (effect[known] < 0).any():
        return False
    return not np.corrcoef(effect[known] / error[known], score[known])[0, 1] > _LEAST_CORRELATION


def intervals(effects: Iterable[Reading], columns: Iterable[Column]) -> Iterator[list[Reading]]:
    """Each effect that lies midway between two columns, with these and the SE that they give."""
    measured = [column for column in columns if column.is_measured][:MOST_COLUMNS]
    for effect in list(effects)[: 2 * MOST_COLUMNS]:
        ends = [as_effect(column, effect.role) for column in measured]
        below, above = (
            [end for end in ends if np.mean(sign * (end.values - effect.values) > 0) >= _MOST_ROWS]
            for sign in (-1, 1)
        )
        for low in below:
            for high in above:
                width = high.values - low.values
                off = np.abs(low.values + high.values - 2 * effect.values) - 4 * effect.slack
                if np.mean(off < (1 - NEARLY_ALL) * width) >= _MOST_ROWS:
                    yield [effect, low, high, Reading(low.column, "se", width / (2 * Z_95))]


def shows_in_errors(frequency: Column, errors: Floats) -> bool:
    """An SE falls with the square root of f(1 − f)."""
    f = frequency.numbers
    known = (f > 0) & (f < 1) & (errors > 0)
    if np.count_nonzero(known) < TO_SHOW_A_TREND:
        return False
    expected, seen = -0.5 * np.log(f[known] * (1 - f[known])), np.log(errors[known])
    expected, seen = expected - expected.mean(), seen - seen.mean()
    product, spread = float(expected @ seen), float(expected @ expected)
    r2 = product**2 / max(spread * float(seen @ seen), 1e-300)
    is_significant = r2 * (len(seen) - 2) > _LEAST_F * (1 - r2)
    return r2 > _LEAST_R2 and is_significant and _SLOPES[0] * spread < product < _SLOPES[1] * spread
