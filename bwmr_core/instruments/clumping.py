"""Keeping one SNP per locus: by distance, or by r² in a reference panel."""

from bisect import bisect_left, insort
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bwmr_core.common.arrays import Flags, Floats, Ints, ranges
from bwmr_core.common.wording import examples
from bwmr_core.genome.panel import Panel
from bwmr_core.instruments.ledger import Ledger
from bwmr_core.instruments.matched import Matched
from bwmr_core.settings import Settings
from bwmr_core.sumstats.ids import chromosome_of, locus_of, place_of

# The extended region, which is the same to within 0.1 Mb in GRCh37 and GRCh38.
_MHC = locus_of("6", 25_000_000), locus_of("6", 34_000_000)
MHC_NAME = "the MHC (chromosome 6, 25 to 34 Mb)"
_SIEVED_AT_A_TIME = 2_048
_MOST_PAIRS_IN_A_BATCH = 50_000


def will_clump(snps: Matched, settings: Settings, panel: Panel | None, ledger: Ledger) -> bool:
    """If it is asked for, and there are positions or a panel to do it with."""
    is_asked = ledger.rule.clumps(settings, has_panel=bool(panel))
    return is_asked and bool(panel or snps.locus.any())


def clump(snps: Matched, settings: Settings, panel: Panel | None, ledger: Ledger) -> Matched:
    """By falling |x/sx|, each SNP that is kept removes its weaker neighbours."""
    if panel:
        return _by_ld(snps, settings, panel, ledger)
    snps = _one_from_the_mhc(snps.without(snps.locus == 0, ledger, "no_position"), ledger)
    track = _Track(snps, snps.locus, settings)
    for at in track.free_by_strength():
        near = track.owner[track.starts[at] : track.stops[at]]
        near[near < 0] = at
    owner = track.owners()
    lost = owner != np.arange(len(snps))
    if lost.any():
        gaps = np.abs(snps.locus - snps.locus[owner])
        ledger.drop(
            snps.lead,
            lost,
            "near_stronger_snp",
            lambda gap, row: f"{gap:,} bases from {row.name}",
            gaps,
            snps.lead[owner],
        )
    return snps.where(~lost)


def in_mhc(loci: Ints) -> Flags:
    return (loci >= _MHC[0]) & (loci <= _MHC[1])


def _one_from_the_mhc(snps: Matched, ledger: Ledger) -> Matched:
    inside = np.flatnonzero(in_mhc(snps.locus))
    if len(inside) < 2:
        return snps
    best = inside[np.argmax(snps.strength[inside])]
    (name,), lost = snps.lead[best : best + 1].names(), np.zeros(len(snps), dtype=bool)
    lost[inside[inside != best]] = True
    ledger.warn(
        "one_from_mhc",
        f"Of {len(inside):,} SNPs in {MHC_NAME}, only the strongest, {name}, is kept, because "
        "LD there reaches far past the clumping window. With an LD panel, independent ones would "
        "stay.",
    )
    ledger.steps.append(f"Only the strongest SNP in {MHC_NAME} was kept.")
    return snps.without(lost, ledger, "in_mhc", f"{name} is kept")


def _note_absent_chromosomes(loci: Ints, panel: Panel, ledger: Ledger) -> None:
    """If SNPs that the panel lacks lie, or may lie, on chromosomes that it lacks."""
    absent = sorted(set(chromosome_of(loci[loci > 0]).tolist()) - panel.chromosomes)
    if not absent and (loci == 0).any():
        absent = sorted({locus_of(str(number), 0) for number in range(1, 23)} - panel.chromosomes)
    names = [place_of(code, {})[0] or "" for code in absent]
    if absent:
        ledger.warn(
            "panel_lacks_chromosome",
            f"The LD panel {panel.name} has nothing on chromosome {examples(names, 24)}, so every "
            "SNP there is dropped. If it comes as one fileset per chromosome, give all of them.",
        )


class _Track:
    """The SNPs in order of position. `owner` is the kept SNP that settled each, or -1."""

    def __init__(self, snps: Matched, loci: Ints, settings: Settings) -> None:
        self.order, window = np.argsort(loci, kind="stable"), int(settings.clump_kb * 1000)
        loci = loci[self.order]
        self.starts = loci.searchsorted(loci - window)
        self.stops = loci.searchsorted(loci + window, side="right")
        self.owner = np.where(self.stops - self.starts == 1, np.arange(len(loci)), -1)
        self._lead = snps.lead

    def free_by_strength(self) -> Iterator[int]:
        """The strongest SNP that is still unsettled, each time that one is asked for."""
        free = (self.owner < 0).nonzero()[0]
        if not free.size:
            return
        strength: Floats = self._lead.rows.strength[self._lead.at[self.order[free]]]
        free = free[np.argsort(-strength, kind="stable")]
        for start in range(0, len(free), _SIEVED_AT_A_TIME):
            part = free[start : start + _SIEVED_AT_A_TIME]
            for at in part[self.owner[part] < 0].tolist():
                if self.owner[at] < 0:
                    yield at

    def in_given_order(self, values: NDArray[Any]) -> NDArray[Any]:
        restored = np.empty(len(values), values.dtype)
        restored[self.order] = values
        return restored

    def owners(self) -> Ints:
        return self.in_given_order(self.order[self.owner])


def _by_ld(snps: Matched, settings: Settings, panel: Panel, ledger: Ledger) -> Matched:
    variants, known = panel.find(*snps.identities)
    _note_absent_chromosomes(snps.locus[~known], panel, ledger)
    known &= variants.locus > 0 if known.any() else False
    snps, variants = snps.without(~known, ledger, "not_in_ld_panel"), variants[known]
    frequencies = panel.frequencies(variants)
    # Its LD is unknown, which is not the same as none.
    varies: Flags = (frequencies > 0) & (frequencies < 1)
    snps = snps.without(~varies, ledger, "not_in_ld_panel", "only one of its alleles occurs there")
    variants = variants[varies]
    snps = replace(snps, locus=np.where(snps.locus > 0, snps.locus, variants.locus))

    track = _Track(snps, variants.locus, settings)
    variants, r2 = variants[track.order], np.zeros(len(snps))

    def settle(batch: Ints) -> None:
        track.owner[batch] = batch
        counts = track.stops[batch] - track.starts[batch]
        index, near = batch.repeat(counts), ranges(track.starts[batch], counts)
        index, near = (values[track.owner[near] < 0] for values in (index, near))
        r2[near] = panel.correlations(variants[index], variants[near], settings.clump_r2) ** 2
        linked = r2[near] > settings.clump_r2 + 1e-12
        track.owner[near[linked]] = index[linked]

    # SNPs whose windows do not touch cannot affect each other, so their r² are found together.
    batch: list[int] = []
    size = 0
    for at in track.free_by_strength():
        place = bisect_left(batch, at)
        touches = any(
            track.starts[max(at, other)] < track.stops[min(at, other)]
            for other in batch[max(0, place - 1) : place + 1]
        )
        if touches or size > _MOST_PAIRS_IN_A_BATCH:
            settle(np.array(batch))
            batch, size = [], 0
        if track.owner[at] < 0:
            insort(batch, at)
            size += int(track.stops[at] - track.starts[at])
    settle(np.array(batch, dtype=np.int64))
    owner = track.owners()
    lost = owner != np.arange(len(snps))
    ledger.drop(
        snps.lead,
        lost,
        "in_ld",
        lambda value, row: f"in LD with {row.name} (r² = {value:.2g})",
        track.in_given_order(r2),
        snps.lead[owner],
    )
    return snps.where(~lost)
