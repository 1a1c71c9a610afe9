"""Each row's numbers, derived where need be from ratios, intervals, Z-scores and logged p."""

from typing import NamedTuple

import numpy as np

from bwmr_core.common.arrays import Flags, Floats
from bwmr_core.common.distributions import LN10, Z_95, normal_log10_ps, z_of_log10_p
from bwmr_core.sumstats.meaning.cells import Cells, first_known
from bwmr_core.sumstats.meaning.roles import EFFECT_ROLES, SE_ROLES
from bwmr_core.sumstats.rows import unknown
from bwmr_core.sumstats.text.columns import by_value
from bwmr_core.sumstats.text.numbers import parse_interval, parse_log10

# Far beyond any real units, yet safe to raise to the fourth power.
LARGEST_VALUE = 1e30
_MOST_PEOPLE = 1e10


class Sizes(NamedTuple):
    n: Floats
    cases: Floats
    controls: Floats


def standardised(z: Floats, frequency: Floats, n: Floats) -> tuple[Floats, Floats]:
    """The effect and its SE in standard deviations of the trait."""
    se = 1 / np.sqrt(2 * frequency * (1 - frequency) * (n + z * z))
    return z * se, se


def sizes(cells: Cells) -> Sizes:
    """Any of the total, the cases and the controls follows from the other two."""
    mapping = cells.mapping
    n, cases, controls = (
        cells.optional(role, 1, _MOST_PEOPLE, whole=True) for role in ("n", "n_cases", "n_controls")
    )
    has_groups = "n_cases" in cells or "n_controls" in cells
    n = first_known(n, cases + controls) if has_groups else n
    n = first_known(n, np.broadcast_to(mapping.sample_size or np.nan, cells.size))
    if not (has_groups or mapping.counts):
        return Sizes(n, cases, controls)
    if mapping.n_is_total:
        cases, controls = first_known(cases, n - controls), first_known(controls, n - cases)
    sound, declared = (cases >= 1) & (controls >= 1), mapping.counts or (np.nan, np.nan)
    return Sizes(n, np.where(sound, cases, declared[0]), np.where(sound, controls, declared[1]))


def frequency(cells: Cells, n: Floats) -> Floats:
    eaf = cells.optional("eaf", 0, 1)
    if "other_frequency" in cells:
        eaf = first_known(eaf, 1 - cells.optional("other_frequency", 0, 1))
    if "allele_count" in cells:
        share = cells.optional("allele_count", 0, 2 * _MOST_PEOPLE) / (2 * n)
        eaf = first_known(eaf, np.where(share <= 1, share, np.nan))
    return eaf


def stated_p(cells: Cells) -> tuple[Floats, Floats]:
    """p and its log10, which stays exact where p is too small for a float."""
    p = cells.optional("p", 0, 1)
    log10_p = np.log10(p)
    tiny = p <= 1e-300
    if tiny.any():
        comma = cells.mapping.decimal_comma
        written = cells.text("p").filter(tiny)
        log10_p[tiny] = by_value(written, lambda cell: parse_log10(cell, comma), float)
    lacking = tiny | np.isnan(p)
    for role, divisor in (("log10_p", 1.0), ("ln_p", LN10)):
        if role in cells:
            logged = -np.abs(cells.optional(role, -1e9, 1e9)) / divisor
            if role in cells.ignored:
                # The logarithm of a p that is 0.
                cells.ignored[role] &= by_value(cells.text(role), _is_finite, bool)
            used = lacking & ~np.isnan(logged)
            p, log10_p = np.where(used, 10**logged, p), np.where(used, logged, log10_p)
            lacking &= ~used
    return p, log10_p


def _is_finite(cell: str | None) -> bool:
    return (cell or "").lower().lstrip("+-") not in ("inf", "infinity")


def stated_z(cells: Cells) -> Floats:
    return cells.optional("z", -LARGEST_VALUE, LARGEST_VALUE)


def implied_log10_p(cells: Cells) -> Floats:
    """From the effect and its SE, or a Z-score. NaN if it takes more to tell."""
    beta = effect(cells)[0]
    return normal_log10_ps(first_known(beta / _stated_se(cells, beta), stated_z(cells)))


def _stated_se(cells: Cells, beta: Floats) -> Floats:
    role = next(filter(cells.__contains__, SE_ROLES), "se")
    values = cells.required(role, np.ones(cells.size, dtype=bool))
    cells.reject(values <= 0, "se_not_positive", quoting=role)
    if role == "se_of_ratio":
        return values / np.exp(beta)
    return {"variance": np.sqrt, "inverse_se": np.reciprocal}.get(role, np.asarray)(values)


def effect(cells: Cells) -> tuple[Floats, Flags]:
    """The effect on an additive scale, and whether it was given as a ratio."""
    beta, is_ratio = unknown(cells.size), np.zeros(cells.size, dtype=bool)
    for role in filter(cells.__contains__, EFFECT_ROLES):
        lacking = np.isnan(beta) & (cells.problem == 0)
        values = cells.required(role, lacking)
        if role != "beta":
            cells.reject(lacking & (values <= 0), "ratio_not_positive", quoting=role)
            is_ratio |= lacking & (values > 0)
            values = np.where(values > 0, np.log(values), np.nan)
        beta = np.where(lacking, values, beta)
    return beta, is_ratio


def effect_and_error(
    cells: Cells, z: Floats, log10_p: Floats, frequency: Floats, n: Floats
) -> tuple[Floats, Floats]:
    """An unusable row keeps the effect that it states, and has no SE."""
    stated, is_ratio = effect(cells)
    beta, se = stated, _stated_se(cells, stated)
    only_z = np.isnan(beta) & ~np.isnan(z)
    if only_z.any() and cells.mapping.scale == "standardised":
        cells.reject(only_z & ~((frequency > 0) & (frequency < 1) & (n > 0)), "only_z")
        beta, se = np.where(only_z, standardised(z, frequency, n), [beta, se])
    elif only_z.any():
        beta = np.where(only_z, z * se, beta)
    cells.reject(np.isnan(beta), "no_effect")
    if (lacking := np.isnan(se) & (cells.problem == 0)).any():
        # A p of 1 gives no z; the float error in one would give a huge SE instead.
        implied = np.where(log10_p < 0, z_of_log10_p(log10_p), np.nan)
        derived = np.abs(beta / first_known(np.where(z == 0, np.nan, z), implied))
        derived[(beta == 0) | np.isinf(derived)] = np.nan
        se = first_known(se, _se_from_interval(cells, beta, is_ratio, lacking), derived)
        cells.reject(np.isnan(se), "no_se")
    extreme = (np.abs(beta) > LARGEST_VALUE) | (se > LARGEST_VALUE) | (se < 1 / LARGEST_VALUE)
    extreme = cells.reject(extreme, "not_a_number")
    pairs = zip(beta[extreme], se[extreme], strict=True)
    cells.explain(extreme, [f"the effect is {b:g} with an SE of {s:g}" for b, s in pairs])
    usable = cells.problem == 0
    return np.where(usable, beta, stated), np.where(usable, se, np.nan)


def _se_from_interval(cells: Cells, beta: Floats, is_ratio: Flags, needed: Flags) -> Floats:
    ends = np.array([cells.required(role, needed) for role in ("ci_low", "ci_high")])
    if "ci" in cells and (joined := needed & np.isnan(ends).any(axis=0)).any():
        comma = cells.mapping.decimal_comma
        written = cells.text("ci").filter(joined)
        ends[:, joined] = by_value(written, lambda cell: parse_interval(cell, comma), float).T
        cells.reject(np.isinf(ends).any(axis=0), "not_a_number", quoting="ci")
    low, high = np.minimum(*ends), np.maximum(*ends)
    # Beside a beta, the interval may still be the odds ratio's.
    logged = (low > 0) & (is_ratio | (beta < low) | (beta > high))
    low, high = np.where(logged, np.log([low, high]), [low, high])
    encloses = (low <= beta) & (beta <= high) & (low < high)
    return np.where(encloses, (high - low) / (2 * Z_95), np.nan)
