"""A sample of a file's rows from all over the genome, taken during a pass for something else.

Rows are chosen by a hash of their position, or else their id. So the sample depends neither on p
nor on the order of the rows.
"""

import numpy as np
from numpy.typing import NDArray

from bwmr_core.common.lazy import cached
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.sumstats.meaning.roles import TRAIT_PARTS
from bwmr_core.sumstats.meaning.values import read_rows
from bwmr_core.sumstats.rows import Rows
from bwmr_core.sumstats.text.blocks import Block
from bwmr_core.sumstats.text.columns import Texts, hashes, present

Hashes = NDArray[np.uint64]
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_LARGEST = 2**64 - 1
# The sample is complete unless the file has this many times fewer rows than its size suggests.
_MARGIN = 4


def key_role(file: Sumstats) -> str:
    roles = ("pos", "variant", "locus", "snp")
    known = (role for role in roles if any(file.table.sample.get(file.columns.get(role, ""), ())))
    return next(known, "")


class Sampler:
    """Keeps the `size` rows with the lowest hashes, as text until the pass is over."""

    def __init__(self, file: Sumstats, size: int) -> None:
        self.size, self.role, self._file = size, key_role(file), file
        self._parts: list[tuple[Block, Hashes]] = []
        # One trait of a long table may have any share of its rows.
        share = (
            1
            if file.columns.keys() & {"trait", *TRAIT_PARTS}
            else _MARGIN * size / file.table.estimated_rows
        )
        self._highest = np.uint64(min(_LARGEST, int(share * _LARGEST)))

    def add(self, block: Block) -> None:
        if not (self.role and len(block)):
            return
        column = block.columns[self._file.columns[self.role]]
        keys = _of_positions(column) if self.role == "pos" else _of_ids(column)
        at = np.flatnonzero((keys <= self._highest) & present(column))
        if len(at) > 2 * self.size:
            at = at[keys[at] <= np.partition(keys[at], self.size)[self.size]]
        self._parts.append((block.take(at).with_all_columns(), keys[at]))
        if sum(len(own) for own, _ in self._parts) > 1.25 * self.size:
            self._prune()

    def _prune(self) -> None:
        keys = np.concatenate([own for _, own in self._parts])
        if len(keys) > self.size:
            self._highest = np.partition(keys, self.size)[self.size] - np.uint64(1)
        kept = [(block, own, own <= self._highest) for block, own in self._parts]
        self._parts = [(block.take(low), own[low]) for block, own, low in kept]

    @cached
    def rows(self) -> Rows:
        """The usable ones, from the lowest hash up. Ask only once the pass is over."""
        if not self._parts:
            return Rows.joined([])
        self._prune()
        (blocks, own_keys), self._parts = zip(*self._parts, strict=True), []
        block = Block.joined(blocks)
        rows = read_rows(block, self._file.mapping)
        keys = np.concatenate(own_keys)[block.lines.searchsorted(rows.line)]
        order = np.lexsort((rows.z, rows.locus, keys))
        return rows.take(order[(rows.has(None) & np.isfinite(rows.z))[order]])


def _mixed(values: Hashes) -> Hashes:
    values = values * _GOLDEN
    return (values ^ (values >> np.uint64(32))) * _GOLDEN


def _of_ids(column: Texts) -> Hashes:
    keys, known = np.zeros(len(column), np.uint64), present(column)
    keys[known] = hashes(column.filter(known)).view(np.uint64)
    return _mixed(keys)


def _of_positions(column: Texts) -> Hashes:
    """From each text's last eight bytes, which is much quicker than reading it as a number."""
    _, offsets, data = column.buffers()
    bounds = np.frombuffer(offsets, np.int32)[column.offset : column.offset + len(column) + 1]
    padded = bytes(8) + (data.to_pybytes() if data else b"")
    words: Hashes = np.ndarray(len(padded) - 7, "<u8", padded, strides=(1,))
    # Bytes from before a short text's start are shifted out.
    foreign = 8 * (8 - np.diff(bounds).clip(1, 8)).astype(np.uint64)
    return _mixed(words[bounds[1:]] >> foreign)
