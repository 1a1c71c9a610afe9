"""What each lesson concludes. Every claim about the study on screen is read off its fits."""

from collections.abc import Mapping

from bwmr_core.common.arrays import Flags, Floats
from bwmr_core.common.wording import number, series
from bwmr_core.diagnostics.statistics import USUAL_POWER, Design
from bwmr_core.methods.bwmr.fit import BwmrFit
from bwmr_core.methods.estimate import OUTLIER_WEIGHT, Estimate, Outcome, WeightedFit
from bwmr_core.methods.registry import METHODS

ITERATIONS = (
    "BWMR starts by trusting every SNP equally. It then alternates: draw the line from the "
    "weights, and update the weights from the line, until neither moves."
)


def holds(fit: Outcome, truth: float) -> bool:
    return isinstance(fit, Estimate) and fit.ci_low <= truth <= fit.ci_high


def n_called(snps: Flags, weights: Floats) -> int:
    """How many of these SNPs the weights call outliers."""
    return int((snps & (weights < OUTLIER_WEIGHT)).sum())


def the_idea(truth: float, bwmr: Outcome) -> str:
    start = (
        "Each point is a SNP, dealt at random at conception like a dose in a trial. If the "
        "exposure is a cause, SNPs that shift it more also shift the outcome more, and the slope "
        "is the effect."
    )
    if not holds(bwmr, truth):
        return f"{start} This study's interval misses the truth, as one in twenty does by chance."
    if isinstance(bwmr, Estimate) and bwmr.direction:
        return f"{start} Here MR finds it. Set the true effect to 0, and the line goes flat."
    return f"{start} Here the line is about flat, so MR finds no effect."


def weak_instruments(truth: float, bwmr: Outcome, ivw: Outcome, expected_loss: float) -> str:
    if not truth:
        return (
            "With no true effect, there is no slope for the noise in weak SNPs to flatten. Raise "
            "the true effect to see the bias."
        )
    if not isinstance(ivw, Estimate) or ivw.ci_high >= truth:
        return (
            f"Noise in these SNPs' effects flattens the IVW line by about {expected_loss:.0%} on "
            "average, which does not stand out from chance in this study. Weaken the SNPs, or "
            "raise the true effect."
        )
    closer = isinstance(bwmr, Estimate) and abs(bwmr.beta - truth) < truth - ivw.beta
    return (
        "Noise in the SNPs' effects flattens the IVW line, so that its interval misses the true "
        "effect, and more SNPs do not cure that. BWMR models the noise"
        + (" and comes closer." if closer else ", which helps on average but not in this study.")
    )


def small_pleiotropy(tau: float, truth: float, bwmr: Outcome, fixed: Outcome) -> str:
    if not tau:
        return "With no side effects, only measurement noise scatters the points. Raise τ."
    start = "This is pleiotropy: side effects in both directions scatter the points."
    if isinstance(bwmr, str) or isinstance(fixed, str) or bwmr.se < 1.15 * fixed.se:
        return f"{start} Here they are too small to stand out from measurement noise."
    return (
        f"{start} BWMR measures the scatter as τ, and its interval is {bwmr.se / fixed.se:.1f} "
        "times as wide as that of fixed-effect IVW, which ignores the scatter"
        + ("." if holds(fixed, truth) else " and here misses the true effect.")
    )


def large_outliers(truth: float, outliers: Flags, bwmr: Outcome, ivw: Outcome) -> str:
    if not outliers.any():
        return "There are no outliers, so neither method has anything to resist. Add some."
    caught = n_called(outliers, bwmr.weights) if isinstance(bwmr, WeightedFit) else 0
    seen = f"BWMR catches {caught} of the {outliers.sum()} outliers"
    on_ivw = "still holds" if holds(ivw, truth) else "misses"
    start = f"Outliers pull the line their way. IVW's interval {on_ivw} the true effect. {seen}"
    if holds(bwmr, truth):
        return f"{start}, and its interval holds it."
    why = " Outliers close to the line escape notice." if caught < outliers.sum() else ""
    return f"{start}, but its interval misses it.{why}"


def winners_curse(truth: float, same: Outcome, fresh: Outcome) -> str:
    start = "SNPs that just pass the threshold were partly lucky, so their effects are overstated."
    if not truth:
        return f"{start} With no true effect, though, there is no slope for that to flatten."
    if isinstance(same, Estimate) and isinstance(fresh, Estimate) and 0 < same.beta < fresh.beta:
        return (
            f"{start} That makes the slope flatter than when they are measured again in new "
            "people. Their luck can also be estimated from their own z-scores, and taken out."
        )
    return f"{start} That flattens the slope on average, though chance hides it in this study."


def shared_participants(truth: float, correlation: float, plain: Outcome, adjusted: Outcome) -> str:
    if not correlation:
        return (
            "With nobody in both studies, the luck that got a SNP chosen stays in the exposure. It "
            "can flatten a real effect, but cannot make a false one."
        )
    start = (
        "A SNP that was lucky for the exposure was lucky in the same people for the outcome, and "
        "that looks like an effect."
    )
    found = "still holds" if holds(plain, truth) else "misses"
    mended = "holds it" if holds(adjusted, truth) else "misses it in this study"
    return (
        f"{start} BWMR's interval {found} the truth. The adjusted one {mended}. To adjust, BWMR "
        "needs the full results of both studies, or the correlation from you."
    )


def variance_correction(uncorrected: float, corrected: float) -> str:
    start = "BWMR's fast fit treats the slope and the SNPs' true effects as independent."
    if corrected - uncorrected < 0.03:
        return (
            f"{start} Here that costs little, and the correction changes little. It matters for a "
            "large effect and weak SNPs."
        )
    return (
        f"{start} That makes its intervals too narrow: {uncorrected:.0%} hold the truth. The "
        f"linear-response correction raises this to {corrected:.0%}."
    )


def units(truth: float, outliers: Flags, published: Outcome, mixture: Outcome) -> str:
    if not isinstance(published, BwmrFit) or published.mostly_outliers:
        state = "In these large numbers, it takes most SNPs for outliers."
    elif not outliers.any():
        state = "Here there are no outliers to find, but larger numbers would make it invent some."
    else:
        caught = n_called(outliers, published.weights)
        state = f"In these units it catches {caught} of the {outliers.sum()} outliers."
    return (
        f"It should not, but published BWMR's weights do. {state} Mixture BWMR, this software's "
        "own extension, gives the same weights in any units"
        + ("." if holds(mixture, truth) else ", though in this study it misses the true effect.")
    )


def failure(share: float, fits: Mapping[str, Outcome]) -> str:
    fooled = [key for key, fit in fits.items() if isinstance(fit, Estimate) and fit.direction]
    sound = [key for key, fit in fits.items() if holds(fit, 0)]
    if not fooled:
        found = "No method finds an effect."
    elif not sound:
        found = "Every method finds an effect that is not there."
    else:
        found = (
            f"Fooled here: {series([METHODS[key].label for key in fooled])}. "
            f"Not fooled: {series([METHODS[key].label for key in sound])}."
        )
    if not share:
        return f"No SNP takes the second route, so any finding is chance. {found}"
    if share >= 1:
        why = "With every SNP on that route, the plot looks exactly like a real effect."
    elif share > 0.5:
        why = "The invalid SNPs are now the majority, so a method that resists does so by luck."
    else:
        why = "While the invalid SNPs are no majority, a method has a chance to tell them apart."
    if share > 0.5:
        why += " Only biology can tell which SNPs are valid."
    return f"{found} {why}"


def study_size(design: Design, truth: float) -> str:
    smallest = number(design.minimal_effect(), 2)
    if not truth:
        return (
            "With no true effect, 5% of studies report one, whatever their size. Finding nothing "
            f"in this one would speak only against effects above about {smallest}."
        )
    power = design.power(truth)
    if power >= USUAL_POWER:
        return (
            "This study is large enough: it finds the effect at least 80% of the time. Halving "
            "the effect would call for four times the people."
        )
    return (
        f"This study is too small: it misses the effect {1 - power:.0%} of the time, so finding "
        f"nothing would say little. 80% power needs {design.people_needed(truth):,} people, or "
        "SNPs that explain more of the exposure."
    )
