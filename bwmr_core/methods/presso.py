"""MR-PRESSO (Verbanck et al. 2018): a global test, an outlier test, then IVW on the rest."""

import math
from typing import NamedTuple

import numpy as np
import scipy

from bwmr_core.common import limits
from bwmr_core.common.arrays import Floats
from bwmr_core.common.errors import CannotFit
from bwmr_core.methods import references
from bwmr_core.methods.effects import Effects, noise_in_chunks
from bwmr_core.methods.estimate import Estimate
from bwmr_core.methods.method import FitOptions, Method
from bwmr_core.methods.regression import fit_line, slopes_without_each

DRAWS = 5_000
_LEVEL = 0.05


class GlobalTest(NamedTuple):
    rss: float
    p: float


def _rss(x: Floats, y: Floats, weight: Floats) -> Floats:
    return np.vecdot((y - slopes_without_each(x, y, weight) * x) ** 2, weight)


def global_test(effects: Effects, seed: int) -> GlobalTest:
    """The residual sum of squares, and the share of draws without pleiotropy that exceed it."""
    effects.with_ratios(2)
    x, weight = effects.x, effects.sy**-2
    expected = slopes_without_each(x, effects.y, weight) * x
    observed = float(_rss(x, effects.y, weight))
    above = 0
    for noise in noise_in_chunks(seed, DRAWS, 2, effects.n_snps):
        drawn = _rss(x + effects.sx * noise[:, 0], expected + effects.sy * noise[:, 1], weight)
        above += int((drawn > observed).sum())
    return GlobalTest(observed, above / DRAWS)


def outlier_shares(effects: Effects) -> Floats:
    """Per SNP, the share of draws whose squared residual exceeds the observed one.

    A drawn residual is exactly normal, so this is the limit of endless draws. It resolves
    0.05/N for any N and leaves no call to chance.
    """
    slopes = slopes_without_each(effects.x, effects.y, effects.sy**-2)
    z = (effects.y - slopes * effects.x) / np.hypot(effects.sy, slopes * effects.sx)
    return 2 * scipy.special.ndtr(-np.abs(z))


def _fit(effects: Effects, options: FitOptions) -> Estimate:
    test = global_test(effects, options.seed)
    outliers = (test.p < _LEVEL) & (effects.n_snps * outlier_shares(effects) <= _LEVEL)
    kept = effects[~outliers]
    if kept.n_snps < 2 or not kept.x.any():
        raise CannotFit("calls nearly every SNP an outlier, which leaves nothing to fit")
    line = fit_line(kept)
    details = {"rss": test.rss, "global_p": test.p}
    if outliers.any() and line.slope != 0:
        details["distortion"] = (fit_line(effects).slope - line.slope) / abs(line.slope)
    return Estimate(
        beta=line.slope,
        se=line.slope_se * math.sqrt(line.q / (kept.n_snps - 1)),
        n_snps=kept.n_snps,
        df=kept.n_snps - 1,
        outliers=outliers,
        details=details,
    )


PRESSO = Method(
    key="presso",
    label="MR-PRESSO",
    about="Tests each SNP for being an outlier and refits IVW without those that are.",
    reference=references.PRESSO,
    colour="#8a8a8a",
    dash="dashdot",
    min_snps=4,
    max_snps=limits.SNPS_FOR_SLOW_METHODS,
    fit=_fit,
)
