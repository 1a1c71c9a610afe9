"""One gene or region: MR with correlated SNPs, and colocalisation."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bwmr_core.analyses.pair import Analysis
from bwmr_core.common.arrays import Floats
from bwmr_core.common.lazy import cached
from bwmr_core.common.progress import Progress, silent
from bwmr_core.common.wording import count
from bwmr_core.diagnostics.cautions import BACKWARDS
from bwmr_core.genome.genes import Gene, Target, genes_of
from bwmr_core.genome.panel import Maps
from bwmr_core.instruments.from_files import mix_up_warnings, provenance_of
from bwmr_core.instruments.measures import Measure
from bwmr_core.instruments.region import prepare_region
from bwmr_core.methods import colocalisation, regression
from bwmr_core.methods.colocalisation import Colocalisation
from bwmr_core.methods.estimate import Estimate
from bwmr_core.settings import Settings
from bwmr_core.sumstats.builds import BUILDS
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.sumstats.meaning.cells import first_known
from bwmr_core.sumstats.rows import Rows
from bwmr_core.sumstats.scanning import Collector

LABELS = {
    "ivw_correlated": "IVW, correlated SNPs",
    "egger_correlated": "MR-Egger, correlated SNPs",
    "wald": "Wald ratio",
}
CONVINCING = 0.8
_FEW_FOR_COLOCALISATION = 50
_LOG10_NOT_SIGNIFICANT = np.log10(0.05)


@dataclass(frozen=True, eq=False)
class Region:
    """`whole` has every SNP that both files have there, and `pair` the instruments, if any."""

    target: Target
    given: Settings
    bounds: tuple[int, int]
    build: str | None
    whole: Analysis
    pair: Analysis | None
    # Between the exposure's effect alleles, for the SNPs of `pair`. None without a panel.
    correlation: Floats | None
    r2_with_top: Floats | None
    coloc: Colocalisation
    # Why colocalisation cannot be trusted, if so.
    coloc_doubt: str
    notes: tuple[str, ...]

    @cached
    def genes(self) -> list[Gene]:
        return genes_of(self.build).within(*self.bounds) if self.build in BUILDS else []

    @cached
    def estimates(self) -> dict[str, Estimate]:
        if self.pair is None:
            return {}
        effects = self.pair.effects
        design = effects.x[:, None], effects.y, effects.sy, self.correlation
        fit = regression.regress(*design)
        if effects.n_snps == 1:
            return {"wald": fit.estimates[0]}
        found = {"ivw_correlated": replace(fit.estimates[0], details={"q": fit.q})}
        if effects.n_snps >= 3 and np.ptp(np.abs(effects.x)) > 1e-9 * np.abs(effects.x).max():
            found["egger_correlated"] = regression.with_intercept(*design).estimates[1]
        return found

    @cached
    def probabilities(self) -> list[float]:
        return self.coloc.probabilities()

    @property
    def runs_backwards(self) -> bool:
        return bool(self.pair and self.pair.directions.runs_backwards)

    @cached
    def warnings(self) -> tuple[str, ...]:
        own = self.pair or self.whole
        found = [self.coloc_doubt, *self.notes, *own.setting_warnings, *own.instruments.warnings]
        if self.runs_backwards:
            found.insert(0, BACKWARDS)
        if self.pair and not self.coloc_doubt and self.probabilities[3] > 0.5:
            found.insert(
                0,
                "The traits probably have different causal variants here, so the MR estimate may "
                "only reflect LD between them.",
            )
        return tuple(dict.fromkeys(filter(None, found)))

    def to_dict(self) -> dict[str, Any]:
        """What `bwmr region --json` prints."""
        coloc = {"n_snps": self.whole.n_snps, "pp": self.probabilities}
        return {
            "exposure": self.whole.exposure.name,
            "outcome": self.whole.outcome.name,
            "n_snps": self.pair.n_snps if self.pair else 0,
            "instruments": list(self.pair.ids) if self.pair else [],
            "estimates": {key: fit.as_numbers() for key, fit in self.estimates.items()},
            "coloc": coloc | {"top_snp": self.whole.ids[self.coloc.top]},
            "dropped": dict(self.pair.dropped) if self.pair else {},
            "warnings": list(self.warnings),
        }


def analyse_region(
    exposure: Sumstats,
    outcome: Sumstats,
    target: Target,
    settings: Settings,
    maps: Maps,
    progress: Progress = silent,
    *,
    simulated: bool = False,
) -> Region:
    first, second = (exposure, outcome)[:: -1 if settings.reverse else 1]
    found = prepare_region(first, second, target.bounds(first), settings, maps, progress)
    read = found.read[:: -1 if settings.reverse else 1]
    provenance = provenance_of(
        read[0], read[1], [exposure, outcome], maps, paired=False, simulated=simulated
    )
    whole = Analysis(found.whole, provenance, replace(settings, exclude=(), steiger_filter=False))
    pair = Analysis(found.instruments, provenance, found.settings) if found.instruments else None
    notes, factors = [*found.notes, *mix_up_warnings(exposure, outcome)], []
    if target.flank_kb is not None and not (target.gene or target.region):
        notes.append("The flanks are not used, because no gene or region is named.")
    for rows, measure in zip(found.read, whole.measures, strict=True):
        prior_sd = _prior_sd(rows.rows, measure, notes)
        factors.append(colocalisation.log_bayes_factors(measure.beta, measure.se, prior_sd))
    matrix = found.correlation
    return Region(
        target,
        settings,
        found.bounds,
        first.build.name if first.build else None,
        whole,
        pair,
        matrix[np.ix_(pair.is_used, pair.is_used)] if pair and matrix is not None else None,
        found.r2_with_top,
        Colocalisation(*factors),
        _doubt(found.read, whole),
        tuple(notes),
    )


def _prior_sd(rows: Rows, measure: Measure, notes: list[str]) -> float:
    trait = measure.trait
    if trait.ratio_kind:
        return colocalisation.SD_OF_LOG_ODDS
    if trait.unit.upper() == "SD":
        return colocalisation.SD_PER_TRAIT_SD
    rows = rows.where(rows.problem == 0)
    frequency = first_known(rows.eaf, rows.maf)
    sd = colocalisation.trait_sd(rows.se, frequency, rows.n)
    sd = sd or colocalisation.trait_sd(measure.se, measure.frequency, measure.n)
    if not sd:
        notes.append(
            f"Colocalisation takes the effects on {trait.name} to be in standard deviations, for "
            "want of frequencies and a sample size. Give these, or the kind of trait, if not."
        )
    return colocalisation.SD_PER_TRAIT_SD * (sd or 1)


def _doubt(read: Sequence[Collector], whole: Analysis) -> str:
    """Mirrored alleles are none, since colocalisation ignores signs."""
    for each in read:
        name = each.file.name
        if each.file.doubts:
            return f"{name} may be misread, as another warning says, which spoils colocalisation."
        if not (each.rows.log10_p > _LOG10_NOT_SIGNIFICANT).any():
            return (
                f"{name} seems to hold only significant SNPs here. Colocalisation needs all of the "
                "region's SNPs, so do not rely on it: use the full summary statistics."
            )
    few = f"The files share only {count(whole.n_snps, 'SNP')} here, too few for colocalisation."
    return few if whole.n_snps < _FEW_FOR_COLOCALISATION else ""
