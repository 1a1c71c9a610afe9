"""One exposure and one outcome, for reading."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, ClassVar

from bwmr_core.analyses.pair import Analysis
from bwmr_core.common.wording import number, series
from bwmr_core.diagnostics.evidence import Evidence
from bwmr_core.genome.genes import CREDIT
from bwmr_core.methods import cml, presso, references, weighted_median
from bwmr_core.methods.registry import METHODS, MIXTURE
from bwmr_core.views import findings_in_prose as prose
from bwmr_core.views import sentences, text_tables
from bwmr_core.views.summaries.summary import Section, Summary, instrument_sentences

if TYPE_CHECKING:
    import pandas as pd

    from bwmr_core.views.figures.gallery import Exhibit

_STROBE_REFERENCE = (
    "Skrivankova VW, Richmond RC, Woolf BAR, et al. (2021). The STROBE-MR statement. "
    "JAMA 326:1614–1621."
)
# The item, what this report gives for it, and what only the author can add.
_STROBE_ITEMS = (
    ("1–3 Title, background, objectives", "", "All of it."),
    (
        "4 Study design and data sources",
        "File names, checksums and how SNPs were selected.",
        "Each study's setting, participants, trait definitions and ethics approval.",
    ),
    ("5 Assumptions", "The assumptions, under Limits.", "Why they are plausible for these traits."),
    (
        "6 Main analysis",
        "The estimators, the handling of SNPs and missing values.",
        "Units, the covariates of each GWAS, and any correction for multiple testing.",
    ),
    ("7–8 Assessment and sensitivity analyses", "The diagnostics and other methods.", ""),
    ("9 Software and pre-registration", "Versions and settings.", "Whether it was pre-registered."),
    (
        "10 Descriptive data",
        "The flow of SNPs.",
        "Participant numbers, similarity of the two samples, and how many people are in both.",
    ),
    (
        "11 Main results",
        "Estimates, intervals, SNP effects and plots.",
        "Absolute risks, if relevant.",
    ),
    (
        "12–13 Results of assessments",
        "Heterogeneity, strength, direction and leave-one-out, where they could be run.",
        "Comparison with studies of other designs.",
    ),
    ("14–17 Discussion", "General limits.", "Interpretation, mechanism and generalisability."),
    ("18–20 Funding, data, conflicts", "The command that repeats the analysis.", "The rest."),
)
_FEW_TO_ADJUST = 20


class PairSummary(Summary[Analysis]):
    COMMAND = "run"
    TABLES: ClassVar = {
        **Summary.TABLES,
        "harmonised": "The instruments with TwoSampleMR's column names, to check the result in R.",
    }

    def question(self) -> str:
        return f"Does {self.result.exposure.name} affect {self.result.outcome.name}?"

    def numbers(self) -> list[str]:
        return [sentences.headline_numbers(self.result)]

    def remarks(self) -> list[str]:
        said = [sentences.outliers_text(self.result), sentences.proviso(self.result)]
        if self.result.evidence.mixture:
            said.insert(1, sentences.ABOUT_THE_MIXTURE)
        if self.result.excluded:
            said.insert(0, "Some SNPs were excluded by hand; the fit with them is below.")
        return [" ".join(filter(None, said))]

    def sections(self) -> Iterator[Section]:
        analysis = self.result
        rows = text_tables.estimates_for_reading(analysis, analysis.methods)
        if adjusted := analysis.evidence.adjusted:
            cells = text_tables.estimate_cells(adjusted, sentences.ratio_name(analysis.outcome))
            rows.append({"Method": sentences.adjusted_label(analysis)} | cells)
        yield Section("Estimates", rows, text_tables.notes_on_methods(analysis, analysis.methods))
        if analysis.excluded:
            both = text_tables.before_and_after(analysis.before_exclusions, analysis)
            names = ", ".join(analysis.excluded)
            yield Section("Manual exclusions", both, [f"Excluded by hand: {names}."])
        if analysis.settings.steiger_filter:
            both = text_tables.before_and_after(analysis.before_filter, analysis)
            text = sentences.filter_text(analysis)
            yield Section("Steiger filter", both if analysis.filtered else [], [text])
        chosen = sentences.selection_text(analysis)
        yield Section("From file to fit", text_tables.flow(analysis), [chosen])

    def traits(self) -> list[str]:
        return [self.result.exposure.name, self.result.outcome.name]

    def result_sentences(self) -> Iterator[str]:
        return prose.of_a_pair(self.result)

    def main_table(self) -> Section:
        analysis = self.result
        title = (
            f"The effect on {analysis.outcome.name}{prose.per_unit(analysis.exposure)}, by each "
            "method."
        )
        rows, outcome = (
            text_tables.estimates_for_reading(analysis, analysis.methods),
            analysis.outcome,
        )
        scale = f"The estimate, its SE and its 95% interval are in {outcome.unit}."
        return Section(title, rows, [scale] if outcome.ratio_kind else [])

    def _readings(self) -> text_tables.TextTable:
        return [
            {
                "Check": reading.question,
                "Result": f"{reading.test}: {reading.result}",
                "Reading": f"Take care. {reading.meaning}" if reading.concern else reading.meaning,
            }
            for reading in self.result.readings
        ]

    def diagnostics(self) -> text_tables.TextTable:
        return [*self._readings(), *super().diagnostics()]

    def details(self) -> Iterator[Section]:
        from bwmr_core.views import tables

        analysis = self.result
        yield Section("Diagnostics", self._readings())
        yield Section("", text_tables.bwmr_details(analysis))
        outliers = tables.outlier_calls(analysis).to_dict("records")
        none = ["No method calls any SNP an outlier."]
        yield Section("Outliers by method", outliers, [] if outliers else none)
        titles = ("Item", "In this report", "Only the author can supply")
        rows = [
            {title: cell or "–" for title, cell in zip(titles, item, strict=True)}
            for item in _STROBE_ITEMS
        ]
        descriptive = next(row for row in rows if row["Item"].startswith("10 "))
        descriptive[titles[1]] += f" {_overlap_sentence(analysis.evidence)}"
        yield Section("STROBE-MR checklist", rows, [_STROBE_REFERENCE])
        about = ["Lowest weights first.", *([CREDIT] if analysis.has_genes else [])]
        yield Section("SNPs", tables.snps_for_reading(analysis).to_dict("records"), about)

    def exhibits(self) -> list["Exhibit"]:
        from bwmr_core.views.figures.gallery import gallery

        return gallery(self.result)

    def figure_methods(self) -> tuple[Sequence[str], Sequence[str]]:
        analysis = self.result
        return analysis.methods, analysis.main_methods

    def paper_exhibits(
        self, methods: Sequence[str] = (), weights_of: str | None = None
    ) -> list["Exhibit"]:
        from bwmr_core.views.figures.gallery import four_panels, gallery

        each = gallery(self.result, weights_of, methods=methods)
        return [four_panels(each), *each]

    def main_exhibits(self) -> list["Exhibit"]:
        return self.paper_exhibits()[:1]

    def table(self, name: str) -> "pd.DataFrame":
        from bwmr_core.views import tables

        return getattr(tables, name)(self.result)

    def references(self) -> list[str]:
        cited = list(dict.fromkeys(METHODS[key].reference for key in self.result.estimates))
        return [*cited, references.TWEEDIE] if self.result.evidence.luck else cited

    def method_sentences(self) -> Iterator[str]:
        analysis = self.result
        yield (
            f"We estimated the effect of {analysis.exposure.name} on {analysis.outcome.name} by "
            f"two-sample Mendelian randomization, using {self.data_source()}."
        )
        yield from instrument_sentences(analysis, "the exposure data")
        yield from _estimation(analysis, self.references())

    def limits(self) -> Iterator[str]:
        return _limits(self.result)

    def operands(self, paths: Sequence[str]) -> list[str]:
        return list(paths[:1] if self.result.provenance.paired else paths)


def _estimation(analysis: Analysis, cited: list[str]) -> Iterator[str]:
    settings, ran = analysis.settings, analysis.estimates
    named = {
        key: f"{METHODS[key].label} [{cited.index(METHODS[key].reference) + 1}]" for key in ran
    }
    if analysis.lead:
        yield f"The main estimate is from {named.pop(analysis.lead)}."
    if kind := analysis.outcome.ratio_kind:
        yield f"Estimates are reported as {kind} ratios."
    if named:
        yield f"We compared it with {series(list(named.values()))}."
    if "bwmr" in ran:
        yield (
            f"BWMR was fitted by variational EM (a₀ = {settings.prior_a0:g}, tolerance "
            f"{settings.tolerance:g}), with standard errors corrected by linear response."
        )
    if analysis.estimate(MIXTURE):
        yield (
            "The result was graded by whether it held under Mixture BWMR, an extension by the "
            "software's authors that allows for one-sided pleiotropy and is not peer reviewed."
        )
    if luck := analysis.evidence.luck:
        yield (
            "The winner's curse was estimated from the instruments' z-scores by Tweedie's formula "
            f"[{len(cited)}], in a way that is the software's own, giving an effective F of "
            f"{number(luck.effective_f)}. {_overlap_sentence(analysis.evidence)}"
        )
    if adjusted := analysis.evidence.adjusted:
        which = "both" if analysis.evidence.background else "the winner's curse alone"
        yield f"As a check, Mixture BWMR adjusted for {which} {analysis.evidence.gives(adjusted)}."
    if "bwmr_unit_free" in ran:
        yield "Unit-free BWMR is an unpublished extension by the software's authors."
    if ran.keys() & {"weighted_median", "weighted_mode"}:
        yield f"Bootstraps used {weighted_median.DRAWS:,} draws (seed {settings.seed})."
    if "cml" in ran:
        yield f"cML averaged over models and {cml.PERTURBATIONS} draws (seed {settings.seed})."
    if "presso" in ran:
        yield f"The MR-PRESSO global test used {presso.DRAWS:,} draws (seed {settings.seed})."
    if tests := [
        reading.test.partition(" (")[0]
        for reading in analysis.readings
        if reading.concern is not None
    ]:
        yield f"Diagnostics were: {series(tests)}."


def _overlap_sentence(evidence: Evidence) -> str:
    background, tipping = evidence.background, evidence.tipping_correlation
    errors = "correlation between the two studies' errors, which shared participants raise"
    if background and background.se is not None:
        return (
            f"The {errors}, was {background.correlation:.2f} (SE {background.se:.2f}) at "
            f"{background.n_snps:,} SNPs sampled across the genome."
        )
    if background:
        return f"The {errors}, was taken to be {background.correlation:g}."
    if tipping is not None and abs(tipping) > 1:
        return (
            f"The {errors}, could not be estimated, but no value of it could explain the finding."
        )
    if tipping is not None:
        return (
            f"The {errors}, could not be estimated; it would have to reach {number(tipping, 2)} to "
            "explain the finding."
        )
    return "Sample overlap was not estimated."


def _limits(analysis: Analysis) -> Iterator[str]:
    yield (
        "MR assumes that the SNPs affect the exposure, share no cause with the outcome, and reach "
        "the outcome only through the exposure. Only the first can be verified, and a pathway "
        "that most SNPs share misleads every method."
    )
    yield (
        "The main estimate is not corrected for sample overlap, which pulls it towards the "
        "confounded association. The adjusted estimate is only a check: its interval ignores the "
        "error in the correction for the winner's curse"
        + (
            ", and with so few SNPs it can overcorrect."
            if analysis.n_snps <= _FEW_TO_ADJUST
            else "."
        )
        if analysis.evidence.adjusted
        else "Sample overlap is not corrected. If the two studies share participants, estimates "
        "lean towards the confounded association, most of all with weak SNPs."
    )
    yield (
        "Population structure is not corrected. Both studies should come from the same ancestry "
        "and have controlled for it."
    )
    if analysis.instruments.clumping == "distance":
        yield (
            "Clumping was by distance, not by LD. SNPs in long-range LD can "
            "remain, which makes standard errors too small."
        )
    elif analysis.instruments.clumping == "none" and analysis.n_snps > 1:
        yield "The SNPs are assumed independent. If they are in LD, standard errors are too small."
    if not any(file.role == "selection" for file in analysis.provenance.files):
        yield (
            "No separate selection study was given. If the SNPs were chosen in the exposure study "
            "itself, winner's curse pulls the main estimate towards zero."
        )
    if analysis.excluded:
        yield "Excluding SNPs after seeing the data flatters the p-value, so both fits are given."
