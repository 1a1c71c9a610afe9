"""Multivariable MR (Burgess and Thompson 2015; Sanderson et al. 2019), and mediation.

`errors` is the correlation matrix of the exposures' errors, which a shared sample fills.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy

from bwmr_core.common.arrays import Floats
from bwmr_core.methods.effects import Effects
from bwmr_core.methods.estimate import Estimate

_LEAST_SHARE = 0.01


class Heterogeneity(NamedTuple):
    q: float
    df: int
    p: float | None

    @staticmethod
    def of(q: float, df: int) -> "Heterogeneity":
        return Heterogeneity(q, df, float(scipy.special.chdtrc(df, q)) if df > 0 else None)


def _variances(sx: Floats, slopes: Floats, errors: Floats) -> Floats:
    """Of each SNP's sum of exposure effects, weighted by `slopes`."""
    parts = sx * slopes
    # Correlations that were estimated one by one need not fit together.
    return np.maximum(np.vecdot(parts @ errors, parts), _LEAST_SHARE * np.vecdot(parts, parts))


def conditional_f(x: Floats, sx: Floats, errors: Floats) -> list[float]:
    """How strongly the SNPs move each exposure once the others are allowed for."""
    found, scales = [], np.linalg.norm(x, axis=0)
    for own in np.eye(x.shape[1], dtype=bool):
        contrast = own.astype(np.float64)
        contrast[~own] = -np.linalg.lstsq(x[:, ~own] / scales[~own], x @ own)[0] / scales[~own]
        found.append(float(np.mean((x @ contrast) ** 2 / _variances(sx, contrast, errors))))
    return found


def q_a(
    x: Floats, sx: Floats, y: Floats, sy: Floats, betas: Floats, errors: Floats
) -> Heterogeneity:
    q = float(np.sum((y - x @ betas) ** 2 / (sy**2 + _variances(sx, betas, errors))))
    return Heterogeneity.of(q, len(y) - len(betas) - 1)


def net_of_others(
    x: Floats, sx: Floats, y: Floats, sy: Floats, fits: Sequence[Estimate], at: int
) -> Effects:
    """One exposure against what is left of the outcome without the other exposures' part."""
    is_other = np.arange(len(fits)) != at
    betas, ses = np.array([(fit.beta, fit.se) for fit in fits]).T * is_other
    variance = sy**2 + sx**2 @ betas**2 + x**2 @ ses**2
    return Effects(x[:, at], sx[:, at], y - x @ betas, np.sqrt(variance))


def product(a: Estimate, b: Estimate) -> Estimate:
    se = math.hypot(a.beta * b.se, b.beta * a.se)
    return Estimate(beta=a.beta * b.beta, se=se, n_snps=b.n_snps)


def share(part: Estimate, whole: Estimate) -> Estimate:
    se = math.hypot(part.se / whole.beta, part.beta * whole.se / whole.beta**2)
    return Estimate(beta=part.beta / whole.beta, se=se, n_snps=part.n_snps)
