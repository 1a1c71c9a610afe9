"""One set of PLINK .bed, .bim and .fam files, of which only the needed variants are read."""

from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path

import numpy as np
import pyarrow.compute as pc

from bwmr_core.common.arrays import Flags, Floats, Ints
from bwmr_core.common.errors import InputError
from bwmr_core.genome.linkage import Carriers
from bwmr_core.sumstats import ids
from bwmr_core.sumstats.rows import Rows
from bwmr_core.sumstats.text.blocks import Block, parse_blocks, read_ahead
from bwmr_core.sumstats.text.columns import Texts, flags
from bwmr_core.sumstats.text.decoding import text_pieces
from bwmr_core.sumstats.text.layout import ALIGNED, Layout
from bwmr_core.sumstats.text.numbers import read_numbers
from bwmr_core.sumstats.text.source import Source

ENDINGS = (".bed", ".bim", ".fam")
_BIM = ("chrom", "snp", "centimorgans", "pos", "first_allele", "second_allele")
_FAM = ("family", "person", "father", "mother", "sex", "phenotype")
_LONGEST_LINE = 10_000
_BED_START = b"\x6c\x1b\x01"

# Given the ids and loci of some variants, which to keep.
Keep = Callable[[Texts, Ints], Flags]


def _has(people: Block, column: str, code: str) -> Flags:
    return flags(pc.equal(people.columns[column].fill_null("0"), code))


def _as_bits(people: Flags) -> Carriers:
    """A person has two bits in the file. This has the lower one set for each of these."""
    bits = np.zeros((-(-len(people) // 32) * 32, 2), dtype=bool)
    bits[: len(people), 0] = people
    return np.packbits(bits, bitorder="little").view("<u8")


class PlinkFiles:
    """Its variants are rows whose `line` is their place in the .bed file. The effect allele is
    the .bim file's first, which is the one that is counted.
    """

    def __init__(self, base: str) -> None:
        self.name, self._bed = Path(base).name, Path(base + ".bed")
        self.sources = [Source.of(base + ending) for ending in ENDINGS]
        self.chromosomes: set[int] = set()
        # Like PLINK, leave out children, whose haplotypes repeat their parents'.
        blocks = self._blocks(self.sources[2], _FAM, ("father", "mother", "sex"))
        parts = [
            (_has(b, "father", "0") & _has(b, "mother", "0"), _has(b, "sex", "1")) for b in blocks
        ]
        founders, men = np.concatenate([np.empty((2, 0), dtype=bool), *parts], axis=1)
        if founders.sum() < 2:
            raise InputError(
                f"{self.name}.fam lists fewer than 2 unrelated people. Use a real panel."
            )
        self.n_founders = int(founders.sum())
        with self.sources[0].open() as bed:
            start = bed.read(len(_BED_START))
        self._bytes = (len(founders) + 3) // 4
        self.n_variants, spare = divmod(self.sources[0].size - len(start), self._bytes)
        if start != _BED_START or spare or not self.n_variants:
            raise self._mismatch()
        self._founders, self.men = _as_bits(founders), _as_bits(men)

    @property
    def words(self) -> int:
        return len(self._founders)

    def carriers(self, lines: Ints) -> Carriers:
        bed = np.memmap(self._bed, np.uint8, "r", len(_BED_START), (self.n_variants, self._bytes))
        padded = np.zeros((len(lines), 8 * self.words), np.uint8)
        padded[:, : self._bytes] = bed[lines]
        low = padded.view("<u8")
        high = low >> np.uint64(1)
        return np.array([high & low, high & ~low, ~high & ~low]) & self._founders

    def has_people_of(self, other: "PlinkFiles") -> bool:
        return np.array_equal(self._founders, other._founders)

    def scan(self, keep: Keep, first_line: int) -> Rows:
        seen, parts = 0, []
        for block in self._blocks(self.sources[1], _BIM, ("chrom", "snp", "pos")):
            positions: Floats = read_numbers(block.columns["pos"], decimal_comma=False)
            if seen + len(block) > self.n_variants or not (np.abs(positions) < 1e10).all():
                raise self._mismatch()
            loci = ids.loci(block.columns["chrom"], np.where(positions < 0, np.nan, positions))
            starts = ids.chromosome_of(loci.codes)
            self.chromosomes.update(starts[np.diff(starts, prepend=0) != 0].tolist())
            at = np.flatnonzero(keep(block.columns["snp"], loci.codes))
            cells = block.take(at).with_all_columns().columns
            first, second = (pc.utf8_upper(cells[name]) for name in _BIM[4:])
            columns = {"snp": cells["snp"], "effect_allele": first, "other_allele": second}
            lines = first_line + seen + at
            parts.append(Rows.of(lines, locus=loci.codes[at], contigs=loci.contigs, **columns))
            seen += len(block)
        if seen != self.n_variants:
            raise self._mismatch()
        return Rows.joined(parts)

    def _blocks(
        self, source: Source, names: tuple[str, ...], first: tuple[str, ...]
    ) -> Iterator[Block]:
        # Like PLINK, ignore further columns, such as a second phenotype.
        with source.open() as stream:
            width = len(stream.read(_LONGEST_LINE).partition(b"\n")[0].split())
        further = (f"column {at + 1}" for at in range(len(names), width))
        layout = Layout(ALIGNED, (*names, *further), (), 0, 0, "")
        parsed = parse_blocks(source.name, text_pieces(source, None), layout, names, first)
        with closing(read_ahead(parsed)) as blocks:
            for block in blocks:
                if block.ragged:
                    raise InputError(
                        f"{source.name}: line {block.ragged[0][0]:,} does not have the same "
                        "values as the others, of which PLINK needs six. Make the panel again "
                        "with plink --make-bed."
                    )
                yield block

    def _mismatch(self) -> InputError:
        return InputError(
            f"{self.name}.bed, .bim and .fam do not belong together, or one is cut off or damaged. "
            "Download the panel again, or make it with plink --make-bed."
        )
