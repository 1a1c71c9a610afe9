"""Refitting a method without each SNP in turn."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from bwmr_core.common import limits
from bwmr_core.common.arrays import Floats
from bwmr_core.common.errors import CannotFit
from bwmr_core.common.progress import Progress, in_threads
from bwmr_core.methods.bwmr.published import BWMR, LastIterations
from bwmr_core.methods.effects import Effects, chunk_slices
from bwmr_core.methods.estimate import Estimate, Outcome
from bwmr_core.methods.method import FitOptions, Method, built

Positions = NDArray[np.intp]
Refit = Callable[[Positions], list[Outcome]]

# Whole refits take time in proportion to the square of the number of SNPs.
MOST_REFITTED_WHOLE = 1_000
_PROBES = 32
_ITERATIONS_TRIED = (3, 6, 12, 24)
_MOST_ERROR_IN_SES = 0.005


def refusal(n_snps: int, method: Method) -> str:
    if method.min_snps < n_snps <= limits.SNPS_FOR_LEAVE_ONE_OUT:
        return ""
    return (
        f"Leave-one-out for {method.label} takes {method.min_snps + 1} to "
        f"{limits.SNPS_FOR_LEAVE_ONE_OUT:,} SNPs; this analysis has {n_snps:,}."
    )


def leave_one_out(
    effects: Effects, method: Method, options: FitOptions, progress: Progress
) -> list[Outcome]:
    n_snps = effects.n_snps
    if reason := refusal(n_snps, method):
        raise CannotFit(reason)

    def whole(left: Positions) -> list[Outcome]:
        return method.run_stack(effects[_others(left, n_snps)], options)

    refit: Refit = whole
    probed: dict[int, Outcome] = {}
    if method is BWMR and n_snps > MOST_REFITTED_WHOLE:
        refit, probed = _shortcut(effects, options, whole)
    chunks = (np.arange(n_snps)[chunk] for chunk in chunk_slices(n_snps, n_snps))
    outcomes: list[Outcome] = []
    for some in in_threads(refit, chunks):
        progress(len(outcomes) / n_snps, f"Refitting {method.label} without each SNP")
        outcomes += some
    return [probed.get(left, outcome) for left, outcome in enumerate(outcomes)]


def _others(left: Positions, n_snps: int) -> Positions:
    """A row for each SNP that is left out."""
    kept = np.arange(n_snps - 1)
    return kept + (kept >= left[:, None])


def _shortcut(
    effects: Effects, options: FitOptions, whole: Refit
) -> tuple[Refit, dict[int, Outcome]]:
    """Redo only the fit's last iterations, as few as agree with whole refits on the SNPs that
    matter most. Those keep their whole refits.
    """
    fit = BWMR.run(effects, options)
    if not isinstance(fit, Estimate):
        return whole, {}
    last = LastIterations(effects, options, max(_ITERATIONS_TRIED))

    def redone(iterations: int, left: Positions) -> list[Outcome]:
        return built(partial(last.redone, iterations, _others(left, effects.n_snps)))

    probes = np.argsort(-last.influence)[:_PROBES]
    true = whole(probes)
    for iterations in _ITERATIONS_TRIED:
        errors = np.abs(_slopes(redone(iterations, probes)) - _slopes(true))
        if errors.max() <= _MOST_ERROR_IN_SES * fit.se:
            return partial(redone, iterations), dict(zip(probes.tolist(), true, strict=True))
    return whole, {}


def _slopes(outcomes: list[Outcome]) -> Floats:
    return np.array([each.beta if isinstance(each, Estimate) else np.nan for each in outcomes])
