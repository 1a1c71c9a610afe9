"""The diagnostic statistics as numbers: heterogeneity, strength, radial IVW, refits and power.

Power follows Burgess (2014), and ignores pleiotropy and weak SNPs.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from bwmr_core.common.arrays import Flags, Floats
from bwmr_core.common.distributions import chi_square_log10_p, critical_value, student_log10_p
from bwmr_core.methods.bwmr.fit import BwmrFit
from bwmr_core.methods.effects import Effects
from bwmr_core.methods.estimate import Estimate

WEAK_F = 10
USUAL_POWER = 0.8


class Heterogeneity(NamedTuple):
    q: float
    df: int
    log10_p: float
    i2: float


class Intercept(NamedTuple):
    value: float
    se: float
    log10_p: float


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


def standardised_residuals(effects: Effects, fit: Estimate) -> Floats:
    """Each SNP's distance from the line, in the standard deviations that the model expects."""
    tau = fit.tau if isinstance(fit, BwmrFit) else 0.0
    noise = effects.sy**2 * (1 + fit.details.get("scatter", 0) ** 2)
    spread = np.sqrt(noise + (fit.beta * effects.sx) ** 2 + tau**2)
    oriented = effects.oriented()
    return (oriented.y - fit.beta * oriented.x) / spread


def _i2(q: float, df: int) -> float:
    return (q - df) / q if q > df else 0.0


class Radial(NamedTuple):
    """`root_weight` is √W, `height` is the ratio times that, and `q` each SNP's share of Q."""

    beta: float
    root_weight: Floats
    height: Floats
    q: Floats

    @property
    def outliers(self) -> Flags:
        return scipy.special.chdtrc(1, self.q) < 0.05 / len(self.q)


def radial(effects: Effects) -> Radial:
    effects, beta = effects.oriented(), 0.0
    for _ in ("first order", "modified"):
        noise = np.hypot(effects.sy, beta * effects.sx)
        across, up = effects.x / noise, effects.y / noise
        beta = float(across @ up / (across @ across))
    return Radial(beta, across, up, (up - beta * across) ** 2)


def detectable_effect(fit: Estimate) -> float:
    """The smallest effect that a fit with this standard error finds with 80% power."""
    return (critical_value(fit.df) + float(scipy.special.ndtri(USUAL_POWER))) * fit.se


@dataclass(frozen=True)
class Design:
    """An outcome study of `people`, with SNPs that explain `r2` of the exposure's variance.

    Effects are per SD of the exposure: in SDs, or in log odds if there is a `case_share`.
    """

    people: float
    r2: float
    case_share: float | None = None
    alpha: float = 0.05

    @property
    def se(self) -> float:
        variance = self.case_share * (1 - self.case_share) if self.case_share else 1
        return (self.people * self.r2 * variance) ** -0.5

    @property
    def _critical(self) -> float:
        return float(scipy.special.ndtri(1 - self.alpha / 2))

    def power(self, beta: float) -> float:
        """The chance of finding the effect with its true sign."""
        return float(scipy.special.ndtr(abs(beta) / self.se - self._critical))

    def minimal_effect(self, power: float = USUAL_POWER) -> float:
        return (self._critical + float(scipy.special.ndtri(power))) * self.se

    def people_needed(self, beta: float, power: float = USUAL_POWER) -> int | None:
        return math.ceil(self.people * (self.minimal_effect(power) / beta) ** 2) if beta else None
