"""How the errors of any two traits' studies correlate, from a sample of SNPs that both have."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from bwmr_core.common.arrays import Flags, Floats, Ints
from bwmr_core.genome.chain import Chain
from bwmr_core.instruments.clumping import in_mhc
from bwmr_core.instruments.liftover import in_every_place
from bwmr_core.instruments.matching import Matching
from bwmr_core.instruments.prepared import Background
from bwmr_core.methods.luck import LEAST_BACKGROUND_SNPS, background_correlation
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.sumstats.lookup import Found, Wanted
from bwmr_core.sumstats.meaning.cells import first_known
from bwmr_core.sumstats.rows import Picked, Rows

BACKGROUND_SNPS = 50_000
# Enough to leave about that many once A/T, C/G and rare SNPs are left out.
_ROWS_SAMPLED = 64_000
_MOST_OVERSAMPLING = 8
_RAREST = 0.01


def rows_to_sample(files: Sequence[Sumstats]) -> int:
    """From the first file. The fewer rows another has, the fewer of them it will share."""
    first, *others = (file.table.estimated_rows for file in files)
    if any(
        file.table.is_small and file.table.estimated_rows < LEAST_BACKGROUND_SNPS for file in files
    ):
        return 0
    return _ROWS_SAMPLED * int(
        np.clip(2 ** np.floor(np.log2(first / min(others))), 1, _MOST_OVERSAMPLING)
    )


def _is_telling(rows: Picked) -> Flags:
    """An A/T or C/G SNP may be turned wrongly, a rare one is noisy, and the MHC is one block."""
    frequency = first_known(rows.eaf, rows.rows.maf[rows.at])
    is_rare = np.minimum(frequency, 1 - frequency) < _RAREST
    return ~(rows.is_palindromic | is_rare | in_mhc(rows.locus))


def wanted_for(sample: Rows, chain: Chain | None) -> Wanted | None:
    """The rows that can tell, if there are enough. Its first part has them at their own loci."""
    rows = sample.pick()
    rows = rows[_is_telling(rows)]
    return Wanted(in_every_place(rows, chain)) if len(rows) >= LEAST_BACKGROUND_SNPS else None


def _aligned_scores(
    rows: Picked, file: Sumstats, found: Found, chain: Chain | None
) -> tuple[Floats, Ints]:
    """The other file's z-score for each row, NaN where it has none to use, and its locus there."""
    z, loci = np.full(len(rows), np.nan), np.zeros(len(rows), np.int64)
    matching = Matching(rows, found, file, "outcome", chain)
    at = np.flatnonzero(matching.matched)
    hits = matching.hits[at]
    z[at] = np.where(_is_telling(hits), hits.rows.z[hits.at] * matching.sign[at], np.nan)
    loci[at] = hits.locus
    return z, loci


def backgrounds(
    sample: Wanted,
    file: Sumstats,
    others: Sequence[Found],
    places: Sequence[int],
    chain: Chain | None,
) -> tuple[Background, ...]:
    """`sample` is what `wanted_for` made of `file`, and `others` have its rows. `places` are those
    traits' in the fit.
    """
    rows = sample.parts[0]
    aligned = [_aligned_scores(rows, file, found, chain) for found in others]
    scores = dict(zip(places, [rows.rows.z[rows.at], *(z for z, _ in aligned)], strict=True))
    loci = next(
        (each for each in (rows.locus, *(own for _, own in aligned)) if each.any()), rows.locus
    )
    found = []
    for first, second in combinations(sorted(places), 2):
        at = np.flatnonzero(np.isfinite(scores[first] + scores[second]))[:BACKGROUND_SNPS]
        at = at[np.argsort(loci[at], kind="stable")]
        if estimate := background_correlation(scores[first][at], scores[second][at]):
            found.append(Background(first, second, estimate))
    return tuple(found)
