"""Constrained maximum likelihood with model averaging and data perturbation (Xue et al. 2021).

As in the authors' code, each fit starts at 0, and can end in a local minimum.
"""

import math

import numpy as np

from bwmr_core.common import limits
from bwmr_core.common.arrays import Floats
from bwmr_core.common.errors import CannotFit
from bwmr_core.common.progress import Progress, silent
from bwmr_core.methods import references
from bwmr_core.methods.effects import Effects
from bwmr_core.methods.estimate import Estimate
from bwmr_core.methods.method import FitOptions, Method

PERTURBATIONS = 200
_ROUNDS = 100
_TOLERANCE = 1e-7
# A model this far behind in BIC has a weight below 1e-13.
_NEGLIGIBLE = 60


def _fit_each(x: Floats, y: Floats, ratio: Floats, invalid: int, tolerance: float) -> Floats:
    """θ and twice the negative log-likelihood of each row. `x` and `y` are in their own SEs, and
    `ratio` is sx/sy.
    """
    found, active = np.empty((2, len(x))), np.arange(len(x))
    theta, residual = np.zeros((len(x), 1)), y
    for round_number in range(_ROUNDS):
        size, slope = np.abs(residual), theta * ratio
        if invalid:
            last = size.shape[1] - invalid - 1
            valid = size <= np.partition(size, last, axis=1)[:, last, None]
        else:
            valid = np.ones(size.shape, dtype=bool)
        kept = np.where(valid, y, y - residual)
        mean = (x + slope * kept) / (1 + slope * slope)
        scaled = mean * ratio
        before, theta = theta, (np.vecdot(kept, scaled) / np.vecdot(scaled, scaled))[:, None]
        residual = y - theta * scaled
        done = ~(np.abs(theta - before)[:, 0] > tolerance) | (round_number == _ROUNDS - 1)
        if done.any():
            misfit = ((x[done] - mean[done]) ** 2 + residual[done] ** 2) * valid[done]
            found[:, active[done]] = theta[done, 0], misfit.sum(axis=1)
            x, y, theta, residual, active = (v[~done] for v in (x, y, theta, residual, active))
            if not len(active):
                break
    return found


def perturbed_fit(
    effects: Effects, n: float, draws: Floats, tolerance: float, progress: Progress = silent
) -> Estimate:
    """`draws` holds standard normal noise for x and for y, a row for each perturbation."""
    x, y = effects.x / effects.sx + draws[0], effects.y / effects.sy + draws[1]
    fits, best = [], math.inf
    for invalid in range(effects.n_snps - 1):
        penalty = invalid * math.log(n)
        # The likelihood's part is never negative, so no later model can catch up.
        if penalty > best + _NEGLIGIBLE:
            break
        most = min(effects.n_snps, (best + _NEGLIGIBLE) / math.log(n))
        progress(invalid / most, "Fitting cML")
        theta, misfit = _fit_each(x, y, effects.sx / effects.sy, invalid, tolerance)
        fits.append((theta.mean(), theta.std(ddof=1), misfit.mean() + penalty))
        best = min(best, fits[-1][2])
    thetas, errors, bic = np.array(fits).T
    weights = np.exp((best - bic) / 2) / np.exp((best - bic) / 2).sum()
    beta = float(weights @ thetas)
    se = float(weights @ np.hypot(errors, thetas - beta))
    return Estimate(beta=beta, se=se, n_snps=effects.n_snps, details={"invalid": int(bic.argmin())})


def _fit(effects: Effects, options: FitOptions) -> Estimate:
    if options.sample_size is None:
        raise CannotFit("needs the studies' sample sizes. Give one for each file that has none")
    # One orientation and order, so that the draws meet the same SNPs however the file has them.
    effects = effects.oriented()
    effects = effects[np.lexsort((np.abs(effects.y / effects.sy), effects.x / effects.sx))]
    draws = np.random.default_rng(options.seed).standard_normal((2, PERTURBATIONS, effects.n_snps))
    draws[1] *= np.where(effects.y < 0, -1, 1)
    tolerance = _TOLERANCE * float(np.median(effects.sy / effects.sx))
    return perturbed_fit(effects, options.sample_size, draws, tolerance, options.progress)


CML = Method(
    key="cml",
    label="cML",
    about="Tries every number of invalid SNPs and averages over them. It allows pleiotropy of any "
    "kind, as long as the valid SNPs are the largest group that agrees.",
    reference=references.CML,
    colour="#332288",
    dash="dashdot",
    min_snps=3,
    max_snps=limits.SNPS_FOR_CML,
    fit=_fit,
)
