"""The result of the pipeline. Pages, the command line and the report are views of it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from types import MappingProxyType
from typing import Any

import numpy as np
import scipy

from bwmr_core.common.arrays import Flags
from bwmr_core.common.errors import InputError
from bwmr_core.common.lazy import Lazy, cached
from bwmr_core.common.progress import Progress, silent
from bwmr_core.common.wording import count, examples
from bwmr_core.diagnostics import cautions, readings
from bwmr_core.diagnostics.direction import Directions
from bwmr_core.diagnostics.grading import Grading, lead_method
from bwmr_core.diagnostics.statistics import leave_one_out
from bwmr_core.diagnostics.verdict import Verdict, verdict_of
from bwmr_core.instruments.instrument import Instrument, Instruments, Provenance, Trait
from bwmr_core.instruments.ledger import Dropped
from bwmr_core.instruments.measures import Measure, measures
from bwmr_core.methods.divw import LEAST_STRENGTH
from bwmr_core.methods.effects import Effects
from bwmr_core.methods.estimate import Estimate, Outcome, WeightedFit
from bwmr_core.methods.registry import (
    MAIN_METHODS,
    METHODS,
    MIXTURE,
    ON_REQUEST,
    USUAL_METHODS,
    methods_for,
)
from bwmr_core.settings import Settings, fit_options
from bwmr_core.sumstats.ids import names_of

WEIGHT_COLUMNS = {"weight": "bwmr", "weight_mixture": MIXTURE, "weight_unit_free": "bwmr_unit_free"}


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """Immutable. Each fit is made when first asked for, so that none holds up another.

    Public: `n_snps`, `estimates`, `skipped`, `dropped`, `warnings`, `verdict`, `settings` and
    `to_dict`.
    """

    instruments: Instruments
    provenance: Provenance
    settings: Settings
    _fits: dict[str, Outcome] = field(default_factory=dict, init=False)
    _refits: dict[str, list[Outcome]] = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        if len(self.excluded) == self.instruments.numbers.shape[-1]:
            raise InputError("Every SNP is excluded. Put at least one back.")
        if not self.effects.n_snps:
            raise InputError(
                "The Steiger filter leaves no SNP: each explains more of the outcome than of the "
                "exposure. Turn the filter off, and check that the files are the right way round."
            )

    def __repr__(self) -> str:
        return f"<Analysis of {self.exposure.name!r} on {self.outcome.name!r}, {self.n_snps} SNPs>"

    @cached
    def excluded(self) -> tuple[str, ...]:
        named = {snp.lower() for snp in self.settings.exclude}
        return tuple(snp for snp in self.instruments.ids if named & names_of(snp)) if named else ()

    @cached
    def _all_measures(self) -> tuple[Measure, Measure]:
        return measures(self.instruments.numbers, self.provenance, self.settings)

    @cached
    def _is_allowed(self) -> Flags:
        if not (excluded := set(self.excluded)):
            return np.ones(self.instruments.numbers.shape[-1], dtype=bool)
        return np.array([snp not in excluded for snp in self.instruments.ids])

    @cached
    def is_used(self) -> Flags:
        if not self.settings.steiger_filter:
            return self._is_allowed
        return self._is_allowed & ~Directions.of(*self._all_measures).backwards

    @cached
    def filtered(self) -> tuple[str, ...]:
        """The SNPs that the Steiger filter removed."""
        if not self.settings.steiger_filter:
            return ()
        removed = self._is_allowed & ~self.is_used
        return tuple(compress(self.instruments.ids, removed))

    @cached
    def measures(self) -> tuple[Measure, Measure]:
        """The exposure and the outcome at the SNPs in use."""
        exposure, outcome = self._all_measures
        if self.is_used.all():
            return exposure, outcome
        return exposure.take(self.is_used), outcome.take(self.is_used)

    @cached
    def snps(self) -> tuple[Instrument, ...]:
        used = tuple(compress(self.instruments.snps, self.is_used))
        if not any(measure.converted for measure in self.measures):
            return used
        effects = self.effects
        rows = np.column_stack([effects.x, effects.sx, effects.y, effects.sy]).tolist()
        return tuple(
            replace(snp, beta_exposure=x, se_exposure=sx, beta_outcome=y, se_outcome=sy)
            for snp, (x, sx, y, sy) in zip(used, rows, strict=True)
        )

    @cached
    def ids(self) -> tuple[str, ...]:
        return tuple(compress(self.instruments.ids, self.is_used))

    @cached
    def labels(self) -> tuple[str, ...]:
        """Each id with its nearest gene, if that is known."""
        return tuple(f"{snp.snp} ({snp.gene})" if snp.gene else snp.snp for snp in self.snps)

    @cached
    def has_genes(self) -> bool:
        return any(snp.gene for snp in self.snps)

    @property
    def n_snps(self) -> int:
        return self.effects.n_snps

    @cached
    def effects(self) -> Effects:
        exposure, outcome = self.measures
        return Effects(exposure.beta, exposure.se, outcome.beta, outcome.se)

    @property
    def exposure(self) -> Trait:
        return self.measures[0].trait

    @property
    def outcome(self) -> Trait:
        return self.measures[1].trait

    @cached
    def directions(self) -> Directions:
        return Directions.of(*self.measures)

    @property
    def methods(self) -> tuple[str, ...]:
        return methods_for(self.n_snps, self.settings.methods or USUAL_METHODS)

    @cached
    def sample_size(self) -> float | None:
        """The smaller of those that are known."""
        known = (measure.n[~np.isnan(measure.n)] for measure in self.measures)
        return min((float(np.median(n)) for n in known if n.size), default=None)

    def fit(self, method: str, progress: Progress = silent) -> Outcome:
        if method not in self._fits:
            options = fit_options(self.settings)
            if method == ON_REQUEST:
                options = replace(options, sample_size=self.sample_size, progress=progress)
            self._fits[method] = METHODS[method].run(self.effects, options)
        return self._fits[method]

    def estimate(self, method: str | None) -> Estimate | None:
        outcome = self.fit(method) if method else None
        return outcome if isinstance(outcome, Estimate) else None

    def weighted_fit(self, method: str | None) -> WeightedFit | None:
        outcome = self.estimate(method)
        return outcome if isinstance(outcome, WeightedFit) else None

    def adopt(self, fits: Mapping[str, Outcome]) -> None:
        """Take fits of these effects that were made elsewhere, as in a stack."""
        self._fits.update(fits)

    @property
    def estimates(self) -> Mapping[str, Estimate]:
        return MappingProxyType({key: fit for key in self.methods if (fit := self.estimate(key))})

    @property
    def skipped(self) -> Mapping[str, str]:
        outcomes = {key: self.fit(key) for key in self.methods}
        return MappingProxyType({key: why for key, why in outcomes.items() if isinstance(why, str)})

    @cached
    def lead(self) -> str | None:
        return lead_method(self.methods, self.fit)

    @cached
    def verdict(self) -> Verdict:
        instruments = self.instruments
        grading = Grading(
            self.effects,
            self.fit,
            misread=instruments.in_doubt,
            runs_backwards=self.directions.runs_backwards,
            unclumped=instruments.lack_positions,
            crowded=instruments.crowded,
        )
        return verdict_of(grading, self.exposure, self.outcome, self.ids)

    @property
    def main_methods(self) -> tuple[str, ...]:
        """The methods that stand out; the others are there for comparison."""
        return tuple(key for key in self.methods if key in MAIN_METHODS or key == self.lead)

    @property
    def weighted_methods(self) -> tuple[str, ...]:
        """Whose weights the plots can show."""
        keys = dict.fromkeys((self.lead or "bwmr", "bwmr", MIXTURE))
        return tuple(key for key in keys if self.weighted_fit(key))

    @property
    def weighted_by(self) -> str | None:
        """The lead's, unless it would hide every outlier that the mixture sees."""
        fits = {key: fit for key in self.weighted_methods if (fit := self.weighted_fit(key))}
        first = next(iter(fits), None)
        sees_more = (
            first and MIXTURE in fits and fits[MIXTURE].n_outliers and not fits[first].n_outliers
        )
        return MIXTURE if sees_more else first

    @property
    def _removed(self) -> dict[str, tuple[str, ...]]:
        return {"steiger_filter": self.filtered, "excluded": self.excluded}

    @property
    def dropped(self) -> Mapping[str, int]:
        later = {reason: len(snps) for reason, snps in self._removed.items() if snps}
        return MappingProxyType({**self.instruments.dropped, **later})

    @property
    def dropped_snps(self) -> tuple[Dropped, ...]:
        later = (Dropped(snp, reason) for reason, snps in self._removed.items() for snp in snps)
        return (*self.instruments.dropped_snps, *later)

    @property
    def idle_settings(self) -> set[str]:
        """Those that played no part in choosing the instruments."""
        instruments = self.instruments
        applied = {
            "p_threshold": instruments.rule == "select" or instruments.thresholded,
            "clump_kb": instruments.clumping != "none",
            "clump_r2": instruments.clumping == "ld",
            "palindromes": instruments.palindromes is not None,
            "proxies": instruments.rule == "list",
        }
        return {name for name in applied if not applied[name]}

    @cached
    def cautions(self) -> tuple[str, ...]:
        """Warnings about the fits, as opposed to the files."""
        found = [cautions.BACKWARDS] if self.directions.runs_backwards else []
        found += cautions.cautions(self.effects, Lazy(lambda: self.ids), self.methods, self.fit)
        weak = self.estimate("divw") if "divw" in self.methods else None
        if weak and weak.details["strength"] < LEAST_STRENGTH:
            found.append("The SNPs are too weak even for debiased IVW, so do not rely on it.")
        return (*found, *self.setting_warnings)

    @cached
    def setting_warnings(self) -> tuple[str, ...]:
        """What the user set that looks wrong, or could not be applied."""
        found = [warning for measure in self.measures for warning in measure.warnings]
        known = {name for snp in self.excluded for name in names_of(snp)}
        if unknown := [snp for snp in self.settings.exclude if snp.lower() not in known]:
            found.append(f"Not among the instruments, and so not excluded: {examples(unknown)}.")
        if self.settings.steiger_filter and (untested := int((~self.directions.known).sum())):
            found.append(
                f"The Steiger filter could not be applied to {count(untested, 'SNP')}, which it "
                "kept. Give each study's sample size, or a yes/no trait's cases and controls."
            )
        return tuple(found)

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self.cautions, *self.instruments.warnings)

    @cached
    def quick_readings(self) -> tuple[readings.Reading, ...]:
        return tuple(readings.quick_readings(self.effects, *self.measures, self.fit))

    @cached
    def readings(self) -> tuple[readings.Reading, ...]:
        slow = readings.presso_reading(self.effects, self.settings.seed, self.fit)
        return (*self.quick_readings, slow)

    def leave_one_out(self, method: str, progress: Progress = silent) -> list[Outcome]:
        if method not in self._refits:
            options = fit_options(self.settings)
            self._refits[method] = leave_one_out(self.effects, METHODS[method], options, progress)
        return self._refits[method]

    @cached
    def before_exclusions(self) -> "Analysis":
        return replace(self, settings=replace(self.settings, exclude=())) if self.excluded else self

    @cached
    def before_filter(self) -> "Analysis":
        unfiltered = replace(self.settings, steiger_filter=False)
        return replace(self, settings=unfiltered) if self.filtered else self

    def per_snp(self) -> dict[str, list[Any]]:
        """Each SNP's weights and its Steiger test, as columns. Unknown values are None."""
        columns: dict[str, list[Any]] = {}
        for name, method in WEIGHT_COLUMNS.items():
            fit = self.weighted_fit(method)
            columns[name] = fit.weights.tolist() if fit else [None] * self.n_snps
        directions = self.directions
        for name, values in (
            ("r2_exposure", directions.exposure.r2),
            ("r2_outcome", directions.outcome.r2),
            ("steiger_p", 2 * scipy.special.ndtr(-np.abs(directions.z))),
        ):
            columns[name] = [None if math.isnan(value) else value for value in values.tolist()]
        sides = np.where(directions.backwards, "reverse", "forward").astype(object)
        sides[~directions.known] = None
        return columns | {"direction": sides.tolist()}

    def to_dict(self) -> dict[str, Any]:
        """What `bwmr run --json` prints."""
        numbers = ("snp", "gene", "beta_exposure", "se_exposure", "beta_outcome", "se_outcome")
        columns = {name: [getattr(snp, name) for snp in self.snps] for name in numbers}
        columns |= self.per_snp()
        # Resampling is the slow part, so a shorter list of methods leaves its test out.
        shown = self.readings if "presso" in self.methods else self.quick_readings
        result = {
            "exposure": self.exposure.name,
            "outcome": self.outcome.name,
            "instruments": self.instruments.rule,
            "lead": self.lead,
            **self._answer(self.methods),
            "skipped": dict(self.skipped),
            "dropped": dict(self.dropped),
            "warnings": list(self.warnings),
            "diagnostics": {item.key: dict(item.numbers) for item in shown if item.numbers},
            "snps": [
                dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)
            ],
        }
        if self.settings.steiger_filter:
            result["before_steiger_filter"] = self.before_filter._answer(self.main_methods)
        return result

    def _answer(self, methods: Sequence[str]) -> dict[str, Any]:
        estimates = {key: fit.as_numbers() for key in methods if (fit := self.estimate(key))}
        return {"n_snps": self.n_snps, "verdict": self.verdict.to_dict(), "estimates": estimates}
