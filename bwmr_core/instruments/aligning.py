"""Joining one more file to the SNPs: finding their rows in it, and harmonising those."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bwmr_core.common.arrays import Flags
from bwmr_core.common.errors import InputError
from bwmr_core.common.progress import Progress, silent
from bwmr_core.common.wording import count
from bwmr_core.genome.panel import Panel
from bwmr_core.instruments.asking import with_services_proxies
from bwmr_core.instruments.frequencies import check_frequencies, settle_effect_allele
from bwmr_core.instruments.ledger import Ledger
from bwmr_core.instruments.matched import Matched, harmonise, panel_signs
from bwmr_core.instruments.matching import Matching
from bwmr_core.instruments.proxies import with_proxies
from bwmr_core.instruments.selecting import is_extract
from bwmr_core.settings import Settings
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.sumstats.lookup import Found
from bwmr_core.sumstats.rows import Picked

_MOST_LONE_ALLELES_DIFFERING = 0.1


def aligned(
    snps: Matched,
    found: Found,
    settings: Settings,
    panel: Panel | None,
    ledger: Ledger,
    progress: Progress = silent,
) -> Matched:
    """`found` is from the ledger's next file. SNPs that it lacks are dropped, or get a proxy."""
    first, file = ledger.files[0], found.file
    role = "outcome" if len(snps.rows) + 1 == len(ledger.files) else "exposure"
    both_are_lone = first.mapping.has_one_allele and file.mapping.has_one_allele
    if both_are_lone and panel:
        snps = replace(snps, rows=(_with_panels_alleles(snps.first, panel), *snps.rows[1:]))
        ledger.steps.append("The other alleles were taken from the LD panel.")
    snps = _with_valid_alleles(snps, file.mapping.has_one_allele, ledger)
    matching = Matching(snps.first, found, first, role, snps.chain)
    note_matching(matching, found, ledger)
    matching.record_failures(snps.lead, ledger)
    _note_liftover(matching, snps, found, ledger, is_last=role == "outcome")

    both = snps.joined(matching.hits, matching.sign).where(matching.matched)
    if both_are_lone and not panel:
        _check_lone_alleles(matching, file, ledger)
    comparison = check_frequencies(both, ledger, f"{first.name} and {file.name}")
    for each in (first, file) if len(both) else ():
        settle_effect_allele(each, comparison, ledger)
    trusted, ledger.palindromes = comparison != "mirrored", settings.palindromes
    both = harmonise(both, settings.palindromes, ledger, trust_frequencies=trusted)

    absent = matching.absent
    if file.fetching:
        both = with_services_proxies(both, file, ledger)
    elif absent.any() and settings.proxies and panel and ledger.rule.name == "list":
        rule = settings.palindromes if trusted else "drop"
        both = with_proxies(both, snps.where(absent), panel, rule, ledger, progress)
        absent = absent & ~np.isin(snps.lead.at, list(both.proxies))
    if not both.proxies:
        matching.require_some(first.name)
    if len(snps.rows) == 1:
        ledger.started = snps.lead
    if absent.any():
        ledger.lacked_by[file.name] = snps.lead.at[absent]
        where = f"in {file.name}" if len(ledger.files) > 2 else ""
        ledger.drop(snps.lead, absent & matching.unmapped, "not_lifted")
        ledger.drop(snps.lead, absent & ~matching.unmapped, f"not_in_{role}", lambda: where)
        if where:
            note_extract(found, absent, ledger)
    return _located(both, matching.positions_agree and len(ledger.files) == 2)


def _check_lone_alleles(matching: Matching, file: Sumstats, ledger: Ledger) -> None:
    """Where two files name the same allele throughout, their author has aligned them."""
    names, shared = f"{ledger.files[0].name} and {file.name}", int((~matching.absent).sum())
    differ = int(matching.mismatched.sum())
    if differ > _MOST_LONE_ALLELES_DIFFERING * shared:
        raise InputError(
            f"{names} have no column for the other allele, and name different effect alleles for "
            f"{differ:,} of {count(shared, 'SNP')}, so their effects cannot be aligned. Add an "
            "LD panel, or use a file with both alleles."
        )
    ledger.settled |= {(ledger.files[0], "one_allele"), (file, "one_allele")}
    ledger.warn(
        "only_effect_alleles",
        f"{names} name only the effect allele. SNPs are used where both name the same one, which "
        "assumes that both files use the same DNA strand.",
    )


def note_matching(matching: Matching, found: Found, ledger: Ledger) -> None:
    ledger.findings += [*matching.findings, *found.findings]
    ledger.used_chain |= matching.is_lifted
    if found.unusable_counts["wrong_number_of_values"]:
        own = Ledger([found.file])
        own.add_unusable(found)
        text = f"{found.file.name}: {own.explain('wrong_number_of_values')}."
        ledger.warn("dropped_wrong_number_of_values", text)


def note_extract(found: Found, absent: Flags, ledger: Ledger) -> None:
    if is_extract(found) and 3 * absent.sum() > len(absent):
        ledger.warn(
            "dropped_for_an_extract",
            f"{found.file.name} has only {count(found.total_rows, 'row')}, and lacks many of the "
            "other files' SNPs, which are therefore dropped. Use that study's full results.",
        )


def _note_liftover(
    matching: Matching, snps: Matched, found: Found, ledger: Ledger, *, is_last: bool
) -> None:
    if snps.chain and matching.is_lifted:
        ledger.steps.append(
            f"Positions were lifted to the build of {found.file.name} with {snps.chain.name}."
        )
    elif matching.uses_other_build:
        ledger.steps.append(
            "SNPs were matched by the positions that one file gives in a second build."
        )
    if is_last and snps.chain and not ledger.used_chain:
        why = "their ids" if matching.is_by_id_alone else "their ids or their own positions"
        ledger.warn(
            "unused_chain",
            f"{snps.chain.name} was not needed to match the files: the SNPs were found by {why}.",
        )


def _with_panels_alleles(picked: Picked, panel: Panel) -> Picked:
    """Rows with one allele get the other from the panel's variant, if that has theirs."""
    rows, (variants, known) = picked.rows, panel.find(picked)
    at, variants = picked.at[known], variants[known]
    sign = panel_signs(picked[known], variants, panel)
    theirs = (
        alleles.take(variants.at)
        for alleles in (variants.rows.other_allele, variants.rows.effect_allele)
    )
    place = np.zeros(len(rows), np.int64)
    place[at] = np.arange(1, len(at) + 1) * (sign != 0)
    found = pa.concat_arrays([pa.nulls(1, pa.string()), pc.if_else(sign > 0, *theirs)])
    return replace(rows, other_allele=found.take(place)).pick(picked.at)


def _with_valid_alleles(snps: Matched, other_has_one_allele: bool, ledger: Ledger) -> Matched:
    first, rows = snps.first, snps.first.rows
    valid = rows.alleles.is_valid[first.at]
    ledger.drop(
        snps.lead, ~valid, "invalid_alleles", lambda r: f"line {r.line:,}, {r.alleles}", first
    )
    if other_has_one_allele:
        # The other file's A could go with A/G or with A/T.
        sites, site = np.unique(rows.site[first.at], return_inverse=True)
        pair = np.sort(rows.alleles.pair[:, first.at], axis=0)
        kinds = np.unique(np.vstack([site, pair]), axis=1)[0]
        several = valid & (np.bincount(kinds, minlength=len(sites))[site] > 1)
        detail = "several pairs against one allele"
        ledger.drop(snps.lead, several, "allele_mismatch", lambda: detail)
        valid &= ~several
    return snps.where(valid)


def _located(snps: Matched, positions_agree: bool) -> Matched:
    """Positions from one file, topped up from a pair's outcome if the genome builds agree."""
    if snps.locus.all():
        return snps
    sources = (snps.locus, snps.lead.locus, snps.last.locus)
    locus = next((loci for loci in sources if loci.any()), snps.locus)
    return replace(snps, locus=np.where(locus > 0, locus, sources[-1] * positions_agree))
