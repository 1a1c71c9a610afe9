"""Numbers and doubts as a paper words them."""

import re
from collections.abc import Iterable, Iterator

from bwmr_core.analyses.pair import Analysis
from bwmr_core.common.findings import Finding
from bwmr_core.common.wording import count, interval, number, p_value, series
from bwmr_core.instruments.prepared import Trait
from bwmr_core.methods.estimate import Estimate
from bwmr_core.methods.registry import METHODS, MIXTURE
from bwmr_core.views import sentences

_COMPARED = ("ivw", "weighted_median", "egger", MIXTURE)
_IN_A_SENTENCE = {"weighted_median": "the weighted median"}
# A finding tells its reader what to do, which a paper does not.
_ADVICE = re.compile(
    r"(?<=\. )(?:Use|Check|Choose|Add|Select|Clump|Try|Correct|Take|Give|To \w+)\b"
    r".*?\.(?: (?=[A-Z])|$)"
)
# These are about working the software, and the methods say what was done.
_HOUSEKEEPING = ("unused_", "default_results", "estimates_changed", "grade_changed", "layout_note")


def _parts(fit: Estimate, outcome: Trait, per: str) -> tuple[str, str, str]:
    """What the number is called, the number with its units, and its interval with its p."""
    name, (point, low, high) = "estimate", (fit.beta, fit.ci_low, fit.ci_high)
    unit = f" {outcome.unit}" if outcome.unit and per else ""
    ratios = list(sentences.with_ratios(fit, outcome).values())[-3:]
    if (ratio := sentences.ratio_name(outcome)) and all(ratios):
        name, unit, (point, low, high) = ratio.lower(), "", ratios
    spread = f"95% CI {interval(low, high)}, p = {p_value(fit.log10_p)}"
    return name, f"{number(point)}{unit}{per}", spread


def reported(fit: Estimate, outcome: Trait, per: str = "") -> str:
    """Such as "odds ratio 1.56 per SD, 95% CI 1.39 to 1.75, p = 3.1e-14"."""
    name, point, spread = _parts(fit, outcome, per)
    return f"{name} {point}, {spread}"


def in_a_clause(fit: Estimate, outcome: Trait, per: str = "") -> str:
    """Such as "an odds ratio of 1.56 per SD (95% CI 1.39 to 1.75, p = 3.1e-14)"."""
    name, point, spread = _parts(fit, outcome, per)
    return f"{'an' if name[0] in 'aeiou' else 'a'} {name} of {point} ({spread})"


def per_unit(exposure: Trait) -> str:
    return f" per {exposure.unit or 'unit'} of {exposure.name}"


def doubts(findings: Iterable[Finding]) -> Iterator[str]:
    telling = [each for each in findings if not each.code.startswith(_HOUSEKEEPING)]
    if telling:
        yield (
            f"{'The following reasons' if len(telling) > 1 else 'One reason'} for caution remained."
        )
    for finding in telling:
        yield _ADVICE.sub("", finding.text).strip()


def of_a_pair(analysis: Analysis) -> Iterator[str]:
    exposure, outcome, evidence = analysis.exposure, analysis.outcome, analysis.evidence
    tests = {reading.key: reading.numbers for reading in analysis.quick_readings if reading.numbers}
    f = tests.get("strength")
    strength = f" (mean F = {number(f['mean_f'])}, smallest {number(f['min_f'])})" if f else ""
    yield f"We used {count(analysis.n_snps, 'SNP')} as instruments for {exposure.name}{strength}."
    if not (analysis.lead and (lead := analysis.estimate(analysis.lead))):
        return
    side = "higher" if lead.direction > 0 else "lower"
    target = f"{outcome.ratio_kind or 'values'} of {outcome.name}"
    cause = (
        f"greater genetic liability to {exposure.name}"
        if exposure.ratio_kind
        else f"a higher genetically predicted level of {exposure.name}"
    )
    found = (
        f"was associated with {side} {target}"
        if lead.direction
        else f"was not clearly associated with {outcome.name}"
    )
    yield (
        f"By {METHODS[analysis.lead].label}, {cause} {found} "
        f"({reported(lead, outcome, per_unit(exposure))})."
    )
    compared = [
        f"{_IN_A_SENTENCE.get(key, METHODS[key].label)} ({reported(fit, outcome)})"
        for key in _COMPARED
        if key in analysis.methods and key != analysis.lead and (fit := analysis.estimate(key))
    ]
    if compared:
        yield f"It was compared with {series(compared)}."
    yield sentences.dissent(analysis)
    if q := tests.get("cochran_q"):
        verb = "disagreed more than" if q["p"] < 0.05 else "disagreed no more than"
        yield (
            f"The SNPs {verb} chance allows (Cochran's Q = {q['q']:,.1f} on {q['df']:,} df, "
            f"p = {p_value(q['log10_p'])}, I² = {q['i2']:.0%})."
        )
    if push := tests.get("egger_intercept"):
        verb = "suggested" if push["p"] < 0.05 else "gave no clear sign of"
        yield (
            f"The MR-Egger intercept {verb} directional pleiotropy ({number(push['value'])}, SE "
            f"{number(push['se'])}, p = {p_value(push['log10_p'])})."
        )
    yield sentences.outliers_text(analysis)
    if analysis.excluded and (before := analysis.before_exclusions.estimate(analysis.lead)):
        yield (
            f"With the {count(len(analysis.excluded), 'excluded SNP')} put back, the analysis gave "
            f"{in_a_clause(before, outcome)}."
        )
    if evidence.background and evidence.adjusted:
        yield (
            "Adjusting for the winner's curse and sample overlap gave "
            f"{in_a_clause(evidence.adjusted, outcome)}."
        )
    yield {
        "firm": "The association held in the sensitivity analyses, which is consistent with a "
        "causal effect.",
        "tentative": "The evidence for a causal effect is tentative.",
        "none": "",
        "unclear": "No conclusion can be drawn.",
    }[analysis.verdict.grade]
    yield from analysis.verdict.reasons[:1] if analysis.verdict.grade == "none" else ()
    if analysis.verdict.grade == "firm":
        yield from (check.text for check in analysis.judgements[0].checks if check.passed is None)
