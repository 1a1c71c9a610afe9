"""Genome builds: the words that name one, and well-known SNPs whose positions show one."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from bwmr_core.sumstats.ids import locus_of, position_of
from bwmr_core.sumstats.indexing import KeySet
from bwmr_core.sumstats.rows import Rows

BUILDS = ("GRCh37", "GRCh38")
BY_LENGTH_OF_CHROMOSOME_1 = {247_249_719: "NCBI36", 249_250_621: "GRCh37", 248_956_422: "GRCh38"}
_NAMES = {
    "NCBI36": r"ncbi ?36|hg ?18|(?<![a-z])b(?:uild)?[ _.]?36",
    "GRCh37": r"grch ?37|hg ?19|(?<![a-z])(?:pos|bp)?b(?:uild)?[ _.]?37|g1k_v37|hs37",
    "GRCh38": r"grch ?38|hg ?38|(?<![a-z])(?:pos|bp)?b(?:uild)?[ _.]?38",
}
# The alleles, the chromosome, and the position in each build. The first lie in a file's first rows.
_MARKERS = {
    "rs3094315": ("AG", "1", 752_566, 817_186),
    "rs3131972": ("AG", "1", 752_721, 817_341),
    "rs12562034": ("AG", "1", 768_448, 833_068),
    "rs4040617": ("AG", "1", 779_322, 843_942),
    "rs1801133": ("AG", "1", 11_856_378, 11_796_321),
    "rs2228145": ("AC", "1", 154_426_970, 154_454_494),
    "rs1260326": ("CT", "2", 27_730_940, 27_508_073),
    "rs4988235": ("AG", "2", 136_608_646, 135_851_076),
    "rs7903146": ("CT", "10", 114_758_349, 112_998_590),
    "rs1421085": ("CT", "16", 53_800_954, 53_767_042),
    "rs429358": ("CT", "19", 45_411_941, 44_908_684),
}
_AT_LOCUS = {
    locus_of(chromosome, position): (snp, alleles, build)
    for snp, (alleles, chromosome, *positions) in _MARKERS.items()
    for build, position in zip(BUILDS, positions, strict=True)
}
MARKER_LOCI = KeySet(np.array(list(_AT_LOCUS)))
MARKER_POSITIONS = position_of(MARKER_LOCI.keys)
# A position with the right alleles can be a coincidence. With the right rsID it cannot.
_BY_ID, _BY_ALLELES, _ENOUGH = 3, 1, 2


class Build(NamedTuple):
    name: str
    evidence: str


def named_in(text: str) -> str | None:
    """Nothing if the text names two."""
    found = [
        name for name, pattern in _NAMES.items() if re.search(rf"(?:{pattern})(?!\d)", text.lower())
    ]
    return found[0] if len(found) == 1 else None


class Markers:
    """The well-known SNPs seen so far in a file."""

    def __init__(self) -> None:
        self._seen: dict[tuple[str, str], int] = {}

    def note(self, rows: Rows) -> None:
        at = np.flatnonzero(MARKER_LOCI.holds(rows.locus))[:100]
        if not at.size:
            return
        for row, locus in zip(rows.pick(at), rows.locus[at].tolist(), strict=True):
            (snp, alleles, build), name = _AT_LOCUS[locus], row.snp or ""
            if snp in re.findall(r"rs\d+", name):
                self._seen[snp, build] = _BY_ID
            elif {row.effect_allele, row.other_allele} == set(alleles) and "rs" not in name:
                self._seen.setdefault((snp, build), _BY_ALLELES)

    @property
    def build(self) -> Build | None:
        votes: Counter[str] = Counter()
        for (_, build), weight in self._seen.items():
            votes[build] += weight
        for build, amount in votes.most_common(1):
            if amount >= _ENOUGH and amount > 2 * (votes.total() - amount):
                snp = next(snp for snp, seen_in in self._seen if seen_in == build)
                return Build(build, f"the positions of well-known SNPs, such as {snp}")
        return None
