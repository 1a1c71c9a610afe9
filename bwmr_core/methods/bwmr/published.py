"""BWMR as published, with the R package's starting values and stopping rule.

Its weights compare a density with the constant 1, so they depend on the outcome's units.
"""

from collections import deque
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from bwmr_core.common.arrays import Floats
from bwmr_core.methods import references
from bwmr_core.methods.bwmr.fit import BwmrFit, fit_builders
from bwmr_core.methods.bwmr.solver import (
    MAX_ITERATIONS,
    PerSet,
    Problem,
    Schedule,
    Solution,
    State,
    iterate,
    pose,
    solve,
    start,
    total,
)
from bwmr_core.methods.effects import Effects
from bwmr_core.methods.method import FitOptions, Method


def set_up(effects: Effects, options: FitOptions) -> tuple[Problem, State, Schedule]:
    shape = effects.x.shape
    problem = pose(effects, np.zeros(shape))
    state = start(problem, gamma_variance=np.full(shape, 0.1), weight=np.full(shape, 0.5), tau2=1.0)

    def moving(old: State, new: State) -> PerSet:
        return abs((new.elbo - old.elbo) / old.elbo) >= options.tolerance

    return problem, state, Schedule(options.prior_a0, moving)


def history(effects: Effects, options: FitOptions) -> Iterator[State]:
    """The state after each iteration, for teaching."""
    problem, state, plan = set_up(effects, options)
    for iteration in range(MAX_ITERATIONS):
        previous, state = state, iterate(problem, state, plan.prior_a0)
        yield state
        if iteration and not plan.moving(previous, state):
            return


class LastIterations:
    """The end of a fit, to be redone on nearly the same SNPs. Earlier iterations leave little
    trace in the answer.
    """

    def __init__(self, effects: Effects, options: FitOptions, most: int) -> None:
        self._effects, self._options = effects, options
        with np.errstate(all="ignore"):
            self._states = deque(history(effects, options), maxlen=most + 1)

    @property
    def influence(self) -> Floats:
        """How hard each SNP pulls on the slope."""
        end = self._states[-1]
        residual = self._effects.y - end.beta * end.gamma
        return np.abs(end.weight * end.precision * end.gamma * residual)

    def redone(self, iterations: int, kept: NDArray[np.intp]) -> list[Callable[[], BwmrFit]]:
        """Each row of `kept` holds the positions of one refit's SNPs."""
        iterations, rows = min(iterations, len(self._states) - 1), len(kept)
        earlier = self._states[-1 - iterations]
        state = State(*(v[kept] if np.ndim(v) else np.full((rows, 1), v) for v in earlier))
        state = state._replace(weight_sum=total(state.weight))
        problem = pose(self._effects[kept], np.zeros(kept.shape))
        for _ in range(iterations):
            state = iterate(problem, state, self._options.prior_a0, scored=False)
        solution = Solution(state, np.full(rows, iterations), np.ones(rows, dtype=bool))
        return fit_builders(problem, solution)


def _fit_stack(effects: Effects, options: FitOptions) -> list[Callable[[], BwmrFit]]:
    problem, state, plan = set_up(effects, options)
    return fit_builders(problem, solve(problem, state, plan))


BWMR = Method(
    key="bwmr",
    label="BWMR",
    about="Bayesian Weighted MR as published. It allows for many small pleiotropic effects and "
    "gives outlying SNPs less weight.",
    reference=references.BWMR,
    colour="#1F7FC9",
    dash="solid",
    min_snps=3,
    fit=lambda effects, options: _fit_stack(effects, options)[0](),
    fit_stack=_fit_stack,
)
