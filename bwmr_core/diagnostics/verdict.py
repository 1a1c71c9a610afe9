"""A grade in a biologist's words: the headline, and the reasons for it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from bwmr_core.common.findings import Finding, Grade, Verdict, graded
from bwmr_core.common.wording import count, number, ratio
from bwmr_core.diagnostics.doubts import HALF, OUR_MIXTURE, doubts_about
from bwmr_core.diagnostics.evidence import Evidence
from bwmr_core.diagnostics.statistics import detectable_effect
from bwmr_core.instruments.prepared import Trait


class Judgement(NamedTuple):
    verdict: Verdict
    # Those that keep it from being firm.
    findings: Sequence[Finding]


def judged(
    direction: int,
    findings: Iterable[Finding],
    headlines: Mapping[Grade, str],
    support: Mapping[Grade, Iterable[str]],
) -> Judgement:
    """Every kind of analysis gets its verdicts here. `support` adds reasons that are no findings.

    The headline for `unclear` is completed by the first cause.
    """
    grade, blamed = graded(direction, findings)
    text = headlines[grade]
    if grade == "unclear":
        text, direction = f"{text}: {blamed[0].brief}.", 0
    texts, added = [finding.text for finding in blamed], support.get(grade, ())
    reasons = (*texts, *added) if direction else (*added, *texts)
    return Judgement(Verdict(grade, direction, text, reasons), blamed)


def verb(direction: int) -> str:
    return "raise" if direction > 0 else "lower"


def change_text(size: float, exposure: Trait, outcome: Trait) -> str:
    amount = f"{number(size)} {outcome.unit}".strip()
    if exposure.unit:
        text = f"a change of {amount} in {outcome.name} per {exposure.unit} of {exposure.name}"
    else:
        text = f"a change of {amount} in {outcome.name} when {exposure.name} rises by 1"
    return text if exposure.unit and outcome.unit else f"{text}, on the scales of the two GWAS"


def judge_pair(evidence: Evidence, cautions: Iterable[Finding]) -> Judgement:
    exposure, outcome, doubts = evidence.exposure, evidence.outcome, doubts_about(evidence)
    cause = f"{'Greater liability to' if exposure.ratio_kind else 'An increase in'} {exposure.name}"
    target = f"the {outcome.ratio_kind} of {outcome.name}" if outcome.ratio_kind else outcome.name
    effect = f"{verb(evidence.direction)} {target}"
    headlines: dict[Grade, str] = {
        "firm": f"{cause} appears to {effect}.",
        "tentative": f"{cause} may {effect}, but the evidence is not firm.",
        "none": f"There is no clear evidence that {exposure.name} affects {outcome.name}.",
        "unclear": f"It is unclear whether {exposure.name} affects {outcome.name}",
    }
    if any(doubt.code == "outliers_explain_it" for doubt in doubts):
        headlines["tentative"] = (
            f"The apparent effect of {exposure.name} on {outcome.name} may come from SNPs that "
            "act by another route."
        )
    return judged(
        evidence.direction,
        [*doubts, *cautions],
        headlines,
        {"firm": why_firm(evidence), "none": _what_could_be_missed(evidence)},
    )


def why_firm(evidence: Evidence) -> Iterator[str]:
    mixture = evidence.mixture
    assert mixture is not None
    aside = f" sets {count(mixture.n_outliers, 'SNP')} aside, and" if mixture.n_outliers else ""
    lead, ours = evidence.lead, f"{OUR_MIXTURE}{aside} {evidence.gives(mixture)}"
    allowed = "when SNPs that act by another route (pleiotropy) are allowed for"
    if lead and not HALF <= mixture.beta / lead.beta <= 1 / HALF:
        yield (
            f"Its direction holds {allowed}, but its size does not: {ours}, which is "
            f"{number(mixture.beta / lead.beta, 2)} times the slope from {evidence.lead_label}."
        )
    else:
        yield f"It holds {allowed}, even if they push one way: {ours}."
    if evidence.heaviest[1] > HALF:
        yield f"{evidence.heaviest_text}, but the other SNPs show the effect without it."
    else:
        yield "The SNPs are strong on average, and none holds most of the evidence."
    if evidence.background and evidence.adjusted:
        yield "It also holds once lucky SNPs and any shared participants are allowed for."


def _what_could_be_missed(evidence: Evidence) -> Iterator[str]:
    lead, outcome = evidence.lead, evidence.outcome
    assert lead is not None
    smallest = detectable_effect(lead)
    size = change_text(smallest, evidence.exposure, outcome)
    if outcome.ratio_kind and (upper := ratio(smallest)):
        size += f" ({outcome.ratio_kind} ratio {number(upper)}, or {number(1 / upper)})"
    yield (
        f"A small effect could have been missed. The smallest that this analysis would detect "
        f"with 80% power is {size}."
    )
    if evidence.mixture:
        yield f"Neither {evidence.lead_label} nor {OUR_MIXTURE} finds an effect."
