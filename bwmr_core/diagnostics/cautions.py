"""What is worth saying about the SNPs' numbers and their fits, whatever the verdict."""

from collections.abc import Iterator, Sequence

import numpy as np

from bwmr_core.common.arrays import Floats
from bwmr_core.common.findings import Finding
from bwmr_core.common.wording import count, examples, number
from bwmr_core.diagnostics.direction import Directions
from bwmr_core.diagnostics.evidence import Evidence, Fit, lead_method
from bwmr_core.diagnostics.statistics import WEAK_F, f_statistics
from bwmr_core.instruments.measures import Measure
from bwmr_core.instruments.panel_checks import LINKED_R2
from bwmr_core.instruments.prepared import Instruments
from bwmr_core.methods.bwmr.fit import BwmrFit
from bwmr_core.methods.divw import LEAST_STRENGTH
from bwmr_core.methods.effects import Effects
from bwmr_core.methods.estimate import Estimate, Outcome
from bwmr_core.methods.registry import METHODS, MIXTURE, VARIATIONAL_METHODS

_WEIGHT_GAP = 0.25
# Two studies' z-scores differ by about 1. Copies differ only by their rounding.
_COPY_GAP, _COPY_GAP_PER_Z, _COPY_SHARE = 0.02, 0.005, 0.9
_LEAST_FOR_ROUNDED_COPY = 3


def between_traits(exposure: Measure, outcome: Measure) -> Iterator[Finding]:
    """The checks that every kind of analysis makes of a cause against its effect."""
    first, second = exposure.trait.name, outcome.trait.name
    if _is_a_copy(np.abs(exposure.beta / exposure.se), np.abs(outcome.beta / outcome.se)):
        yield Finding(
            "same_results",
            f"{first} and {second} have the same z-scores, so they seem to be one study's results "
            "given twice. Check which files were added.",
            "unclear",
            brief="both seem to be the same results",
        )
    elif Directions.of(exposure, outcome).runs_backwards:
        yield Finding(
            "runs_backwards",
            f"Most of the SNPs explain more of {second} than of {first} (Steiger test), so "
            f"{second} may be the cause, or the files may be the wrong way round.",
            "unclear",
            exposure.trait.role,
            brief="the effect may run the other way",
        )


def _is_a_copy(first: Floats, second: Floats) -> bool:
    gaps = np.abs(first - second)
    if len(gaps) < _LEAST_FOR_ROUNDED_COPY:
        return bool((gaps < 1e-9 * first).all())
    return bool((gaps < _COPY_GAP + _COPY_GAP_PER_Z * first).mean() >= _COPY_SHARE)


def about_strength(effects: Effects) -> Iterator[Finding]:
    if (mean_f := float(f_statistics(effects).mean())) < WEAK_F:
        yield Finding(
            "weak_instruments",
            f"The SNPs are weak (mean F = {number(mean_f)}; above {WEAK_F} is usual), so every "
            "estimate may be biased. Select SNPs that are significant for the exposure.",
            "doubt",
        )


def about_independence(instruments: Instruments) -> Iterator[Finding]:
    """For a fit that takes its SNPs to be independent."""
    ids = set(instruments.ids) if instruments.linked else set()
    if linked := [
        f"{one} with {other}" for one, other in instruments.linked if {one, other} <= ids
    ]:
        yield Finding(
            "not_independent",
            f"The SNPs are not independent, as this fit assumes: the LD panel shows r² above "
            f"{LINKED_R2} for {examples(linked)}. The intervals are then too narrow. Clump at a "
            "lower r², or analyse one gene, which allows for LD.",
            "doubt",
            remedy=("clump_r2",),
        )


def about_fits(
    effects: Effects, ids: Sequence[str], methods: Sequence[str], fit: Fit
) -> Iterator[Finding]:
    fits = {key: fit(key) for key in (*VARIATIONAL_METHODS, "divw") if key in methods}
    published, debiased = fits.get("bwmr"), fits.get("divw")
    if effects.n_snps >= METHODS["bwmr"].min_snps and effects.x.any() and _is_broken(published):
        yield Finding("bwmr_broken", _units_caution(published, lead_method(methods, fit)))
    for key, outcome in fits.items():
        if isinstance(outcome, BwmrFit) and not outcome.converged:
            yield Finding(
                "not_converged",
                f"{METHODS[key].label} did not converge in {outcome.iterations:,} iterations, so "
                "its estimate is unreliable. The SNPs may be too weak.",
            )
    if flat := [ids[index] for index in np.flatnonzero(effects.x == 0).tolist()]:
        yield Finding(
            "zero_exposure_effect",
            f"An exposure effect of exactly 0 gives no ratio, so the weighted median, the weighted "
            f"mode, GSMR and the ratio plots leave out {examples(flat)}.",
        )
    if isinstance(debiased, Estimate) and debiased.details["strength"] < LEAST_STRENGTH:
        text = "The SNPs are too weak even for debiased IVW, so do not rely on it."
        yield Finding("too_weak_for_divw", text)


def _is_broken(published: Outcome | None) -> bool:
    return published.mostly_outliers if isinstance(published, BwmrFit) else published is not None


def _units_caution(published: Outcome | None, lead: str | None) -> str:
    problem = published
    if isinstance(published, BwmrFit):
        problem = f"calls {published.n_outliers:,} of {published.n_snps:,} SNPs outliers"
    instead = (
        f" The headline uses {METHODS[lead].label} instead." if lead and lead != "bwmr" else ""
    )
    return (
        f"Published BWMR {problem}. The likely cause is the outcome's units: its weights break "
        f"down when effects are large numbers, as in grams or mm³.{instead}"
    )


def about_the_size(evidence: Evidence) -> Iterator[Finding]:
    """Even where both find an effect, the headline's number may be off."""
    published, mixture = evidence.fit("bwmr"), evidence.mixture
    effects, ids = evidence.effects, evidence.ids
    if not isinstance(published, BwmrFit) or published.mostly_outliers or mixture is None:
        return
    shift = published.beta - mixture.beta
    if abs(shift) <= 1.5 * max(published.se, mixture.se):
        return
    gap = published.weights - mixture.weights
    pull = gap * effects.x * (effects.y - mixture.beta * effects.x) / effects.sy**2
    order = np.argsort(-pull * np.sign(shift))
    responsible = [ids[at] for at in order if abs(gap[at]) > _WEIGHT_GAP and pull[at] * shift > 0]
    cause = (
        f"They weigh {count(len(responsible), 'SNP')} differently: {examples(responsible, 8)}."
        if responsible
        else "No single SNP is responsible: the published fit can stop early with weak SNPs or "
        "very small units, which a smaller convergence tolerance would show."
    )
    yield Finding(
        "fits_disagree",
        f"Published BWMR gives {number(published.beta)} and {METHODS[MIXTURE].label} gives "
        f"{number(mixture.beta)}, so the size of the effect is in doubt. {cause}",
    )
