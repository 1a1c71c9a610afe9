"""Protein-coding genes from GENCODE 32, and from a gene or a typed region to a stretch of bases."""

import difflib
import re
import threading
from functools import cache
from typing import NamedTuple

import numpy as np

from bwmr_core.common import limits
from bwmr_core.common.arrays import Ints
from bwmr_core.common.errors import InputError
from bwmr_core.common.wording import series, shorten
from bwmr_core.sumstats.ids import chromosome_of, locus_of, place_of

CREDIT = "Genes are the nearest protein-coding ones in GENCODE 32 (Frankish et al. 2019)."
# Such as AC012345.1: genes that have no name yet, and so tell a reader nothing.
_CLONE = re.compile(r"[A-Z]{1,2}\d{5,6}\.\d+|(?:RP\d+|CT[A-D])-.+")
_LOADING = threading.Lock()
_REGION = re.compile(r"(\w{1,5}):(\d{1,10})[-–—_:](\d{1,10})")


class Gene(NamedTuple):
    """`start` and `end` are loci."""

    start: int
    end: int
    symbol: str
    ensembl: str


class Genes:
    def __init__(self, genes: list[Gene]) -> None:
        self._all = sorted(genes)
        self._named = [gene for gene in self._all if not _CLONE.fullmatch(gene.symbol)]
        self._starts, self._ends = np.array([gene[:2] for gene in self._named]).T
        # Of the genes that start no later than each, the one that reaches furthest.
        is_record = self._ends == np.maximum.accumulate(self._ends)
        self._furthest = np.maximum.accumulate(np.where(is_record, np.arange(len(is_record)), 0))

    def nearest(self, loci: Ints) -> list[str | None]:
        """Within two genes, the one that starts later, which is the inner one if they nest."""
        after = self._starts.searchsorted(loci, side="right")
        before, after = np.maximum(after - 1, 0), np.minimum(after, len(self._starts) - 1)
        before = np.where(self._ends[before] >= loci, before, self._furthest[before])
        gaps = np.maximum(loci - self._ends[before], 0), np.abs(self._starts[after] - loci)
        best = np.where(gaps[0] <= gaps[1], before, after)
        known = chromosome_of(self._starts[best]) == chromosome_of(loci)
        return [self._named[at].symbol if ok else None for at, ok in zip(best, known, strict=True)]

    def within(self, start: int, end: int) -> list[Gene]:
        return [
            self._named[at] for at in np.flatnonzero((self._starts <= end) & (self._ends >= start))
        ]

    def called(self, name: str) -> list[Gene]:
        wanted = name.strip().upper()
        ensembl = wanted.partition(".")[0]
        return [g for g in self._all if g.symbol.upper() == wanted or g.ensembl == ensembl]

    def resembling(self, name: str) -> list[str]:
        return difflib.get_close_matches(name.strip().upper()[:40], {g.symbol for g in self._named})


def genes_of(build: str) -> Genes:
    with _LOADING:
        return _load(build)


@cache
def _load(build: str) -> Genes:
    from genelocator import get_genelocator

    # It has no public way to list its genes. With auto_fetch off it uses no network.
    listed = get_genelocator(build, coding_only=True, auto_fetch=False)._gene_info
    origins = {name: locus_of(name, 0) for name in {entry[0] for entry in listed.values()}}
    return Genes(
        [
            Gene(origins[name] + start, origins[name] + end, symbol, ensembl.partition(".")[0])
            for ensembl, (name, start, end, symbol) in listed.items()
            if origins[name]
        ]
    )


def bounds_of(gene: str, region: str, flank_kb: float, build: str) -> tuple[int, int]:
    """The first and last locus of a gene or else a typed region, with its flanks."""
    bounds = _of_gene(gene, build) if gene else _of_region(region)
    start, end = widened(bounds, int(1000 * flank_kb))
    if end - start > limits.REGION_BASES:
        raise InputError(
            f"{region_text(start, end)} is wider than the limit of "
            f"{limits.REGION_BASES // 10**6} Mb. Choose a narrower region."
        )
    return start, end


def widened(bounds: tuple[int, int], bases: int) -> tuple[int, int]:
    return max(bounds[0] - bases, _origin(bounds[0]) + 1), bounds[1] + bases


def _origin(locus: int) -> int:
    return locus - (place_of(locus, {})[1] or 0)


def region_text(start: int, end: int) -> str:
    (chrom, first), (_, last) = place_of(start, {}), place_of(end, {})
    return f"{chrom}:{first:,}–{last:,}"


def _of_region(text: str) -> tuple[int, int]:
    found = _REGION.fullmatch(re.sub(r"[\s,]", "", text))
    if not (found and locus_of(found[1], 1) and int(found[2]) <= int(found[3])):
        raise InputError(
            f"'{shorten(text)}' is not a region. Write the chromosome, the start and the end, as "
            "in 1:55000000-55200000."
        )
    return locus_of(found[1], int(found[2])), locus_of(found[1], int(found[3]))


def _of_gene(name: str, build: str) -> tuple[int, int]:
    genes = genes_of(build)
    if not (found := genes.called(name)):
        similar = genes.resembling(name)
        raise InputError(
            f"There is no protein-coding gene '{shorten(name)}' in our list, GENCODE 32. "
            "Its symbols are those of 2019, so a gene that was renamed since has its old one. "
            + (f"Similar names are {series(similar)}. " if similar else "")
            + "Use the old symbol or the Ensembl id, or type the region, as in 1:55000000-55200000."
        )
    # A few symbols have two entries, side by side or on X and Y.
    near = [gene for gene in found if gene.start - found[0].start < limits.REGION_BASES // 10]
    return near[0].start, max(gene.end for gene in near)
