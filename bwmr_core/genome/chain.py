"""A UCSC chain file, which carries positions from one genome build to another, and back."""

from collections.abc import Iterator
from os import PathLike
from typing import NamedTuple

import numpy as np

from bwmr_core.common import limits
from bwmr_core.common.arrays import Flags, Ints
from bwmr_core.common.errors import InputError
from bwmr_core.common.lazy import cached
from bwmr_core.sumstats.builds import BY_LENGTH_OF_CHROMOSOME_1
from bwmr_core.sumstats.ids import locus_of
from bwmr_core.sumstats.text.decoding import text_pieces
from bwmr_core.sumstats.text.source import Source

_UCSC = "https://hgdownload.soe.ucsc.edu/goldenPath"
_UCSC_NAMES = {"NCBI36": "hg18", "GRCh37": "hg19", "GRCh38": "hg38"}
_HEADER_FIELDS = 12
_LONGEST_CHROMOSOME = 10**10


def where_to_get(first: str | None, second: str | None) -> str:
    """One direction serves both, so a guess of the two usual builds does no harm."""
    if first is None or second is None:
        first, second = "GRCh38", "GRCh37"
    source, target = _UCSC_NAMES[first], _UCSC_NAMES[second]
    name = f"{source}To{target.capitalize()}.over.chain.gz"
    return f"the chain file {name}, from {_UCSC}/{source}/liftOver/{name}"


class _Blocks(NamedTuple):
    """Ungapped stretches, from the worst chain to the best. Loci are those of first bases."""

    source: Ints
    target: Ints
    size: Ints
    is_reversed: Flags


class Direction:
    def __init__(self, blocks: _Blocks) -> None:
        self._blocks = blocks
        ends = blocks.source + blocks.size
        self._edges = np.unique(np.r_[0, blocks.source, ends])
        # Where stretches overlap, the best chain is painted last.
        self._owner = np.full(len(self._edges), -1)
        spans = self._edges.searchsorted(blocks.source), self._edges.searchsorted(ends)
        for block, (start, stop) in enumerate(zip(*(s.tolist() for s in spans), strict=True)):
            self._owner[start:stop] = block

    def lift(self, loci: Ints) -> tuple[Ints, Flags]:
        """The loci in the other build, or 0, and which of them change strand."""
        block, blocks = self._owner[self._edges.searchsorted(loci, side="right") - 1], self._blocks
        offset, turns = loci - blocks.source[block], blocks.is_reversed[block] & (block >= 0)
        lifted = blocks.target[block] + np.where(turns, blocks.size[block] - 1 - offset, offset)
        return np.where(block >= 0, lifted, 0), turns


class Chain:
    def __init__(self, file: str | PathLike[str] | Source) -> None:
        self.source = Source.of(file)
        self.name = self.source.name
        self.builds: tuple[str | None, str | None] = (None, None)
        chains = sorted(self._chains(), key=lambda chain: chain[0])
        if not chains:
            raise self._refusal("it holds no chain between two chromosomes")
        self._blocks = _Blocks(*map(np.concatenate, zip(*(c[1] for c in chains), strict=True)))

    @cached
    def directions(self) -> tuple[Direction, Direction]:
        back = self._blocks._replace(source=self._blocks.target, target=self._blocks.source)
        return Direction(self._blocks), Direction(back)

    def _refusal(self, cause: str) -> InputError:
        return InputError(
            f"{self.name} is not a usable chain file: {cause}. Use {where_to_get(None, None)}."
        )

    def _lines(self) -> Iterator[tuple[int, list[bytes]]]:
        pieces = text_pieces(self.source, None)
        lines = (line for piece in pieces for line in piece.data.splitlines())
        for number, line in enumerate(lines, start=1):
            if number > limits.CHAIN_LINES:
                raise self._refusal(f"it has more than the limit of {limits.CHAIN_LINES:,} lines")
            if (fields := line.split()) and not line.startswith(b"#"):
                yield number, fields

    def _chains(self) -> Iterator[tuple[float, _Blocks]]:
        header: list[bytes] = []
        steps: list[int] = []
        for number, fields in self._lines():
            try:
                if not header and fields[0] == b"chain" and len(fields) >= _HEADER_FIELDS:
                    header, steps = fields, []
                elif header and len(fields) in (1, 3):
                    steps += map(int, fields)
                    if len(fields) == 1:
                        yield from self._finished(header, np.array([*steps, 0, 0], dtype=np.int64))
                        header = []
                else:
                    raise ValueError
            except (ValueError, OverflowError):
                raise self._refusal(f"line {number:,} does not fit the format") from None
        if header:
            raise self._refusal("it is cut off")

    def _finished(self, header: list[bytes], steps: Ints) -> Iterator[tuple[float, _Blocks]]:
        if steps.min() < 0 or steps.max() >= _LONGEST_CHROMOSOME:
            raise ValueError
        size, *gaps = steps.reshape(-1, 3).T
        origins, places, lengths, strands = [], [], [], []
        for (name, *numbers), gap in zip((header[2:7], header[7:12]), gaps, strict=True):
            strand, (length, start, end) = numbers.pop(1), map(int, numbers)
            offsets = start + np.r_[0, np.cumsum(size + gap)[:-1]]
            fits = 0 <= start <= offsets[-1] + size[-1] == end <= length < _LONGEST_CHROMOSOME
            if not fits or strand not in (b"+", b"-"):
                raise ValueError
            origins.append(locus_of(name.decode(), 1))
            places.append(length - offsets - size if strand == b"-" else offsets)
            lengths.append(length)
            strands.append(strand)
        if not all(origins):
            return
        source, target = (BY_LENGTH_OF_CHROMOSOME_1.get(length) for length in lengths)
        if source and target:
            self.builds = source, target
        turns = np.full(len(size), strands[0] != strands[1])
        yield float(header[1]), _Blocks(origins[0] + places[0], origins[1] + places[1], size, turns)
