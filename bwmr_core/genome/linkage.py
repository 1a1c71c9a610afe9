"""Linkage disequilibrium from maximum-likelihood haplotype frequencies, as PLINK has it.

Genotypes come as bit sets, so that counting the people with two given genotypes is one AND.
"""

import numpy as np
import scipy
from numpy.typing import NDArray

from bwmr_core.common.arrays import Floats

# For 0, 1 and 2 copies of the counted allele, and each variant: one bit per person who has them.
Carriers = NDArray[np.uint64]


def allele_frequency(carriers: Carriers) -> Floats:
    none, one, two = _count(carriers)
    return (one + 2 * two) / np.maximum(2 * (none + one + two), 1)


def haplotype_correlation(
    first: Carriers, second: Carriers, least_r2: float = 0, haploid: Carriers | None = None
) -> Floats:
    """r of each pair of variants: positive where the counted alleles travel together, and 0 where
    a variant does not vary. It is also 0, to save work, where r² cannot reach `least_r2`.

    `haploid` has, for each pair, a bit for each person with one copy, as men have of X.
    """
    table = _count(people := first[:, None] & second[None])
    if haploid is not None:
        # They are stored as homozygous, so each counts half. A heterozygous call is an error.
        single = _count(people & haploid)
        table -= single
        table[::2, ::2] += single[::2, ::2] / 2
    # Haplotypes are certain except in people heterozygous at both variants.
    both = 2 * table[2, 2] + table[2, 1] + table[1, 2]
    neither = 2 * table[0, 0] + table[0, 1] + table[1, 0]
    first_only = 2 * table[2, 0] + table[2, 1] + table[1, 0]
    second_only = 2 * table[0, 2] + table[0, 1] + table[1, 2]
    unphased = table[1, 1]
    total = np.maximum(2 * table.sum(axis=(0, 1)), 1)
    p, q = (both + first_only + unphased) / total, (both + second_only + unphased) / total
    spread = np.sqrt(p * (1 - p) * q * (1 - q))
    least = both / total - p * q
    reach = np.maximum(np.abs(least), np.abs(least + unphased / total))
    due = (spread > 0) & (reach**2 >= least_r2 * spread**2 - 1e-15)
    counts = (values[due] for values in (both, neither, first_only, second_only, unphased))
    r = np.zeros(len(total))
    r[due] = (least[due] + _people_in_phase(*counts) / total[due]) / spread[due]
    return r


def _count(bits: Carriers) -> Floats:
    return np.bitwise_count(bits).sum(axis=-1, dtype=np.uint32).astype(float)


def _people_in_phase(
    both: Floats, neither: Floats, first_only: Floats, second_only: Floats, unphased: Floats
) -> Floats:
    """The likeliest number of double heterozygotes with both counted alleles on one haplotype.

    It is a root of a cubic; iterating instead can stop at the wrong one.
    """
    a, b = first_only + unphased, second_only + unphased
    companion = np.zeros((len(a), 3, 3))
    companion[:, 1, 0] = companion[:, 2, 1] = 1
    companion[:, 0, 0] = (a + b + unphased - both - neither) / 2
    companion[:, 0, 1] = (unphased * (both + neither) - a * b - both * neither) / 2
    companion[:, 0, 2] = unphased * both * neither / 2
    roots = np.linalg.eigvals(companion).real.T.clip(0, unphased)
    counts = (both + roots, neither + roots, a - roots, b - roots)
    likelihood = scipy.special.xlogy(unphased, counts[0] * counts[1] + counts[2] * counts[3])
    for certain, haplotypes in zip((both, neither, first_only, second_only), counts, strict=True):
        likelihood += scipy.special.xlogy(certain, haplotypes)
    return roots[likelihood.argmax(axis=0), np.arange(len(a))]
