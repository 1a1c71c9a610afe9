"""BWMR as published, with the R package's starting values and stopping rule.

Its weights compare a density with the constant 1, so they depend on the outcome's units.
"""

from collections.abc import Callable, Iterator

import numpy as np

from bwmr_core.methods import references
from bwmr_core.methods.bwmr.fit import BwmrFit, fit_builders
from bwmr_core.methods.bwmr.solver import (
    MAX_ITERATIONS,
    PerSet,
    Problem,
    Schedule,
    State,
    iterate,
    pose,
    solve,
    start,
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
