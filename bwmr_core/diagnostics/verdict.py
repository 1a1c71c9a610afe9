"""A grade in a biologist's words: the headline, and the reasons for it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from bwmr_core.common.findings import Finding, Grade, Verdict, graded
from bwmr_core.common.wording import count, number, ratio
from bwmr_core.diagnostics.doubts import HALF, MIXTURE_LABEL, doubts_about
from bwmr_core.diagnostics.evidence import Evidence
from bwmr_core.diagnostics.statistics import detectable_effect, f_statistics
from bwmr_core.instruments.prepared import Trait

_ALLOWED = "when SNPs that act by another route (pleiotropy) are allowed for"
_OF_PLEIOTROPY = (
    "outliers_explain_it",
    "only_the_lead",
    "only_the_mixture",
    "common_push",
    "strongest_snps_disagree",
    "not_robust",
)


class Check(NamedTuple):
    """`passed` is None for a remark."""

    passed: bool | None
    text: str


class Judgement(NamedTuple):
    verdict: Verdict
    # Those that keep it from being firm.
    findings: Sequence[Finding]
    # Its reasons in short, with the checks that it passed.
    checks: Sequence[Check] = ()


def judged(
    direction: int,
    findings: Iterable[Finding],
    headlines: Mapping[Grade, str],
    support: Mapping[Grade, Iterable[str]],
    evidence: Evidence | None = None,
    conditional_f: float | None = None,
) -> Judgement:
    """Every kind of analysis gets its verdicts here. `support` adds reasons that are no findings.

    The headline for `unclear` is completed by the first cause.
    """
    grade, blamed = graded(direction, findings)
    text = headlines[grade]
    if grade == "unclear":
        text, direction = f"{text}: {blamed[0].brief}.", 0
    texts, added = [finding.text for finding in blamed], list(support.get(grade, ()))
    reasons = (*texts, *added) if direction else (*added, *texts)
    checks = [Check(False, text) for text in texts]
    if evidence and direction and evidence.direction == direction:
        checks += _passed(evidence, {finding.code for finding in blamed}, conditional_f)
        restated = set(why_firm(evidence)) if grade == "firm" else set()
        added = [text for text in added if text not in restated]
    checks += (Check(None, text) for text in added)
    return Judgement(Verdict(grade, direction, text, reasons), blamed, checks)


def _passed(evidence: Evidence, failed: set[str], conditional_f: float | None) -> Iterator[Check]:
    """Only checks that could be made."""
    lead, mixture = evidence.lead, evidence.mixture
    if lead and lead.direction and "could_be_chance" not in failed:
        yield Check(True, "It is unlikely to be chance.")
    if lead and mixture and failed.isdisjoint(_OF_PLEIOTROPY):
        if text := _of_another_size(evidence):
            yield Check(None, text)
        else:
            yield Check(True, "It holds when some SNPs act by another route (pleiotropy).")
    if failed.isdisjoint(("weak_instruments", "mostly_lucky", "weak_conditional_f")):
        mean_f = float(f_statistics(evidence.effects).mean())
        kind, f = ("mean", mean_f) if conditional_f is None else ("conditional", conditional_f)
        yield Check(True, f"The SNPs are strong ({kind} F = {number(f)}).")
    if mixture and failed.isdisjoint(("one_snp", "rests_on_few_snps")):
        is_even = evidence.heaviest[1] <= HALF
        yield Check(True, "No single SNP carries it." if is_even else _without_heaviest(evidence))
    if evidence.background and evidence.adjusted and "shared_participants" not in failed:
        yield Check(True, "It holds when luck and shared participants are allowed for.")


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
        evidence,
    )


def _by_the_mixture(evidence: Evidence) -> str:
    outliers = evidence.mixture.n_outliers if evidence.mixture else 0
    aside = f" sets {count(outliers, 'SNP')} aside, and" if outliers else ""
    return f"{MIXTURE_LABEL}{aside} {evidence.gives(evidence.mixture)}"


def _of_another_size(evidence: Evidence) -> str:
    lead, mixture = evidence.lead, evidence.mixture
    if not (lead and mixture) or HALF <= mixture.beta / lead.beta <= 1 / HALF:
        return ""
    return (
        f"Its direction holds {_ALLOWED}, but its size does not: {_by_the_mixture(evidence)}, "
        f"which is {number(mixture.beta / lead.beta, 2)} times the slope from "
        f"{evidence.lead_label}."
    )


def _without_heaviest(evidence: Evidence) -> str:
    return f"{evidence.heaviest_text}, but the other SNPs show the effect without it."


def why_firm(evidence: Evidence) -> Iterator[str]:
    holds = f"It holds {_ALLOWED}, even if they push one way: {_by_the_mixture(evidence)}."
    yield _of_another_size(evidence) or holds
    if evidence.heaviest[1] > HALF:
        yield _without_heaviest(evidence)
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
        yield f"Neither {evidence.lead_label} nor {MIXTURE_LABEL} finds an effect."
