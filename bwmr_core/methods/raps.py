"""The robust adjusted profile score (Zhao, Wang et al. 2020), with Huber's loss."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bwmr_core.common import limits
from bwmr_core.common.arrays import Floats
from bwmr_core.common.errors import CannotFit
from bwmr_core.methods import references
from bwmr_core.methods.effects import Effects
from bwmr_core.methods.estimate import Estimate
from bwmr_core.methods.method import FitOptions, Method

_K = 1.345
# Moments of Huber's ψ under a standard normal Z, in closed form.
_DENSITY = math.exp(-(_K**2) / 2) / math.sqrt(2 * math.pi)
_DELTA = math.erf(_K / math.sqrt(2))  # E[Zψ]
_C3 = _DELTA - 2 * _K * _DENSITY  # E[Z²ψ′]
_C1 = _C3 + _K**2 * (1 - _DELTA)  # E[ψ²]
_C2 = 3 * _C3 + _K**2 * (1 - _DELTA) - _DELTA**2  # Var[Zψ]
_SLOPES_TRIED = 41
_MOST_STEPS = 200


class _Terms(NamedTuple):
    """The per-SNP terms at one slope, named as in docs/methods.md."""

    tau2: float
    u: Floats
    v: Floats
    d: Floats
    g: Floats
    t: Floats
    psi: Floats

    @property
    def score(self) -> float:
        return float(np.sum(self.g * self.psi / np.sqrt(self.v)))

    @property
    def loss(self) -> float:
        return float(np.sum(self.psi * (self.t - self.psi / 2)))


def root(function: Callable[[float], float], low: float, high: float) -> float:
    """To about ten digits (Chandrupatla 1997). The two ends must not give the same sign.

    scipy.optimize would do, but takes longer to load than a whole analysis takes to run.
    """
    # `a` is the newest point, `b` the other end of the bracket, and `c` the end just given up.
    (a, fa), (b, fb), step = (low, function(low)), (high, function(high)), 0.5
    if not fa * fb <= 0:
        raise CannotFit("has no finite answer for these SNPs")
    for _ in range(_MOST_STEPS):
        best = a if abs(fa) < abs(fb) else b
        margin = (1e-12 + 1e-10 * abs(best)) / 2 / (abs(b - a) or 1e-300)
        if margin > 0.5 or fa == 0 or fb == 0:
            break
        new = a + min(max(step, margin), 1 - margin) * (b - a)
        value = function(new)
        if (value > 0) == (fa > 0):
            c, fc = a, fa
        else:
            c, fc, b, fb = b, fb, a, fa
        a, fa = new, value
        along, rise, step = (a - b) / (c - b), (fa - fb) / (fc - fb), 0.5
        # Inverse quadratic interpolation, where the three points are straight enough for it.
        if rise * rise < along and (1 - rise) ** 2 < 1 - along:
            step = fa / (fb - fa) * fc / (fb - fc)
            step += (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
    return best


def _terms(data: Effects, beta: float) -> _Terms:
    """The terms at this slope, with τ² solving its own equation."""
    residual = data.y - beta * data.x
    squared, noise = residual**2, data.sy**2 + (beta * data.sx) ** 2

    def dispersion_score(tau: float) -> float:
        precision = 1 / (noise + tau * tau)
        t2 = squared * precision
        return float(np.dot(np.minimum(t2, _K * np.sqrt(t2)) - _DELTA, precision) / precision.sum())

    overdispersed = dispersion_score(0) > 0
    tau2 = root(dispersion_score, 0, 2 * math.sqrt(squared.max())) ** 2 if overdispersed else 0.0
    u, v = data.sy**2 + tau2, noise + tau2
    d = data.sx**-2 + beta**2 / u
    t = residual / np.sqrt(v)
    return _Terms(tau2, u, v, d, (data.x / data.sx**2 + beta * data.y / u) / d, t, t.clip(-_K, _K))


def _slope(data: Effects) -> float:
    """Among the places where the score falls through 0, the one with the least loss."""
    angles = np.linspace(-1, 1, _SLOPES_TRIED) * (math.pi / 2 - 1e-4)
    slopes = np.tan(angles).tolist()
    scores = [_terms(data, beta).score for beta in slopes]
    roots = [
        root(lambda beta: _terms(data, beta).score, slopes[i], slopes[i + 1])
        for i in range(len(slopes) - 1)
        if scores[i] > 0 >= scores[i + 1]
    ]
    if not roots:
        raise CannotFit("finds no slope that solves its equations; the SNPs may be too weak")
    return min(roots, key=lambda beta: _terms(data, beta).loss)


def _fit(effects: Effects, options: FitOptions) -> Estimate:
    # Scaled so that the slopes tried suit any units.
    x_unit = float(np.median(np.hypot(effects.x, effects.sx)))
    y_unit = float(np.median(np.hypot(effects.y, effects.sy)))
    data = effects.in_units(x_unit, y_unit)
    beta = _slope(data)
    tau2, u, v, d, g, _, psi = _terms(data, beta)
    root_v = np.sqrt(v)
    a = np.sum((psi * data.y / (u * d) - _DELTA * g * data.x / root_v) / root_v)
    spread = _C1 * np.sum(g**2 / v)
    if tau2 > 0:
        b = -np.sum(psi * beta * data.y / (u**2 * d * root_v))
        c = (_DELTA + _C3) / 2 * np.sum(v**-2)
        spread += (b / c) ** 2 * _C2 * np.sum(v**-2)
    return Estimate(
        beta=beta * y_unit / x_unit,
        se=float(np.sqrt(spread) / abs(a)) * y_unit / x_unit,
        n_snps=effects.n_snps,
        details={"tau2": tau2 * y_unit**2},
    )


RAPS = Method(
    key="raps",
    label="RAPS",
    about="Allows for weak SNPs and for balanced pleiotropy, and limits each outlier's pull.",
    reference=references.RAPS,
    colour="#E69F00",
    dash="dot",
    min_snps=5,
    max_snps=limits.SNPS_FOR_SLOW_METHODS,
    fit=_fit,
)
