"""The SNPs to start from, in the first file: its own, a selection study's, or any exposure's."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bwmr_core.common.arrays import Ints
from bwmr_core.common.errors import InputError
from bwmr_core.common.progress import Progress
from bwmr_core.genome.chain import Chain
from bwmr_core.genome.panel import Maps, Panel
from bwmr_core.instruments import selecting
from bwmr_core.instruments.aligning import note_extract, note_matching
from bwmr_core.instruments.asking import thinned_first
from bwmr_core.instruments.background import rows_to_sample
from bwmr_core.instruments.ledger import Ledger, Rule
from bwmr_core.instruments.liftover import in_every_place
from bwmr_core.instruments.matched import Matched
from bwmr_core.instruments.matching import Matching, loci_by_id
from bwmr_core.instruments.repeats import first_of_each
from bwmr_core.settings import Settings
from bwmr_core.sumstats.candidates import Candidates, candidates_and_rows, find_candidates, passes
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.sumstats.lookup import Found, Wanted, look_up
from bwmr_core.sumstats.rows import Picked, Rows


class ExposureRows(NamedTuple):
    """The candidates and, if a selection study gave them, their rows in the exposure file."""

    candidates: Candidates
    in_exposure: Found | None = None

    @property
    def measured(self) -> Candidates | Found:
        """The pass over the exposure's own file."""
        return self.in_exposure or self.candidates

    def wanted(self, settings: Settings, chain: Chain | None) -> list[Picked]:
        """What to look for in an outcome file."""
        rows = selecting.shortlist(self.candidates, settings)
        if self.in_exposure is not None:
            matching = Matching(rows, self.in_exposure, self.candidates.file, "exposure", chain)
            rows = matching.hits[matching.matched]
        return in_every_place(rows, chain)


def wanted_in(
    outcome: Sumstats, rows: ExposureRows, settings: Settings, maps: Maps
) -> list[Picked]:
    """Every candidate in a file. In a study, only those that are left after clumping."""
    if not outcome.fetching:
        return rows.wanted(settings, maps.chain)
    ledger = Ledger([rows.measured.file, outcome])
    snps = of_one_exposure(rows, Found(outcome), settings, maps, ledger)
    return in_every_place(snps.first, maps.chain)


def of_one_exposure(
    rows: ExposureRows, outcome: Found, settings: Settings, maps: Maps, ledger: Ledger
) -> Matched:
    """The outcome may lend the positions that show whether the rows are a ready list."""
    candidates = rows.candidates
    ledger.source = candidates.file
    ledger.rule = selecting.fixed_rule(candidates, settings) or selecting.rule_by_spacing(
        _loci(candidates.rows, outcome, maps.panel)
    )
    leads = _leads(candidates, settings, ledger)
    if ledger.counts["above_p_threshold"] == candidates.usable_rows > 0:
        raise selecting.nothing_significant(candidates, settings)
    if rows.in_exposure is None:
        return thinned_first(Matched.of(leads, leads, maps.chain), settings, maps.panel, ledger)
    matching = Matching(leads, rows.in_exposure, candidates.file, "exposure", maps.chain)
    note_matching(matching, rows.in_exposure, ledger)
    matching.require_some(candidates.file.name)
    ledger.drop(leads, matching.absent, "not_in_exposure")
    matching.record_failures(leads, ledger)
    snps = Matched.of(leads, matching.hits, maps.chain).where(matching.matched)
    return thinned_first(snps, settings, maps.panel, ledger)


def _loci(rows: Rows, found: Found, panel: Panel | None) -> Ints:
    """From the first source that has any, because two sources may use two genome builds."""
    loci = rows.locus if rows.locus.any() else loci_by_id(rows, found)
    if panel and not loci.any():
        variants, known = panel.find(rows.pick())
        loci[known] = variants[known].locus
    return loci


def _leads(candidates: Candidates, settings: Settings, ledger: Ledger) -> Picked:
    ledger.add_unusable(candidates)
    ledger.findings += candidates.findings
    ledger.counts["above_p_threshold"] += candidates.passed_over
    leads = candidates.rows.pick()
    if ledger.rule.filters(settings):
        leads = leads[selecting.significant(leads, settings, ledger)]
    return leads[first_of_each([leads], ledger)]


def of_several_exposures(
    settings: Settings, chain: Chain | None, ledger: Ledger, steps: Iterator[Progress]
) -> tuple[Matched, Found, Candidates]:
    """The first file's rows that are significant for any exposure, and its one pass."""
    files, threshold = ledger.files[:-1], settings.p_threshold
    is_list = settings.instruments == "list"
    if not is_list:
        ledger.rule = Rule("select", "there are several exposures")
    tops = []
    for file in files[1:]:
        own = Ledger([file], ledger.rule)
        found = find_candidates(file, threshold, next(steps), keep_all=is_list)
        tops.append(_leads(found, settings, own))
        ledger.findings += [*own.faults(), *own.findings]
    theirs, step = Wanted(p for leads in tops for p in in_every_place(leads, chain)), next(steps)
    sampled = rows_to_sample(ledger.files)
    found = candidates_and_rows(
        files[0], threshold, theirs, step, keep_all=is_list, sampled=sampled
    )
    # The account starts from the first file's rows, and from what the others add.
    tops.insert(0, _leads(found, settings, ledger))
    if found.usable_rows and not any(map(len, tops)):
        advice = selecting.nothing_significant(found, settings)
        raise InputError(f"No exposure has an instrument. {advice}", advice.remedy)
    first = look_up(files[0], Wanted([*theirs.parts, tops[0]]), step, purpose="several")
    (best, strongest), strays = np.full((2, len(first.rows)), np.nan), []
    for file, leads in zip(files, tops, strict=True):
        matching = Matching(leads, first, file, "exposure", chain)
        matching.require_some(file.name)
        ledger.findings += matching.findings
        ledger.used_chain |= matching.is_lifted
        note_extract(first, matching.absent, ledger)
        matched = matching.matched
        np.fmin.at(best, matching.hits.at[matched], leads.rows.log10_p[leads.at[matched]])
        np.fmax.at(strongest, matching.hits.at[matched], leads.rows.strength[leads.at[matched]])
        strays.append(leads.rows.take(leads.at[~matched]))
    lacking = Rows.joined(strays)
    once = np.sort(np.unique(lacking.site, return_index=True)[1])
    ledger.drop(lacking.pick(), once, "not_in_exposure", lambda: f"in {files[0].name}")
    rows = first.rows.pick(np.flatnonzero(~np.isnan(best)))
    if ledger.rule.filters(settings):
        ledger.restore("above_p_threshold", rows[~passes(first.rows.log10_p[rows.at], threshold)])
    leads = selecting.ranked_by(rows, best[rows.at], strongest[rows.at])
    return Matched.of(leads, rows, chain), first, found
