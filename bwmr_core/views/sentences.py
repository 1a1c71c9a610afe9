"""An analysis in plain words."""

from typing import Any

from bwmr_core.analyses.pair import Analysis
from bwmr_core.common.wording import (
    count,
    examples,
    interval,
    number,
    p_value,
    ratio,
    series,
    shorten,
)
from bwmr_core.diagnostics.verdict import change_text
from bwmr_core.instruments.prepared import Trait
from bwmr_core.methods.estimate import Estimate
from bwmr_core.methods.registry import METHODS

ABOUT_THE_MIXTURE = (
    "Mixture BWMR allows for SNPs that push one way. It is this software's own method, and is not "
    "peer reviewed."
)
_NAME_ON_AN_AXIS, _UNITS_ON_AN_AXIS = 48, 30


def with_unit(trait: Trait) -> str:
    """For an axis, where a long name must not crowd out the units."""
    name = shorten(trait.name, _NAME_ON_AN_AXIS)
    return f"{name} ({shorten(trait.unit, _UNITS_ON_AN_AXIS)})" if trait.unit else name


def effect_title(analysis: Analysis, ratio: str | None = None) -> str:
    exposure = analysis.exposure
    unit, name = shorten(exposure.unit, _UNITS_ON_AN_AXIS), shorten(exposure.name, _NAME_ON_AN_AXIS)
    return f"{outcome_title(analysis.outcome, ratio)} per {unit or 'unit'} of {name}"


def outcome_title(outcome: Trait, ratio: str | None) -> str:
    if ratio:
        return f"{ratio} of {shorten(outcome.name, _NAME_ON_AN_AXIS)}"
    return f"Effect on {with_unit(outcome)}"


def ratio_name(outcome: Trait) -> str | None:
    """Only an outcome on the log-odds or log-hazard scale has one."""
    kind = outcome.ratio_kind
    return kind and f"{kind.capitalize()} ratio"


def ratio_text(fit: Estimate) -> str:
    point, low, high = (ratio(value) for value in (fit.beta, fit.ci_low, fit.ci_high))
    return f"{number(point)} ({interval(low, high)})" if point and low and high else "too extreme"


def with_ratios(fit: Estimate, outcome: Trait) -> dict[str, Any]:
    """Its numbers, and its odds or hazard ratios if the outcome has any."""
    kind = outcome.ratio_kind
    ends = {"": fit.beta, "_low": fit.ci_low, "_high": fit.ci_high} if kind else {}
    return fit.as_numbers() | {f"{kind}_ratio{end}": ratio(at) for end, at in ends.items()}


def effect_text(fit: Estimate, outcome: Trait) -> str:
    if name := ratio_name(outcome):
        return f"{name.lower()} {ratio_text(fit)}"
    return f"{number(fit.beta)} ({interval(fit.ci_low, fit.ci_high)})"


def headline_numbers(analysis: Analysis) -> str:
    fit = analysis.estimate(analysis.lead)
    if fit is None or analysis.lead is None:
        return "The table of methods gives the reasons."
    exposure, outcome = analysis.exposure, analysis.outcome
    text = (
        f"{METHODS[analysis.lead].label} estimates {change_text(fit.beta, exposure, outcome)} "
        f"(SE {number(fit.se, 2)}, "
        f"95% interval {interval(fit.ci_low, fit.ci_high)}, "
        f"p = {p_value(fit.log10_p)}, {count(fit.n_snps, 'SNP')})."
    )
    if name := ratio_name(analysis.outcome):
        return (
            f"{name}: {ratio_text(fit)} per {exposure.unit or 'unit'} of {exposure.name}, by "
            f"{METHODS[analysis.lead].label} from {count(fit.n_snps, 'SNP')}. In {outcome.unit}, "
            f"that is {number(fit.beta)} (SE {number(fit.se, 2)}, p = {p_value(fit.log10_p)})."
        )
    return text


def adjusted_label(analysis: Analysis) -> str:
    overlap = " and overlap" if analysis.evidence.background else ""
    return f"A rough check: adjusted for luck{overlap}"


def outliers_text(analysis: Analysis) -> str:
    """Names the outliers, and says so where only the mixture sees them."""
    said: list[str] = []
    seen: set[int] = set()
    for key in analysis.weighted_methods:
        fit = analysis.weighted_fit(key)
        assert fit is not None
        new = [at for at in fit.worst_outliers if at not in seen]
        if new:
            names = examples(analysis.labels[at] for at in new)
            said.append(f"Outliers by {METHODS[key].label}{' alone' if said else ''}: {names}.")
        seen.update(new)
    lead = next(iter(analysis.weighted_methods), None)
    if lead and analysis.weighted_by != lead:
        said.append(f"{METHODS[lead].label} itself sets none aside.")
    return " ".join(said) or ("The weights set no single SNP aside." if lead else "")


def proviso(analysis: Analysis) -> str:
    if analysis.verdict.grade == "none":
        return (
            "That does not prove that there is no effect: the interval shows what remains possible."
        )
    snps = "the one SNP affects" if analysis.n_snps == 1 else "most of the SNPs affect"
    return (
        f"MR cannot prove a cause: it assumes that {snps} {analysis.outcome.name} only through "
        f"{analysis.exposure.name}."
    )


def filter_text(analysis: Analysis) -> str:
    if not analysis.filtered:
        return "The Steiger filter removed no SNP."
    return (
        f"The Steiger filter removed {count(len(analysis.filtered), 'SNP')} that explained more of "
        f"the outcome than of the exposure: {examples(analysis.filtered, 8)}."
    )


def selection_text(analysis: Analysis) -> str:
    """Which rule chose the instruments, and why."""
    instruments, settings = analysis.instruments, analysis.settings
    if instruments.clumping == "service":
        return instruments.steps[0]
    window = f"{settings.clump_kb:,g} kb"
    clumping = {
        "none": "not clumped, for want of positions",
        "distance": f"clumped by distance (one SNP per {window}), without LD data",
        "ld": f"clumped by LD (r² {settings.clump_r2:g} within {window})",
    }[instruments.clumping]
    if instruments.rule == "list":
        below = f" with p < {settings.p_threshold:g}" if instruments.thresholded else ""
        if instruments.clumping == "none":
            return f"Every usable row{below} is an instrument, because {instruments.rule_reason}."
        return f"As you asked, the listed SNPs{below} were {clumping}."
    return (
        f"SNPs with p < {settings.p_threshold:g} were selected, because {instruments.rule_reason}. "
        f"They were {clumping}."
    )


def dissent(analysis: Analysis) -> str:
    """For a verdict of no clear evidence, with a main method that does find an effect."""
    fits = {key: analysis.estimate(key) for key in analysis.main_methods}
    labels = [METHODS[key].label for key, fit in fits.items() if fit and fit.direction]
    if analysis.verdict.grade != "none" or not labels:
        return ""
    return (
        f"Only {series(labels)} found an effect, which is weak evidence without the support of the "
        "other methods."
    )
