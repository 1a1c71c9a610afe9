"""Mixture BWMR: BWMR's model of valid SNPs, averaged over what the outliers may look like.

It cannot see a push that most SNPs share: see docs/validation.md.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from bwmr_core.common.distributions import LN10
from bwmr_core.common.errors import CannotFit
from bwmr_core.common.wording import number
from bwmr_core.methods.effects import Effects
from bwmr_core.methods.estimate import OUTLIER_WEIGHT, WeightedFit
from bwmr_core.methods.method import FitOptions, Method
from bwmr_core.methods.mixture.models import KIND_OF_MODEL, OUTLIER_KINDS, Scores, snp_weights
from bwmr_core.methods.mixture.posterior import integrate

_LEAST_MEAN_F = 3


@dataclass(frozen=True, kw_only=True, eq=False)
class MixtureFit(WeightedFit):
    """`beta` is the posterior median. `kinds` has the probability of each kind of pleiotropy."""

    interval: tuple[float, float]
    log10_tails: float = field(repr=False)
    kinds: Mapping[str, float]

    @property
    def ci_low(self) -> float:
        return self.interval[0]

    @property
    def ci_high(self) -> float:
        return self.interval[1]

    @property
    def log10_p(self) -> float:
        return self.log10_tails


def _fit(effects: Effects, options: FitOptions) -> MixtureFit:
    mean_f = float(np.mean((effects.x / effects.sx) ** 2))
    if mean_f < _LEAST_MEAN_F:
        raise CannotFit(
            f"needs stronger SNPs: their mean F is {number(mean_f)}, and must be at least "
            f"{_LEAST_MEAN_F}"
        )
    scores = Scores.of(effects)
    # One order for any order of rows, so that rounding is the same too.
    order = np.lexsort((np.abs(scores.z), scores.u))
    scores = Scores._make(values[order] for values in scores)
    posterior = integrate(scores)
    weights = np.empty(effects.n_snps)
    weights[order] = snp_weights(scores, posterior.slopes, posterior.scatter, posterior.mass)
    weights.flags.writeable = False
    kinds = np.bincount(KIND_OF_MODEL, posterior.mass.sum(axis=0)).clip(max=1)
    scatter = float(posterior.mass.sum(axis=1) @ posterior.scatter)
    return MixtureFit(
        beta=posterior.median,
        se=(posterior.high - posterior.low) / 3.92,
        n_snps=effects.n_snps,
        interval=(posterior.low, posterior.high),
        log10_tails=min(0.0, (posterior.log_smaller_side + math.log(2)) / LN10),
        weights=weights,
        outliers=weights < OUTLIER_WEIGHT,
        kinds=dict(zip(OUTLIER_KINDS, kinds.tolist(), strict=True)),
        details={"scatter": scatter},
    )


BWMR_MIXTURE = Method(
    key="bwmr_mixture",
    label="Mixture BWMR",
    about="This software's own extension of BWMR. It allows for up to 45% of the SNPs "
    "acting by another route, even all in one direction, and does not depend on units.",
    reference="Mixture BWMR: an extension by the BWMR dashboard project, "
    "defined in the software's documentation.",
    colour="#D55E00",
    dash="longdash",
    min_snps=3,
    fit=_fit,
)
