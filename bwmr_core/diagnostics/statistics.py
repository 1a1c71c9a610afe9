"""The diagnostic statistics, as numbers."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bwmr_core.distributions import Z_95, chi_square_log10_p, normal_log10_p, student_log10_p
from bwmr_core.errors import CannotFit
from bwmr_core.instruments.records import Instrument
from bwmr_core.methods.bwmr.fit import BwmrFit
from bwmr_core.methods.effects import Effects, Floats
from bwmr_core.methods.estimate import Estimate

WEAK_F = 10


class Heterogeneity(NamedTuple):
    q: float
    df: int
    log10_p: float
    i2: float


class Intercept(NamedTuple):
    value: float
    se: float
    log10_p: float


class Steiger(NamedTuple):
    r2_exposure: float
    r2_outcome: float
    z: float
    log10_p: float
    # The SNPs that clearly affect the outcome, and explain more of it than of the exposure.
    share_reversed: float

    @property
    def runs_backwards(self) -> bool:
        """The sums alone are swayed by a few outliers, and by a small outcome study's noise."""
        return self.z < -Z_95 and self.share_reversed > 0.5


def heterogeneity(fit: Estimate, parameters: int) -> Heterogeneity:
    """Cochran's Q from IVW (one parameter), or Rücker's Q′ from Egger (two)."""
    q, df = fit.details["q"], fit.n_snps - parameters
    return Heterogeneity(q, df, chi_square_log10_p(q, df), _i2(q, df))


def egger_intercept(egger: Estimate) -> Intercept:
    value, se = egger.details["intercept"], egger.details["intercept_se"]
    return Intercept(value, se, student_log10_p(value / se, egger.n_snps - 2))


def f_statistics(effects: Effects) -> Floats:
    return (effects.x / effects.sx) ** 2


def i2_gx(effects: Effects) -> float:
    """How much of the spread in exposure effects is real (Bowden et al. 2016)."""
    size, weight = np.abs(effects.x), effects.sx**-2
    q = float(weight @ (size - np.average(size, weights=weight)) ** 2)
    return _i2(q, effects.n_snps - 1)


def steiger(effects: Effects, snps: Sequence[Instrument]) -> Steiger:
    """Hemani et al. (2017). Only approximate for yes/no traits."""
    sizes = np.array([(snp.n_exposure, snp.n_outcome) for snp in snps], dtype=float).T
    known = (sizes > 3).all(axis=0)
    if known.sum() < max(1, effects.n_snps / 2):
        raise CannotFit("needs both studies' sample sizes")
    sizes = sizes[:, known]
    f = np.array([effects.x / effects.sx, effects.y / effects.sy])[:, known] ** 2
    each = f / (sizes - 2 + f)
    r2 = each.sum(axis=1)
    if r2.max() >= 1:
        raise CannotFit(
            "finds that the SNPs explain over 100% of a trait: they are in LD, or a sample size "
            "is wrong"
        )
    first, second = np.arctanh(np.sqrt(r2))
    z = float(first - second) / math.sqrt((1 / (sizes.mean(axis=1) - 3)).sum())
    share_reversed = float(np.mean((each[1] > each[0]) & (f[1] > Z_95**2)))
    return Steiger(float(r2[0]), float(r2[1]), z, normal_log10_p(z), share_reversed)


def standardised_residuals(effects: Effects, fit: Estimate) -> Floats:
    """Each SNP's distance from the line, in the standard deviations that the model expects."""
    tau = fit.tau if isinstance(fit, BwmrFit) else 0.0
    spread = np.sqrt(effects.sy**2 + (fit.beta * effects.sx) ** 2 + tau**2)
    oriented = effects.oriented()
    return (oriented.y - fit.beta * oriented.x) / spread


def _i2(q: float, df: int) -> float:
    return (q - df) / q if q > df else 0.0
