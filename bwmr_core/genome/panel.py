"""A user's LD reference panel: finding SNPs in it, and their frequencies and correlations."""

import weakref
from collections.abc import Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bwmr_core.common.arrays import Flags, Floats, Ints
from bwmr_core.common.errors import InputError
from bwmr_core.genome.chain import Chain
from bwmr_core.genome.linkage import Carriers, allele_frequency, haplotype_correlation
from bwmr_core.genome.panel_sources import Filesets, on_disk
from bwmr_core.genome.plink_files import Keep, PlinkFiles
from bwmr_core.sumstats.ids import chromosome_of, locus_of
from bwmr_core.sumstats.lookup import Indexed, Links, Wanted
from bwmr_core.sumstats.rows import Picked, Rows

_WORDS_AT_A_TIME = 100_000


class Panel:
    """Its variants' `line` counts on from one fileset to the next."""

    def __init__(self, where: str | PathLike[str] | Filesets) -> None:
        found = where if isinstance(where, Filesets) else on_disk(Path(where))
        if found.folder:
            weakref.finalize(self, found.folder.cleanup)
        self.name, self._sets = found.name, [PlinkFiles(base) for base in found.bases]
        if odd := next((s for s in self._sets if not s.has_people_of(self._sets[0])), None):
            raise InputError(
                f"{odd.name}.fam and {self._sets[0].name}.fam list different people. Use the "
                "filesets of one panel."
            )
        own = [source for files in self._sets for source in files.sources]
        self.sources = [found.archive] if found.archive else own
        self.bytes_copied = sum(source.size for source in own) if found.folder else 0
        self._starts = np.cumsum([0, *(files.n_variants for files in self._sets)])
        self._wanted, self._loaded = Wanted(), Indexed(Rows.joined([]))

    @property
    def n_people(self) -> int:
        return self._sets[0].n_founders

    @property
    def contigs(self) -> Mapping[int, str]:
        return self._loaded.rows.contigs

    @property
    def chromosomes(self) -> set[int]:
        """Known once it has been searched."""
        return {code for files in self._sets for code in files.chromosomes}

    def _scan(self, keep: Keep) -> Rows:
        parts = zip(self._sets, self._starts.tolist(), strict=False)
        return Rows.joined([files.scan(keep, start) for files, start in parts])

    def _carriers(self, variants: Picked) -> Carriers:
        lines = variants.rows.line[variants.at]
        if len(self._sets) == 1:
            return self._sets[0].carriers(lines)
        owner = self._starts.searchsorted(lines, side="right") - 1
        found = np.empty((3, len(lines), self._sets[0].words), np.uint64)
        for at in np.unique(owner).tolist():
            found[:, owner == at] = self._sets[at].carriers(lines[owner == at] - self._starts[at])
        return found

    def load(self, wanted: Wanted) -> None:
        """Get ready to `find` these SNPs."""
        if not self._wanted.covers(wanted):
            wanted = self._wanted.joined(wanted)
            rows = self._scan(lambda ids, loci: wanted.among_ids(ids) | wanted.loci.holds(loci))
            self._wanted, self._loaded = wanted, Indexed(rows)

    def find(self, *identities: Picked) -> tuple[Picked, Flags]:
        """Each SNP's variant, which counts only where it is known: by the first of its
        identities that has one.
        """
        self.load(Wanted(identities))
        hits = self._hits(identities[0])
        for picked in identities[1:]:
            if (hits < 0).any():
                hits = np.where(hits < 0, self._hits(picked), hits)
        return self._loaded.rows.pick(hits), hits >= 0

    def _hits(self, picked: Picked) -> Ints:
        """By id, else by position and alleles, unless the genome builds seem to differ."""
        size = len(picked.rows)
        links = Links.between(picked.rows, self._loaded, self.name)
        placed = links.same_locus & (links.sign != 0)
        by_position = links.any_of(placed, size)[picked.at].sum() > 0.05 * len(picked)
        links = links.where(links.by_id | (placed & by_position))
        best = links.best(2 * links.by_id + (links.sign != 0))[0]
        hit = np.full(size, -1)
        hit[links.row[best]] = links.hit[best]
        return hit[picked.at]

    def neighbours(self, variants: Picked, window: int) -> Picked:
        """Every variant of the panel within `window` bases of one of these, by position."""
        centres = np.sort(variants.locus)
        rows = self._scan(
            lambda _, loci: (
                centres.searchsorted(loci + window, side="right")
                > centres.searchsorted(loci - window)
            )
        )
        return rows.pick(np.argsort(rows.locus, kind="stable"))

    def _haploid(self, variants: Picked) -> Carriers | None:
        on_x = chromosome_of(variants.locus) == locus_of("X", 0)
        return self._sets[0].men * on_x[:, None].astype(np.uint64) if on_x.any() else None

    def correlations(self, first: Picked, second: Picked, least_r2: float = 0) -> Floats:
        """r between the effect alleles of each pair; maybe 0 where r² is below `least_r2`."""
        parts = (
            haplotype_correlation(
                self._carriers(first[at]),
                self._carriers(second[at]),
                least_r2,
                self._haploid(first[at]),
            )
            for at in self._parts(len(first))
        )
        return np.concatenate([np.empty(0), *parts])

    def count_correlations(self, variants: Picked) -> Floats:
        """Pearson's, between people's counts of the effect alleles. A missing call is the mean."""
        carriers = np.ascontiguousarray(self._carriers(variants)).view(np.uint8)
        none, one, two = np.unpackbits(carriers, axis=-1, bitorder="little")[..., ::2]
        counts, called = one + 2.0 * two, (none | one | two).astype(bool)
        mean = counts.sum(axis=1, keepdims=True) / called.sum(axis=1, keepdims=True)
        centred = (counts - mean) * called
        unit = centred / np.maximum(np.linalg.norm(centred, axis=1, keepdims=True), 1e-12)
        return unit @ unit.T

    def frequencies(self, variants: Picked) -> Floats:
        parts = (
            allele_frequency(self._carriers(variants[at])) for at in self._parts(len(variants))
        )
        return np.concatenate([np.empty(0), *parts])

    def _parts(self, size: int) -> Iterator[slice]:
        step = max(1, _WORDS_AT_A_TIME // self._sets[0].words)
        return (slice(start, start + step) for start in range(0, size, step))


class Maps(NamedTuple):
    panel: Panel | None = None
    chain: Chain | None = None

    @staticmethod
    def of(panel: str | PathLike[str] | None, chain: str | PathLike[str] | None) -> "Maps":
        return Maps(Panel(panel) if panel else None, Chain(chain) if chain else None)
