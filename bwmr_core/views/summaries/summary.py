"""What every kind of analysis shows, whether on a page, in a terminal or in its report.

Figures and data frames are imported where they are made, since Plotly and pandas load slowly.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, ClassVar, Generic, NamedTuple, TypeVar

import numpy as np

from bwmr_core.analyses.result import InstrumentAnalysis, Result
from bwmr_core.common.findings import Finding, Verdict
from bwmr_core.common.wording import count, examples, number, series, typeset
from bwmr_core.diagnostics.direction import Directions
from bwmr_core.diagnostics.verdict import Check
from bwmr_core.instruments.prepared import FileRecord
from bwmr_core.instruments.proxies import MIN_R2
from bwmr_core.opengwas import studies as opengwas
from bwmr_core.settings import Settings
from bwmr_core.sumstats.meaning.roles import EFFECT_ROLES, SE_ROLES
from bwmr_core.version import __version__
from bwmr_core.views import findings_in_prose as prose
from bwmr_core.views.text_tables import TextTable

if TYPE_CHECKING:
    import pandas as pd

    from bwmr_core.views.figures.gallery import Exhibit

Shown = TypeVar("Shown", bound=Result)
_FIGURES_IN_A_MANUSCRIPT = 4
_PALINDROMES = {
    "infer": "Palindromic (A/T and C/G) SNPs were oriented by allele frequency, and dropped if a "
    "frequency was missing or lay between 0.42 and 0.58.",
    "keep": "Palindromic (A/T and C/G) SNPs were kept, assuming one strand in both studies.",
    "drop": "Palindromic (A/T and C/G) SNPs were dropped.",
}


class Section(NamedTuple):
    title: str
    table: TextTable | tuple[()] = ()
    text: Sequence[str] = ()


class Answer(NamedTuple):
    """`checks` leaves out those that stand among the warnings."""

    verdict: Verdict
    numbers: str
    checks: Sequence[Check]


class Summary(ABC, Generic[Shown]):
    # The name of its command, if that is not its kind's.
    COMMAND: ClassVar[str] = ""
    # Each CSV file's name, and what it holds.
    TABLES: ClassVar[Mapping[str, str]] = {
        "estimates": "Every estimate, at full precision.",
        "snps": "The SNPs used.",
        "dropped": "The SNPs left out, with reasons.",
    }

    def __init__(self, result: Shown) -> None:
        self.result = result

    @abstractmethod
    def question(self) -> str: ...

    @abstractmethod
    def numbers(self) -> Sequence[str]:
        """A sentence for each verdict."""

    @abstractmethod
    def sections(self) -> Iterator[Section]: ...

    @abstractmethod
    def exhibits(self) -> Sequence["Exhibit"]: ...

    @abstractmethod
    def table(self, name: str) -> "pd.DataFrame":
        """One of TABLES."""

    @abstractmethod
    def method_sentences(self) -> Iterator[str]:
        """Written from what was really done."""

    @abstractmethod
    def result_sentences(self) -> Iterator[str]:
        """As a paper has them. The doubts are added."""

    @abstractmethod
    def traits(self) -> Sequence[str]:
        """Their names, with the outcome's last."""

    @abstractmethod
    def references(self) -> Sequence[str]: ...

    @abstractmethod
    def limits(self) -> Iterator[str]: ...

    def remarks(self) -> Sequence[str]:
        """What follows the verdicts."""
        return ()

    def excludable(self) -> Sequence[str]:
        """The SNPs that a user may leave out."""
        return self.result.ids if isinstance(self.result, InstrumentAnalysis) else ()

    def details(self) -> Iterator[Section]:
        """Sections that only the report has."""
        return iter(())

    def operands(self, paths: Sequence[str]) -> list[str]:
        """How its command takes the traits' files."""
        return list(paths)

    def settings_in_use(self) -> Settings:
        return self.result.settings

    def answers(self) -> list[Answer]:
        warned = {finding.text for finding in self.result.cautions}
        return [
            Answer(each.verdict, numbers, [c for c in each.checks if c.text not in warned])
            for each, numbers in zip(self.result.judgements, self.numbers(), strict=False)
        ]

    def results_paragraph(self) -> str:
        doubts = prose.doubts(gravest_first(self.result.findings))
        return typeset(" ".join(filter(None, [*self.result_sentences(), *doubts])))

    def main_table(self) -> Section:
        return next(self.sections())

    def diagnostics(self) -> TextTable:
        """For the workbook: its checks, and then its findings."""
        return [
            {"Check": each.code.replace("_", " "), "Result": each.severity, "Reading": each.text}
            for each in gravest_first(self.result.findings)
        ]

    def figure_methods(self) -> tuple[Sequence[str], Sequence[str]]:
        """Those that its figures can show, and the usual ones."""
        return (), ()

    def paper_exhibits(
        self, methods: Sequence[str] = (), weights_of: str | None = None
    ) -> Sequence["Exhibit"]:
        return self.exhibits()

    def main_exhibits(self) -> Sequence["Exhibit"]:
        """Those that the manuscript has."""
        return self.exhibits()[:_FIGURES_IN_A_MANUSCRIPT]

    def file_stem(self) -> str:
        """For the names of its downloads, in letters that every system takes."""
        *causes, effect = (
            re.sub(r"[\W_]+", "-", name)[:30].strip("-") or "trait" for name in self.traits()
        )
        return f"{'_'.join(causes[:3])}_on_{effect}" if causes else effect

    def cited(self) -> list[str]:
        """The methods' papers, and then any studies that came from OpenGWAS."""
        studies = [study.citation for study in self.result.provenance.studies]
        return [*self.references(), *([opengwas.REFERENCE, *studies] if studies else [])]

    def _retrieval(self) -> Iterator[str]:
        if studies := self.result.provenance.studies:
            days, at = sorted({study.retrieved for study in studies}), len(self.references()) + 1
            named = [f"{study.id} [{at + place}]" for place, study in enumerate(studies, start=1)]
            yield f"We retrieved {series(named)} from OpenGWAS [{at}] on {series(days)}."

    def methods_paragraph(self) -> str:
        software = f"All analyses used the BWMR dashboard, version {__version__}."
        return typeset(" ".join([*self.method_sentences(), *self._retrieval(), software]))

    def data_source(self) -> str:
        provenance = self.result.provenance
        names = (_source_name(file) for file in provenance.trait_files)
        kind = "simulated summary statistics" if provenance.simulated else "summary statistics"
        return f"{kind} from {series(list(dict.fromkeys(names)))}"


def _source_name(file: FileRecord) -> str:
    return f"the study {file.study.id} ({file.study.about})" if file.study else file.name


def gravest_first(findings: Sequence[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda each: ("unclear", "doubt", "warning").index(each.severity))


def _reading_sentences(file: FileRecord, name: str) -> Iterator[str]:
    chosen, has = file.choices, file.columns.keys()
    named = (chosen.sheet, chosen.study, chosen.trait)
    if parts := [f"'{part}'" for part in named if part and part != name]:
        yield f"The results for {name} were those under {series(parts)}."
    if has & {"odds_ratio", "hazard_ratio"} and "beta" not in has:
        yield f"The odds or hazard ratios for {name} were converted to logarithms."
    if has.isdisjoint((*EFFECT_ROLES, *SE_ROLES)):
        yield f"Effects on {name} were derived from Z-scores, frequencies and sample sizes."
    elif has.isdisjoint(SE_ROLES):
        yield f"Standard errors for {name} were derived from intervals, Z-scores or p-values."


def instrument_sentences(analysis: InstrumentAnalysis, source: str) -> Iterator[str]:
    """How the traits were read and the SNPs chosen, for any number of traits."""
    instruments, settings, files = analysis.used, analysis.settings, analysis.provenance.files
    in_fit_order = reversed(files[:2]) if settings.reverse else files
    for file, measure in zip(in_fit_order, analysis.measures, strict=False):
        yield from _reading_sentences(file, measure.trait.name)
    for study in (file for file in files if file.role == "selection"):
        source = f"a separate selection study ({study.name})"
    if instruments.clumping == "service":
        yield f"Instruments came from {source}."
    elif instruments.rule == "list":
        below = f" with p < {settings.p_threshold:g}" if instruments.thresholded else ""
        use = "taken as instruments, without further clumping"
        use = use if instruments.clumping == "none" else "candidates"
        yield f"The SNPs listed in {source}{below} were {use}."
    else:
        yield f"SNPs with p < {settings.p_threshold:g} in {source} were candidates."
    yield from instruments.steps
    if instruments.dropped.keys() & {"flagged", "flagged_in_outcome"}:
        yield "SNPs that a study flags as failed or unreliable were dropped."
    if instruments.palindromes is None:
        yield "The table was taken to be harmonised already."
    else:
        yield "Effects were aligned to the same effect allele."
        yield _PALINDROMES[instruments.palindromes]
    if proxies := sum(site.proxy is not None for site in instruments.sites):
        yield f"Proxies (r² ≥ {MIN_R2}) replaced {count(proxies, 'SNP')} that the outcome lacked."
    window = f"{settings.clump_kb:,g} kb"
    if instruments.clumping == "distance":
        yield f"Candidates were then clumped by distance, keeping the strongest within {window}."
    elif instruments.clumping == "ld":
        yield (
            f"Candidates were then clumped at r² {settings.clump_r2:g} within {window}, using the "
            f"reference panel {analysis.provenance.panel_name}."
        )
    if settings.standardise:
        yield "Every trait's effects were standardised using allele frequencies and sample sizes."
    for measure in analysis.measures:
        if measure.converted:
            yield (
                f"Effects on {measure.trait.name}, from a linear model, were converted to log odds "
                f"by dividing by u(1 − u), with a share of cases u = "
                f"{number(float(np.nanmedian(measure.case_share)))}."
            )
    if settings.steiger_filter and Directions.of(*analysis.measures).known.any():
        yield (
            f"Steiger filtering removed {count(len(analysis.filtered), 'SNP')} that explained more "
            "variance in the outcome than in the exposure."
        )
    if analysis.excluded:
        yield f"We excluded {examples(analysis.excluded, 20)} by hand."
    yield f"The analysis used {count(analysis.n_snps, 'SNP')}."
