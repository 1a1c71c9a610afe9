"""Why an effect that was found may not be one. Each doubt is one function, marked `@_doubt`."""

from collections.abc import Callable, Iterator

import numpy as np

from bwmr_core.common.findings import Finding
from bwmr_core.common.wording import number, p_value, shorten
from bwmr_core.diagnostics.evidence import Evidence, found_by
from bwmr_core.diagnostics.statistics import WEAK_F, egger_intercept, heterogeneity
from bwmr_core.methods.estimate import Estimate
from bwmr_core.methods.ivw import IVW
from bwmr_core.methods.method import FitOptions
from bwmr_core.methods.mixture.fit import MixtureFit
from bwmr_core.methods.registry import METHODS, MIXTURE

MIXTURE_LABEL = METHODS[MIXTURE].label
# A share of the lead's estimate, or of IVW's weight.
HALF = 0.5
# Benjamin et al. (2018): results between this and 0.05 often fail to replicate.
CONVINCING_P = 0.005
_LOG10_CLEAR = -2
_FEW_SNPS = 20
Check = Callable[[Evidence], Iterator[Finding]]
_CHECKS: list[Check] = []


def _doubt(check: Check) -> Check:
    _CHECKS.append(check)
    return check


def doubts_about(evidence: Evidence) -> list[Finding]:
    if evidence.lead is None:
        text = "The table of methods gives each method's reason."
        return [Finding("no_estimate", text, "unclear", brief="no method could estimate an effect")]
    # Lucky SNPs also explain why nothing was found.
    checks = _CHECKS if evidence.direction else [_mostly_lucky]
    return [found for check in checks for found in check(evidence)]


def _outliers(evidence: Evidence, mixture: MixtureFit) -> str:
    if mixture.n_outliers == 1:
        return f"{shorten(evidence.ids[mixture.worst_outliers[0]])}, an outlier"
    how = "push one way" if mixture.kinds["one_sided"] > HALF else "lie far from the rest"
    return f"the {mixture.n_outliers:,} SNPs that {how}"


def _why_undecided(evidence: Evidence) -> str:
    ivw = evidence.estimate("ivw")
    if ivw and heterogeneity(ivw, 1).log10_p < _LOG10_CLEAR:
        return "The SNPs disagree with each other too much"
    if evidence.effects.n_snps < _FEW_SNPS:
        return "There are too few SNPs"
    return "The SNPs' effects on the outcome are too small"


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
    mixed = f"{MIXTURE_LABEL} {evidence.gives(mixture)}"
    if lead.direction * mixture.direction < 0:
        yield Finding(
            "opposite_effects",
            f"{label} {evidence.gives(lead)}. Once SNPs that act by another route (pleiotropy) are "
            f"allowed for, {mixed}.",
            "unclear",
            brief="the methods find opposite effects",
        )
    elif not mixture.direction and mixture.n_outliers and mixture.beta / lead.beta < HALF:
        yield Finding(
            "outliers_explain_it",
            f"Without {_outliers(evidence, mixture)}, no clear effect remains: {mixed}. Such SNPs "
            "probably reach the outcome by another route (pleiotropy).",
            "doubt",
        )
    elif not mixture.direction:
        yield Finding(
            "only_the_lead",
            f"{_why_undecided(evidence)} to rule out that some act by another route (pleiotropy). "
            f"Allowing for that, {mixed}, which includes no effect.",
            "doubt",
        )
    elif not lead.direction:
        text = f"The evidence is borderline. {label} finds no clear effect, while {mixed}."
        if mixture.n_outliers:
            without = f"without {_outliers(evidence, mixture)}"
            text = f"Outliers may hide an effect. {label} finds none, but {without}, {mixed}."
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
        and egger_intercept(egger).log10_p < _LOG10_CLEAR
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


def could_be_chance(fit: Estimate | None, label: str) -> Iterator[Finding]:
    if fit and fit.direction and fit.p >= CONVINCING_P:
        yield Finding(
            "could_be_chance",
            f"It could be chance: {label} gives p = {p_value(fit.log10_p)}, and a firm verdict "
            f"needs p below {CONVINCING_P}.",
            "doubt",
        )


@_doubt
def _chance(evidence: Evidence) -> Iterator[Finding]:
    return could_be_chance(evidence.lead, evidence.lead_label)


@_doubt
def _strongest_snps_do_not_carry_it(evidence: Evidence) -> Iterator[Finding]:
    lead, egger = evidence.lead, evidence.estimate("egger")
    if not (lead and lead.direction and egger and egger.beta / lead.beta < HALF):
        return
    mode = evidence.estimate("weighted_mode")
    if mode and mode.beta / lead.beta < HALF:
        yield Finding(
            "strongest_snps_disagree",
            f"The strongest SNPs do not carry it. {evidence.lead_label} gives a slope of "
            f"{number(lead.beta)}, but MR-Egger and the weighted mode, which heed those SNPs most, "
            f"give {number(egger.beta)} and {number(mode.beta)}.",
            "doubt",
        )


@_doubt
def _mostly_lucky(evidence: Evidence) -> Iterator[Finding]:
    luck = evidence.luck
    if luck and luck.effective_f < WEAK_F:
        yield Finding(
            "mostly_lucky",
            "The SNPs were mostly lucky to pass the threshold. Without that luck their F is "
            f"{number(min(luck.effective_f, 9.9), 2)}, below {WEAK_F}, so many may not affect "
            f"{evidence.exposure.name} at all. Use a larger study of it.",
            "doubt",
        )


@_doubt
def _shared_people_could_explain_it(evidence: Evidence) -> Iterator[Finding]:
    background = evidence.background
    if not (background and evidence.luck and evidence.mixture):
        return
    if found_by(adjusted := evidence.adjusted) != evidence.direction:
        overshot = bool(adjusted and adjusted.direction) * (
            " That adjustment is rough and can overshoot, so it is no sign of the opposite effect."
        )
        yield Finding(
            "shared_participants",
            "Lucky SNPs and shared participants could explain it. With the studies' background "
            f"correlation of {background.correlation:.2f}, the estimate that is adjusted for both "
            f"{evidence.gives(adjusted) if adjusted else 'cannot be made'}.{overshot}",
            "doubt",
        )
