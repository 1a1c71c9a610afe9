"""Variational EM as in the supplement of Zhao et al. (2020), for one data set or a stack.

One data set's global quantities are scalars, and a stack's are columns.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from bwmr_core.common.arrays import Flags, Floats
from bwmr_core.methods.effects import Effects

PRIOR_VARIANCE = 1e12
_HALF_LOG_2PI = 0.5 * math.log(2 * math.pi)

# A scalar for one data set, a (sets, 1) column for a stack.
PerSet = Any
MAX_ITERATIONS = 5_000
# OpenBLAS shares a longer product among threads, which on a busy machine wait for each other.
_LONGEST_FOR_BLAS = 10_000


class Problem(NamedTuple):
    """What stays fixed while iterating."""

    x: Floats
    y: Floats
    x_precision: Floats
    x_over_variance: Floats
    y_variance: Floats
    log_outlier_density: Floats
    elbo_constant: PerSet


class State(NamedTuple):
    """The variational distribution and the parameters after an iteration."""

    beta: PerSet
    beta_variance: PerSet
    gamma: Floats
    gamma_variance: Floats
    gamma_square: Floats
    weight: Floats
    weight_sum: PerSet
    a: PerSet
    b: PerSet
    sigma2: PerSet
    tau2: PerSet
    precision: Floats
    log_precision: Floats
    elbo: PerSet


def total(values: Floats) -> PerSet:
    return np.add.reduce(values) if values.ndim == 1 else values.sum(axis=1, keepdims=True)


def dot(left: Floats, right: Floats) -> PerSet:
    if left.shape[-1] > _LONGEST_FOR_BLAS:
        products = np.einsum("...i,...i", left, right)
        return products if left.ndim == 1 else products[:, None]
    return left.dot(right) if left.ndim == 1 else np.vecdot(left, right)[:, None]


def pose(effects: Effects, log_outlier_density: Floats) -> Problem:
    x_precision = effects.sx**-2
    constant = total(log_outlier_density - np.log(effects.sx)) - effects.n_snps / 2
    return Problem(
        effects.x,
        effects.y,
        x_precision,
        effects.x * x_precision,
        effects.sy**2,
        log_outlier_density,
        constant,
    )


def start(problem: Problem, *, gamma_variance: Floats, weight: Floats, tau2: PerSet) -> State:
    """The state before the first iteration, which begins by replacing q(β)."""
    zero = 0 * problem.elbo_constant
    precision = 1 / (problem.y_variance + tau2)
    return State(
        beta=zero,
        beta_variance=zero,
        gamma=problem.x,
        gamma_variance=gamma_variance,
        gamma_square=problem.x**2 + gamma_variance,
        weight=weight,
        weight_sum=total(weight),
        a=zero,
        b=zero,
        sigma2=zero + 1,
        tau2=zero + tau2,
        precision=precision,
        log_precision=np.log(precision),
        elbo=zero + np.nan,
    )


def iterate(
    problem: Problem, old: State, prior_a0: float, *, accelerate: bool = False, scored: bool = True
) -> State:
    """Update q(β), q(γ), q(π₁), q(w), σ² and τ² in R's order, and if `scored` the ELBO."""
    y, n_snps = problem.y, problem.y.shape[-1]
    trust = old.weight * old.precision
    trusted_y = trust * y
    beta_variance = 1 / (1 / PRIOR_VARIANCE + dot(trust, old.gamma_square))
    beta = dot(trusted_y, old.gamma) * beta_variance
    beta_square = beta * beta + beta_variance

    gamma_variance = 1 / (problem.x_precision + trust * beta_square + 1 / old.sigma2)
    gamma = (problem.x_over_variance + trusted_y * beta) * gamma_variance
    gamma_square = gamma * gamma + gamma_variance

    a, b = prior_a0 + old.weight_sum, n_snps + 1 - old.weight_sum
    prior_log_odds = scipy.special.digamma(a) - scipy.special.digamma(b)

    # E(y − βγ)² as a sum of squares, because the expanded form cancels badly.
    misfit = (y - gamma * beta) ** 2 + gamma_square * beta_variance + gamma_variance * (beta * beta)
    scaled_misfit = misfit * old.precision
    outlier_log_odds = np.minimum(
        0.5 * (scaled_misfit - old.log_precision)
        + (_HALF_LOG_2PI - prior_log_odds)
        + problem.log_outlier_density,
        600.0,
    )
    inverse_weight = 1 + np.exp(outlier_log_odds)
    weight = 1 / inverse_weight
    weight_sum = total(weight)

    sigma2 = total(gamma_square) / n_snps
    trust = weight * old.precision
    tau2 = old.tau2 * np.sqrt(dot(trust, scaled_misfit) / total(trust))
    if accelerate:
        tau2 = _better_tau2(problem, old, weight, misfit, tau2)
    precision = 1 / (problem.y_variance + tau2)
    log_precision = np.log(precision)

    updated = (beta, beta_variance, gamma, gamma_variance, gamma_square, weight, weight_sum, a, b)
    state = State(*updated, sigma2, tau2, precision, log_precision, elbo=old.elbo)
    if not scored:
        return state

    exposure_misfit = dot((problem.x - gamma) ** 2 + gamma_variance, problem.x_precision)
    outcome_fit = 0.5 * (log_precision - misfit * precision) - problem.log_outlier_density
    # The entropy of q(w) is log(1/π_w) − (1 − π_w)·(the outlier log odds).
    entropy = total(np.log(inverse_weight * np.sqrt(gamma_variance))) - dot(
        1 - weight, outlier_log_odds
    )
    elbo = (
        problem.elbo_constant
        - 0.5 * exposure_misfit
        + dot(weight, outcome_fit)
        - _HALF_LOG_2PI * weight_sum
        - beta_square / (2 * PRIOR_VARIANCE)
        + 0.5 * (np.log(beta_variance) - n_snps * np.log(sigma2))
        + (weight_sum - old.weight_sum) * prior_log_odds
        + scipy.special.betaln(a, b)
        + entropy
    )
    return state._replace(elbo=elbo)


def _better_tau2(
    problem: Problem, old: State, weight: Floats, misfit: Floats, plain: PerSet
) -> PerSet:
    """A Newton step in τ², which can reach 0, wherever it beats the paper's update."""
    trust = weight * old.precision
    excess = misfit * old.precision - 1
    information = trust * old.precision
    curvature = total(information) + np.maximum(0, 2 * dot(information, excess))
    newton = np.maximum(0, old.tau2 + dot(trust, excess) / curvature)
    # The gain in the ELBO, written as differences so that rounding cannot decide.
    step, variance = newton - plain, problem.y_variance + plain
    gain = dot(weight, misfit * step / (variance * (variance + step)) - np.log1p(step / variance))
    return np.where(gain >= 0, newton, plain)[()]


class Schedule(NamedTuple):
    """How to iterate: `moving` tells from two successive states whether to go on."""

    prior_a0: float
    moving: Callable[[State, State], PerSet]
    plain_iterations: int = MAX_ITERATIONS


class Solution(NamedTuple):
    state: State
    iterations: NDArray[np.intp]
    converged: Flags
    elbo_trace: tuple[float, ...] = ()


def solve(problem: Problem, state: State, plan: Schedule) -> Solution:
    """The solution always comes as a stack, with one row for one data set."""
    return (_solve_one if problem.x.ndim == 1 else _solve_stack)(problem, state, plan)


def _advance(problem: Problem, old: State, plan: Schedule, iteration: int) -> tuple[State, PerSet]:
    new = iterate(problem, old, plan.prior_a0, accelerate=iteration > plan.plain_iterations)
    moving = plan.moving(old, new) if iteration > 1 else np.isfinite(new.elbo)
    return new, moving


def _solve_one(problem: Problem, state: State, plan: Schedule) -> Solution:
    trace = []
    for iteration in range(1, MAX_ITERATIONS + 1):
        state, moving = _advance(problem, state, plan, iteration)
        trace.append(float(state.elbo))
        if not moving:
            break
    stacked = State(*(np.asarray(values).reshape(1, -1) for values in state))
    return Solution(stacked, np.array([len(trace)]), np.array([not moving]), tuple(trace))


def _solve_stack(problem: Problem, state: State, plan: Schedule) -> Solution:
    """Each row stops at its own iteration, exactly where it would alone."""
    active = np.arange(len(problem.x))
    final = State(*(np.empty_like(values) for values in state))
    iterations, converged = np.zeros_like(active), np.zeros(len(active), dtype=bool)
    for iteration in range(1, MAX_ITERATIONS + 1):
        state, moving = _advance(problem, state, plan, iteration)
        settled = ~moving[:, 0]
        done = settled | (iteration == MAX_ITERATIONS)
        if not done.any():
            continue
        for target, values in zip(final, state, strict=True):
            target[active[done]] = values[done]
        iterations[active[done]] = iteration
        converged[active[settled]] = True
        active = active[~done]
        if not active.size:
            break
        problem = Problem(*(values[~done] for values in problem))
        state = State(*(values[~done] for values in state))
    return Solution(final, iterations, converged)
