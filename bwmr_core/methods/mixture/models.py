"""The likelihood of a slope under each model of what outliers look like.

A point is a slope with a size t of the small pleiotropic effects. Densities are in units of a
valid SNP's spread, which keeps them within single precision: twice as fast, and ample here.
"""

import math
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bwmr_core.common.arrays import Flags, Floats
from bwmr_core.methods.effects import Effects

OUTLIER_KINDS = ("none", "two_sided", "one_sided")
SCATTER_SIZES = np.array([0, 0.5, 1, 1.5, 2.2, 3.3, 5, 8, 13, 21])

_STRAY_SHARE, _STRAY_SCALE = 0.005, 5.0
_SHARES = np.array([0.05, 0.15, 0.25, 0.35, 0.45])
_ODDS = (_SHARES / (1 - _SHARES)).astype(np.float32)
_SPREADS = np.array([3, 6, 12], np.float32)[:, None]
_SHIFTS, _WIDTHS = np.array(list(product((2, 3, 4.5, 7, 12), (0.15, 0.6))), np.float32).T[..., None]
# Each one-sided shape is a common shift or a second slope, upwards or downwards.
_ONE_SIDED = 4 * len(_SHIFTS)
_SHAPES = len(_SPREADS) + _ONE_SIDED

# The models are the one without outliers, then every shape under each share in turn.
KIND_OF_MODEL = np.r_[0, np.tile([1] * len(_SPREADS) + [2] * _ONE_SIDED, len(_SHARES))]
_LOG_PRIOR = np.log(np.array([0.35, 0.35, 0.30]) / np.bincount(KIND_OF_MODEL))[KIND_OF_MODEL]

_ROOT_2PI = math.sqrt(2 * math.pi)
_FARTHEST = 1e15
# Smaller exponentials are negligible, and slow once they become subnormal.
_LOWEST_EXPONENT = -40
_VALUES_IN_CACHE = 100_000

Singles = NDArray[np.float32]


class Scores(NamedTuple):
    """Each SNP in its outcome's standard errors, with its true effect integrated out."""

    z: Floats
    u: Floats
    c: Floats
    k: Floats
    # A SNP with no effect on the exposure has no raising allele, and so no side.
    sideless: Flags

    @staticmethod
    def of(effects: Effects) -> "Scores":
        data = effects.oriented()
        sigma2 = max(np.mean(data.x**2 - data.sx**2), 0.1 * np.mean(data.sx**2))
        shrinkage = sigma2 / (sigma2 + data.sx**2)
        u = shrinkage * data.x / data.sy
        c = shrinkage * (data.sx / data.sy) ** 2
        return Scores(data.y / data.sy, u, c, u / (np.median(u) or u.mean()), data.x == 0)


class _Densities(NamedTuple):
    """For some points: the log likelihood with no outliers, each SNP's chance of not being a
    stray, and each outlier shape's density over a valid SNP's (point, shape, SNP).
    """

    log_likelihood: Floats
    not_stray: Floats
    ratios: Singles


def log_posteriors(scores: Scores, slopes: Floats, scatter: Floats) -> Floats:
    """Up to one constant, with a row per point and a column per model."""
    logs = np.zeros((len(slopes), len(KIND_OF_MODEL)))
    for rows, _, densities in _in_chunks(scores, slopes, scatter):
        work = np.empty_like(densities.ratios)
        for at, odds in enumerate(_ODDS):
            np.multiply(densities.ratios, odds, out=work)
            work += 1
            models = slice(1 + at * _SHAPES, 1 + (at + 1) * _SHAPES)
            logs[rows, models] += np.log(work, out=work).sum(axis=2)
        logs[rows] += densities.log_likelihood[:, None]
    logs[:, 1:] += len(scores.z) * np.log1p(-_SHARES).repeat(_SHAPES)
    return logs + _LOG_PRIOR


def snp_weights(scores: Scores, slopes: Floats, scatter: Floats, mass: Floats) -> Floats:
    """Each SNP's chance of being valid, averaged by `mass`, which is shaped as above."""
    weights = np.zeros(len(scores.z))
    for rows, snps, densities in _in_chunks(scores, slopes, scatter):
        by_share = mass[rows, 1:].reshape(-1, len(_SHARES), 1, _SHAPES).astype(np.float32)
        valid = mass[rows, :1] + np.zeros_like(densities.not_stray)
        for at, odds in enumerate(_ODDS):
            valid += (by_share[:, at] @ (1 / (1 + odds * densities.ratios)))[:, 0]
        weights[snps] += (valid * densities.not_stray).sum(axis=0)
    return weights / mass.sum()


def _in_chunks(
    scores: Scores, slopes: Floats, scatter: Floats
) -> Iterator[tuple[slice, slice, _Densities]]:
    """Some points and some SNPs at a time."""
    width = min(len(scores.z), _VALUES_IN_CACHE // _SHAPES)
    height = _VALUES_IN_CACHE // (_SHAPES * width)
    for first_snp in range(0, len(scores.z), width):
        snps = slice(first_snp, first_snp + width)
        part = Scores._make(values[snps] for values in scores)
        for first_point in range(0, len(slopes), height):
            rows = slice(first_point, first_point + height)
            yield rows, snps, _densities(part, slopes[rows, None], scatter[rows, None])


def _densities(scores: Scores, slope: Floats, scatter: Floats) -> _Densities:
    spread = np.sqrt(1 + scatter**2 + slope**2 * scores.c)
    residual = ((scores.z - slope * scores.u) / spread).clip(-_FARTHEST, _FARTHEST)
    squared = residual**2
    normal = (1 - _STRAY_SHARE) / _ROOT_2PI * np.exp(-np.minimum(squared, 1000) / 2)
    valid = normal + _STRAY_SHARE * _STRAY_SCALE / math.pi / (_STRAY_SCALE**2 + squared)

    unit = np.sqrt(1 + scatter**2) / spread
    units = np.stack([unit, np.minimum(unit * scores.k, _FARTHEST)], axis=1).astype(np.float32)
    ratios = _outlier_shapes(residual.astype(np.float32)[:, None], units, scores.sideless)
    ratios *= (1 / (_ROOT_2PI * valid)).astype(np.float32)[:, None]
    return _Densities(np.log(valid / spread).sum(axis=1), normal / valid, ratios)


def _outlier_shapes(residual: Singles, units: Singles, sideless: Flags) -> Singles:
    """Normal densities times √(2π). `units` holds S and kS for each point and SNP."""
    points, _, n_snps = residual.shape
    shifts = (_SHIFTS * units[:, :, None]).reshape(points, -1, n_snps)
    widths = np.tile(_WIDTHS, (2, 1)) * shifts
    narrowness = 1 / np.sqrt(1 + np.concatenate([_SPREADS * units[:, :1], widths], axis=1) ** 2)
    up = slice(len(_SPREADS), narrowness.shape[1])
    down = slice(up.stop, None)

    shapes = np.empty((points, _SHAPES, n_snps), np.float32)
    shapes[:, : up.start] = residual
    np.subtract(residual, shifts, out=shapes[:, up])
    np.add(residual, shifts, out=shapes[:, down])
    narrowness = np.concatenate([narrowness, narrowness[:, up]], axis=1)
    shapes *= narrowness
    shapes *= shapes
    shapes *= -0.5
    np.exp(np.maximum(shapes, _LOWEST_EXPONENT, out=shapes), out=shapes)
    shapes *= narrowness
    if sideless.any():
        either = (shapes[:, up, sideless] + shapes[:, down, sideless]) / 2
        shapes[:, up, sideless] = shapes[:, down, sideless] = either
    return shapes
