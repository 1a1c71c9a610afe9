"""From one table that holds every trait's effects to harmonised SNPs."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from bwmr_core.instruments import selecting
from bwmr_core.instruments.frequencies import check_frequencies
from bwmr_core.instruments.ledger import Ledger, describe_fault, place_and_detail
from bwmr_core.instruments.matched import Matched, harmonise
from bwmr_core.instruments.repeats import first_of_each
from bwmr_core.settings import Settings
from bwmr_core.sumstats.alleles import agreement
from bwmr_core.sumstats.candidates import Candidates
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.sumstats.meaning.dialects import SET_OF_RESULTS
from bwmr_core.sumstats.meaning.roles import TRAIT_ROLES
from bwmr_core.sumstats.rows import PROBLEM_CODES, PROBLEMS, Picked, Rows
from bwmr_core.sumstats.traits import trait_headers


def is_one_table(files: Sequence[Sumstats]) -> bool:
    """Whether all are readings of the same rows, through different columns.

    Populations, or whole genomes side by side, are no list of instruments.
    """
    first, sets = files[0], files[0].mapping.result_sets
    if len(files) > 2:
        is_list = first.table.is_small
    else:
        is_list = sets is None or (sets.noun == SET_OF_RESULTS and first.table.is_small)
    return (
        is_list
        and len({file.effect_column for file in files}) == len(files)
        and all(file.table.sheet == first.table.sheet for file in files)
        and all(file.source.has_same_bytes(first.source) for file in files)
    )


def outcome_half(exposure: Sumstats, outcome: Sumstats) -> Sumstats:
    """A column that tells the exposures apart need not be chosen from a second time."""
    if outcome.choices.trait or "trait" in outcome.choices.columns:
        return outcome
    theirs = trait_headers(exposure.columns)
    shared = {role: None for role in TRAIT_ROLES if outcome.columns.get(role) in theirs}
    if not shared:
        return outcome
    own = {role: outcome.columns[role] for role in TRAIT_ROLES if role in outcome.columns}
    return outcome.with_choices(columns={**outcome.choices.columns, **own, **shared})


def from_one_table(read: Sequence[Candidates], settings: Settings, ledger: Ledger) -> Matched:
    ledger.add_unusable(read[0])
    ledger.findings += (finding for each in read for finding in each.findings)
    ledger.rule = selecting.fixed_rule(read[0], settings) or ledger.rule
    snps = _joined(read, ledger)
    if len(read) > 2:
        best = np.min([each.rows.log10_p[each.at] for each in snps.rows[:-1]], axis=0)
        z = np.max([each.rows.strength[each.at] for each in snps.rows[:-1]], axis=0)
        snps = replace(snps, lead=selecting.ranked_by(snps.first, best, z))
    if ledger.rule.filters(settings) and len(snps):
        snps = snps.where(selecting.significant(snps.lead, settings, ledger))
        if not len(snps):
            raise selecting.nothing_significant(read[0], settings)
    snps = snps.where(first_of_each(snps.rows, ledger))
    later, snps = snps.rows[1:], replace(snps, rows=snps.rows[:1], signs=snps.signs[:1])
    lines = snps.first.rows.line[snps.first.at]
    for rows in later:
        rows = rows[np.isin(lines, snps.first.rows.line[snps.first.at])]
        sign = agreement(snps.first.rows.alleles, snps.first.at, rows.rows.alleles, rows.at).sign
        snps = _harmonised(snps.joined(rows, sign), settings.palindromes, ledger)
    return snps


def _harmonised(snps: Matched, palindromes: str, ledger: Ledger) -> Matched:
    name = ledger.files[0].name
    trusted = check_frequencies(snps, ledger, f"the two halves of {name}") != "mirrored"
    if _has_other_alleles(snps):
        ledger.warn(
            "table_not_harmonised",
            f"{name}: the exposure's and the outcome's alleles differ in some rows, so the table "
            "was not harmonised. It has been harmonised here.",
        )
        ledger.palindromes = palindromes
        return harmonise(snps, palindromes, ledger, trust_frequencies=trusted)
    # Both effects count the same allele, so it does not matter which.
    for file in (ledger.files[0], ledger.files[len(snps.rows) - 1]):
        ledger.settled |= {(file, "presumed_allele"), (file, "one_allele")}
    snps = snps.with_last_sign(np.ones(len(snps), np.int8))
    if palindromes == "drop" and not snps.first.rows.alleles.pair.any():
        text = f"{name} lacks the alleles, so A/T and C/G SNPs could not be dropped."
        ledger.warn("unused_palindrome_rule", text)
    elif palindromes == "drop":
        ledger.palindromes = "drop"
        return harmonise(snps, "drop", ledger, trust_frequencies=True)
    return snps


def _has_other_alleles(snps: Matched) -> bool:
    mine, theirs = (
        np.array(
            [side.rows.alleles.effect[side.at], side.rows.alleles.other[side.at] * ~side.is_lone]
        )
        for side in (snps.first, snps.last)
    )
    return bool(((mine != 0) & (theirs != 0) & (mine != theirs)).any())


def _joined(read: Sequence[Candidates], ledger: Ledger) -> Matched:
    """The lines that are usable for every trait, not yet aligned."""
    # In a table of several traits, a line that one side lacks belongs to another pair.
    combine = np.intersect1d if any(each.trait for each in read) else np.union1d
    lines = reduce(combine, (each.rows.line for each in read))
    first, *later = (_on_lines(each.rows, lines) for each in read)
    snps, own = Matched.of(first, first), first.rows.problem[first.at]
    for code in np.unique(own[own > 0]).tolist():
        ledger.drop(first, own == code, PROBLEMS[code] or "", place_and_detail, first)
    usable = own == 0
    for rows in later:
        problem = rows.rows.problem[rows.at]
        marked = problem == PROBLEM_CODES["mr_keep_false"]
        ledger.drop(first, usable & marked, "mr_keep_false", place_and_detail, rows)
        reason = "unusable_in_outcome" if rows is later[-1] else "unusable_in_exposure"
        ledger.drop(first, usable & (problem > 0) & ~marked, reason, describe_fault, rows)
        usable &= problem == 0
        snps = snps.joined(rows, snps.signs[0])
        snps.locus = np.where(snps.locus > 0, snps.locus, rows.locus)
    return snps.where(usable)


def _on_lines(rows: Rows, lines: np.ndarray) -> Picked:
    """A line that is blank on this side gets a row with no effect."""
    blank = np.setdiff1d(lines, rows.line)
    problem = np.full(len(blank), PROBLEM_CODES["no_effect"], np.int8)
    rows = Rows.joined([rows, Rows.of(blank, problem=problem)])
    order = np.argsort(rows.line, kind="stable")
    return rows.pick(order[rows.line.searchsorted(lines, sorter=order)])
