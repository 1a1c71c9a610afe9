"""The result of either BWMR model, with its linear-response variance in O(N) (docs/methods.md)."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import scipy

from bwmr_core.common.arrays import Floats
from bwmr_core.common.errors import CannotFit
from bwmr_core.methods.bwmr.solver import PerSet, Problem, Solution, State
from bwmr_core.methods.estimate import OUTLIER_WEIGHT, WeightedFit


def linear_response_variance(y: Floats, state: State) -> Floats:
    """Var(β) for each row of a stacked state; NaN where the fit is not a maximum."""
    beta, gamma, weight, precision = state.beta, state.gamma, state.weight, state.precision
    # The covariance of (γ, γ²) under q.
    v11 = state.gamma_variance
    v12 = 2 * gamma * v11
    v22 = 2 * v11**2 + 2 * gamma * v12
    # How w couples to (γ, γ²), and how (β, β²) couple to (γ, γ²).
    with_y, with_square = y * precision, -0.5 * precision
    h1, h2 = beta * with_y, (beta**2 + state.beta_variance) * with_square
    c1, c2 = weight * with_y, weight * with_square

    # Each S_j is the covariance of (γ, γ²) plus a rank-one term from w.
    u1, u2 = v11 * h1 + v12 * h2, v12 * h1 + v22 * h2
    w_variance = weight * (1 - weight)
    gain = w_variance / (1 - w_variance * (h1 * u1 + h2 * u2))
    ones = np.ones_like(gain)
    z = np.stack(
        [c1 * u1 + gamma * with_y, c2 * u2 + state.gamma_square * with_square, ones, -ones], axis=1
    )
    coupling = (z * gain[:, None]) @ z.transpose(0, 2, 1)
    cross = np.vecdot(c1 * c2, v12)
    coupling[:, 0, 0] += np.vecdot(c1 * c1, v11)
    coupling[:, 0, 1] += cross
    coupling[:, 1, 0] += cross
    coupling[:, 1, 1] += np.vecdot(c2 * c2, v22)

    covariance = _global_covariance(state)
    system = np.eye(4) - covariance @ coupling
    solvable = np.abs(np.linalg.det(system)) > 0
    system[~solvable] = np.eye(4)
    variance = np.linalg.solve(system, covariance[:, :, :1])[:, 0, 0]
    return np.where(solvable & (variance > 0), variance, np.nan)


def _global_covariance(state: State) -> Floats:
    """Of (β, β², log π₁, log(1 − π₁)) under q."""
    beta, variance = state.beta[:, 0], state.beta_variance[:, 0]
    a, b = state.a[:, 0], state.b[:, 0]
    shared = scipy.special.zeta(2, a + b)  # the trigamma function
    covariance = np.zeros((len(beta), 4, 4))
    covariance[:, 0, 0] = variance
    covariance[:, 0, 1] = covariance[:, 1, 0] = 2 * beta * variance
    covariance[:, 1, 1] = 2 * variance**2 + 4 * beta**2 * variance
    covariance[:, 2, 2] = scipy.special.zeta(2, a) - shared
    covariance[:, 2, 3] = covariance[:, 3, 2] = -shared
    covariance[:, 3, 3] = scipy.special.zeta(2, b) - shared
    return covariance


@dataclass(frozen=True, kw_only=True, eq=False)
class BwmrFit(WeightedFit):
    """`weights` is π_w; `tau` and `sigma` are the SDs of pleiotropy and of exposure effects."""

    tau: float
    sigma: float
    se_mean_field: float
    iterations: int
    converged: bool
    elbo_trace: tuple[float, ...] = field(repr=False)

    @property
    def mostly_outliers(self) -> bool:
        return self.n_outliers > self.n_snps / 2


def fit_builders(
    problem: Problem,
    solution: Solution,
    *,
    x_unit: PerSet = 1.0,
    y_unit: PerSet = 1.0,
    student: bool = False,
) -> list[Callable[[], BwmrFit]]:
    """One builder per row of the solution, in the data's own units."""
    state = solution.state
    slope_unit = y_unit / x_unit
    variance = linear_response_variance(np.atleast_2d(problem.y), state)[:, None]
    numbers = np.hstack(
        [
            state.beta * slope_unit,
            np.sqrt(variance) * slope_unit,
            np.sqrt(state.beta_variance) * slope_unit,
            np.sqrt(state.tau2) * y_unit,
            np.sqrt(state.sigma2) * x_unit,
            state.weight_sum,
        ]
    ).tolist()
    state.weight.flags.writeable = False

    def build(row: int) -> BwmrFit:
        beta, se, se_mean_field, tau, sigma, weight_sum = numbers[row]
        if not weight_sum >= 1:
            raise CannotFit("calls every SNP an outlier, which leaves nothing to fit")
        if not math.isfinite(se):
            raise CannotFit("has no valid standard error here; the SNPs may be too weak")
        return BwmrFit(
            beta=beta,
            se=se,
            n_snps=state.weight.shape[1],
            df=max(1.0, weight_sum - 2) if student else None,
            outliers=state.weight[row] < OUTLIER_WEIGHT,
            weights=state.weight[row],
            tau=tau,
            sigma=sigma,
            se_mean_field=se_mean_field,
            iterations=int(solution.iterations[row]),
            converged=bool(solution.converged[row]),
            elbo_trace=solution.elbo_trace,
        )

    return [partial(build, row) for row in range(len(numbers))]
