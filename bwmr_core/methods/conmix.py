"""The contamination mixture (Burgess et al. 2020), on a grid that does not depend on units."""

import math
from dataclasses import dataclass, field

import numpy as np

from bwmr_core.common import limits
from bwmr_core.common.arrays import Floats
from bwmr_core.common.distributions import Z_95, normal_log10_p
from bwmr_core.common.errors import CannotFit
from bwmr_core.methods import references
from bwmr_core.methods.effects import Effects, chunk_slices
from bwmr_core.methods.estimate import Estimate
from bwmr_core.methods.method import FitOptions, Method

_POINTS = 400
_HALVINGS = 30


@dataclass(frozen=True, kw_only=True, eq=False)
class ProfileFit(Estimate):
    """The 95% set can have several `pieces`; the interval spans them all. It has no true SE."""

    pieces: tuple[tuple[float, float], ...]
    z: float = field(repr=False)

    @property
    def ci_low(self) -> float:
        return self.pieces[0][0]

    @property
    def ci_high(self) -> float:
        return self.pieces[-1][1]

    @property
    def log10_p(self) -> float:
        return normal_log10_p(self.z)


def _fit(effects: Effects, options: FitOptions) -> ProfileFit:
    ratio, error = effects.with_ratios(3).single_snp_estimates()
    wide = (1.5 * ratio.std(ddof=1)) ** 2 + error**2
    # Twice the log density as an invalid SNP, less the constant of that as a valid one.
    floor = -(ratio**2) / wide - np.log(wide / error**2)

    def height(slopes: Floats) -> Floats:
        if not len(slopes):
            raise CannotFit("finds no interval, because the SNPs' ratios are too extreme")
        parts = (
            np.maximum(-(((ratio - slopes[part, None]) / error) ** 2), floor).sum(axis=1)
            for part in chunk_slices(len(slopes), len(ratio))
        )
        return np.concatenate(list(parts))

    ends = np.r_[ratio - 2 * error, ratio, ratio + 2 * error]
    dense = np.quantile(ends, np.linspace(0, 1, 2 * _POINTS))
    grid = np.r_[np.linspace(ends.min(), ends.max(), _POINTS), dense]
    beta = float(grid[height(grid).argmax()])
    # The peak is the weighted mean of the SNPs that are valid there.
    for _ in range(_HALVINGS):
        valid = -(((ratio - beta) / error) ** 2) > floor
        beta = float(np.average(ratio[valid], weights=error[valid] ** -2)) if valid.any() else beta
    q = float(np.sum(((ratio - beta) / error)[valid] ** 2))
    dispersion = max(1.0, q / (valid.sum() - 1)) if valid.sum() > 1 else 1.0
    top, at_zero = height(np.array([beta, 0.0])).tolist()

    grid = np.unique(np.r_[grid, beta])
    level = top - dispersion * Z_95**2
    inside = np.r_[False, height(grid) > level, False]
    padded = np.r_[grid[0], grid, grid[-1]]
    at = np.flatnonzero(np.diff(inside))
    left, right = padded[at], padded[at + 1]
    for _ in range(_HALVINGS):
        middle = (left + right) / 2
        like_left = (height(middle) > level) == inside[at]
        left, right = np.where(like_left, middle, left), np.where(like_left, right, middle)
    pieces = tuple((low, high) for low, high in left.reshape(-1, 2).tolist())
    outliers = effects.x != 0
    outliers[outliers] = ~valid
    return ProfileFit(
        beta=beta,
        se=(pieces[-1][1] - pieces[0][0]) / (2 * Z_95),
        n_snps=len(ratio),
        pieces=pieces,
        z=math.sqrt(max(0.0, top - at_zero) / dispersion),
        outliers=outliers,
    )


CONMIX = Method(
    key="conmix",
    label="Contamination mixture",
    about="Finds the largest group of SNPs that agree. Its 95% set can have gaps, which the "
    "interval spans; the SE is only that interval's width in SEs.",
    reference=references.CONMIX,
    colour="#AA7744",
    dash="dot",
    min_snps=3,
    max_snps=limits.SNPS_FOR_SLOW_METHODS,
    fit=_fit,
)
