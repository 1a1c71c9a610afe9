"""One gene or region, for reading."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

from bwmr_core.analyses.region import CONVINCING, Region
from bwmr_core.common.wording import count, examples, number, series
from bwmr_core.diagnostics.statistics import f_statistics
from bwmr_core.genome.genes import CREDIT
from bwmr_core.instruments.region import for_region
from bwmr_core.methods import references
from bwmr_core.methods.colocalisation import HYPOTHESES
from bwmr_core.settings import Settings
from bwmr_core.views import findings_in_prose as prose
from bwmr_core.views import sentences
from bwmr_core.views.summaries.summary import Section, Summary, instrument_sentences
from bwmr_core.views.text_tables import TextTable, estimate_cells, flow

if TYPE_CHECKING:
    import pandas as pd

    from bwmr_core.views.figures.gallery import Exhibit

_LABELS = {
    "ivw_correlated": "IVW, correlated SNPs",
    "egger_correlated": "MR-Egger, correlated SNPs",
    "wald": "Wald ratio",
}


class RegionSummary(Summary[Region]):
    def question(self) -> str:
        place, whole = self.result.place, self.result.whole
        return f"What does {place} say about {whole.exposure.name} and {whole.outcome.name}?"

    def numbers(self) -> list[str]:
        whole = self.result.whole
        return [
            f"{_LABELS[key].partition(',')[0]} from {count(fit.n_snps, 'SNP')}: "
            f"{sentences.effect_text(fit, whole.outcome)} per {whole.exposure.unit or 'unit'} of "
            f"{whole.exposure.name}."
            for key, fit in self.result.estimates.items()
        ] or ["There is no MR estimate."]

    def remarks(self) -> list[str]:
        if self.result.coloc_doubts:
            return ["Whether the traits share a causal variant cannot be told: see the warning."]
        return [f"{_coloc_sentence(self.result)} {_prior_sentence(self.result)}"]

    def traits(self) -> list[str]:
        whole = self.result.whole
        return [self.result.settings.gene or "region", whole.exposure.name, whole.outcome.name]

    def result_sentences(self) -> Iterator[str]:
        region, whole = self.result, self.result.whole
        yield region.verdict.text
        if region.pair:
            f = number(float(f_statistics(region.pair.effects).mean()))
            snps = f"{count(region.pair.n_snps, 'SNP')} ({examples(region.pair.ids, 10)}"
            yield f"It rests on {snps}; mean F = {f})."
        for key, fit in region.estimates.items():
            yield (
                f"{_LABELS[key].partition(',')[0]} gave "
                f"{prose.in_a_clause(fit, whole.outcome, prose.per_unit(whole.exposure))}."
            )
        if q := region.cochran_q:
            yield f"Cochran's Q, allowing for LD, was {number(q.q)} on {q.df} df (p = {q.p:.2g})."
        if not region.coloc_doubts:
            yield from (_coloc_sentence(region), _prior_sentence(region))

    def diagnostics(self) -> TextTable:
        chances = zip(HYPOTHESES, self.result.probabilities, strict=True)
        own = [
            {"Check": "Colocalisation", "Result": f"{p:.3f}", "Reading": text}
            for text, p in chances
        ]
        own += (
            {"Check": "Fit", "Result": "", "Reading": text}
            for text in _about_agreement(self.result)
        )
        return [*own, *super().diagnostics()]

    def sections(self) -> Iterator[Section]:
        region, whole = self.result, self.result.whole
        if region.estimates:
            ratio, fits = sentences.ratio_name(whole.outcome), region.estimates.items()
            rows = [{"Method": _LABELS[key]} | estimate_cells(fit, ratio) for key, fit in fits]
            yield Section("Estimates", rows, list(_about_agreement(region)))
        doubted = " (not reliable: see the warning)" if region.coloc_doubts else ""
        rows = [
            {"Explanation": f"H{at}: {text}", "Probability": f"{p:.3f}"}
            for at, (text, p) in enumerate(zip(HYPOTHESES, region.probabilities, strict=True))
        ]
        yield Section(f"Colocalisation on {count(whole.n_snps, 'SNP')}{doubted}", rows)
        yield Section("From file to fit", flow(region.pair or whole, "rows of the region in {}"))

    def exhibits(self) -> list["Exhibit"]:
        from bwmr_core.views.figures import locus
        from bwmr_core.views.figures.gallery import Exhibit

        region = self.result
        caption = (
            f"The exposure's strongest {'instrument' if region.pair else 'SNP'} and the outcome's "
            "strongest SNP are named. Peaks at the same SNPs point to a shared variant."
        )
        if region.snps.r2_with_top is not None:
            caption += " Colours show LD (r²) with the strongest instrument."
        if region.genes:
            caption += f" {CREDIT.replace('the nearest', 'the')}"
        drawn = [
            Exhibit(
                "locus", "Both traits across the region", caption, partial(locus.locus_plot, region)
            ),
            Exhibit(
                "prior",
                "How much the prior matters",
                "The upright line is the prior in use that a SNP affects both traits. A conclusion "
                "that flips close to it is fragile.",
                partial(locus.prior_plot, region),
            ),
        ]
        return drawn[:1] if region.coloc_doubts else drawn

    def table(self, name: str) -> "pd.DataFrame":
        from bwmr_core.views import tables

        region, pair = self.result, self.result.pair
        if name == "dropped":
            return tables.dropped(pair or region.whole)
        if name == "estimates":
            outcome, chances = region.whole.outcome, enumerate(region.probabilities)
            rows = [
                {"method": key} | sentences.with_ratios(fit, outcome)
                for key, fit in region.estimates.items()
            ]
            rows += ({"method": f"coloc_H{at}", "probability": p} for at, p in chances)
            return tables.frame(rows)
        # The sign of an A/T or C/G SNP that is no instrument is as its letters have it.
        table = tables.instruments(region.whole).set_index("snp", drop=False)
        table["instrument"] = table["snp"].isin(pair.ids if pair else ())
        table["log_abf_exposure"], table["log_abf_outcome"] = (
            region.coloc.first,
            region.coloc.second,
        )
        if pair and table.index.is_unique:
            oriented = tables.instruments(pair).set_index("snp")[["beta_outcome", "eaf_outcome"]]
            table.update(oriented.astype(float))
        return table.assign(r2_with_top=region.snps.r2_with_top).dropna(axis=1, how="all")

    def method_sentences(self) -> Iterator[str]:
        region, whole = self.result, self.result.whole
        yield (
            f"We studied {region.place} for {whole.exposure.name} and {whole.outcome.name}, using "
            f"{self.data_source()}."
        )
        if region.pair:
            yield from instrument_sentences(region.pair, "this region of the exposure data")
        if "wald" in region.estimates:
            yield "The estimate is the Wald ratio of the strongest SNP."
        elif region.estimates:
            fitted = "IVW and MR-Egger" if "egger_correlated" in region.estimates else "IVW"
            yield (
                f"We fitted {fitted} for correlated SNPs with multiplicative random effects [2], "
                f"with signed LD from {region.provenance.panel}, and tested their agreement by "
                "Cochran's Q."
            )
        priors = [f"{name} = {p:.2g}" for name, p in region.priors._asdict().items()]
        yield (
            f"Colocalisation [1] used all {count(whole.n_snps, 'SNP')} that both files have, with "
            f"priors {series(priors)}."
        )
        if region.coloc_doubts:
            yield "Its assumptions were not met, so no conclusion was drawn from it."

    def references(self) -> list[str]:
        of_fit = [references.CORRELATED_SNPS] if "ivw_correlated" in self.result.estimates else []
        return [references.COLOCALISATION, *of_fit]

    def limits(self) -> Iterator[str]:
        yield "SNPs in one region can act through a neighbouring gene, and no test here shows that."
        yield (
            "Colocalisation assumes at most one causal variant for each trait. A lifelong genetic "
            "difference need not act like a drug given later in life."
        )
        yield "An LD panel must match the studies' ancestry. Sample overlap is not corrected."

    def excludable(self) -> Sequence[str]:
        return self.result.pair.ids if self.result.pair else ()

    def settings_in_use(self) -> Settings:
        return for_region(self.result.settings, self.result.snps.bounds)


def _about_agreement(region: Region) -> Iterator[str]:
    if q := region.cochran_q:
        yield (
            f"Do the instruments agree? Cochran's Q, allowing for LD, is {number(q.q)} on {q.df} "
            f"df (p = {q.p:.2g}). A small p means that they do not."
        )
    if egger := region.estimates.get("egger_correlated"):
        yield f"MR-Egger is tested with t on {egger.df} df."


def _chance(probability: float) -> str:
    return "over 0.99" if probability > 0.99 else f"{probability:.2f}"


def _coloc_sentence(region: Region) -> str:
    none, first, second, apart, shared = region.probabilities
    if shared >= CONVINCING:
        top = region.whole.ids[region.coloc.top]
        return (
            f"The traits appear to share a causal variant (probability {_chance(shared)}), most "
            f"likely {top}."
        )
    if apart >= CONVINCING:
        return (
            f"The traits appear to have different causal variants (probability {_chance(apart)}), "
            "so an association between them here is no sign of an effect."
        )
    silent = {
        "neither trait has a": none,
        "the outcome has no": first,
        "the exposure has no": second,
    }
    lacking = max(silent, key=silent.__getitem__)
    why = (
        f"{lacking} clear signal here"
        if silent[lacking] > 0.5
        else f"the probabilities are {_chance(shared)} and {_chance(apart)}"
    )
    return f"One shared causal variant and two different ones cannot be told apart: {why}."


def _prior_sentence(region: Region) -> str:
    low, high = (region.with_p12(region.priors.p12 * k) for k in (0.1, 10))
    if all((low[at] >= CONVINCING) == (high[at] >= CONVINCING) for at in (3, 4)):
        return "That holds with a prior for sharing ten times lower or higher."
    return (
        f"That depends on the prior: the probability of a shared variant is {_chance(low[4])} with "
        f"one ten times lower, and {_chance(high[4])} with one ten times higher."
    )
