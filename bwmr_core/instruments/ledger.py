"""The record of how the SNPs were chosen: which were dropped and why, and what was found."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bwmr_core.common import limits
from bwmr_core.common.arrays import Flags, Ints
from bwmr_core.common.findings import Finding
from bwmr_core.common.wording import count, series
from bwmr_core.settings import Settings, is_given
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.sumstats.rows import Picked, Row
from bwmr_core.sumstats.scanning import Collector


class Reason(NamedTuple):
    step: str
    text: str
    # A fault in the file, which deserves a warning, rather than a normal step of selection.
    is_fault: bool = False
    remedy: str = "Correct the file if these SNPs should be used."


_KEEP = "To use such rows all the same, choose to keep flagged rows."
# The keys appear in JSON output and saved analyses, so they never change.
REASONS = {
    "wrong_number_of_values": Reason("Reading", "the row does not fit the header", True),
    "not_a_number": Reason("Reading", "text or an unreadable number in a number column", True),
    "se_not_positive": Reason("Reading", "the standard error is zero or negative", True),
    "ratio_not_positive": Reason("Reading", "the odds or hazard ratio is zero or negative", True),
    "no_effect": Reason("Reading", "the effect is missing", True),
    "no_se": Reason("Reading", "the standard error is missing and cannot be derived", True),
    "only_z": Reason("Reading", "a Z-score without the frequency or sample size to use it", True),
    "no_p": Reason("Reading", "the p-value is missing", True),
    "no_id": Reason("Reading", "neither an id nor a position", True),
    "no_trait": Reason("Reading", "the row names no trait", True),
    "mr_keep_false": Reason("Reading", "marked mr_keep = FALSE"),
    "flagged": Reason("Reading", "the study flags it as failed or unreliable", True, _KEEP),
    "not_additive": Reason("Reading", "a covariate or non-additive test"),
    "above_p_threshold": Reason("Selecting", "not significant enough"),
    "repeated": Reason("Selecting", "a repeated id; the SNP is used once", True),
    "repeated_conflicting": Reason("Selecting", "a repeated id with conflicting values", True),
    "not_in_exposure": Reason("Matching", "not in the exposure file"),
    "unusable_in_exposure": Reason("Matching", "its row in the exposure file is unusable", True),
    "not_in_outcome": Reason("Matching", "not in the outcome file"),
    "not_lifted": Reason("Matching", "the chain file gives it no place in the other build"),
    "unusable_in_outcome": Reason("Matching", "its outcome values are unusable", True),
    "flagged_in_outcome": Reason(
        "Matching", "the outcome study flags it as unreliable", True, _KEEP
    ),
    "invalid_alleles": Reason("Harmonising", "its alleles are missing or not recognised", True),
    "allele_mismatch": Reason("Harmonising", "its alleles differ between the files"),
    "palindromic": Reason("Harmonising", "an A/T or C/G SNP, all of which you chose to drop"),
    "palindromic_ambiguous": Reason("Harmonising", "an A/T or C/G SNP whose strand is unclear"),
    "same_site": Reason("Harmonising", "another allele of the same site is used"),
    "no_position": Reason("Clumping", "no position, so it cannot be clumped"),
    "not_in_ld_panel": Reason("Clumping", "not in the LD panel"),
    "near_stronger_snp": Reason("Clumping", "no loss: a stronger SNP nearby stands for its locus"),
    "in_mhc": Reason("Clumping", "in the MHC, from which only the strongest SNP is kept"),
    "not_the_top_snp": Reason("Clumping", "not the strongest, and there is no LD panel"),
    "in_ld": Reason("Clumping", "no loss: a stronger SNP in LD with it stands for its locus"),
    "cannot_standardise": Reason("Standardising", "no frequency or sample size", True),
    "steiger_filter": Reason("Steiger filter", "it explains more of the outcome than the exposure"),
    "excluded": Reason("Your exclusions", "excluded by hand"),
}


@dataclass(frozen=True, slots=True)
class Dropped:
    snp: str
    reason: str
    detail: str = ""


class _Entry(NamedTuple):
    """Rows that were dropped together. Their words are made only when someone asks."""

    reason: str
    rows: Picked
    describe: Callable[..., str] | None
    # What `describe` takes, with an entry for each row.
    columns: Sequence[Any]

    def listed(self, most: int) -> Iterator[Dropped]:
        values = (c[:most] if isinstance(c, Picked) else c[:most].tolist() for c in self.columns)
        for name, *about in zip(self.rows[:most].names(), *values, strict=True):
            yield Dropped(name, self.reason, self.describe(*about) if self.describe else "")


class Rule(NamedTuple):
    """Whether the rows are a ready list of instruments, or must be selected from, and why."""

    name: Literal["list", "select"] = "list"
    reason: str = "you chose so"
    is_clumped: bool = False

    def filters(self, settings: Settings) -> bool:
        """A threshold that the user gave holds for a list too."""
        return self.name == "select" or is_given(settings.p_threshold)

    def clumps(self, settings: Settings, *, has_panel: bool) -> bool:
        """A panel alone asks for it too, unless it is there for proxies or every row is wanted."""
        if self.is_clumped:
            return False
        if self.name == "select" or is_given(settings.clump_kb):
            return True
        is_for_clumping = settings.instruments == "auto" and not settings.proxies
        return has_panel and (is_given(settings.clump_r2) or is_for_clumping)


@dataclass
class Ledger:
    """What was done on the way from `files`, whose last is the outcome's, to the instruments.

    `counts` is complete. `listed` leaves out rows that were dropped in bulk.
    """

    files: Sequence[Sumstats]
    rule: Rule = field(default_factory=Rule)
    # The file that the candidates came from, if that is not the first.
    source: Sumstats | None = None
    # None while the table is taken to be harmonised.
    palindromes: str | None = None
    clumping: Literal["none", "distance", "ld", "service"] = "none"
    used_chain: bool = False
    # The candidates that were to be matched, and those of them that each later file lacks.
    started: Picked | None = None
    lacked_by: dict[str, Ints] = field(default_factory=dict)
    counts: Counter[str] = field(default_factory=Counter)
    findings: list[Finding] = field(default_factory=list)
    # For the methods paragraph: steps that only some files need.
    steps: list[str] = field(default_factory=list)
    # The codes of a file's findings that another file has answered.
    settled: set[tuple[Sumstats, str]] = field(default_factory=set)
    _unusable: list[Row] = field(default_factory=list)
    _entries: list[_Entry] = field(default_factory=list)

    @property
    def every_file(self) -> list[Sumstats]:
        return list(dict.fromkeys([self.source or self.files[0], *self.files]))

    def warn(self, code: str, text: str, *remedy: str) -> None:
        self.findings.append(Finding(code, text, remedy=remedy))

    def drop(
        self,
        rows: Picked,
        which: Flags | Ints,
        reason: str,
        describe: Callable[..., str] | None = None,
        *columns: Picked | NDArray[Any],
    ) -> None:
        """`columns` run alongside `rows`. `describe` makes a row's detail from its entries."""
        at = which.nonzero()[0] if which.dtype == bool else which.astype(np.int64)
        if len(at):
            shown = at[: max(0, limits.LISTED_DROPS_PER_REASON - self.counts[reason])]
            self._entries.append(_Entry(reason, rows[shown], describe, [c[shown] for c in columns]))
            self.counts[reason] += len(at)

    def restore(self, reason: str, rows: Picked) -> None:
        """Takes back rows of a file that were dropped for this reason."""
        self.counts[reason] -= min(len(rows), self.counts[reason])
        for at, entry in enumerate(self._entries):
            if entry.reason == reason:
                stays = ~np.isin(entry.rows.rows.line[entry.rows.at], rows.rows.line[rows.at])
                columns = [column[stays] for column in entry.columns]
                self._entries[at] = entry._replace(rows=entry.rows[stays], columns=columns)

    def add_unusable(self, collector: Collector) -> None:
        if collector.unusable_counts:
            self.counts += collector.unusable_counts
            self._unusable += collector.unusable

    def listed(
        self, reason: str | None = None, most: int = limits.LISTED_DROPS_PER_REASON
    ) -> Iterator[Dropped]:
        for row in self._unusable:
            if reason in (None, row.problem):
                yield Dropped(row.name, row.problem or "", place_and_detail(row))
        for entry in self._entries:
            if reason in (None, entry.reason):
                yield from entry.listed(most)

    def explain(self, reason: str) -> str:
        cases = "; ".join(filter(None, map(_case, islice(self.listed(reason, 3), 3))))
        rows = count(self.counts[reason], "row")
        return f"{rows} dropped: {REASONS[reason].text}" + (f" (e.g. {cases})" if cases else "")

    def faults(self) -> Iterator[Finding]:
        for reason in in_order(self.counts):
            if not REASONS[reason].is_fault:
                continue
            blamed = self.every_file[:1]
            if reason.endswith("in_outcome"):
                blamed = [self.files[-1]]
            elif reason.endswith("in_exposure"):
                blamed = list(self.files[:-1])
            elif reason in ("invalid_alleles", "cannot_standardise"):
                blamed = self.every_file
            names = series(list(dict.fromkeys(file.name for file in blamed)))
            yield Finding(
                f"dropped_{reason}",
                f"{names}: {self.explain(reason)}. {REASONS[reason].remedy}",
                trait=blamed[0].role,
                remedy=("keep_flagged",) if reason.startswith("flagged") else (),
            )


def losses(counts: Mapping[str, int]) -> int:
    """How many rows were dropped other than in the normal course of choosing."""
    chosen_against = ("above_p_threshold", "near_stronger_snp", "in_ld", "in_mhc", "same_site")
    return sum(counts.values()) - sum(counts.get(key, 0) for key in (*chosen_against, "excluded"))


def in_order(counts: Mapping[str, int]) -> dict[str, int]:
    return {reason: counts[reason] for reason in REASONS if counts.get(reason)}


def place(row: Row) -> str:
    return f"line {row.line:,}"


def place_and_detail(row: Row) -> str:
    return ", ".join(filter(None, [place(row), row.detail]))


def describe_fault(row: Row) -> str:
    return f"{place(row)}, {row.detail or REASONS[row.problem or ''].text}"


def _case(entry: Dropped) -> str:
    if entry.detail.startswith(entry.snp):
        return entry.detail
    return f"{entry.snp}: {entry.detail}" if entry.detail else entry.snp
