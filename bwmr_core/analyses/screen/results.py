"""What a screen found, with corrections for the number of pairs tested."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from operator import itemgetter
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from bwmr_core.analyses.pair import Analysis
from bwmr_core.analyses.result import Result
from bwmr_core.common.findings import Finding
from bwmr_core.common.lazy import Lazy, cached
from bwmr_core.common.progress import Progress, in_shares, silent
from bwmr_core.diagnostics.verdict import Judgement
from bwmr_core.instruments.prepared import FileRecord, Instruments, Provenance
from bwmr_core.methods.registry import METHODS, QUICK_METHODS
from bwmr_core.settings import SIDES, Settings
from bwmr_core.sumstats.meaning.mapping import Choices

if TYPE_CHECKING:
    import pandas as pd

LEVEL = 0.05
_NUMBERS = ("beta", "se", "p", "log10_p", "ci_low", "ci_high")
_numbers_of = itemgetter(*_NUMBERS)


class ScreenTrait(NamedTuple):
    """`choices` pick the trait within its file. `file_name` is unique in the screen."""

    name: str
    file_name: str
    choices: Choices
    # Where its file and its selection study are among the screen's files.
    file: int
    selection: int | None

    @property
    def key(self) -> tuple[str | None, ...]:
        chosen = self.choices
        return self.name, self.file_name, chosen.sheet, chosen.study, chosen.trait


@dataclass(frozen=True, slots=True)
class PairResult:
    """`reason` says why a pair has no estimate at all."""

    exposure: ScreenTrait
    outcome: ScreenTrait
    is_reverse: bool = False
    n_snps: int = 0
    estimates: Mapping[str, Mapping[str, int | float]] = field(default_factory=dict)
    skipped: Mapping[str, str] = field(default_factory=dict)
    cautions: tuple[Finding, ...] = ()
    # Whether a caution bears on the estimate itself.
    needs_care: bool = False
    reason: str | None = None
    # Kept only for a pair that passes the false discovery rate by any method, and so is graded.
    instruments: Instruments | None = None
    # Whether its files could show a background correlation.
    has_genomes: bool = False

    def check(self, n_files: int) -> None:
        """For a saved screen, whose estimates are not fitted again."""
        files = self.exposure.file, self.outcome.file, self.exposure.selection or 0
        if (
            not all(0 <= at < n_files for at in files)
            or not {*self.estimates, *self.skipped} <= METHODS.keys()
            or not all(each.keys() >= set(_NUMBERS) for each in self.estimates.values())
            or (self.estimates and self.reason is not None)
        ):
            raise ValueError(f"its results for {self.exposure.name} are not valid")


@dataclass(frozen=True, eq=False, repr=False)
class Screen(Result):
    """Public: `findings`, `warnings`, `settings`, `to_dict` and `save`."""

    KIND = "screen"
    pairs: list[PairResult]
    # About whole files, and so not repeated for each of their pairs.
    file_findings: tuple[Finding, ...]
    provenance: Provenance
    settings: Settings
    _graded: dict[int, Judgement] = field(default_factory=dict, init=False)

    @property
    def methods(self) -> Sequence[str]:
        return self.settings.methods or QUICK_METHODS

    @cached
    def leading_method(self) -> str:
        """The first, unless most pairs have too few SNPs for it."""
        counts = Counter(method for pair in self.pairs for method in pair.estimates)
        first = self.methods[0]
        return (
            first
            if 2 * counts[first] >= max(counts.values(), default=0)
            else counts.most_common(1)[0][0]
        )

    def analysis(self, at: int) -> Analysis | None:
        """A graded pair by itself, which needs no GWAS file."""
        pair = self.pairs[at]
        if pair.instruments is None:
            return None
        settings = replace(pair_settings(self.settings, pair.is_reverse), methods=self.methods)
        provenance = replace(
            self.provenance, files=Lazy(partial(self._files_of, pair)), findings=()
        )
        return Analysis(pair.instruments, provenance, settings)

    def _files_of(self, pair: PairResult) -> Iterator[FileRecord]:
        files = self.provenance.files
        for side, trait in zip(SIDES, (pair.exposure, pair.outcome), strict=True):
            yield replace(files[trait.file], role=side, choices=trait.choices)
        if pair.exposure.selection is not None:
            yield replace(files[pair.exposure.selection], role="selection")
        yield from (file for file in files if file.role in ("ld_panel", "chain"))

    def graded(self, processes: int = 1, progress: Progress = silent) -> Mapping[int, Judgement]:
        """By the pair's position."""

        def judge(share: Sequence[int], progress: Progress) -> dict[int, Judgement]:
            found = {}
            for done, at in enumerate(share):
                progress(done / len(share), "Grading the pairs that pass the false discovery rate")
                if analysis := self.analysis(at):
                    own = [each for each in analysis.findings if each not in self.file_findings]
                    found[at] = Judgement(analysis.verdict, own)
            return found

        if not self._graded:
            due = [at for at, pair in enumerate(self.pairs) if pair.instruments]
            shares = in_shares(judge, due, processes, progress)
            self._graded.update({at: each for share in shares for at, each in share.items()})
        return self._graded

    def cautions_of(self, at: int) -> Sequence[Finding]:
        """Grading a pair can add some, since it makes the slow fits."""
        own, judgement = self.pairs[at].cautions, self.graded().get(at)
        later = judgement.findings if judgement else ()
        return [*own, *(each for each in later if each.severity == "warning" and each not in own)]

    def _cautions(self) -> Iterable[Finding]:
        return self.file_findings

    def _judgements(self) -> Iterable[Judgement]:
        return self.graded().values()

    @property
    def findings(self) -> tuple[Finding, ...]:
        """Each pair has its own."""
        return self.cautions

    def check_values(self) -> dict[str, tuple[float, float]]:
        analyses = {at: self.analysis(at) for at in range(len(self.pairs))}
        fits = {f"ivw {at}": each.estimate("ivw") for at, each in analyses.items() if each}
        return {key: (fit.beta, fit.se) for key, fit in fits.items() if fit}

    @cached
    def table(self) -> "pd.DataFrame":
        """One row per pair and method. `pair` indexes `pairs`."""
        table = corrected_estimates(self.pairs)
        verdicts = {at: judgement.verdict for at, judgement in self.graded().items()}
        found = [verdicts.get(at) for at in table["pair"]]
        table["verdict"] = [verdict.grade if verdict else "" for verdict in found]
        table["verdict_reasons"] = [" ".join(each.reasons) if each else "" for each in found]
        cautions = map(self.cautions_of, table["pair"])
        table["warnings"] = [" ".join(finding.text for finding in each) for each in cautions]
        return table

    def rows_by(self, method: str) -> "pd.DataFrame":
        """One for each pair. One with too few SNPs for this method has the first that answers."""
        own_first = self.table.sort_values("method", key=lambda each: each != method, kind="stable")
        return own_first.drop_duplicates("pair").sort_values("pair")

    def _answer(self) -> dict[str, Any]:
        corrected = self.table.set_index(["pair", "method"])[["p_bonferroni", "q_fdr"]]
        extra, graded, pairs = corrected.to_dict("index"), self.graded(), []
        for at, pair in enumerate(self.pairs):
            verdict, doubts = graded.get(at, (None, ()))[:2]
            pairs.append(
                {
                    "exposure": pair.exposure.name,
                    "outcome": pair.outcome.name,
                    "n_snps": pair.n_snps,
                    "estimates": {
                        method: {**numbers, **extra[at, method]}
                        for method, numbers in pair.estimates.items()
                    },
                    "skipped": dict(pair.skipped),
                    "warnings": [each["text"] for each in self.listed(self.cautions_of(at))],
                    "findings": self.listed(dict.fromkeys([*pair.cautions, *doubts])),
                    "reason": pair.reason,
                    "verdict": verdict and verdict.to_dict(),
                }
            )
        return {"pairs": pairs}


def pair_settings(settings: Settings, is_reverse: bool) -> Settings:
    """An outcome's file is never a ready list of its own instruments."""
    rule = "select" if is_reverse else settings.instruments
    return replace(settings, instruments=rule, both_directions=False)


def corrected_estimates(pairs: Sequence[PairResult]) -> "pd.DataFrame":
    import pandas as pd
    from statsmodels.stats.multitest import fdrcorrection

    rows = [
        (
            index,
            pair.exposure.name,
            pair.outcome.name,
            method,
            pair.n_snps,
            *_numbers_of(numbers),
        )
        for index, pair in enumerate(pairs)
        for method, numbers in pair.estimates.items()
    ]
    columns = ["pair", "exposure", "outcome", "method", "n_snps", *_NUMBERS]
    table = pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(_NUMBERS, float))
    # Every method answers for all analysed pairs, so that skipping some earns no discount.
    tests = sum(pair.reason is None for pair in pairs)
    table["p_bonferroni"] = np.minimum(1, table["p"] * tests)
    table["q_fdr"] = table.groupby("method")["p"].transform(
        lambda p: fdrcorrection(np.pad(p, (0, tests - len(p)), constant_values=1))[1][: len(p)]
    )
    return table


def paired_estimates(first: "pd.DataFrame", second: "pd.DataFrame") -> "pd.DataFrame":
    """Two sets of one method's estimates, side by side. Sets of one exposure each are matched by
    outcome, so that two studies of a trait can be compared; others by exposure and outcome.
    """
    one_each = first["exposure"].nunique() == second["exposure"].nunique() == 1
    keys = ["outcome"] if one_each else ["exposure", "outcome"]
    both = first.merge(second, on=keys, suffixes=("_first", "_second"))
    both["label"] = both["outcome"] if one_each else both["exposure"] + " → " + both["outcome"]
    return both
