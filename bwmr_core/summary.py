"""An analysis in plain words."""

import math

from bwmr_core.analysis import Analysis
from bwmr_core.diagnostics.cautions import fits_differ, runs_backwards
from bwmr_core.instruments.records import Trait
from bwmr_core.methods.estimate import Estimate
from bwmr_core.methods.registry import BWMR_METHODS, METHODS
from bwmr_core.wording import count, interval, number, p_value

_RATIOS = {"log_odds": "odds", "log_hazard": "hazard"}
_LARGEST_LOG_RATIO = 50


def unit(trait: Trait) -> str:
    fixed = {"standardised": "SD", "log_odds": "log odds", "log_hazard": "log hazard"}
    return fixed.get(trait.scale, trait.units)


def with_unit(trait: Trait) -> str:
    return f"{trait.name} ({unit(trait)})" if unit(trait) else trait.name


def effect_title(analysis: Analysis) -> str:
    exposure = analysis.exposure
    return (
        f"Effect on {with_unit(analysis.outcome)} per {unit(exposure) or 'unit'} of {exposure.name}"
    )


def ratio_name(analysis: Analysis) -> str | None:
    """Only an outcome on the log-odds or log-hazard scale has one."""
    kind = _RATIOS.get(analysis.outcome.scale)
    return kind and f"{kind.capitalize()} ratio"


def ratio(value: float) -> float | None:
    return math.exp(value) if abs(value) < _LARGEST_LOG_RATIO else None


def ratio_text(fit: Estimate) -> str:
    point, low, high = (ratio(value) for value in (fit.beta, fit.ci_low, fit.ci_high))
    return f"{number(point)} ({interval(low, high)})" if point and low and high else "too extreme"


def _direction(fit: Estimate) -> int:
    return (fit.ci_low > 0) - (fit.ci_high < 0)


def verdict(analysis: Analysis) -> str:
    exposure, outcome = analysis.exposure, analysis.outcome
    fit = analysis.estimate(analysis.lead)
    if fit is None:
        return "No method could estimate an effect from these SNPs."
    question = f"{exposure.name} affects {outcome.name}"
    if analysis.instruments.in_doubt:
        return f"It is unclear whether {question}: a file may be misread. See the warnings."
    second = BWMR_METHODS[1]
    other = analysis.estimate(second) if second in analysis.methods else None
    if (
        other
        and analysis.lead == "bwmr"
        and fits_differ(fit, other)
        and _direction(other) != _direction(fit)
    ):
        return f"It is unclear whether {question}: the two BWMR fits disagree."
    if not _direction(fit):
        return f"There is no clear evidence that {question}."
    if runs_backwards(analysis.effects, analysis.snps):
        return f"It is unclear whether {question}: the effect may run the other way."
    rise = "Greater liability to" if exposure.scale in _RATIOS else "An increase in"
    cause = f"{rise} {exposure.name}"
    target = f"the {_RATIOS[outcome.scale]} of " if outcome.scale in _RATIOS else ""
    return f"{cause} appears to {'raise' if fit.beta > 0 else 'lower'} {target}{outcome.name}."


def headline_numbers(analysis: Analysis) -> str:
    fit = analysis.estimate(analysis.lead)
    if fit is None or analysis.lead is None:
        return "The table of methods gives the reasons."
    exposure, outcome = analysis.exposure, analysis.outcome
    text = (
        f"{METHODS[analysis.lead].label} estimates a change of {number(fit.beta)} "
        f"{unit(outcome) or 'units'} in {outcome.name} per {unit(exposure) or 'unit'} of "
        f"{exposure.name} (SE {number(fit.se, 2)}, "
        f"95% interval {interval(fit.ci_low, fit.ci_high)}, "
        f"p = {p_value(fit.log10_p)}, {count(fit.n_snps, 'SNP')})."
    )
    if name := ratio_name(analysis):
        text += f" {name}: {ratio_text(fit)}."
    return text


def proviso(analysis: Analysis) -> str:
    fit = analysis.estimate(analysis.lead)
    if fit and not _direction(fit):
        return (
            "That does not prove that there is no effect: the interval shows what remains possible."
        )
    snps = "the one SNP affects" if analysis.n_snps == 1 else "most of the SNPs affect"
    return (
        f"MR cannot prove a cause: it assumes that {snps} {analysis.outcome.name} only through "
        f"{analysis.exposure.name}."
    )


def selection_text(analysis: Analysis) -> str:
    """Which rule chose the instruments, and why."""
    instruments, settings = analysis.instruments, analysis.settings
    if instruments.rule == "list":
        return f"Every usable row is an instrument, because {instruments.rule_reason}."
    window = f"{settings.clump_kb:,g} kb"
    clumping = {
        "none": "not clumped, for want of positions",
        "distance": f"clumped by distance (one SNP per {window}), without LD data",
        "ld": f"clumped by LD (r² {settings.clump_r2:g} within {window})",
    }[instruments.clumping]
    return (
        f"SNPs with p < {settings.p_threshold:g} were selected, because {instruments.rule_reason}. "
        f"They were {clumping}."
    )
