"""From candidates in one file to harmonised pairs with the outcome."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bwmr_core.common.arrays import Ints
from bwmr_core.common.errors import InputError
from bwmr_core.common.progress import Progress
from bwmr_core.genome.chain import Chain
from bwmr_core.genome.panel import Maps, Panel
from bwmr_core.instruments import selecting
from bwmr_core.instruments.borrowing import check_lenders, with_panels_alleles
from bwmr_core.instruments.frequency_check import check_frequencies, settle_effect_alleles
from bwmr_core.instruments.harmonising import harmonise
from bwmr_core.instruments.ledger import Ledger
from bwmr_core.instruments.liftover import in_every_place
from bwmr_core.instruments.matching import Matching, loci_by_id
from bwmr_core.instruments.pairs import Pairing, Pairs
from bwmr_core.instruments.proxies import with_proxies
from bwmr_core.instruments.repeats import first_of_each
from bwmr_core.settings import Settings
from bwmr_core.sumstats.candidates import Candidates
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.sumstats.lookup import Found
from bwmr_core.sumstats.rows import Picked, Rows


class ExposureRows(NamedTuple):
    """The candidates and, if a selection study gave them, their rows in the exposure file."""

    candidates: Candidates
    in_exposure: Found | None = None

    def wanted(self, settings: Settings, chain: Chain | None) -> list[Picked]:
        """What to look for in an outcome file."""
        rows = selecting.shortlist(self.candidates, settings)
        if self.in_exposure is not None:
            matching = self.matching(rows, chain)
            rows = matching.hits[matching.matched]
        return in_every_place(rows, chain)

    def matching(self, leads: Picked, chain: Chain | None) -> Matching:
        assert self.in_exposure is not None
        return Matching(leads, self.in_exposure, self.candidates.file, "exposure", chain)


def pair_two_files(
    rows: ExposureRows, found: Found, settings: Settings, maps: Maps, progress: Progress
) -> Pairing:
    (panel, chain), candidates, ledger = maps, rows.candidates, Ledger()
    exposure_file = (rows.in_exposure or candidates).file
    check_lenders(exposure_file, found.file, panel, paired=False)
    rule = selecting.fixed_rule(candidates, settings) or selecting.rule_by_spacing(
        _loci(candidates.rows, found, panel)
    )
    leads = leads_of(candidates, rule, settings, ledger)
    if ledger.counts["above_p_threshold"] == candidates.usable_rows > 0:
        raise selecting.nothing_significant(candidates, settings)
    leads, exposure = _with_exposure(leads, rows, chain, ledger)
    if panel and exposure_file.mapping.has_one_allele and found.file.mapping.has_one_allele:
        exposure = with_panels_alleles(exposure, panel)
        ledger.steps.append("The other alleles were taken from the LD panel.")
    leads, exposure = with_valid_alleles(leads, exposure, found.file, ledger)

    pairs, matching = aligned(
        leads, exposure, exposure_file, found, "outcome", settings, maps, ledger
    )
    note_idle_chain(chain, matching, ledger)
    absent = matching.absent
    if absent.any():
        if settings.proxies and panel and rule.name == "list":
            palindromes = "drop" if ledger.mirrored else settings.palindromes
            missing = leads[absent], exposure[absent]
            pairs = with_proxies(pairs, *missing, panel, found.file, palindromes, ledger, progress)
            absent = absent & ~np.isin(leads.at, list(pairs.proxies))
        if absent.all():
            raise InputError(matching.nothing_in_common(exposure_file.name))
        ledger.drop(leads, absent & matching.unmapped, "not_lifted")
        ledger.drop(leads, absent & ~matching.unmapped, "not_in_outcome")
    return Pairing(_located(pairs, matching.positions_agree), rule, ledger, settings.palindromes)


def aligned(
    leads: Picked,
    exposure: Picked,
    exposure_file: Sumstats,
    found: Found,
    role: str,
    settings: Settings,
    maps: Maps,
    ledger: Ledger,
) -> tuple[Pairs, Matching]:
    """The rows that `found` has, harmonised. Those that it lacks are left to the caller."""
    matching = Matching(exposure, found, exposure_file, role, maps.chain)
    ledger.warnings += matching.warnings + _reading_warnings(found)
    matching.record_failures(leads, ledger)
    _record_liftover(matching, found, maps, ledger)
    listed = Pairs(leads, exposure, matching.hits, matching.sign, exposure.locus, chain=maps.chain)
    pairs = listed.where(matching.matched)
    finding = check_frequencies(pairs, ledger, f"{exposure_file.name} and {found.file.name}")
    if len(pairs):
        settle_effect_alleles((exposure_file, found.file), finding, ledger)
    trusted = finding != "mirrored"
    return harmonise(pairs, settings.palindromes, ledger, trust_frequencies=trusted), matching


def with_valid_alleles(
    leads: Picked, exposure: Picked, outcome: Sumstats, ledger: Ledger
) -> tuple[Picked, Picked]:
    rows = exposure.rows
    valid = rows.alleles.is_valid[exposure.at]
    ledger.drop(
        leads, ~valid, "invalid_alleles", lambda r: f"line {r.line:,}, {r.alleles}", exposure
    )
    if outcome.mapping.has_one_allele:
        # The outcome's A could go with A/G or with A/T.
        sites, first = np.unique(rows.site[exposure.at], return_inverse=True)
        pair = np.sort(rows.alleles.pair[:, exposure.at], axis=0)
        kinds = np.unique(np.vstack([first, pair]), axis=1)[0]
        several = valid & (np.bincount(kinds, minlength=len(sites))[first] > 1)
        ledger.drop(leads, several, "allele_mismatch", lambda: "several pairs against one allele")
        valid &= ~several
    return (leads, exposure) if valid.all() else (leads[valid], exposure[valid])


def _record_liftover(matching: Matching, found: Found, maps: Maps, ledger: Ledger) -> None:
    ledger.used_chain |= matching.is_lifted
    if maps.chain and matching.is_lifted:
        ledger.steps.append(
            f"Positions were lifted to the build of {found.file.name} with {maps.chain.name}."
        )
    elif matching.uses_other_build:
        ledger.steps.append(
            "SNPs were matched by the positions that one file gives in a second build."
        )


def note_idle_chain(chain: Chain | None, last: Matching, ledger: Ledger) -> None:
    if chain and not ledger.used_chain:
        why = "their ids" if last.is_by_id_alone else "their ids or their own positions"
        ledger.warnings.append(
            f"{chain.name} was not needed to match the files: the SNPs were found by {why}."
        )


def _loci(rows: Rows, found: Found, panel: Panel | None) -> Ints:
    """From the first source that has any, because two sources may use two genome builds."""
    loci = rows.locus if rows.locus.any() else loci_by_id(rows, found)
    if panel and not loci.any():
        variants, known = panel.find(rows.pick())
        loci[known] = variants[known].locus
    return loci


def leads_of(
    candidates: Candidates, rule: selecting.Rule, settings: Settings, ledger: Ledger
) -> Picked:
    ledger.add_unusable(candidates)
    ledger.warnings += candidates.warnings
    ledger.counts["above_p_threshold"] += candidates.passed_over
    leads = candidates.rows.pick()
    if rule.filters(settings):
        leads = leads[selecting.significant(leads, settings, ledger)]
    return leads[first_of_each([leads], ledger)]


def _with_exposure(
    leads: Picked, rows: ExposureRows, chain: Chain | None, ledger: Ledger
) -> tuple[Picked, Picked]:
    if rows.in_exposure is None:
        return leads, leads
    matching = rows.matching(leads, chain)
    ledger.used_chain = matching.is_lifted
    ledger.warnings += matching.warnings + _reading_warnings(rows.in_exposure)
    if len(leads) and matching.absent.all():
        raise InputError(matching.nothing_in_common(rows.candidates.file.name))
    ledger.drop(leads, matching.absent, "not_in_exposure")
    matching.record_failures(leads, ledger)
    return leads[matching.matched], matching.hits[matching.matched]


def _located(pairs: Pairs, positions_agree: bool) -> Pairs:
    """Positions from one file, topped up from the outcome only if the genome builds agree."""
    if pairs.locus.all():
        return pairs
    sources = (pairs.locus, pairs.lead.locus, pairs.outcome.locus)
    locus = next((loci for loci in sources if loci.any()), pairs.locus)
    return replace(pairs, locus=np.where(locus > 0, locus, sources[-1] * positions_agree))


def _reading_warnings(found: Found) -> list[str]:
    if not found.unusable_counts["wrong_number_of_values"]:
        return found.warnings
    ledger = Ledger()
    ledger.add_unusable(found)
    return [*found.warnings, f"{found.file.name}: {ledger.explain('wrong_number_of_values')}."]
