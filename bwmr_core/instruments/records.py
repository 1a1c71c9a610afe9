"""Instruments and their origin, as plain data.

These classes are also the schema of saved analyses: add fields only with defaults, and never
rename one.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from bwmr_core.instruments.ledger import Dropped
from bwmr_core.methods.effects import Effects


@dataclass(frozen=True, slots=True)
class Instrument:
    """One SNP, with both effects counted by the exposure's effect allele."""

    snp: str
    beta_exposure: float
    se_exposure: float
    beta_outcome: float
    se_outcome: float
    chrom: str | None = None
    pos: int | None = None
    effect_allele: str | None = None
    other_allele: str | None = None
    eaf_exposure: float | None = None
    eaf_outcome: float | None = None
    n_exposure: float | None = None
    n_outcome: float | None = None
    proxy: str | None = None


@dataclass(frozen=True)
class Instruments:
    snps: tuple[Instrument, ...]
    rule: Literal["list", "select"]
    rule_reason: str
    clumping: Literal["none", "distance", "ld"]
    # The rule that A/T and C/G SNPs went through; None if the table came harmonised.
    palindromes: Literal["infer", "keep", "drop"] | None
    dropped: Mapping[str, int]
    dropped_snps: tuple[Dropped, ...]
    warnings: tuple[str, ...]
    # Whether a warning gives evidence that a file was misread.
    in_doubt: bool = False


@dataclass(frozen=True)
class FileRecord:
    role: Literal["exposure", "outcome", "selection", "ld_panel"]
    name: str
    size: int
    sha256: str
    dialect: str = ""
    columns: Mapping[str, str] = field(default_factory=dict)
    chosen_columns: Mapping[str, str] = field(default_factory=dict)
    swap_alleles: bool = False
    sheet: str | None = None
    study: str | None = None
    trait: str | None = None
    sample_size: float | None = None


@dataclass(frozen=True)
class Trait:
    name: str
    scale: Literal["linear", "log_odds", "log_hazard", "standardised"]
    units: str = ""


@dataclass(frozen=True)
class Provenance:
    """The traits are in the order in which their files were given."""

    exposure: Trait
    outcome: Trait
    files: tuple[FileRecord, ...]
    paired: bool = False
    simulated: bool = False


def effects_of(snps: Sequence[Instrument]) -> Effects:
    rows = [(snp.beta_exposure, snp.se_exposure, snp.beta_outcome, snp.se_outcome) for snp in snps]
    columns = np.array(rows, dtype=float).reshape(-1, 4).T.copy()
    columns.flags.writeable = False
    return Effects(*columns)
