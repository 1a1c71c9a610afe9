"""One exposure and one outcome, by BWMR and the usual methods."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from types import MappingProxyType
from typing import Any

import numpy as np
import scipy

from bwmr_core.analyses.result import InstrumentAnalysis
from bwmr_core.common.findings import Finding, Verdict
from bwmr_core.common.lazy import cached
from bwmr_core.common.progress import Progress, in_threads, silent
from bwmr_core.diagnostics import readings
from bwmr_core.diagnostics.cautions import (
    about_fits,
    about_independence,
    about_strength,
    about_the_size,
    between_traits,
)
from bwmr_core.diagnostics.direction import Directions
from bwmr_core.diagnostics.evidence import Evidence, lead_method
from bwmr_core.diagnostics.leaving_out import leave_one_out
from bwmr_core.diagnostics.verdict import Judgement, judge_pair
from bwmr_core.instruments.prepared import Trait
from bwmr_core.methods.effects import Effects
from bwmr_core.methods.estimate import Estimate, Outcome, WeightedFit
from bwmr_core.methods.luck import Correlation
from bwmr_core.methods.registry import (
    MAIN_METHODS,
    METHODS,
    MIXTURE,
    ON_REQUEST,
    QUICK_METHODS,
    USUAL_METHODS,
    methods_for,
)
from bwmr_core.settings import SIDES, fit_options
from bwmr_core.sumstats.rows import optional_values

_LOCUS_BASES, _LOCUS_FLANK = 1_000_000, 250_000
WEIGHT_COLUMNS = {"weight": "bwmr", "weight_mixture": MIXTURE, "weight_unit_free": "bwmr_unit_free"}

_SNPS_WORTH_THREADS = 200


@dataclass(frozen=True, slots=True)
class Instrument:
    """One SNP as a table's row, with both effects counted by the exposure's effect allele."""

    snp: str
    beta_exposure: float
    se_exposure: float
    beta_outcome: float
    se_outcome: float
    chrom: str | None
    pos: int | None
    effect_allele: str | None
    other_allele: str | None
    eaf_exposure: float | None
    eaf_outcome: float | None
    n_exposure: float | None
    n_outcome: float | None
    proxy: str | None
    cases_exposure: float | None
    controls_exposure: float | None
    cases_outcome: float | None
    controls_outcome: float | None
    gene: str | None


@dataclass(frozen=True, eq=False, repr=False)
class Analysis(InstrumentAnalysis):
    """Each fit is made when first asked for, so that none holds up another.

    Public: `n_snps`, `estimates`, `skipped`, `dropped`, `verdict`, `findings`, `warnings`,
    `settings`, `to_dict` and `save`.
    """

    KIND = "pair"
    _fits: dict[str, Outcome] = field(default_factory=dict, init=False)
    _refits: dict[str, list[Outcome]] = field(default_factory=dict, init=False)

    @cached
    def snps(self) -> tuple[Instrument, ...]:
        columns: dict[str, Any] = {}
        for side, measure, read in zip(SIDES, self.measures, self.used.numbers, strict=True):
            values = vars(read) | {"beta": measure.beta, "se": measure.se}
            del values["log10_p"]
            columns |= {f"{name}_{side}": optional_values(v) for name, v in values.items()}
        return tuple(
            Instrument(snp, **site._asdict(), **dict(zip(columns, row, strict=True)))
            for snp, site, *row in zip(self.ids, self.used.sites, *columns.values(), strict=True)
        )

    @cached
    def labels(self) -> tuple[str, ...]:
        """Each id with its nearest gene, if that is known."""
        return tuple(f"{snp.snp} ({snp.gene})" if snp.gene else snp.snp for snp in self.snps)

    @cached
    def has_genes(self) -> bool:
        return any(snp.gene for snp in self.snps)

    @cached
    def effects(self) -> Effects:
        exposure, outcome = self.measures
        return Effects(exposure.beta, exposure.se, outcome.beta, outcome.se)

    @property
    def exposure(self) -> Trait:
        return self.measures[0].trait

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

    def _fit_together(self) -> None:
        if self.n_snps >= _SNPS_WORTH_THREADS:
            list(in_threads(self.fit, [key for key in self.methods if key not in self._fits]))

    @property
    def estimates(self) -> Mapping[str, Estimate]:
        self._fit_together()
        return MappingProxyType({key: fit for key in self.methods if (fit := self.estimate(key))})

    @property
    def skipped(self) -> Mapping[str, str]:
        outcomes = {key: self.fit(key) for key in self.methods}
        return MappingProxyType({key: why for key, why in outcomes.items() if isinstance(why, str)})

    @cached
    def lead(self) -> str | None:
        return lead_method(self.methods, self.fit)

    @cached
    def evidence(self) -> Evidence:
        given, used = self.settings.background_correlation, self.used
        background = used.background(0, 1) if given is None else Correlation(given)
        traits = self.exposure, self.outcome
        return Evidence(
            self.effects, *traits, used.ids, self.fit, used.selected_elsewhere, background
        )

    @cached
    def fit_cautions(self) -> tuple[Finding, ...]:
        """About the estimate itself, as opposed to the files. They need no slow fit."""
        return (
            *between_traits(*self.measures),
            *about_strength(self.effects),
            *about_independence(self.used),
            *about_fits(self.effects, self.used.ids, self.methods, self.fit),
        )

    def _cautions(self) -> Iterator[Finding]:
        yield from (*self.fit_cautions, *about_the_size(self.evidence), *self.input_findings())
        if self.evidence.direction and (self.n_snps == 1 or self.one_locus):
            yield Finding(
                "one_locus",
                "All of the evidence is from one locus, where LD between two different causal "
                "variants could explain it. To test that, analyse the region on the One gene page, "
                "or with bwmr region.",
            )
        if self.settings.background_correlation is not None and not self.evidence.luck:
            yield Finding(
                "unused_background_correlation",
                "The background correlation is not used: it acts through the SNPs' luck, and these "
                "SNPs were not chosen by their p in the exposure's own study.",
            )

    def _judgements(self) -> Iterable[Judgement]:
        return [judge_pair(self.evidence, self.cautions)]

    @cached
    def one_locus(self) -> str | None:
        """The stretch of the genome around the SNPs, if they all lie close together."""
        sites = self.used.sites
        positions = [site.pos or 0 for site in sites if site.chrom == sites[0].chrom]
        start, end = min(positions), max(positions)
        if len(positions) < len(sites) or not start or end - start > _LOCUS_BASES:
            return None
        return f"{sites[0].chrom}:{max(1, start - _LOCUS_FLANK)}-{end + _LOCUS_FLANK}"

    @property
    def verdict(self) -> Verdict:
        return self.verdicts[0]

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

    @cached
    def quick_readings(self) -> tuple[readings.Reading, ...]:
        return tuple(readings.quick_readings(self.evidence, self.measures[0], self.measures[1]))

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

    def check_values(self) -> dict[str, tuple[float, float]]:
        return {key: (fit.beta, fit.se) for key in QUICK_METHODS if (fit := self.estimate(key))}

    def to_dict(self) -> dict[str, Any]:
        self._fit_together()
        return super().to_dict()

    def _answer(self) -> dict[str, Any]:
        numbers = ("snp", "gene", "beta_exposure", "se_exposure", "beta_outcome", "se_outcome")
        columns = {name: [getattr(snp, name) for snp in self.snps] for name in numbers}
        columns |= self.per_snp()
        # Resampling is the slow part, so a shorter list of methods leaves its test out.
        shown = self.readings if "presso" in self.methods else self.quick_readings
        luck, background, adjusted = (
            self.evidence.luck,
            self.evidence.background,
            self.evidence.adjusted,
        )
        result = {
            "exposure": self.exposure.name,
            "outcome": self.outcome.name,
            "instruments": self.instruments.rule,
            "lead": self.lead,
            **self._in_brief(self.methods),
            "adjusted": adjusted and adjusted.as_numbers(),
            "skipped": dict(self.skipped),
            "dropped": dict(self.dropped),
            "diagnostics": {item.key: dict(item.numbers) for item in shown if item.numbers}
            | {
                "luck": luck and {"mean": float(luck.gain.mean()), "effective_f": luck.effective_f},
                "background": background and background._asdict(),
                "tipping_correlation": self.evidence.tipping_correlation,
            },
            "snps": [
                dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)
            ],
        }
        if self.settings.steiger_filter:
            result["before_steiger_filter"] = self.before_filter._in_brief(self.main_methods)
        return result

    def _in_brief(self, methods: Sequence[str]) -> dict[str, Any]:
        estimates = {key: fit.as_numbers() for key in methods if (fit := self.estimate(key))}
        return {"n_snps": self.n_snps, "verdict": self.verdict.to_dict(), "estimates": estimates}
