"""Each diagnostic with a plain reading of what it means for this analysis."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bwmr_core.common import limits
from bwmr_core.common.errors import CannotFit
from bwmr_core.common.wording import count, number, p_value
from bwmr_core.diagnostics import statistics
from bwmr_core.diagnostics.direction import DEFAULT_PREVALENCE, Directions, has_liability
from bwmr_core.diagnostics.evidence import Evidence, Fit
from bwmr_core.instruments.measures import Measure
from bwmr_core.methods import presso
from bwmr_core.methods.effects import Effects
from bwmr_core.methods.estimate import Estimate, Outcome
from bwmr_core.methods.luck import Luck
from bwmr_core.methods.mixture.fit import MixtureFit
from bwmr_core.methods.registry import METHODS, MIXTURE

_SIGNIFICANT = math.log10(0.05)
# Background correlations: too small to mention, and as large as related traits of one biobank have.
_NEGLIGIBLE, _LIKELY = 0.05, 0.5


@dataclass(frozen=True)
class Reading:
    """`concern` is None where the test could not be run."""

    key: str
    question: str
    test: str
    result: str
    meaning: str
    concern: bool | None
    numbers: Mapping[str, float] = field(default_factory=dict)


# A test's result in figures, its meaning in words, whether it is a concern, and its numbers.
_Answer = tuple[str, str, bool, Mapping[str, float]]


def quick_readings(evidence: Evidence, exposure: Measure, outcome: Measure) -> list[Reading]:
    effects, fit, shared = evidence.effects, evidence.fit, "Could shared participants explain this?"
    ask, mixture = _reading, METHODS[MIXTURE].label
    after_push = "Do the SNPs agree once such a push is allowed for?"
    other_way = "Could the effect run the other way?"
    return [
        ask("strength", "Are the SNPs strong enough?", "F statistics", _strength, evidence),
        ask("luck", "Were the SNPs lucky?", "Winner's curse", _luck, evidence),
        ask("background", shared, "Background correlation", _shared, evidence),
        ask("cochran_q", "Do the SNPs agree with each other?", "Cochran's Q", _cochran, fit),
        ask("pleiotropy", "What kind of outliers are there?", mixture, _kinds, fit),
        ask("egger_intercept", "Does pleiotropy push one way?", "MR-Egger intercept", _push, fit),
        ask("rucker_q", after_push, "Rücker's Q′", _rucker, fit),
        ask("i2_gx", "Can MR-Egger be relied on here?", "I²GX", _dilution, effects),
        ask("steiger", other_way, "Steiger test", _direction, exposure, outcome),
    ]


def presso_reading(effects: Effects, seed: int, fit: Fit) -> Reading:
    test = "MR-PRESSO global test"
    return _reading("presso", "Do some SNPs stand out?", test, _outliers, effects, seed, fit)


def _reading(
    key: str, question: str, test: str, answer: Callable[..., _Answer], *about: Any
) -> Reading:
    try:
        with np.errstate(all="ignore"):
            result, meaning, concern, numbers = answer(*about)
        if not all(map(math.isfinite, numbers.values())):
            raise CannotFit("has no finite answer for these SNPs")
    except CannotFit as reason:
        return Reading(key, question, test, "Not tested", f"This test {reason}.", None)
    return Reading(key, question, test, result, meaning, concern, numbers)


def _needed(outcome: Outcome) -> Estimate:
    if isinstance(outcome, str):
        raise CannotFit(outcome)
    return outcome


def _strength(evidence: Evidence) -> _Answer:
    f, luck = statistics.f_statistics(evidence.effects), evidence.luck
    is_lucky = bool(luck and luck.effective_f < statistics.WEAK_F)
    mean, weak = float(f.mean()), int((f < statistics.WEAK_F).sum())
    if mean < statistics.WEAK_F:
        meaning = (
            "The SNPs are weak on average (F below 10). This pulls IVW and MR-Egger towards zero, "
            "or towards the confounded association if the two studies share participants."
        )
    elif is_lucky:
        meaning = (
            "They only look strong: any SNP that passes a threshold does. See the next answer."
        )
    elif weak:
        meaning = f"Strong on average, with {count(weak, 'weak SNP')} (F below 10)."
    else:
        meaning = "Every SNP has F of at least 10, so bias from weak instruments should be small."
    result = f"mean {number(mean)}, smallest {number(float(f.min()))}"
    numbers = {"mean_f": mean, "min_f": float(f.min()), "n_weak": weak}
    return result, meaning, mean < statistics.WEAK_F or is_lucky, numbers


def _needed_luck(evidence: Evidence) -> Luck:
    if evidence.selected_elsewhere:
        raise CannotFit(
            "is not needed: another study chose the SNPs, so their luck is not in these"
        )
    if evidence.luck is None:
        raise CannotFit(
            "applies to SNPs that were chosen for their p in the exposure's own study. Over a "
            "tenth of these have p above 0.0001 there, so they seem to have been chosen elsewhere"
        )
    return evidence.luck


def _beside_the_lead(evidence: Evidence) -> str:
    if not (evidence.adjusted and evidence.lead):
        return ""
    both = evidence.background is not None
    allowed = "luck and shared participants" if both else "the winner's curse alone"
    return (
        f" Adjusted for {allowed}, Mixture BWMR {evidence.gives(evidence.adjusted)}, where "
        f"{evidence.lead_label} {evidence.gives(evidence.lead)}."
    )


def _luck(evidence: Evidence) -> _Answer:
    luck = _needed_luck(evidence)
    share = float(luck.gain.sum() / np.abs(evidence.effects.x / evidence.effects.sx).sum())
    concern = luck.effective_f < statistics.WEAK_F
    meaning = (
        f"{'Mostly.' if concern else 'Somewhat, as is usual.'} About {share:.0%} of their apparent "
        "effect on the exposure is the luck that got them chosen, which flattens the slope."
    )
    result = f"F without luck = {number(luck.effective_f)}, for SNPs chosen at p < {luck.cut:g}"
    return result, meaning + _beside_the_lead(evidence), concern, {}


def _shared(evidence: Evidence) -> _Answer:
    _needed_luck(evidence)
    background, tipping = evidence.background, evidence.tipping_correlation
    if background is None:
        if tipping is None:
            raise CannotFit("needs the full results of both studies, or an effect to explain")
        meaning = "No: even two studies of the very same people could not account for all of it."
        if abs(tipping) <= 1:
            meaning = (
                "These files cannot say whether the studies share people. It would take a "
                f"correlation of {tipping:.2f} between their errors to explain the effect away. "
                "That is 0 if they share nobody, and the traits' own correlation if they share all."
            )
        point = f"tipping point {number(tipping, 2)}" if abs(tipping) <= 1 else "no tipping point"
        return f"not known; {point}", meaning, abs(tipping) < _LIKELY, {}
    value, se, adjusted = background.correlation, background.se, evidence.adjusted
    result = f"{value:.2f}, as you gave it"
    if se is not None:
        result = f"{value:.2f} (SE {se:.2f}), from {background.n_snps:,} SNPs across the genome"
    meaning = "There is little sign that the studies share people."
    if abs(value) > max(_NEGLIGIBLE, 2 * (se or 0)):
        meaning = (
            "The studies' errors go together, as they do when people are in both, or when a "
            "confounder is spread over the genome. The SNPs' luck then shows in the outcome too."
        )
    concern = bool(adjusted and evidence.direction and adjusted.direction != evidence.direction)
    if adjusted and evidence.direction:
        remains = "the effect is no longer found" if concern else "the effect remains"
        meaning += f" Once that and their luck are allowed for, {remains}."
    return result, meaning, concern, {}


def _heterogeneity(test: statistics.Heterogeneity, yes: str, no: str) -> _Answer:
    result = f"{test.q:,.1f} on {test.df:,} df, p = {p_value(test.log10_p)}, I² = {test.i2:.0%}"
    concern = test.log10_p < _SIGNIFICANT
    return result, yes if concern else no, concern, test._asdict() | {"p": 10**test.log10_p}


def _cochran(fit: Fit) -> _Answer:
    return _heterogeneity(
        statistics.heterogeneity(_needed(fit("ivw")), 1),
        "They disagree more than chance allows, so some probably reach the outcome by another "
        "route. BWMR and IVW widen their intervals for this, but can still be biased.",
        "They disagree no more than chance allows. A bias that all SNPs share would not show here.",
    )


def _kinds(fit: Fit) -> _Answer:
    mixture = _needed(fit(MIXTURE))
    assert isinstance(mixture, MixtureFit)
    kinds = mixture.kinds
    likeliest = max(kinds, key=kinds.__getitem__)
    meaning = {
        "none": "Probably none beyond the general scatter.",
        "two_sided": "They probably lie on both sides of the line, and so largely cancel out.",
        "one_sided": "They probably push one way, which biases IVW and can bias BWMR.",
    }[likeliest]
    if kinds[likeliest] < 0.6:
        meaning = "The data cannot tell, so the mixture's estimate allows for every kind."
    result = (
        f"none {kinds['none']:.0%}, on both sides {kinds['two_sided']:.0%}, on one side "
        f"{kinds['one_sided']:.0%}; {count(mixture.n_outliers, 'SNP')} set aside"
    )
    return result, meaning, kinds["one_sided"] >= 0.6, kinds


def _rucker(fit: Fit) -> _Answer:
    return _heterogeneity(
        statistics.heterogeneity(_needed(fit("egger")), 2),
        "They still disagree, so one common push does not explain the scatter.",
        "Around the MR-Egger line they disagree no more than chance allows.",
    )


def _push(fit: Fit) -> _Answer:
    test = statistics.egger_intercept(_needed(fit("egger")))
    concern = test.log10_p < _SIGNIFICANT
    meaning = (
        f"Pleiotropy seems to push the outcome {'up' if test.value > 0 else 'down'} on average, "
        "which biases IVW and can bias BWMR. Compare them with MR-Egger and the weighted median."
        if concern
        else "There is no clear sign of it. This test has little power, so it is not ruled out."
    )
    result = f"{number(test.value)} (SE {number(test.se)}), p = {p_value(test.log10_p)}"
    return result, meaning, concern, test._asdict() | {"p": 10**test.log10_p}


def _dilution(effects: Effects) -> _Answer:
    if effects.n_snps < 3:
        raise CannotFit("needs at least 3 SNPs")
    i2 = statistics.i2_gx(effects)
    meaning = (
        f"Noise in the exposure effects shrinks the MR-Egger slope by roughly {1 - i2:.0%} and "
        "inflates its intercept. Give both less weight."
        if i2 < 0.9
        else "At 90% or more, noise in the exposure effects barely shrinks the MR-Egger slope."
    )
    return f"{i2:.1%}", meaning, i2 < 0.9, {"i2_gx": i2}


def _direction(exposure: Measure, outcome: Measure) -> _Answer:
    test = Directions.of(exposure, outcome).test()
    if test.log10_p >= _SIGNIFICANT:
        meaning = "The SNPs explain about as much of both traits, so the direction is unclear."
    elif test.z > 0:
        meaning = "The SNPs explain more of the exposure than of the outcome, as they should."
    elif test.runs_backwards:
        meaning = "The SNPs explain more of the outcome, so the effect may run the other way."
    else:
        meaning = (
            f"Together the SNPs explain more of the outcome, but only {test.share_reversed:.0%} "
            "clearly do so alone. Outliers, or a small outcome study, may be the cause."
        )
    result = (
        f"R² = {number(100 * test.r2_exposure)}% of the exposure and "
        f"{number(100 * test.r2_outcome)}% of the outcome, p = {p_value(test.log10_p)}"
    )
    concern = test.log10_p >= _SIGNIFICANT or test.z < 0
    meaning += "".join(map(_liability_note, (exposure, outcome)))
    return result, meaning, concern, test._asdict() | {"p": 10**test.log10_p}


def _liability_note(measure: Measure) -> str:
    if not has_liability(measure):
        return f" For {measure.trait.name}, R² is only approximate." if measure.is_yes_no else ""
    basis = "from its numbers of cases and controls"
    if not measure.has_counts:
        basis = "with its study's size worked out from the standard errors"
    elif measure.trait.ratio_kind:
        assumed = "a" if measure.prevalence else "an assumed"
        basis += (
            f" and {assumed} prevalence of {100 * (measure.prevalence or DEFAULT_PREVALENCE):g}%"
        )
    return f" For {measure.trait.name}, R² is that of the underlying liability, {basis}."


def _outliers(effects: Effects, seed: int, fit: Fit) -> _Answer:
    outcome = fit("presso")
    if isinstance(outcome, Estimate):
        test = presso.GlobalTest(outcome.details["rss"], outcome.details["global_p"])
    elif presso.PRESSO.min_snps <= effects.n_snps <= limits.SNPS_FOR_SLOW_METHODS:
        test = presso.global_test(effects, seed)
    else:
        raise CannotFit(outcome)
    numbers = test._asdict()
    if test.p >= 0.05:
        meaning = "The scatter around the line is within chance, so no SNP is called an outlier."
    elif isinstance(outcome, str):
        meaning = f"There is more scatter than chance allows, and MR-PRESSO {outcome}."
    elif "distortion" in outcome.details:
        numbers["distortion"] = outcome.details["distortion"]
        meaning = (
            f"There is more scatter than chance allows. Without "
            f"{count(effects.n_snps - outcome.n_snps, 'outlier')}, the slope by IVW goes "
            f"from {number(_needed(fit('ivw')).beta)} to {number(outcome.beta)}, in the units of "
            "the scatter plot."
        )
    else:
        meaning = "There is more scatter than chance allows, but no single SNP is responsible."
    p = f"p = {test.p:.2g}" if test.p else f"p < {1 / presso.DRAWS:g}"
    return f"RSS = {test.rss:,.1f}, {p}", meaning, test.p < 0.05, numbers
