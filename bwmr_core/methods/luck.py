"""The winner's curse and shared participants, from z-scores alone.

Both are this project's own and are not peer reviewed. They rest on Tweedie's formula (Efron 2011),
and docs/methods.md defines them.
"""

from typing import NamedTuple

import numpy as np
import scipy

from bwmr_core.common.arrays import Floats
from bwmr_core.common.distributions import z_of_log10_p
from bwmr_core.methods.effects import Effects

LEAST_BACKGROUND_SNPS = 10_000
# The variances of the normal distributions whose mixture describes a study's z-scores.
_VARIANCES = np.r_[1, 1 + 0.25 * 2.0 ** np.arange(16)]
_EM_STEPS = 300
_USUAL_CUTS = (5e-8, 1e-6, 5e-6, 1e-5, 5e-5, 1e-4)
_SHARE_PAST_THE_CUT = 0.9
# Without selection 38% of z-scores are this small. Far fewer mean that a file was filtered.
_SMALL_Z, _LEAST_SHARE_SMALL = 0.5, 0.1
# Larger scores are real signals, which would outweigh the background.
_LARGEST_ZX, _LARGEST_ZY = 6, 8
_SIGNAL_DAMPING, _SLOPE_PENALTY = 20, 10
_STRETCHES = 20
_BINS_PER_UNIT = 50


class Luck(NamedTuple):
    """`gain` is how much of each SNP's |z| is owed to its having been chosen at p < `cut`."""

    gain: Floats
    cut: float
    effective_f: float


class Correlation(NamedTuple):
    """Of two studies' errors. One that the user gave has no SE and no SNPs."""

    correlation: float
    se: float | None = None
    n_snps: int | None = None


def _errors(z: Floats, counts: Floats, cut: float) -> Floats:
    """The expected error in each distinct |z|, among scores that all passed `cut`."""
    log_density = -(z[:, None] ** 2 / _VARIANCES + np.log(_VARIANCES)) / 2
    log_density -= scipy.special.log_ndtr(-cut / np.sqrt(_VARIANCES))
    density = np.exp(log_density - log_density.max(axis=1, keepdims=True))
    weights = np.full(len(_VARIANCES), 1 / len(_VARIANCES))
    for _ in range(_EM_STEPS):
        responsibilities = weights * ((counts / (density @ weights)) @ density)
        weights = (responsibilities + 1 / len(_VARIANCES)) / (counts.sum() + 1)
    return z * (density @ (weights / _VARIANCES)) / (density @ weights)


def luck_of(effects: Effects) -> Luck | None:
    """None if the SNPs do not seem to have been chosen by any usual threshold in this study."""
    z = np.abs(effects.x / effects.sx)
    for cut, least in zip(_USUAL_CUTS, z_of_log10_p(np.log10(_USUAL_CUTS)), strict=True):
        passing = z > least
        if passing.mean() >= _SHARE_PAST_THE_CUT:
            chosen, gain = z[passing], np.zeros_like(z)
            # 1/z is what a SNP gains by being the best of its locus.
            errors = _errors(chosen, np.ones_like(chosen), least) + 1 / chosen
            gain[passing] = np.minimum(errors, chosen)
            return Luck(gain, cut, float(np.mean((z - gain) ** 2)))
    return None


def background_correlation(zx: Floats, zy: Floats) -> Correlation | None:
    """From aligned z-scores of SNPs that were sampled without regard to p, in the genome's order.

    The plain correlation would mix the errors' with that of the real effects.
    """
    small = (np.mean(np.abs(z) < _SMALL_Z) for z in (zx, zy))
    if len(zx) < LEAST_BACKGROUND_SNPS or min(small) < _LEAST_SHARE_SMALL:
        return None
    bins, counts = np.unique(np.round(np.abs(zx) * _BINS_PER_UNIT), return_counts=True)
    centres = bins / _BINS_PER_UNIT
    error = np.sign(zx) * np.interp(
        np.abs(zx), centres, _errors(centres, counts.astype(np.float64), 0)
    )
    kept = (np.abs(zx) < _LARGEST_ZX) & (np.abs(zy) < _LARGEST_ZY)
    # SNPs × (the real part of zx, its error, zy).
    columns = (np.array([zx - error, error, zy]) / (1 + zx**2 / _SIGNAL_DAMPING)).T[kept]
    products = np.array([part.T @ part for part in np.array_split(columns, _STRETCHES)])

    def solved(sums: Floats) -> float:
        return float(np.linalg.solve(sums[:2, :2] + np.diag([_SLOPE_PENALTY, 0]), sums[:2, 2])[1])

    whole = products.sum(axis=0)
    try:
        without_each = [solved(whole - own) for own in products]
    except np.linalg.LinAlgError:
        return None
    se = float(np.std(without_each) * np.sqrt(_STRETCHES - 1))
    return Correlation(float(np.clip(solved(whole), -1, 1)), se, len(zx))


def without_luck(effects: Effects, luck: Luck, correlation: float) -> Effects:
    """Where the errors correlate, a share of the exposure's luck is in the outcome too."""
    gain = np.sign(effects.x) * luck.gain
    x, y = effects.x - gain * effects.sx, effects.y - correlation * gain * effects.sy
    return Effects(x, effects.sx, y, effects.sy)


def tipping_correlation(effects: Effects, luck: Luck, nearer_end: float) -> float:
    """The correlation whose bias would reach the end of an interval that is nearer 0."""
    strength = np.abs(effects.x) / effects.sy
    return float(nearer_end * (strength @ strength) / (luck.gain @ strength))
