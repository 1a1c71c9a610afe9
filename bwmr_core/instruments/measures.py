"""How each trait was measured: its scale and study size, from the file and from the user.

Unknown values are NaN. `u` is the share of cases in a study of a yes/no trait.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from bwmr_core.common.arrays import Flags, Floats
from bwmr_core.common.errors import InputError
from bwmr_core.common.findings import Finding
from bwmr_core.instruments.prepared import Instruments, Trait
from bwmr_core.settings import Description
from bwmr_core.sumstats.file import OPENGWAS
from bwmr_core.sumstats.meaning.cells import first_known
from bwmr_core.sumstats.meaning.dialects import LINEAR_MODELS

# SE·√(2f(1 − f)·n·u(1 − u)) is about 1 for log odds. A linear model gives at most 0.25, and a
# standardised trait 0.5. Without u, log odds give at least 2 and a linear model at most 0.5.
_LOG_ODDS_NOISE = (0.6, 3.0)
_LEAST_NOISE = 1.5
_TYPICAL_FREQUENCY = 0.3


@dataclass(frozen=True, eq=False)
class Measure:
    """One trait over all instruments. `frequency` is the other study's where this has none."""

    trait: Trait
    beta: Floats
    se: Floats
    frequency: Floats
    n: Floats
    cases: Floats
    controls: Floats
    is_yes_no: bool = False
    prevalence: float | None = None
    converted: bool = False
    findings: tuple[Finding, ...] = ()

    @property
    def case_share(self) -> Floats:
        return self.cases / (self.cases + self.controls)

    @property
    def has_counts(self) -> bool:
        return bool(np.isfinite(self.case_share).any())

    def take(self, rows: Flags) -> "Measure":
        names = ("beta", "se", "frequency", "n", "cases", "controls")
        return replace(self, **{name: getattr(self, name)[rows] for name in names})


def measured(instruments: Instruments, at: int, said: Description, standardise: bool) -> Measure:
    """One of the traits, as the user has described it."""
    read, own = instruments.traits[at], instruments.numbers[at]
    frequency = first_known(own.eaf, *(numbers.eaf for numbers in instruments.numbers))
    frequency = np.where((frequency > 0) & (frequency < 1), frequency, np.nan)
    trait = replace(read, name=said.name or read.name, units=said.units or read.units)
    measure = Measure(trait, own.beta, own.se, frequency, own.n, own.cases, own.controls)
    measure = _with_counts(measure, said.cases, said.controls)
    is_yes_no = said.scale != "linear"
    if said.scale == "auto":
        is_yes_no = bool(trait.ratio_kind) or measure.has_counts
    measure = replace(measure, is_yes_no=is_yes_no, prevalence=said.prevalence)
    if standardise or trait.scale == "standardised":
        if said.scale == "risk":
            raise InputError(
                f"{trait.name} is in standard deviations, which cannot be converted to log odds. "
                "Set its scale back to auto, or use the linear model's own effects, "
                "unstandardised.",
                ("scale",),
                trait.role,
            )
        measure = _on_scale(measure, "standardised")
    elif said.scale == "risk":
        measure = _converted(measure)
    elif said.scale != "auto":
        measure = _on_scale(measure, said.scale)
    elif not trait.ratio_kind and trait.dialect not in LINEAR_MODELS and _fits_log_odds(measure):
        measure = _on_scale(measure, "log_odds")
    found = *_unused(measure, said), *_scale_findings(measure, said, bool(trait.ratio_kind))
    return replace(measure, findings=tuple(replace(each, trait=trait.role) for each in found))


def _on_scale(measure: Measure, scale: str) -> Measure:
    return replace(measure, trait=replace(measure.trait, scale=cast(Any, scale)))


def _with_counts(measure: Measure, cases: float | None, controls: float | None) -> Measure:
    """The user's counts replace the file's. One of them is enough beside the sample size."""
    if cases or controls:
        given = [np.full(len(measure.n), count or np.nan) for count in (cases, controls)]
        first, second = (
            np.where(np.isnan(mine), measure.n - other, mine)
            for mine, other in (given, given[::-1])
        )
        sound = np.minimum(first, second) >= 1
        measure = replace(
            measure, cases=np.where(sound, first, np.nan), controls=np.where(sound, second, np.nan)
        )
    total = measure.cases + measure.controls
    return replace(measure, n=np.where(np.isnan(measure.n), total, measure.n))


def _converted(measure: Measure) -> Measure:
    if not measure.has_counts:
        raise InputError(
            f"Converting the effects on {measure.trait.name} to log odds needs its study's numbers "
            "of cases and controls. Give both.",
            ("cases", "controls"),
            measure.trait.role,
        )
    share = np.nan_to_num(measure.case_share, nan=np.nanmedian(measure.case_share))
    variance = share * (1 - share)
    scaled = replace(measure, beta=measure.beta / variance, se=measure.se / variance)
    return _on_scale(replace(scaled, converted=True), "log_odds")


def _noise(measure: Measure, people: Floats) -> float:
    frequency = np.nan_to_num(measure.frequency, nan=_TYPICAL_FREQUENCY)
    noise = measure.se * np.sqrt(2 * frequency * (1 - frequency) * people)
    return float(np.nanmedian(noise)) if np.isfinite(noise).any() else np.nan


def _log_odds_noise(measure: Measure) -> float:
    return _noise(measure, measure.cases * measure.controls / (measure.cases + measure.controls))


def _fits_log_odds(measure: Measure) -> bool:
    low, high = _LOG_ODDS_NOISE
    return measure.has_counts and low < _log_odds_noise(measure) < high


def scale_if_a_disease(measure: Measure) -> str | None:
    """For a trait that is read as a measurement. None if its SEs show it to be one."""
    if measure.trait.scale != "linear":
        return None
    if measure.has_counts:
        is_too_noisy = _log_odds_noise(measure) >= _LOG_ODDS_NOISE[1]
        return "log_odds" if is_too_noisy else "risk"
    is_linear = measure.trait.dialect in LINEAR_MODELS or _noise(measure, measure.n) < _LEAST_NOISE
    return None if is_linear or measure.trait.units else "log_odds"


def _unused(measure: Measure, said: Description) -> Iterator[Finding]:
    name, unit = measure.trait.name, measure.trait.unit
    given, lacking = ("cases", "controls") if said.cases else ("controls", "cases")
    if (said.cases or said.controls) and not measure.has_counts:
        yield Finding(
            "unused_counts",
            f"The number of {given} of {name} is not used: it needs the number of {lacking} too, "
            "or a larger total sample size.",
            remedy=(lacking,),
        )
    elif (said.cases or said.controls) and not measure.is_yes_no:
        text = f"The cases and controls of {name} are not used, because it is set as a measurement."
        yield Finding("unused_counts", text)
    elif measure.prevalence and not (measure.has_counts and measure.trait.ratio_kind):
        yield Finding(
            "unused_prevalence",
            f"The prevalence of {name} is not used: it needs effects in log odds, and the numbers "
            "of cases and controls.",
        )
    if said.units and said.units != unit:
        text = f"The units '{said.units}' are not used: the effects on {name} are in {unit}."
        yield Finding("unused_units", text)


def _scale_findings(measure: Measure, said: Description, was_ratio: bool) -> Iterator[Finding]:
    trait, (low, high) = measure.trait, _LOG_ODDS_NOISE
    is_told_ratio = said.scale in ("log_odds", "log_hazard")
    is_a_disease = said.cases or trait.dialect == OPENGWAS
    if trait.scale == "standardised":
        if is_told_ratio:
            yield Finding(
                "unused_scale",
                f"{trait.name} is set to be in {said.scale.replace('_', ' ')}, but that is not "
                "used: effects from Z-scores or from standardising are in standard deviations, and "
                "give no ratios.",
            )
    elif said.scale == "risk" and (was_ratio or _log_odds_noise(measure) > high):
        yield Finding(
            "not_a_linear_model",
            f"The effects on {trait.name} were converted from a linear model, but the file "
            "suggests that they were not on the 0/1 scale. If they were log odds already, every "
            "estimate is now on the wrong scale: choose log odds instead.",
            remedy=("scale",),
        )
    elif is_told_ratio:
        noise = _log_odds_noise(measure) if measure.has_counts else _noise(measure, measure.n)
        evidence = "its standard errors are far too small for that, and fit a linear model"
        if trait.dialect in LINEAR_MODELS:
            evidence = f"{trait.dialect} files hold a linear model's effects"
        if trait.dialect in LINEAR_MODELS or noise < low:
            yield _not_log_odds(
                f"{trait.name} is set to be in {trait.unit}, but {evidence}, which are not log "
                "odds. The size of the effect, and any odds ratio, is then wrong."
            )
    elif said.scale == "auto" and is_a_disease and measure.has_counts and not trait.ratio_kind:
        yield _not_log_odds(
            f"The effects on {trait.name} do not look like log odds, so no odds are given."
        )


def _not_log_odds(problem: str) -> Finding:
    return Finding(
        "not_log_odds",
        f"{problem} To convert them, choose the kind of trait 'Disease (yes/no): linear model' "
        "(the scale risk), with the numbers of cases and controls.",
        remedy=("scale", "cases", "controls"),
    )
