"""Where a region's files break what colocalisation assumes: one variant, and complete data.

A finding's `offers` are other regions to try, each a label and the settings that give it.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from bwmr_core.common.arrays import Floats, Ints
from bwmr_core.common.findings import Finding
from bwmr_core.common.wording import examples, number, shorten
from bwmr_core.genome.genes import region_text
from bwmr_core.genome.panel import Panel
from bwmr_core.instruments.matched import Matched
from bwmr_core.instruments.prepared import Instruments
from bwmr_core.methods import signals
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.sumstats.meaning.floor import Floor
from bwmr_core.sumstats.rows import Rows
from bwmr_core.sumstats.vicinity import Bounds, within

# How far beyond a region a stronger SNP is looked for.
SURROUNDINGS = 250_000
_MUCH_STRONGER = 1.4
_WIDENING_STEP_KB = 50
# Two traits' strongest SNPs this close cannot be given a stretch each.
_SAME_SIGNAL_BASES = 20_000
_LOG10_NOT_SIGNIFICANT = np.log10(0.05)
# A file's rounding can put a perfect proxy this far behind.
_TIE = 1.001


def _name(rows: Rows, at: int) -> str:
    return shorten(rows.pick(np.array([at])).names()[0])


def _usable_strength(rows: Rows) -> Floats:
    return np.where(rows.has(None), rows.strength, 0)


def about_rows(file: Sumstats, rows: Rows, shared_z: Floats, other: Sumstats) -> Iterator[Finding]:
    """`rows` are all that `file` has in the region, and `shared_z` its scores that are used."""
    if not (rows.log10_p > _LOG10_NOT_SIGNIFICANT).any():
        yield Finding(
            "coloc_only_significant",
            f"{file.name} seems to hold only significant SNPs here. Colocalisation needs all of "
            "the region's SNPs, so it is not reliable here. Use the full summary statistics.",
            "doubt",
        )
    if floor := Floor(file.mapping).note(rows).text:
        yield Finding(
            "coloc_floored_p",
            f"In this region of {file.name}, {floor}. That hides which SNP is the strongest, and "
            "colocalisation rests on it. Use a file with standard errors.",
            "doubt",
            brief="the strongest SNPs' p-values are cut off",
        )
    strength = _usable_strength(rows)
    best = float(np.abs(shared_z).max())
    if strength.max(initial=0) > max(signals.least_signal(len(rows)), _TIE * best):
        yield Finding(
            "coloc_top_snp_absent",
            f"The strongest SNP here in {file.name}, {_name(rows, int(strength.argmax()))} (|z| = "
            f"{number(float(strength.max()))}), has no usable match in {other.name}. It may be the "
            "causal variant, which colocalisation needs in both files. Use fuller results.",
            "doubt",
            brief="a trait's strongest SNP is missing from the other file",
        )


def about_surroundings(
    file: Sumstats, rows: Rows, bounds: Bounds, flank_kb: float
) -> Iterator[Finding]:
    strength, is_inside = _usable_strength(rows), within(rows.locus, [bounds])
    inside = float(strength[is_inside].max(initial=0))
    if strength.max(initial=0) > max(signals.GENOME_WIDE_Z, _MUCH_STRONGER * inside):
        top = int(strength.argmax())
        kb = max(bounds[0] - int(rows.locus[top]), int(rows.locus[top]) - bounds[1]) / 1000
        wider = _WIDENING_STEP_KB * math.ceil((flank_kb + kb) / _WIDENING_STEP_KB + 1)
        yield Finding(
            "stronger_snp_outside",
            f"In {file.name}, a much stronger SNP lies {math.ceil(kb):,} kb outside this region: "
            f"{_name(rows, top)}, with |z| = {number(float(strength[top]))} against at most "
            f"{number(inside)} inside. It may act on another gene. If not, widen the flanks to "
            f"{wider:,} kb.",
            remedy=("flank_kb",),
            facts={"offers": {f"Widen the flanks to {wider:,} kb": {"flank_kb": wider}}},
        )


class RegionLd:
    """The LD among a region's SNPs, which are looked for in the panel only once."""

    def __init__(self, snps: Matched, panel: Panel) -> None:
        self.panel = panel
        self._variants, self.known = panel.find(*snps.identities)

    def r2_with(self, at: int) -> Floats:
        """NaN where the panel lacks either SNP."""
        r2, others = np.full(len(self.known), np.nan), self._variants[self.known]
        if self.known[at]:
            lead = self._variants[np.full(len(others), at)]
            r2[self.known] = self.panel.correlations(lead, others) ** 2
        return r2


def about_signals(
    whole: Instruments, loci: Ints, files: Sequence[Sumstats], ld: RegionLd | None, bounds: Bounds
) -> Iterator[Finding]:
    scores = [np.abs(own.beta / own.se) for own in whole.numbers]
    tops = [int(z.argmax()) for z in scores if z.max() > signals.least_signal(len(z))]
    if ld and tops and ld.known[tops].all():
        leads = [signals.by_ld(z, ld.r2_with, ld.panel.n_people, tops) for z in scores]
        how = "independent signals, by the LD panel"
    else:
        leads = [signals.by_peaks(z, loci, other) for z, other in (scores, scores[::-1])]
        how = "separate peaks, which an LD panel could check"
    several = [
        f"{file.name} has {len(own)} {how} ({examples([whole.ids[at] for at in own])})."
        for file, own in zip(files, leads, strict=True)
        if len(own) > 1
    ]
    if several:
        stretches = _stretches(sorted({int(loci[at]) for own in leads for at in own}), bounds)
        advice = f" Try each one's own stretch: {'; '.join(stretches)}." if stretches else ""
        offers = {f"Analyse {text}": {"gene": "", "region": text} for text in stretches}
        yield Finding(
            "coloc_several_signals",
            f"{' '.join(several)} Colocalisation assumes one for each trait, so it cannot tell "
            f"whether any is shared.{advice}",
            "doubt",
            brief="a trait has several signals here",
            facts={"offers": offers},
        )


def _stretches(loci: Sequence[int], bounds: Bounds) -> list[str]:
    """The region, cut midway between its signals."""
    cuts = [(a + b) // 2 for a, b in pairwise(loci) if b - a > _SAME_SIGNAL_BASES]
    ends = pairwise([bounds[0] - 1, *cuts, bounds[1]]) if cuts else ()
    return [region_text(start + 1, end) for start, end in ends]
