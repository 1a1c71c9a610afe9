"""Allele frequencies: as witnesses to the alleles, lent to a file without, and to standardise."""

from dataclasses import replace
from itertools import combinations
from typing import Literal

import numpy as np

from bwmr_core.common.arrays import Floats
from bwmr_core.common.errors import ChoiceNeeded
from bwmr_core.common.findings import misread
from bwmr_core.common.wording import count, series
from bwmr_core.genome.panel import Panel
from bwmr_core.instruments.ledger import Ledger
from bwmr_core.instruments.matched import Matched, panel_signs
from bwmr_core.sumstats.alleles import Signs
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.sumstats.meaning.cells import first_known
from bwmr_core.sumstats.meaning.mapping import is_named_after_an_allele

Comparison = Literal["agree", "mirrored", "unclear"]
MIRRORED = "mirrored_frequencies"
# How far frequencies differ between two studies of one ancestry, and of two.
_SPREADS = np.array([0.03, 0.15]).reshape(2, 1, 1)
_STRAY_SHARE = 0.03
_LOG_ODDS_NEEDED = np.log(50)
_MAJORITY = 0.7


def compare(first: Floats, second: Floats) -> Comparison:
    """Weighs "the same allele's" against "the other allele's", at any number of SNPs."""
    gaps = np.array([first - second, first + second - 1])
    bell = np.exp(-0.5 * (gaps / _SPREADS) ** 2) / (_SPREADS * np.sqrt(2 * np.pi))
    by_spread = np.log(_STRAY_SHARE + (1 - _STRAY_SHARE) * bell).sum(axis=2)
    same, mirrored = np.logaddexp(*by_spread)
    leaning = np.abs(gaps[1]) - np.abs(gaps[0])
    if abs(same - mirrored) < _LOG_ODDS_NEEDED:
        return "unclear"
    # A minor-allele frequency agrees at about half of the SNPs, however many there are.
    if np.maximum(leaning * np.sign(same - mirrored), 0).sum() < _MAJORITY * np.abs(leaning).sum():
        return "unclear"
    return "agree" if same > mirrored else "mirrored"


def _turned(frequency: Floats, sign: Signs) -> Floats:
    return np.where(sign == 0, np.nan, 0.5 + (frequency - 0.5) * sign)


def _check(first: Floats, second: Floats, ledger: Ledger, files: str) -> Comparison:
    known = np.isfinite(first + second)
    comparison = compare(first[known], second[known])
    if comparison == "mirrored":
        text = (
            f"Allele frequencies in {files} run opposite ways at "
            f"{count(int(known.sum()), 'SNP')}. One file's frequency column, or its allele "
            "columns, are the wrong way round. If it is the alleles, the result has the wrong "
            "sign: check the read-me files, and swap that file's alleles. Frequencies were not "
            "used to orient A/T and C/G SNPs."
        )
        ledger.findings.append(misread(MIRRORED, text, ("swap_alleles",)))
    return comparison


def check_frequencies(
    snps: Matched, ledger: Ledger, files: str, between: tuple[int, int] = (0, -1)
) -> Comparison:
    """Judged at the SNPs that need no frequency to be aligned."""
    first, second = (_turned(snps.rows[at].eaf, snps.signs[at]) for at in between)
    return _check(np.where(snps.is_palindromic, np.nan, first), second, ledger, files)


def check_later_files(snps: Matched, ledger: Ledger) -> None:
    """If the first file has no frequencies, the others' can only be compared with each other."""
    if len(snps.rows) > 2 and not np.isfinite(snps.first.eaf).any():
        for two in combinations(range(1, len(snps.rows)), 2):
            check_frequencies(snps, ledger, series([ledger.files[at].name for at in two]), two)


def check_against_panel(snps: Matched, panel: Panel, ledger: Ledger) -> None:
    """Where only one file has frequencies, the panel can still show them to be mirrored."""
    sides = zip(snps.rows, ledger.files, strict=True)
    stated = [(rows, file) for rows, file in sides if np.isfinite(rows.eaf).any()]
    if len(stated) != 1:
        return
    ((rows, file),), (variants, known) = stated, panel.find(*snps.identities)
    rows, variants = rows[known], variants[known]
    theirs = _turned(panel.frequencies(variants), panel_signs(rows, variants, panel))
    own = np.where(variants.is_palindromic, np.nan, rows.eaf)
    _check(own, theirs, ledger, f"{file.name} and the LD panel")


def settle_effect_allele(file: Sumstats, comparison: Comparison, ledger: Ledger) -> None:
    """Studies give the effect allele's frequency, so agreement confirms a presumed allele.

    It cannot if the frequency is that allele's by its very name, as A1FREQ is.
    """
    if file.allele_finding is None:
        return
    frequency = file.columns.get("eaf", "")
    is_witness = frequency and not is_named_after_an_allele(frequency)
    is_guess = file.mapping.alleles.certainty == "unknown"
    if comparison != "agree" or not is_witness:
        if is_guess and (question := file.allele_question):
            raise ChoiceNeeded(file.name, file.role, question, "does not name its effect allele")
    elif not is_guess:
        ledger.settled.add((file, "presumed_allele"))


def either_frequency(snps: Matched, at: int) -> Floats:
    """Either allele's frequency in this file, or else in the first, the last or any other."""
    files = (snps.rows[at], snps.first, snps.last, *snps.rows[1:-1])
    options = (values[each.at] for each in files for values in (each.rows.eaf, each.rows.maf))
    return first_known(*(np.where((f > 1e-12) & (f < 1), f, np.nan) for f in options))


def with_borrowed_frequencies(snps: Matched, panel: Panel | None, ledger: Ledger) -> Matched:
    """Such a file's effects were worked out at a frequency of one half, and are rescaled here."""
    if not any(file.mapping.borrows_frequency for file in ledger.files):
        return snps
    frequency = either_frequency(snps, 0)
    lenders = [file.name for file in ledger.files if file.mapping.has_frequency]
    if panel and np.isnan(frequency).any():
        variants, known = panel.find(*snps.identities)
        lacking = known & np.isnan(frequency)
        frequency[lacking] = panel.frequencies(variants[lacking])
        lenders.append("the LD panel")
    known = (frequency > 0) & (frequency < 1)
    snps = snps.without(~known, ledger, "only_z", "no frequency could be borrowed")
    frequency, rescaled = frequency[known], list(snps.rows)
    factor, minor = 0.5 / np.sqrt(frequency * (1 - frequency)), np.minimum(frequency, 1 - frequency)
    for at, file in enumerate(ledger.files):
        if not file.mapping.borrows_frequency:
            continue
        rows = snps.rows[at].rows.take(snps.rows[at].at)
        rescaled[at] = replace(rows, beta=rows.beta * factor, se=rows.se * factor, maf=minor).pick()
        ledger.settled.add((file, "no_frequency"))
        ledger.warn(
            "borrowed_frequencies",
            f"{file.name} has no allele frequencies, so those of {series(lenders)} turned its "
            "Z-scores into effects. That is right only if both are of the same ancestry.",
        )
        ledger.steps.append(
            f"Frequencies for the Z-scores in {file.name} came from {series(lenders)}."
        )
    return replace(snps, rows=tuple(rescaled))


def standardisable(snps: Matched, ledger: Ledger) -> Matched:
    lacks = np.full(len(snps), "", dtype=object)
    for at, rows in reversed(list(enumerate(snps.rows))):
        side = "outcome" if at == len(snps.rows) - 1 else "exposure"
        lacks[np.isnan(either_frequency(snps, at))] = f"the {side} needs an allele frequency"
        lacks[np.isnan(rows.rows.n[rows.at])] = f"the {side} needs a sample size"
    ledger.drop(snps.lead, lacks != "", "cannot_standardise", str, lacks)
    return snps.where(lacks == "")
