"""What an LD panel shows about the SNPs, and whether it is of the studies' ancestry."""

from collections.abc import Iterator, Sequence

import numpy as np

from bwmr_core.common.arrays import Ints, ranges
from bwmr_core.common.findings import Finding
from bwmr_core.genome.panel import Panel
from bwmr_core.instruments.matched import Matched, panel_signs
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.sumstats.lookup import Wanted

LINKED_R2 = 0.1
# LD ends well within this, even in the MHC. Further off, an r² is the panel's noise.
_REACH = 10_000_000
_NEIGHBOURS_TRIED = 30
# People × r² is χ² with 1 df for unlinked SNPs, so a small panel needs a larger r².
_LEAST_CHI_SQUARE = 20
# Frequencies differ by about 0.02 within a continent's populations, and by 0.1 or more between.
_WIDEST_MEAN_GAP = 0.06
# The mean gap from sampling alone is about this over the root of the panel's size.
_SAMPLING_GAP = 0.25
_LEAST_COMPARED, _MOST_COMPARED = 3, 2_000


def linked_snps(snps: Matched, panel: Panel) -> tuple[Ints, Ints]:
    """The positions of every two SNPs that are in LD."""
    variants, known = panel.find(*snps.identities)
    at = np.flatnonzero(known)
    at = at[np.argsort(variants[at].locus, kind="stable")]
    loci, own = variants[at].locus, np.arange(len(at))
    counts = np.minimum(loci.searchsorted(loci + _REACH, "right") - own - 1, _NEIGHBOURS_TRIED)
    first, second = at[own.repeat(counts)], at[ranges(own + 1, counts)]
    least = max(LINKED_R2, _LEAST_CHI_SQUARE / panel.n_people)
    is_linked = panel.correlations(variants[first], variants[second], least) ** 2 > least
    return first[is_linked], second[is_linked]


def about_ancestry(snps: Matched, panel: Panel, files: Sequence[Sumstats]) -> Iterator[Finding]:
    """Either allele may be the counted one, since mirrored frequencies are another check's."""
    # All of them, or clumping would have to read the panel a second time.
    panel.load(Wanted(snps.identities))
    snps = snps.take(np.arange(0, len(snps), len(snps) // _MOST_COMPARED + 1))
    variants, known = panel.find(*snps.identities)
    snps, variants = snps.where(known), variants[known]
    theirs, gaps = panel.frequencies(variants), {}
    for rows, file in zip(snps.rows, files, strict=True):
        sign = panel_signs(rows, variants, panel) * ~variants.is_palindromic
        # Distances from one half, signed by the allele where the file says whose frequency it is.
        own, other = (rows.eaf - 0.5) * sign, theirs - 0.5
        if not np.isfinite(rows.eaf).any():
            own, other = 0.5 - rows.rows.maf[rows.at], np.abs(other)
        telling = np.isfinite(own) & (sign != 0) & ~np.isin(snps.lead.at, list(snps.proxies))
        if telling.sum() >= _LEAST_COMPARED:
            own, other = own[telling], other[telling]
            folded = np.abs(np.abs(own) - np.abs(other))
            # A column of minor-allele frequencies can pass for the effect allele's.
            is_minor = (rows.eaf[telling] <= 0.5).all()
            ways = [np.abs(own - other), np.abs(own + other), *([folded] if is_minor else [])]
            gaps[file.name] = min(float(way.mean()) for way in ways)
    name = max(gaps, key=gaps.__getitem__, default="")
    if name and gaps[name] > _WIDEST_MEAN_GAP + _SAMPLING_GAP / np.sqrt(panel.n_people):
        text = (
            f"Allele frequencies in the LD panel {panel.name} differ from those in {name} by "
            f"{gaps[name]:.2f} on average, so they seem to be of different ancestries. Its LD may "
            "then be wrong for these studies. Use a panel of their ancestry."
        )
        yield Finding("panel_other_ancestry", text, facts={"gap": gaps[name]})
