"""Making sure that no SNP counts twice."""

from collections.abc import Hashable, Sequence

import numpy as np

from bwmr_core.common.arrays import Flags, Ints
from bwmr_core.instruments.ledger import Ledger, place
from bwmr_core.instruments.matched import Matched
from bwmr_core.instruments.matching import same_values
from bwmr_core.sumstats.rows import Picked


def first_of_each(halves: Sequence[Picked], ledger: Ledger) -> Flags:
    """Of rows with one id and the same alleles: one if their values agree in all halves, else
    none. The first half has the ids.
    """
    picked = halves[0]
    keep, suspects = (
        np.ones(len(picked), dtype=bool),
        picked.rows.shares_site[picked.at].nonzero()[0],
    )
    if not suspects.size:
        return keep
    at, alleles = picked.at[suspects], picked.rows.alleles
    pair = np.array([alleles.effect[at], alleles.other[at]])
    # The order tells an insertion from a deletion, but not one SNP from another.
    pair = np.where(alleles.is_single[at], np.sort(pair, axis=0), pair)
    marks = np.vstack([pair, picked.rows.site[at]])
    order = np.lexsort(marks)
    is_first = np.r_[True, (np.diff(marks[:, order]) != 0).any(axis=0)]
    members, group = suspects[order], np.cumsum(is_first) - 1
    first = members[is_first][group]
    agree = np.all([same_values(h.rows, h.at[first], h.at[members]) for h in halves], axis=0)
    conflicts = np.bincount(group, ~agree)[group] > 0
    for reason, dropped in (
        ("repeated", ~conflicts & ~is_first),
        ("repeated_conflicting", conflicts),
    ):
        in_order = members[dropped][np.argsort(first[dropped], kind="stable")]
        ledger.drop(picked, in_order, reason, place, picked)
        keep[in_order] = False
    return keep


def one_per_site(snps: Matched, ledger: Ledger) -> Matched:
    """Of several alleles at one site, or several ids for one outcome row, the strongest."""
    exposure, outcome = snps.first, snps.last
    contested = exposure.rows.shares_site[exposure.at] | _used_twice(outcome.at)
    if exposure.rows is not snps.lead.rows:
        contested |= _used_twice(exposure.at)
    if not contested.any():
        return snps
    rivals = np.flatnonzero(contested)
    rivals = rivals[np.argsort(-snps.strength[rivals], kind="stable")]
    sites, hits = exposure.rows.site[exposure.at[rivals]].tolist(), outcome.at[rivals].tolist()
    winner, taken = np.arange(len(snps)), dict[Hashable, int]()
    for at, site, hit in zip(rivals.tolist(), sites, hits, strict=True):
        winner[at] = taken.get(site, taken.get((hit,), at))
        if winner[at] == at:
            taken[site] = taken[hit,] = at
    lost = winner != np.arange(len(snps))
    ledger.drop(
        snps.lead, lost, "same_site", lambda w: f"{w.name} {w.alleles} is used", snps.lead[winner]
    )
    return snps.where(~lost)


def _used_twice(at: Ints) -> Flags:
    return np.bincount(at)[at] > 1
