"""Why an effect that was found may not be one. Each doubt is one function, marked `@_doubt`."""

from collections.abc import Callable, Iterator

import numpy as np

from bwmr_core.common.findings import Finding
from bwmr_core.common.wording import shorten
from bwmr_core.diagnostics.evidence import Evidence, found_by
from bwmr_core.diagnostics.statistics import egger_intercept
from bwmr_core.methods.ivw import IVW
from bwmr_core.methods.method import FitOptions
from bwmr_core.methods.mixture.fit import MixtureFit
from bwmr_core.methods.registry import MIXTURE

OUR_MIXTURE = "Mixture BWMR (this project's own method, not peer reviewed)"
# A share of the lead's estimate, or of IVW's weight.
HALF = 0.5
_LOG10_CLEAR_INTERCEPT = -2
Check = Callable[[Evidence], Iterator[Finding]]
_CHECKS: list[Check] = []


def _doubt(check: Check) -> Check:
    _CHECKS.append(check)
    return check


def doubts_about(evidence: Evidence) -> list[Finding]:
    if evidence.lead is None:
        text = "The table of methods gives each method's reason."
        return [Finding("no_estimate", text, "unclear", brief="no method could estimate an effect")]
    return [found for check in _CHECKS for found in check(evidence)] if evidence.direction else []


def _outliers(evidence: Evidence, mixture: MixtureFit) -> str:
    if mixture.n_outliers == 1:
        return f"{shorten(evidence.ids[mixture.worst_outliers[0]])}, an outlier"
    how = "push one way" if mixture.kinds["one_sided"] > HALF else "lie far from the rest"
    return f"the {mixture.n_outliers:,} SNPs that {how}"


@_doubt
def _mixture_disagrees(evidence: Evidence) -> Iterator[Finding]:
    lead, mixture, label = evidence.lead, evidence.mixture, evidence.lead_label
    if lead is None or mixture is None:
        yield Finding(
            "no_mixture",
            "Another route to the outcome (pleiotropy) cannot be ruled out, because the check for "
            f"it {evidence.fit(MIXTURE)}.",
            "doubt",
        )
        return
    ours = f"{OUR_MIXTURE} {evidence.gives(mixture)}"
    if lead.direction * mixture.direction < 0:
        yield Finding(
            "opposite_effects",
            f"{label} {evidence.gives(lead)}. Once SNPs that act by another route (pleiotropy) are "
            f"allowed for, {ours}.",
            "unclear",
            brief="the methods find opposite effects",
        )
    elif not mixture.direction and mixture.n_outliers and mixture.beta / lead.beta < HALF:
        yield Finding(
            "outliers_explain_it",
            f"Without {_outliers(evidence, mixture)}, no clear effect remains: {ours}. Such SNPs "
            "probably reach the outcome by another route (pleiotropy).",
            "doubt",
        )
    elif not mixture.direction:
        yield Finding(
            "only_the_lead",
            "The data are too thin to rule out that some SNPs act by another route (pleiotropy). "
            f"Allowing for that, {ours}, which includes no effect.",
            "doubt",
        )
    elif not lead.direction:
        text = f"The evidence is borderline. {label} finds no clear effect, while {ours}."
        if mixture.n_outliers:
            without = f"without {_outliers(evidence, mixture)}"
            text = f"Outliers may hide an effect. {label} finds none, but {without}, {ours}."
        yield Finding("only_the_mixture", text, "doubt")


@_doubt
def _rests_on_one_snp(evidence: Evidence) -> Iterator[Finding]:
    effects, (at, share) = evidence.effects, evidence.heaviest
    # With one or two SNPs there is no mixture either, which says the same.
    if share > HALF and effects.n_snps >= 3:
        rest = IVW.run(effects[np.arange(effects.n_snps) != at], FitOptions())
        if found_by(rest) != evidence.direction:
            text = "the other SNPs do not show the effect without it"
            yield Finding("one_snp", f"{evidence.heaviest_text}, and {text}.", "doubt")


@_doubt
def _may_be_a_common_push(evidence: Evidence) -> Iterator[Finding]:
    egger = evidence.estimate("egger")
    if (
        egger is not None
        and egger_intercept(egger).log10_p < _LOG10_CLEAR_INTERCEPT
        and egger.direction != evidence.direction
        and found_by(evidence.fit("weighted_mode")) != evidence.direction
    ):
        opposite = " MR-Egger finds the opposite one." if egger.direction else ""
        yield Finding(
            "common_push",
            "The SNPs seem to share a push on the outcome that does not grow with their effect on "
            "the exposure (MR-Egger intercept, p < 0.01). Neither MR-Egger nor the weighted mode "
            f"finds the effect.{opposite}",
            "doubt",
        )
