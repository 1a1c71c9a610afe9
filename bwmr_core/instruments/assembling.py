"""From harmonised SNPs to the final instruments: clumping, standardising and their findings."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np

from bwmr_core.common import limits
from bwmr_core.common.errors import InputError
from bwmr_core.common.findings import Finding
from bwmr_core.common.lazy import Lazy
from bwmr_core.common.wording import series
from bwmr_core.genome.genes import genes_of
from bwmr_core.genome.panel import Panel
from bwmr_core.instruments import frequencies
from bwmr_core.instruments.clumping import MHC_NAME, clump, in_mhc, will_clump
from bwmr_core.instruments.ledger import REASONS, Ledger, in_order
from bwmr_core.instruments.matched import Matched
from bwmr_core.instruments.panel_checks import about_ancestry, linked_snps
from bwmr_core.instruments.prepared import Instruments, Numbers, Site, Trait
from bwmr_core.instruments.repeats import one_per_site
from bwmr_core.instruments.selecting import CROWDED_LIST, crowded
from bwmr_core.opengwas.studies import between_studies
from bwmr_core.settings import Settings, is_given
from bwmr_core.sumstats.builds import BUILDS
from bwmr_core.sumstats.ids import id_keys, place_of
from bwmr_core.sumstats.meaning.statistics import standardised
from bwmr_core.sumstats.text.columns import present

MOST_LOCI_LOST = "dropped_most_loci"
_FEW_LOCI = 10
_GAP_BETWEEN_LOCI = 500_000
_IF_IN_LD = "If any are in linkage disequilibrium (LD), the standard errors may be far too small."


def assemble(
    snps: Matched, traits: Sequence[Trait], settings: Settings, panel: Panel | None, ledger: Ledger
) -> Instruments:
    """For the fits that take the SNPs to be independent."""
    if panel and len(snps):
        ledger.findings += about_ancestry(snps, panel, ledger.files)
    snps = thinned(snps, settings, panel, ledger)
    _note_lost_loci(ledger)
    _note_unusable(ledger)
    _note_cut_list(len(snps), ledger)
    if ledger.clumping == "none" and len(snps) > 1:
        ledger.findings += _independence(snps, ledger)
    note_idle_settings(settings, panel, ledger)
    instruments = finished(snps, traits, settings, panel, ledger)
    if not panel:
        return instruments
    ids, linked = instruments.ids, zip(*linked_snps(snps, panel), strict=True)
    return replace(instruments, linked=tuple((ids[one], ids[other]) for one, other in linked))


def _note_cut_list(left: int, ledger: Ledger) -> None:
    """Such a list may have been clumped by LD already, which distance cannot see."""
    cut = ledger.counts["near_stronger_snp"] + ledger.counts["in_mhc"]
    if ledger.rule == CROWDED_LIST and ledger.clumping == "distance" and left < min(cut, _FEW_LOCI):
        ledger.warn(
            "list_cut_by_distance",
            f"{ledger.files[0].name} lists SNPs that lie close together, so clumping by distance "
            f"cut {left + cut:,} to {left:,}. If they are already independent, use every row. "
            "Otherwise add an LD panel, or analyse them as a region.",
            "instruments",
            "ld_panel",
        )


def _note_unusable(ledger: Ledger) -> None:
    """Which rows fail can depend on their effect, and then the rest are a biased sample."""
    if not ledger.started:
        return
    reasons = "unusable_in_exposure", "unusable_in_outcome", "flagged_in_outcome"
    lost = sum(ledger.counts[reason] for reason in reasons)
    # A selection study's SNPs that failed in the exposure's file never came to be matched.
    earlier = (
        ledger.counts["unusable_in_exposure"] if ledger.every_file[0].side == "selection" else 0
    )
    # In a whole genome, the rows that could not be read were not all candidates.
    unread = sum(
        amount
        for reason, amount in ledger.counts.items()
        if REASONS[reason].step == "Reading" and REASONS[reason].is_fault
    )
    unread = unread if ledger.rule.name == "list" else 0
    lost, total = lost + unread, len(ledger.started) + earlier + unread
    if 4 * lost > total:
        text = (
            f"{lost:,} of the {total:,} possible instruments were unusable or flagged. If that "
            "depends on their effects, the rest give a biased estimate. Check the files' columns "
            "and flags."
        )
        ledger.findings.append(Finding("many_unusable", text, "doubt"))


def _note_lost_loci(ledger: Ledger) -> None:
    """A locus is lost only if a file lacks all of its candidates."""
    if not (ledger.lacked_by and ledger.started):
        return
    leads = ledger.started
    locus_of = np.arange(len(leads))
    if ledger.clumping in ("distance", "ld") and leads.locus.any():
        order = np.argsort(leads.locus)
        loci = leads.locus[order]
        locus_of[order] = (
            np.cumsum((np.diff(loci, prepend=0) > _GAP_BETWEEN_LOCI) | (loci == 0)) - 1
        )
    is_lacking = np.isin(leads.at, np.concatenate(list(ledger.lacked_by.values())))
    total = int(locus_of.max()) + 1
    lost = total - np.count_nonzero(np.bincount(locus_of[~is_lacking]))
    names = " or ".join(ledger.lacked_by)
    whose = "exposures'" if len(ledger.files) > 2 else "exposure's"
    text = (
        f"Of the {whose} {total:,} loci, {lost:,} could not be used because {names} lacks "
        f"{'it' if lost == 1 else 'them'}."
    )
    merged = " Neighbouring loci can become one in clumping." if total < len(leads) else ""
    ledger.steps += [text + merged] if lost else []
    if 2 * lost > total:
        advice = "The rest may say little, and may not be typical. Use that study's full results."
        facts = {"lost": int(lost), "loci": total}
        ledger.findings.append(Finding(MOST_LOCI_LOST, f"{text} {advice}", facts=facts))


def thinned(snps: Matched, settings: Settings, panel: Panel | None, ledger: Ledger) -> Matched:
    frequencies.check_later_files(snps, ledger)
    snps = frequencies.with_borrowed_frequencies(one_per_site(snps, ledger), panel, ledger)
    if will_clump(snps, settings, panel, ledger):
        ledger.clumping = "ld" if panel else "distance"
        snps = clump(snps, settings, panel, ledger)
    elif ledger.rule.is_clumped:
        ledger.clumping = "service"
    if panel and ledger.clumping == "ld":
        frequencies.check_against_panel(snps, panel, ledger)
    return frequencies.standardisable(snps, ledger) if settings.standardise else snps


def finished(
    snps: Matched, traits: Sequence[Trait], settings: Settings, panel: Panel | None, ledger: Ledger
) -> Instruments:
    files, source = ledger.every_file, ledger.every_file[0]
    names = series(list(dict.fromkeys(file.name for file in files)))
    if not len(snps):
        causes = "; ".join(map(ledger.explain, in_order(ledger.counts))) or "there are no rows"
        of_panel = (f" {f.text}" for f in ledger.findings if f.code == "panel_lacks_chromosome")
        raise InputError(
            f"No usable SNP is left from {names}. {causes}. Check the columns and the settings, "
            f"or correct these rows.{''.join(of_panel)}"
        )
    if len(snps) > limits.INSTRUMENTS:
        raise InputError(
            f"{names} give {len(snps):,} instruments; the limit is {limits.INSTRUMENTS:,}. "
            "Use a stricter p threshold or a wider clumping window."
        )
    of_files = (f for file in files for f in file.findings if (file, f.code) not in ledger.settled)
    fetched = [file.fetching for file in files if file.fetching]
    ledger.findings += between_studies([each.study for each in fetched])
    builds = [file.build and file.build.name for file in (source, *ledger.files)]
    return Instruments(
        traits=tuple(traits),
        numbers=tuple(_numbers(snps, at, settings.standardise) for at in range(len(traits))),
        ids=Lazy(partial(_ids, snps)),
        sites=Lazy(partial(_sites, snps, panel.contigs if panel else {}, builds)),
        source=source.name,
        rule=ledger.rule.name,
        rule_reason=ledger.rule.reason,
        clumping=ledger.clumping,
        palindromes=cast(Any, ledger.palindromes),
        dropped=in_order(ledger.counts),
        dropped_snps=Lazy(ledger.listed),
        findings=tuple(dict.fromkeys([*of_files, *ledger.faults(), *ledger.findings])),
        thresholded=ledger.rule.filters(settings),
        steps=tuple(dict.fromkeys([*(s for each in fetched for s in each.steps), *ledger.steps])),
        selected_elsewhere=source.side == "selection",
    )


def note_idle_settings(settings: Settings, panel: Panel | None, ledger: Ledger) -> None:
    """What the user set that could not be applied, why, and what to do."""
    is_served = any(file.fetching and file.fetching.steps for file in ledger.every_file)
    if is_given(settings.clump_r2) and not (panel or is_served):
        instead = "Add a panel to clump by it."
        if ledger.clumping == "distance":
            instead = (
                "SNPs were clumped by distance. Add a panel or, if your SNPs are already "
                "independent enough, use every row."
            )
        text = f"The clumping r² of {settings.clump_r2:g} was not used, as it needs an LD panel."
        ledger.warn("unused_clump_r2", f"{text} {instead}", "ld_panel", "instruments")
    if is_given(settings.clump_kb) and ledger.clumping == "none":
        text = "The clumping window was not used, as it needs positions. Add them, or an LD panel."
        ledger.warn("unused_clump_kb", text)
    if panel and ledger.clumping == "none" and not settings.proxies:
        ledger.warn(
            "unused_panel",
            "The LD panel was not used for clumping, because every listed SNP is used. To clump "
            "the list, set a clumping r².",
            "clump_r2",
        )
    if (
        panel
        and ledger.clumping == "service"
        and (ledger.files[-1].fetching or not settings.proxies)
    ):
        ledger.warn("unused_panel", "The LD panel was not used for clumping, which OpenGWAS did.")
    if settings.proxies and ledger.rule.name == "select" and not ledger.files[-1].fetching:
        text = "No proxies were needed: SNPs are selected among those the outcome has."
        ledger.warn("unused_proxies", text)
    if settings.reverse and settings.instruments == "list" and ledger.rule.name == "select":
        text = "Not every row is used: after a swap, the new exposure's SNPs are always selected."
        ledger.warn("unused_list", text)


def _independence(snps: Matched, ledger: Ledger) -> Iterator[Finding]:
    if not snps.locus.any():
        yield Finding(
            "no_positions",
            f"The SNPs have no positions, so their independence cannot be checked. {_IF_IN_LD} "
            "Use SNPs that are already clumped, or add chromosome and position columns.",
            # A ready list was most likely clumped by whoever made it.
            "doubt" if ledger.rule.name == "select" else "warning",
        )
    elif close := crowded(snps.locus):
        yield Finding(
            "close_neighbours",
            f"{close:,} of the SNPs lie within 100 kb of another and were not clumped. "
            f"{_IF_IN_LD} To clump them, select instruments instead of using the list.",
            "doubt" if 2 * close > len(snps) else "warning",
        )
    if (inside := int(in_mhc(snps.locus).sum())) > 1:
        yield Finding(
            "several_in_mhc",
            f"{inside:,} of the SNPs lie in {MHC_NAME}, where LD reaches far. {_IF_IN_LD} "
            "Select instruments to keep only one, or add an LD panel.",
        )


def _numbers(snps: Matched, at: int, standardise: bool) -> Numbers:
    rows, picked, sign = snps.rows[at].rows, snps.rows[at].at, snps.signs[at]
    beta, se, eaf, n = rows.beta[picked], rows.se[picked], rows.eaf[picked], rows.n[picked]
    if standardise:
        beta, se = standardised(rows.z[picked], frequencies.either_frequency(snps, at), n)
    if at:
        # Adding 0 turns −0 into 0.
        beta, eaf = beta * sign + 0.0, np.where(sign < 0, 1 - eaf, eaf)
    counts = rows.cases[picked], rows.controls[picked]
    return Numbers(beta, se, eaf, n, *counts, rows.log10_p[picked])


def _ids(snps: Matched) -> list[str]:
    """The first file's, or else the last's if that is more than a position."""
    ids, unnamed = snps.first.names(), ~present(snps.first.rows.snp.take(snps.first.at))
    if unnamed.any():
        theirs = snps.last.rows.snp.take(snps.last.at)
        unnamed &= ~np.isin(snps.lead.at, list(snps.proxies))
        for at in id_keys(theirs).rows.tolist():
            ids[at] = theirs[at].as_py() if unnamed[at] else ids[at]
    return ids


def _other_alleles(snps: Matched) -> list[str | None]:
    """The last file's, where the first names none."""
    own = snps.first.rows.other_allele.take(snps.first.at).to_pylist()
    for at in np.flatnonzero(snps.first.is_lone).tolist():
        (theirs,) = snps.last[at : at + 1]
        if snps.lead.at[at] not in snps.proxies:
            own[at] = theirs.other_allele if snps.signs[-1][at] > 0 else theirs.effect_allele
    return [allele or None for allele in own]


def _sites(snps: Matched, contigs: Mapping[int, str], builds: Sequence[Any]) -> Iterator[Site]:
    """A gene comes from the first of a SNP's rows whose file's build is known."""
    genes: list[str | None] = [None] * len(snps)
    for rows, build in zip((snps.lead, *snps.rows), builds, strict=True):
        contigs = {**contigs, **rows.rows.contigs}
        if build in BUILDS and not all(genes) and rows.locus.any():
            nearest = genes_of(build).nearest(rows.locus)
            genes = [known or gene for known, gene in zip(genes, nearest, strict=True)]
    effect_alleles = snps.first.rows.effect_allele.take(snps.first.at).to_pylist()
    proxies = map(snps.proxies.get, snps.lead.at.tolist())
    for locus, *rest in zip(
        snps.locus.tolist(), effect_alleles, _other_alleles(snps), proxies, genes, strict=True
    ):
        yield Site(*place_of(locus, contigs), *rest)
