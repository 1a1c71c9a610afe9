"""Unit-free BWMR, this project's extension. It is not peer reviewed.

Outliers get a density in the data's own units instead of the constant 1. It fails when outliers
are many or lie close to the line: see docs/validation.md.
"""

from collections.abc import Callable

import numpy as np

from bwmr_core.common.arrays import Floats
from bwmr_core.methods.bwmr.fit import BwmrFit, fit_builders
from bwmr_core.methods.bwmr.solver import PerSet, Schedule, State, pose, solve, start
from bwmr_core.methods.effects import Effects
from bwmr_core.methods.method import FitOptions, Method
from bwmr_core.methods.weighted_median import weighted_median

_MEDIAN_CHI_SQUARE = 0.454936
_SETTLED = 1e-8
# The paper's own updates pick the mode; acceleration only shortens the approach to it.
_PLAIN_ITERATIONS = 30


def _median(values: Floats) -> PerSet:
    return np.median(values, axis=-1, keepdims=values.ndim > 1)


def _pilot_slope(effects: Effects) -> PerSet:
    if effects.x.ndim > 1:
        return np.array([[_pilot_slope(effects[row])] for row in range(len(effects.x))])
    used = effects[effects.x != 0]
    if used.n_snps == 1:
        return used.ratio[0]
    weights = (used.x / used.sy) ** 2
    # Tied ratios are ordered by weight, so that the order of the SNPs cannot matter.
    order = np.argsort(weights)
    return weighted_median(used.ratio[order], weights[order])[()]


def _moving(old: State, new: State) -> PerSet:
    change = (
        abs(new.beta - old.beta) / np.sqrt(new.beta_variance)
        + abs(new.tau2 - old.tau2)
        + abs(new.sigma2 / old.sigma2 - 1)
        + np.abs(new.weight - old.weight).max(axis=-1, keepdims=new.weight.ndim > 1)
    )
    return change >= _SETTLED


def _fit_stack(effects: Effects, options: FitOptions) -> list[Callable[[], BwmrFit]]:
    slope = _pilot_slope(effects)
    misfit = (effects.y - slope * effects.x) ** 2
    noise = effects.sy**2 + (slope * effects.sx) ** 2
    tau2 = np.maximum(0, _median(misfit / _MEDIAN_CHI_SQUARE - noise))
    spread = np.sqrt(effects.sy**2 + tau2)
    x_unit = np.sqrt(np.mean(effects.x**2, axis=-1, keepdims=effects.x.ndim > 1))
    y_unit = _median(spread)
    scaled = effects.in_units(x_unit, y_unit)
    kappa = min(0.5, 0.05 + 10 / effects.n_snps)
    problem = pose(scaled, np.log(kappa * y_unit / spread))
    state = start(
        problem,
        gamma_variance=scaled.sx**2,
        weight=np.where(misfit / (noise + tau2) < 9, 0.99, 0.01),
        tau2=tau2 / y_unit**2 + 0.1 * _median(scaled.sy) ** 2,
    )
    solution = solve(problem, state, Schedule(options.prior_a0, _moving, _PLAIN_ITERATIONS))
    return fit_builders(problem, solution, x_unit=x_unit, y_unit=y_unit, student=True)


BWMR_UNIT_FREE = Method(
    key="bwmr_unit_free",
    label="Unit-free BWMR",
    about="This software's own extension of BWMR. Its weights do not depend on the "
    "traits' units, and they respond to outliers at the scale of real GWAS.",
    reference="Unit-free BWMR: an extension by the BWMR dashboard project, "
    "defined in the software's documentation.",
    colour="#882255",
    dash="dot",
    min_snps=5,
    fit=lambda effects, options: _fit_stack(effects, options)[0](),
    fit_stack=_fit_stack,
)
