"""Which fit to lead with, and the warnings that come from the fits themselves."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from bwmr_core.diagnostics.statistics import WEAK_F, f_statistics, steiger
from bwmr_core.errors import CannotFit
from bwmr_core.instruments.records import Instrument
from bwmr_core.methods.bwmr.fit import OUTLIER_WEIGHT, BwmrFit
from bwmr_core.methods.effects import Effects
from bwmr_core.methods.estimate import Estimate, Outcome
from bwmr_core.methods.registry import BWMR_METHODS, METHODS
from bwmr_core.wording import count, examples, number

Fit = Callable[[str], Outcome]
_WEIGHT_GAP = 0.25


def lead_method(methods: Sequence[str], fit: Fit) -> str | None:
    """The first method with a sound answer: published BWMR, unless units have broken it."""
    for key in methods:
        outcome = fit(key)
        if isinstance(outcome, BwmrFit) and outcome.mostly_outliers:
            continue
        if isinstance(outcome, Estimate):
            return key
    return next((key for key in methods if isinstance(fit(key), Estimate)), None)


def runs_backwards(effects: Effects, snps: Sequence[Instrument]) -> bool:
    """Whether the SNPs clearly belong to the outcome rather than to the exposure."""
    try:
        return steiger(effects, snps).runs_backwards
    except CannotFit:
        return False


def fits_differ(published: Estimate, extension: Estimate) -> bool:
    return abs(published.beta - extension.beta) > min(published.se, extension.se)


def cautions(
    effects: Effects, snps: Sequence[Instrument], methods: Sequence[str], fit: Fit
) -> Iterator[str]:
    ids = [snp.snp for snp in snps]
    if runs_backwards(effects, snps):
        yield (
            "The SNPs explain more of the outcome than of the exposure (Steiger test). The files "
            "may be the wrong way round, or the outcome may cause the exposure."
        )
    fits = {key: fit(key) for key in BWMR_METHODS if key in methods}
    published, extension = (fits.get(key) for key in BWMR_METHODS)
    if effects.n_snps >= METHODS["bwmr"].min_snps and effects.x.any() and _is_broken(published):
        yield _units_caution(published, lead_method(methods, fit))
    elif isinstance(published, BwmrFit) and isinstance(extension, BwmrFit):
        yield from _disagreement(effects, ids, published, extension)
    for key, outcome in fits.items():
        if isinstance(outcome, BwmrFit) and not outcome.converged:
            yield (
                f"{METHODS[key].label} did not converge in {outcome.iterations:,} iterations, so "
                "its estimate is unreliable. The SNPs may be too weak."
            )
    if (mean_f := float(f_statistics(effects).mean())) < WEAK_F:
        yield (
            f"The instruments are weak (mean F = {number(mean_f)}; above {WEAK_F} is usual), so "
            "every estimate may be biased. Select SNPs that are significant for the exposure."
        )
    if flat := [ids[index] for index in np.flatnonzero(effects.x == 0).tolist()]:
        yield (
            f"An exposure effect of exactly 0 gives no ratio, so the weighted median, the weighted "
            f"mode, GSMR and the ratio plots leave out {examples(flat)}."
        )


def _is_broken(published: Outcome | None) -> bool:
    return published.mostly_outliers if isinstance(published, BwmrFit) else published is not None


def _units_caution(published: Outcome | None, lead: str | None) -> str:
    problem = published
    if isinstance(published, BwmrFit):
        outliers = int((published.weights < OUTLIER_WEIGHT).sum())
        problem = f"calls {outliers:,} of {published.n_snps:,} SNPs outliers"
    instead = (
        f" The headline uses {METHODS[lead].label} instead." if lead and lead != "bwmr" else ""
    )
    return (
        f"Published BWMR {problem}. The likely cause is the outcome's units: its weights break "
        f"down when effects are large numbers, as in grams or mm³.{instead}"
    )


def _disagreement(
    effects: Effects, ids: Sequence[str], published: BwmrFit, extension: BwmrFit
) -> Iterator[str]:
    shift = published.beta - extension.beta
    if not fits_differ(published, extension):
        return
    gap = published.weights - extension.weights
    pull = gap * effects.x * (effects.y - extension.beta * effects.x) / effects.sy**2
    order = np.argsort(-pull * np.sign(shift))
    responsible = [ids[at] for at in order if abs(gap[at]) > _WEIGHT_GAP and pull[at] * shift > 0]
    cause = (
        f"They weigh {count(len(responsible), 'SNP')} differently: {examples(responsible, 8)}."
        if responsible
        else "No single SNP is responsible: the published fit can stop early with weak SNPs or "
        "very small units, which a smaller convergence tolerance would show."
    )
    yield (
        f"Published BWMR ({number(published.beta)}) and our unit-free extension "
        f"({number(extension.beta)}) differ by more than one standard error, so do not rely on "
        f"either alone. {cause}"
    )
