"""One gene or region: MR with correlated SNPs, and colocalisation."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from bwmr_core.analyses.pair import Analysis
from bwmr_core.analyses.result import Result, named
from bwmr_core.common.findings import Finding, Grade, Verdict
from bwmr_core.common.lazy import cached
from bwmr_core.common.progress import Progress, silent
from bwmr_core.common.wording import count, number
from bwmr_core.diagnostics.cautions import between_traits
from bwmr_core.diagnostics.colocalisation import (
    about_assumed_sd,
    about_different_variants,
    about_sample_sizes,
)
from bwmr_core.diagnostics.doubts import could_be_chance
from bwmr_core.diagnostics.verdict import Judgement, judged, verb
from bwmr_core.genome.genes import Gene, genes_of, region_text
from bwmr_core.instruments.prepared import Provenance
from bwmr_core.instruments.preparing import Inputs, provenance_of
from bwmr_core.instruments.region import RegionSnps, for_region, prepare_region
from bwmr_core.methods import colocalisation
from bwmr_core.methods.colocalisation import Colocalisation, Priors
from bwmr_core.methods.estimate import Estimate
from bwmr_core.methods.multivariable import Heterogeneity
from bwmr_core.methods.regression import Regression, regress, with_intercept
from bwmr_core.settings import Settings, is_given
from bwmr_core.sumstats.builds import BUILDS

CONVINCING = 0.8
_FEW_FOR_COLOCALISATION = 50
_DISAGREEMENT_P = 0.01


@dataclass(frozen=True, eq=False, repr=False)
class Region(Result):
    """Public: `estimates`, `verdict`, `findings`, `warnings`, `settings`, `to_dict` and `save`."""

    KIND = "region"
    snps: RegionSnps
    provenance: Provenance
    settings: Settings

    @classmethod
    def of(cls, inputs: Inputs, settings: Settings, progress: Progress = silent) -> Self:
        snps = prepare_region(inputs, settings, progress)
        provenance = provenance_of(inputs.files, inputs.maps, simulated=inputs.simulated)
        return cls(snps, provenance, settings)

    def __post_init__(self) -> None:
        # Settings that do not suit these SNPs are refused here, and not while they are shown.
        _ = self.whole, self.pair

    @cached
    def whole(self) -> Analysis:
        """Every SNP that both files have there."""
        unfiltered = replace(self.settings, exclude=(), steiger_filter=False)
        return Analysis(self.snps.whole, self.provenance, unfiltered)

    @cached
    def pair(self) -> Analysis | None:
        """The instruments. Without a panel, that is the strongest SNP that may be used."""
        instruments = self.snps.instruments
        if instruments is None or named(instruments.ids, self.settings.exclude).all():
            return None
        every = Analysis(instruments, self.provenance, for_region(self.settings, self.snps.bounds))
        if self.snps.correlation is not None:
            return every
        strength = np.abs(instruments.numbers[0].beta / instruments.numbers[0].se)
        top = np.where(every.is_used, strength, -1).argmax()
        is_spare = (every.is_used | (strength < strength[top])) & (np.arange(len(strength)) != top)
        is_spare &= ~named(instruments.ids, self.settings.exclude)
        return replace(every, instruments=instruments.without(is_spare, "not_the_top_snp"))

    @property
    def place(self) -> str:
        bounds = ", ".join(filter(None, (region_text(*self.snps.bounds), self.snps.build)))
        gene = self.settings.gene.upper()
        return f"the {gene} region ({bounds})" if gene else f"the region {bounds}"

    @cached
    def genes(self) -> list[Gene]:
        build = self.snps.build
        return genes_of(build).within(*self.snps.bounds) if build in BUILDS else []

    @cached
    def _regressions(self) -> list[Regression]:
        """Through the origin, and then with an intercept if that can be fitted."""
        if self.pair is None:
            return []
        effects, used, matrix = self.pair.effects, self.pair.is_used, self.snps.correlation
        correlation = None if matrix is None else matrix[np.ix_(used, used)]
        design = effects.x[:, None], effects.y, effects.sy, correlation
        varies = effects.n_snps >= 3 and np.ptp(np.abs(effects.x)) > 1e-9 * np.abs(effects.x).max()
        return [regress(*design), *([with_intercept(*design)] if varies else [])]

    @cached
    def estimates(self) -> dict[str, Estimate]:
        """The first is the main one."""
        if not self._regressions:
            return {}
        ivw, *eggers = self._regressions
        if not ivw.df:
            return {"wald": ivw.estimates[0]}
        found = {"ivw_correlated": replace(ivw.estimates[0], details={"q": ivw.q})}
        if eggers:
            found["egger_correlated"] = replace(eggers[0].estimates[1], df=eggers[0].df)
        return found

    @cached
    def cochran_q(self) -> Heterogeneity | None:
        return next((Heterogeneity.of(f.q, f.df) for f in self._regressions[:1] if f.df), None)

    def _given_sd(self, at: int) -> float | None:
        given = self.settings.exposure_sd, self.settings.outcome_sd
        return given[1 - at if self.settings.reverse else at]

    def _prior_sd(self, at: int) -> float | None:
        """Of a causal variant's effect on this trait. None if the trait's own SD is unknown."""
        measure = self.whole.measures[at]
        if measure.trait.ratio_kind:
            return colocalisation.SD_OF_LOG_ODDS
        sd = 1.0 if measure.trait.unit.upper() == "SD" else self.snps.trait_sds[at]
        sd = sd if self.settings.standardise else self._given_sd(at) or sd
        sd = sd or colocalisation.trait_sd(measure.se, measure.frequency, measure.n)
        return colocalisation.SD_PER_TRAIT_SD * sd if sd else None

    @cached
    def coloc(self) -> Colocalisation:
        first, second = (
            colocalisation.log_bayes_factors(
                measure.beta, measure.se, self._prior_sd(at) or colocalisation.SD_PER_TRAIT_SD
            )
            for at, measure in enumerate(self.whole.measures)
        )
        return Colocalisation(first, second)

    @cached
    def probabilities(self) -> list[float]:
        """Of the hypotheses H0 to H4."""
        return self.coloc.probabilities(self.priors)

    def with_p12(self, p12: float) -> list[float]:
        return self.coloc.probabilities(self.priors._replace(p12=p12))

    @cached
    def priors(self) -> Priors:
        """Those that are really used."""
        settings = self.settings
        return Priors(settings.p1, settings.p2, settings.p12).among(self.whole.n_snps)

    @cached
    def coloc_doubts(self) -> list[Finding]:
        """Why colocalisation cannot be trusted. It ignores signs, so mirrored alleles do not."""
        found = [each for each in self.snps.findings if each.code.startswith("coloc_")]
        found += (f for f in self.snps.whole.findings if f.severity == "unclear" and f.trait)
        # SEs that come from a floor would look like a small sample too.
        if not any(each.code == "coloc_floored_p" for each in found):
            found += about_sample_sizes(self.whole.measures, self.whole.ids)
        found += (each for each in self._assumed_sds if each.severity == "doubt")
        if self.whole.n_snps < _FEW_FOR_COLOCALISATION:
            text = f"The files share only {count(self.whole.n_snps, 'SNP')} here, too few for"
            found.append(Finding("coloc_few_snps", f"{text} colocalisation.", "doubt"))
        if not found and self.snps.r2_with_top is None and self.probabilities[3] > 0.5:
            found += about_different_variants(self.whole.measures)
        return found

    @cached
    def _assumed_sds(self) -> list[Finding]:
        measures = enumerate(self.whole.measures)
        return [about_assumed_sd(measure) for at, measure in measures if self._prior_sd(at) is None]

    @property
    def idle_settings(self) -> set[str]:
        has_flanks = self.settings.gene or (
            self.settings.region and is_given(self.settings.flank_kb)
        )
        return (self.pair.idle_settings if self.pair else set()) | (
            set() if has_flanks else {"flank_kb"}
        )

    @property
    def verdict(self) -> Verdict:
        return self.verdicts[0]

    def _cautions(self) -> Iterator[Finding]:
        pair, snps, settings = self.pair, self.snps, self.settings
        if pair and not self.coloc_doubts and self.probabilities[3] > 0.5:
            yield Finding(
                "different_variants",
                "The traits probably have different causal variants here, so the MR estimate may "
                "only reflect LD between them.",
                "doubt",
            )
        if pair:
            yield from between_traits(*pair.measures)
        yield from (*self.coloc_doubts, *snps.findings)
        if snps.instruments and not pair:
            text = "Every instrument is excluded, so there is no MR estimate. Put one back."
            yield Finding("no_instrument", text, "unclear", brief="there is no instrument")
        if pair and "not_the_top_snp" in pair.dropped:
            yield Finding(
                "only_the_top_snp",
                f"Only the strongest of {count(pair.dropped['not_the_top_snp'] + 1, 'SNP')} is "
                "used. SNPs in one region are correlated, and only an LD panel can say how much. "
                "Add one to use them together.",
                remedy=("ld_panel",),
            )
        if is_given(settings.flank_kb) and not (settings.gene or settings.region):
            text = "The flanks are not used, because no gene or region is named."
            yield Finding("unused_flanks", text)
        for at, measure in enumerate(self.whole.measures):
            if self._given_sd(at) and (measure.trait.ratio_kind or settings.standardise):
                text = f"The SD of {measure.trait.name} is not used, as its effects are in"
                yield Finding("unused_sd", f"{text} {measure.trait.unit}.")
        if self.priors != (settings.p1, settings.p2, settings.p12):
            yield Finding(
                "priors_lowered",
                f"Among {count(self.whole.n_snps, 'SNP')}, no prior can be above "
                f"{1 / (self.whole.n_snps + 1):.2g}, so larger ones were lowered to that.",
            )
        if (q := self.cochran_q) and q.p is not None and q.p < _DISAGREEMENT_P:
            yield Finding(
                "heterogeneity",
                f"The instruments disagree (Cochran's Q = {number(q.q)} on {q.df} df, allowing for "
                "LD), so some may act by another route, such as a neighbouring gene.",
                "doubt",
            )
        yield from self._assumed_sds
        yield from (pair or self.whole).input_findings()

    def _judgements(self) -> Iterator[Judgement]:
        exposure, outcome, place = self.whole.exposure.name, self.whole.outcome.name, self.place
        direction = next((fit.direction for fit in self.estimates.values()), 0)
        against = list(self.cautions)
        against += could_be_chance(next(iter(self.estimates.values()), None), "the estimate")
        if self.estimates and not direction:
            # What spoils the region's data can hide an effect as well as fake one.
            against += (replace(f, severity="unclear") for f in self.coloc_doubts if f.brief)
        if direction and self.probabilities[4] < CONVINCING and not self.coloc_doubts:
            text = "It is not clear that the traits share a causal variant, so LD could explain it."
            against += (
                [] if self.has("different_variants") else [Finding("not_shared", text, "doubt")]
            )
        side = "higher" if direction > 0 else "lower"
        headlines: dict[Grade, str] = {
            "firm": f"Raising {exposure} by way of {place} appears to {verb(direction)} {outcome}.",
            "tentative": f"SNPs in {place} that raise {exposure} go with {side} {outcome}.",
            "none": f"In {place}, there is no clear evidence that {exposure} affects {outcome}.",
            "unclear": f"It is unclear what {place} says about {exposure} and {outcome}",
        }
        yield judged(direction, against, headlines, {})

    def check_values(self) -> dict[str, tuple[float, float]]:
        fits = {key: (fit.beta, fit.se) for key, fit in self.estimates.items()}
        return fits | {"coloc": (self.probabilities[4], 1.0)}

    def _answer(self) -> dict[str, Any]:
        coloc = {"n_snps": self.whole.n_snps, "pp": self.probabilities}
        return {
            "exposure": self.whole.exposure.name,
            "outcome": self.whole.outcome.name,
            "n_snps": self.pair.n_snps if self.pair else 0,
            "instruments": list(self.pair.ids) if self.pair else [],
            "verdict": self.verdict.to_dict(),
            "estimates": {key: fit.as_numbers() for key, fit in self.estimates.items()},
            "coloc": coloc
            | {"top_snp": self.whole.ids[self.coloc.top], "priors": self.priors._asdict()},
            "cochran_q": self.cochran_q and self.cochran_q._asdict(),
            "dropped": dict(self.pair.dropped) if self.pair else {},
        }
