"""SNPs that are significant for any of several exposures, aligned across all of their files."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np

from bwmr_core.common.arrays import Flags, Floats, Ints
from bwmr_core.common.errors import InputError
from bwmr_core.common.progress import Progress, portion
from bwmr_core.common.wording import count
from bwmr_core.genome.panel import Maps
from bwmr_core.instruments import selecting
from bwmr_core.instruments.assembling import described, numbers_of, thinned
from bwmr_core.instruments.borrowing import check_lenders, with_borrowed_frequencies
from bwmr_core.instruments.frequency_check import check_frequencies
from bwmr_core.instruments.instrument import Instruments
from bwmr_core.instruments.ledger import Ledger
from bwmr_core.instruments.liftover import in_every_place
from bwmr_core.instruments.matching import Matching
from bwmr_core.instruments.paired_table import pair_one_table
from bwmr_core.instruments.pairing import aligned, leads_of, note_idle_chain, with_valid_alleles
from bwmr_core.instruments.pairs import Pairing, Pairs
from bwmr_core.instruments.standardising import either_frequency, standardisable
from bwmr_core.settings import Settings
from bwmr_core.sumstats.candidates import candidates_and_rows, find_candidates, passes
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.sumstats.lookup import Wanted, look_up
from bwmr_core.sumstats.rows import Picked, Rows
from bwmr_core.sumstats.scanning import Collector


class Several(NamedTuple):
    """`instruments` pairs the first exposure with the outcome. `others` pairs it with each other
    exposure, as `Instruments.numbers` does. `log10_p` has a row for each exposure.
    """

    instruments: Instruments
    others: list[Floats]
    log10_p: Floats
    read: list[Collector]


def is_one_table(files: Sequence[Sumstats]) -> bool:
    first = files[0]
    return len({file.effect_column for file in files}) == len(files) and all(
        file.table.is_small
        and file.table.sheet == first.table.sheet
        and file.source.has_same_bytes(first.source)
        for file in files
    )


def prepare_several(
    files: Sequence[Sumstats], settings: Settings, maps: Maps, progress: Progress
) -> Several:
    """The last file is the outcome's. It and the first are read once, and the others twice."""
    paired = is_one_table(files)
    for file in files:
        file.require_ready(paired=paired)
    for file in files[1:]:
        check_lenders(files[0], file, maps.panel, paired=paired, third=files[-1])
    each, pairing, read = (
        _from_table(files, settings) if paired else _from_files(files, settings, maps, progress)
    )
    ledger, pairs = pairing.ledger, pairing.pairs
    each = [_of_leads(own, pairs) for own in each]
    if not paired:
        _check_later_files(files[1:], [*each, pairs], ledger)
    if not pairs.locus.any():
        loci = (own.outcome.locus for own in (*each, pairs))
        pairs = replace(pairs, locus=next(filter(np.any, loci), pairs.locus))
    lender = files[-1].name, partial(_outcomes_frequencies, pairs)
    for at, file in enumerate(files[1:-1]):
        own = _of_leads(each[at], pairs)
        own = with_borrowed_frequencies(own, (files[0], file), maps.panel, ledger, [lender])
        each[at] = standardisable(own, ledger) if settings.standardise else own
        pairs = _of_leads(pairs, each[at])
    ends = [files[0], files[-1]]
    pairs, clumping = thinned(pairing._replace(pairs=pairs), settings, maps.panel, ends)
    ledger.warnings += (w for file in files[1:-1] for w in file.warnings if w not in ledger.settled)
    ledger.in_doubt |= any(file.doubts for file in files)
    instruments = described(pairing._replace(pairs=pairs), clumping, settings, maps.panel, ends)
    each = [_of_leads(own, pairs) for own in each]
    sides = [pairs.exposure, *(own.outcome for own in each)]
    return Several(
        instruments,
        [numbers_of(own, standardise=settings.standardise) for own in each],
        np.array([side.rows.log10_p[side.at] for side in sides]),
        read,
    )


def fullest(files: Sequence[Sumstats]) -> int:
    """The file to match the others to: the first that best identifies and orients its SNPs."""

    def worth(at: int) -> tuple[bool, ...]:
        mapping, rows = files[at].mapping, files[at].first_rows
        is_bridge = bool(len(rows.keys.rows) and rows.locus.any())
        return not mapping.has_one_allele, is_bridge, mapping.has_frequency

    return max(range(len(files)), key=worth)


def _check_later_files(files: Sequence[Sumstats], each: Sequence[Pairs], ledger: Ledger) -> None:
    """If the first file has no frequencies, the others' can only be compared with each other."""
    if not np.isfinite(each[0].exposure.eaf).any():
        for (one, mine), (other, theirs) in combinations(zip(files, each, strict=True), 2):
            both = replace(theirs, exposure=mine.outcome, sign=mine.sign * theirs.sign)
            check_frequencies(both, ledger, f"{one.name} and {other.name}")


def _outcomes_frequencies(with_outcome: Pairs, pairs: Pairs) -> Floats:
    rows = _of_leads(with_outcome, pairs).outcome
    return either_frequency(rows, rows)


def _lines(pairs: Pairs) -> Ints:
    return pairs.lead.rows.line[pairs.lead.at]


def _of_leads(pairs: Pairs, others: Pairs) -> Pairs:
    """All keep the first file's order, so that equal sets of leads are equal lists."""
    return pairs.where(np.isin(_lines(pairs), _lines(others)))


def _from_table(
    files: Sequence[Sumstats], settings: Settings
) -> tuple[list[Pairs], Pairing, list[Collector]]:
    read = [find_candidates(file, 1, lambda *_: None, keep_all=True, paired=True) for file in files]
    whole = Settings(palindromes=settings.palindromes)
    *each, pairing = (pair_one_table(read[0], other, whole) for other in read[1:])
    ledger, pairs = pairing.ledger, pairing.pairs
    for own, file in zip(each, files[1:], strict=False):
        lacking = ~np.isin(_lines(pairs), _lines(own.pairs))
        ledger.drop(
            pairs.lead, lacking, "unusable_in_exposure", lambda h=file.effect_column: f"{h}"
        )
        pairs = pairs.where(~lacking)
        ledger.settled |= own.ledger.settled
    sides = [pairs.exposure, *(_of_leads(own.pairs, pairs).outcome for own in each)]
    best = np.min([side.rows.log10_p[side.at] for side in sides], axis=0)
    pairs = replace(pairs, lead=_ranked_by(pairs.exposure, best))
    rule = selecting.fixed_rule(read[0], settings) or pairing.rule
    if rule.filters(settings):
        pairs = pairs.where(selecting.significant(pairs.lead, settings, ledger))
    return [own.pairs for own in each], pairing._replace(pairs=pairs, rule=rule), [*read]


def _ranked_by(picked: Picked, log10_p: Floats) -> Picked:
    """The same rows, to be selected and clumped by this p."""
    rows = picked.rows.take(picked.at)
    return replace(rows, log10_p=log10_p, z=np.full(len(rows), np.nan)).pick()


def _from_files(
    files: Sequence[Sumstats], settings: Settings, maps: Maps, progress: Progress
) -> tuple[list[Pairs], Pairing, list[Collector]]:
    steps = (portion(progress, at, 2 * len(files) - 2) for at in range(2 * len(files)))
    is_list, ledger = settings.instruments == "list", Ledger()
    rule = (
        selecting.Rule("list", "you chose so")
        if is_list
        else selecting.Rule("select", "there are several exposures")
    )
    tops, notes = [], []
    for file in files[1:-1]:
        found = find_candidates(file, settings.p_threshold, next(steps), keep_all=is_list)
        own = Ledger()
        tops.append(leads_of(found, rule, settings, own))
        notes += own.fault_warnings({}, file.name) + found.warnings
    theirs = Wanted(part for leads in tops for part in in_every_place(leads, maps.chain))
    step = next(steps)
    found = candidates_and_rows(
        files[0], settings.p_threshold, theirs, step, keep_all=is_list, purpose="several"
    )
    # The account starts from the first file's rows, and from what the others add.
    tops.insert(0, leads_of(found, rule, settings, ledger))
    ledger.warnings += notes
    if found.usable_rows and not any(map(len, tops)):
        raise InputError(
            f"No exposure has an instrument. {selecting.nothing_significant(found, settings)}"
        )
    first = look_up(files[0], Wanted([*theirs.parts, tops[0]]), step, purpose="several")
    best = np.full(len(first.rows), np.nan)
    strays: list[Rows] = []
    for file, leads in zip(files, tops, strict=False):
        matching = Matching(leads, first, file, "exposure", maps.chain)
        if len(leads) and matching.absent.all():
            raise InputError(matching.nothing_in_common(file.name))
        ledger.warnings += matching.warnings + _extract_warnings(first, matching.absent)
        ledger.used_chain |= matching.is_lifted
        np.fmin.at(
            best, matching.hits.at[matching.matched], leads.rows.log10_p[leads.at[matching.matched]]
        )
        strays.append(leads.rows.take(leads.at[~matching.matched]))
    lacking = Rows.joined(strays)
    once = np.sort(np.unique(lacking.site, return_index=True)[1])
    ledger.drop(lacking.pick(), once, "not_in_exposure", lambda: f"in {files[0].name}")
    exposure = first.rows.pick(np.flatnonzero(~np.isnan(best)))
    ledger.restore(
        "above_p_threshold",
        exposure[~passes(first.rows.log10_p[exposure.at], settings.p_threshold)]
        if rule.filters(settings)
        else exposure[:0],
    )
    leads = _ranked_by(exposure, best[exposure.at])

    each: list[Pairs] = []
    read: list[Collector] = [first]
    wanted = Wanted(in_every_place(exposure, maps.chain))
    for file in files[1:]:
        role = "outcome" if file is files[-1] else "exposure"
        other = look_up(file, wanted, next(steps), purpose="several")
        leads, exposure = with_valid_alleles(leads, exposure, file, ledger)
        pairs, matching = aligned(leads, exposure, files[0], other, role, settings, maps, ledger)
        if len(leads) and matching.absent.all():
            raise InputError(matching.nothing_in_common(files[0].name))
        ledger.drop(leads, matching.absent, f"not_in_{role}", lambda name=file.name: f"in {name}")
        ledger.warnings += _extract_warnings(other, matching.absent)
        leads, exposure = pairs.lead, pairs.exposure
        each.append(pairs)
        read.append(other)
    note_idle_chain(maps.chain, matching, ledger)
    return each[:-1], Pairing(each[-1], rule, ledger, settings.palindromes), read


def _extract_warnings(found: Collector, absent: Flags) -> list[str]:
    warning = (
        f"{found.file.name} has only {count(found.total_rows, 'row')}, and lacks many of the other "
        "files' SNPs, which are therefore dropped. Use that study's full results."
    )
    is_extract = found.total_rows < selecting.WHOLE_GENOME_ROWS
    return [warning] if is_extract and 3 * absent.sum() > len(absent) else []
