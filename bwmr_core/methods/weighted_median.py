"""The weighted median of Wald ratios (Bowden et al. 2016), with a parametric bootstrap."""

import numpy as np

from bwmr_core.common import limits
from bwmr_core.common.arrays import Floats
from bwmr_core.methods import references
from bwmr_core.methods.effects import Effects, noise_in_chunks
from bwmr_core.methods.estimate import Estimate
from bwmr_core.methods.method import FitOptions, Method

DRAWS = 1_000


def weighted_median(values: Floats, weights: Floats) -> Floats:
    """Along the last axis, interpolated where the centred cumulative weight is one half."""
    order = np.argsort(values, axis=-1, kind="stable")
    values = np.take_along_axis(values, order, axis=-1)
    weights = np.take_along_axis(np.broadcast_to(weights, values.shape), order, axis=-1)
    share = (np.cumsum(weights, axis=-1) - weights / 2) / weights.sum(axis=-1, keepdims=True)
    above = np.clip((share < 0.5).sum(axis=-1, keepdims=True), 1, values.shape[-1] - 1)
    low, high, low_share, high_share = (
        np.take_along_axis(array, index, axis=-1)[..., 0]
        for array in (values, share)
        for index in (above - 1, above)
    )
    return low + (high - low) * (0.5 - low_share) / (high_share - low_share)


def _fit(effects: Effects, options: FitOptions) -> Estimate:
    used = effects.with_ratios(3)
    weights = 1 / used.ratio_variance
    medians = []
    for noise in noise_in_chunks(options.seed, DRAWS, 2, used.n_snps):
        ratios = (used.y + used.sy * noise[:, 1]) / (used.x + used.sx * noise[:, 0])
        medians.append(weighted_median(ratios, weights))
    return Estimate(
        beta=float(weighted_median(used.ratio, weights)),
        se=float(np.concatenate(medians).std(ddof=1)),
        n_snps=used.n_snps,
    )


WEIGHTED_MEDIAN = Method(
    key="weighted_median",
    label="Weighted median",
    about="The middle SNP's answer. It holds if at least half of the weight is on valid SNPs.",
    reference=references.WEIGHTED_MEDIAN,
    colour="#56B4E9",
    dash="longdash",
    min_snps=3,
    max_snps=limits.SNPS_FOR_SLOW_METHODS,
    fit=_fit,
)
