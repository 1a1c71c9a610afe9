"""Harmonised SNPs and their origin, as plain data.

These classes are also the schema of saved analyses: add fields only with defaults, and never
rename one.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, compress
from pathlib import PurePath
from typing import Literal, NamedTuple

from bwmr_core.common.arrays import Flags, Floats
from bwmr_core.common.findings import Finding
from bwmr_core.common.lazy import Lazy
from bwmr_core.instruments.ledger import Dropped
from bwmr_core.methods.luck import Correlation
from bwmr_core.opengwas.studies import Study
from bwmr_core.settings import SIDES, Description
from bwmr_core.sumstats.meaning.mapping import Choices


@dataclass(frozen=True)
class Trait:
    """As its file has it. `role` is what it was given as, and `said` what only it was told."""

    name: str
    scale: Literal["linear", "log_odds", "log_hazard", "standardised"]
    units: str = ""
    role: str = "exposure"
    dialect: str = ""
    said: Description = field(default_factory=Description)

    @property
    def ratio_kind(self) -> str | None:
        """What an effect is the log of a ratio of."""
        return {"log_odds": "odds", "log_hazard": "hazard"}.get(self.scale)

    @property
    def unit(self) -> str:
        if self.scale == "standardised":
            return "SD"
        return f"log {self.ratio_kind}" if self.ratio_kind else self.units


@dataclass(frozen=True, eq=False)
class Numbers:
    """One trait's values, with an entry per SNP and NaN where unknown."""

    beta: Floats
    se: Floats
    eaf: Floats
    n: Floats
    cases: Floats
    controls: Floats
    log10_p: Floats

    def where(self, keep: Flags) -> "Numbers":
        return Numbers(*(column[keep] for column in vars(self).values()))


class Site(NamedTuple):
    """Where a SNP is, and the allele by which every trait's effect is counted."""

    chrom: str | None = None
    pos: int | None = None
    effect_allele: str | None = None
    other_allele: str | None = None
    proxy: str | None = None
    gene: str | None = None


class Background(NamedTuple):
    """Between the traits at these two places."""

    first: int
    second: int
    estimate: Correlation


@dataclass(frozen=True, eq=False)
class Instruments:
    """Traits × SNPs, with the outcome last, and the account of how the SNPs were chosen."""

    traits: tuple[Trait, ...]
    numbers: tuple[Numbers, ...]
    ids: Sequence[str]
    sites: Sequence[Site]
    # The file whose rows the account starts from.
    source: str
    rule: Literal["list", "select"]
    rule_reason: str
    clumping: Literal["none", "distance", "ld", "service"]
    # The rule that A/T and C/G SNPs went through; None if the table came harmonised.
    palindromes: Literal["infer", "keep", "drop"] | None
    dropped: Mapping[str, int]
    dropped_snps: Sequence[Dropped]
    findings: tuple[Finding, ...]
    # Whether they were cut at the p threshold.
    thresholded: bool = False
    # Sentences on steps that only some files need.
    steps: tuple[str, ...] = ()
    selected_elsewhere: bool = False
    backgrounds: tuple[Background, ...] = ()
    # The ids of every two that the LD panel shows to be correlated.
    linked: tuple[tuple[str, str], ...] = ()

    def background(self, first: int, second: int) -> Correlation | None:
        """Between the traits at these places, the lower one first."""
        return next((b.estimate for b in self.backgrounds if b[:2] == (first, second)), None)

    def __len__(self) -> int:
        return len(self.numbers[0].beta)

    def without(self, gone: Flags, reason: str) -> "Instruments":
        if not gone.any():
            return self
        lost = Lazy(lambda: (Dropped(snp, reason) for snp in compress(self.ids, gone)))
        return replace(
            self,
            numbers=tuple(numbers.where(~gone) for numbers in self.numbers),
            ids=Lazy(lambda: compress(self.ids, ~gone)),
            sites=Lazy(lambda: compress(self.sites, ~gone)),
            dropped={**self.dropped, reason: self.dropped.get(reason, 0) + int(gone.sum())},
            dropped_snps=Lazy(lambda: chain(self.dropped_snps, lost)),
        )


@dataclass(frozen=True)
class FileRecord:
    role: str
    name: str
    size: int
    sha256: str
    dialect: str = ""
    columns: Mapping[str, str] = field(default_factory=dict)
    choices: Choices = field(default_factory=Choices)
    study: Study | None = None


@dataclass(frozen=True)
class Provenance:
    """The traits' files come first, in the order in which they were given."""

    files: Sequence[FileRecord] = ()
    paired: bool = False
    simulated: bool = False
    # What to type to get the LD panel.
    panel: str = ""
    # About how the analysis was asked for or reopened.
    findings: tuple[Finding, ...] = ()

    @property
    def trait_files(self) -> list[FileRecord]:
        return [file for file in self.files if file.role.startswith(SIDES)]

    @property
    def studies(self) -> list[Study]:
        return list(dict.fromkeys(file.study for file in self.files if file.study))

    @property
    def panel_name(self) -> str:
        """An analysis of the first release names only the panel's files."""
        stems = (PurePath(file.name).stem for file in self.files if file.role == "ld_panel")
        return self.panel or next(stems, "")
