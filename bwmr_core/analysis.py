"""The result of the pipeline. Pages, the command line and the report are views of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from types import MappingProxyType
from typing import Any, cast

from bwmr_core.diagnostics import cautions, readings
from bwmr_core.diagnostics.leave_one_out import leave_one_out
from bwmr_core.errors import InputError
from bwmr_core.instruments.ledger import Dropped
from bwmr_core.instruments.records import Instrument, Instruments, Provenance, Trait, effects_of
from bwmr_core.methods.bwmr.fit import BwmrFit
from bwmr_core.methods.effects import Effects
from bwmr_core.methods.estimate import Estimate, Outcome
from bwmr_core.methods.registry import (
    BWMR_METHODS,
    MAIN_METHODS,
    METHODS,
    MULTI_SNP_METHODS,
    methods_for,
)
from bwmr_core.progress import Progress, silent
from bwmr_core.settings import Settings, fit_options
from bwmr_core.sumstats.variants import id_keys
from bwmr_core.wording import examples


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """Immutable. Each fit is made when first asked for, so that none holds up another.

    Public: `n_snps`, `estimates`, `skipped`, `dropped`, `warnings`, `settings` and `to_dict`.
    """

    instruments: Instruments
    provenance: Provenance
    settings: Settings
    _fits: dict[str, Outcome] = field(default_factory=dict, init=False)
    _refits: dict[str, list[Outcome]] = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        if not self.snps:
            raise InputError("Every SNP is excluded. Put at least one back.")

    def __repr__(self) -> str:
        return f"<Analysis of {self.exposure.name!r} on {self.outcome.name!r}, {self.n_snps} SNPs>"

    @cached_property
    def excluded(self) -> tuple[str, ...]:
        named = {snp.lower() for snp in self.settings.exclude}
        return tuple(snp.snp for snp in self.instruments.snps if named and named & _names(snp.snp))

    @cached_property
    def snps(self) -> tuple[Instrument, ...]:
        excluded = set(self.excluded)
        return tuple(snp for snp in self.instruments.snps if snp.snp not in excluded)

    @cached_property
    def ids(self) -> tuple[str, ...]:
        return tuple(snp.snp for snp in self.snps)

    @property
    def n_snps(self) -> int:
        return len(self.snps)

    @cached_property
    def effects(self) -> Effects:
        return effects_of(self.snps)

    @property
    def exposure(self) -> Trait:
        return self._trait("outcome" if self.settings.reverse else "exposure")

    @property
    def outcome(self) -> Trait:
        return self._trait("exposure" if self.settings.reverse else "outcome")

    def _trait(self, given_as: str) -> Trait:
        read: Trait = getattr(self.provenance, given_as)
        name, units, scale = (
            getattr(self.settings, f"{given_as}_{part}") for part in ("name", "units", "scale")
        )
        if self.settings.standardise or read.scale == "standardised":
            return Trait(name or read.name, "standardised")
        scale = read.scale if scale == "auto" else scale
        return Trait(name or read.name, cast(Any, scale), units or read.units)

    @property
    def methods(self) -> tuple[str, ...]:
        return methods_for(self.n_snps, self.settings.methods or MULTI_SNP_METHODS)

    def fit(self, method: str) -> Outcome:
        if method not in self._fits:
            self._fits[method] = METHODS[method].run(self.effects, fit_options(self.settings))
        return self._fits[method]

    def estimate(self, method: str | None) -> Estimate | None:
        outcome = self.fit(method) if method else None
        return outcome if isinstance(outcome, Estimate) else None

    def bwmr_fit(self, method: str | None) -> BwmrFit | None:
        outcome = self.estimate(method)
        return outcome if isinstance(outcome, BwmrFit) else None

    @property
    def estimates(self) -> Mapping[str, Estimate]:
        return MappingProxyType({key: fit for key in self.methods if (fit := self.estimate(key))})

    @property
    def skipped(self) -> Mapping[str, str]:
        outcomes = {key: self.fit(key) for key in self.methods}
        return MappingProxyType({key: why for key, why in outcomes.items() if isinstance(why, str)})

    @cached_property
    def lead(self) -> str | None:
        return cautions.lead_method(self.methods, self.fit)

    @property
    def main_methods(self) -> tuple[str, ...]:
        """The methods that stand out; the others are there for comparison."""
        return tuple(key for key in self.methods if key in MAIN_METHODS or key == self.lead)

    @property
    def weighted_by(self) -> str | None:
        """Whose weights the plots show unless the user picks."""
        return next((key for key in (self.lead, *BWMR_METHODS) if self.bwmr_fit(key)), None)

    @property
    def dropped(self) -> Mapping[str, int]:
        by_hand = {"excluded": len(self.excluded)} if self.excluded else {}
        return MappingProxyType({**self.instruments.dropped, **by_hand})

    @property
    def dropped_snps(self) -> tuple[Dropped, ...]:
        return (*self.instruments.dropped_snps, *(Dropped(s, "excluded") for s in self.excluded))

    @cached_property
    def cautions(self) -> tuple[str, ...]:
        """Warnings about the fits, as opposed to the files."""
        found = list(cautions.cautions(self.effects, self.snps, self.methods, self.fit))
        known = {name for snp in self.excluded for name in _names(snp)}
        if unknown := [snp for snp in self.settings.exclude if snp.lower() not in known]:
            found.append(f"Not among the instruments, and so not excluded: {examples(unknown)}.")
        return tuple(found)

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self.cautions, *self.instruments.warnings)

    @cached_property
    def quick_readings(self) -> tuple[readings.Reading, ...]:
        return tuple(readings.quick_readings(self.effects, self.snps, self.fit))

    @cached_property
    def readings(self) -> tuple[readings.Reading, ...]:
        slow = readings.presso_reading(self.effects, self.settings.seed, self.fit)
        return (*self.quick_readings, slow)

    def leave_one_out(self, method: str, progress: Progress = silent) -> list[Outcome]:
        if method not in self._refits:
            options = fit_options(self.settings)
            self._refits[method] = leave_one_out(self.effects, METHODS[method], options, progress)
        return self._refits[method]

    @cached_property
    def before_exclusions(self) -> "Analysis":
        return replace(self, settings=replace(self.settings, exclude=())) if self.excluded else self

    def weights(self, method: str) -> list[float | None]:
        fit = self.bwmr_fit(method)
        return fit.weights.tolist() if fit else [None] * self.n_snps

    def to_dict(self) -> dict[str, Any]:
        """What `bwmr run --json` prints."""
        numbers = ("snp", "beta_exposure", "se_exposure", "beta_outcome", "se_outcome")
        rows = zip(self.snps, self.weights("bwmr"), self.weights("bwmr_unit_free"), strict=True)
        # Resampling is the slow part, so a shorter list of methods leaves its test out.
        shown = self.readings if "presso" in self.methods else self.quick_readings
        return {
            "exposure": self.exposure.name,
            "outcome": self.outcome.name,
            "n_snps": self.n_snps,
            "instruments": self.instruments.rule,
            "lead": self.lead,
            "estimates": {key: fit.as_numbers() for key, fit in self.estimates.items()},
            "skipped": dict(self.skipped),
            "dropped": dict(self.dropped),
            "warnings": list(self.warnings),
            "diagnostics": {item.key: dict(item.numbers) for item in shown if item.numbers},
            "snps": [
                {name: getattr(snp, name) for name in numbers}
                | {"weight": weight, "weight_unit_free": unit_free}
                for snp, weight, unit_free in rows
            ],
        }


def _names(snp: str) -> set[str]:
    return {snp.lower(), *id_keys(snp)}
