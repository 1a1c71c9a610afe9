"""What an estimator declares about itself, and running it without a crash or a NaN."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from bwmr_core.common import limits
from bwmr_core.common.errors import CannotFit, check_range
from bwmr_core.common.progress import Progress, silent
from bwmr_core.common.wording import count
from bwmr_core.methods.effects import Effects, chunk_slices
from bwmr_core.methods.estimate import Estimate, Outcome

OPTION_LIMITS = {"prior_a0": (1, 1e6), "tolerance": (1e-15, 1e-2), "seed": (0, 2**32 - 1)}


@dataclass(frozen=True)
class FitOptions:
    prior_a0: float = 100.0
    tolerance: float = 1e-6
    seed: int = 1
    # Of the smaller study, for the method that needs it.
    sample_size: float | None = None
    progress: Progress = silent

    def __post_init__(self) -> None:
        check_range("The prior a₀", self.prior_a0, *OPTION_LIMITS["prior_a0"])
        check_range("The convergence tolerance", self.tolerance, *OPTION_LIMITS["tolerance"])
        check_range("The seed", self.seed, *OPTION_LIMITS["seed"], whole=True)


# Building an estimate can fail, so a stack hands back one builder per row.
StackFit = Callable[[Effects, FitOptions], Iterable[Callable[[], Estimate]]]


@dataclass(frozen=True, kw_only=True)
class Method:
    key: str
    label: str
    about: str
    reference: str
    colour: str
    dash: str
    min_snps: int
    max_snps: int = limits.INSTRUMENTS
    fit: Callable[[Effects, FitOptions], Estimate]
    fit_stack: StackFit | None = None

    def run(self, effects: Effects, options: FitOptions) -> Outcome:
        return self._refusal(effects) or _attempt(lambda: self.fit(effects, options))

    def run_many(self, sets: Sequence[Effects], options: FitOptions) -> list[Outcome]:
        """Fit data sets of any sizes, as arrays where the method can."""
        if self.fit_stack is None:
            return [self.run(effects, options) for effects in sets]
        outcomes: list[Outcome] = [self._refusal(effects) for effects in sets]
        by_size = defaultdict(list)
        for position, effects in enumerate(sets):
            if not outcomes[position]:
                by_size[effects.n_snps].append(position)
        for size, positions in by_size.items():
            for chunk in chunk_slices(len(positions), size):
                stack = Effects.stack([sets[position] for position in positions[chunk]])
                fitted = self.run_stack(stack, options)
                for position, outcome in zip(positions[chunk], fitted, strict=True):
                    outcomes[position] = outcome
        return outcomes

    def run_stack(self, stack: Effects, options: FitOptions) -> list[Outcome]:
        """One data set to a row, of a size that the method takes."""
        if self.fit_stack is None or not stack.x.any(axis=1).all():
            return [self.run(stack[row], options) for row in range(len(stack.x))]
        return built(partial(self.fit_stack, stack, options))

    def _refusal(self, effects: Effects) -> str:
        has = f"this analysis has {effects.n_snps:,}"
        if effects.n_snps < self.min_snps:
            return f"needs at least {count(self.min_snps, 'SNP')}; {has}"
        if effects.n_snps > self.max_snps:
            return f"takes at most {count(self.max_snps, 'SNP')}; {has}"
        return "" if effects.x.any() else "has no slope to fit: every exposure effect is 0"


def built(fit_stack: Callable[[], Iterable[Callable[[], Estimate]]]) -> list[Outcome]:
    with np.errstate(all="ignore"):
        builders = list(fit_stack())
    return [_attempt(build) for build in builders]


def _attempt(build: Callable[[], Estimate]) -> Outcome:
    try:
        # Overflow ends in a non-finite estimate, which Estimate turns into a reason.
        with np.errstate(all="ignore"):
            return build()
    except CannotFit as error:
        return str(error)
    except (ArithmeticError, np.linalg.LinAlgError):
        return "has no finite answer for these SNPs"
