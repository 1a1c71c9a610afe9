"""Collecting the rows of a file that have certain ids or positions, and linking them to others."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from bwmr_core.common import limits
from bwmr_core.common.arrays import Flags, Floats, Ints
from bwmr_core.common.errors import InputError
from bwmr_core.common.lazy import cached
from bwmr_core.common.progress import Progress
from bwmr_core.sumstats import ids
from bwmr_core.sumstats.alleles import Signs, agreement
from bwmr_core.sumstats.builds import MARKER_POSITIONS
from bwmr_core.sumstats.fetching import Request
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.sumstats.indexing import Index, KeySet
from bwmr_core.sumstats.meaning.cells import Cells
from bwmr_core.sumstats.meaning.values import other_loci, read_rows
from bwmr_core.sumstats.rows import Picked, Rows
from bwmr_core.sumstats.scanning import Collector, scan_traits
from bwmr_core.sumstats.text.blocks import Block
from bwmr_core.sumstats.text.columns import Texts

_ROWS_WORTH_READING = 30_000


class Wanted:
    """The ids and positions of some rows, from any number of tables."""

    def __init__(self, parts: Iterable[Picked] = ()) -> None:
        self.parts = tuple(parts)

    @cached
    def keys(self) -> KeySet:
        return _key_set(
            part.rows.keys.keys[_mask(part)[part.rows.keys.rows]] for part in self.parts
        )

    @cached
    def loci(self) -> KeySet:
        return _key_set(loci[loci > 0] for loci in (part.locus for part in self.parts))

    @cached
    def _positions(self) -> KeySet:
        return KeySet(np.r_[ids.position_of(self.loci.keys), MARKER_POSITIONS])

    def joined(self, other: "Wanted") -> "Wanted":
        """Holds on to the other's tables only."""
        both = Wanted(other.parts)
        vars(both).update(
            keys=_key_set([self.keys.keys, other.keys.keys]),
            loci=_key_set([self.loci.keys, other.loci.keys]),
        )
        return both

    def covers(self, other: "Wanted") -> bool:
        return all(
            any(mine.rows is part.rows and _mask(mine)[part.at].all() for mine in self.parts)
            for part in other.parts
        ) or bool(self.keys.holds(other.keys.keys).all() and self.loci.holds(other.loci.keys).all())

    def among_ids(self, column: Texts) -> Flags:
        found = np.zeros(len(column), dtype=bool)
        if len(self.keys):
            rows, keys = ids.id_keys(column, only_rsids=self.keys.keys[0] >= 0)
            found[rows[self.keys.holds(keys)]] = True
        return found

    def among_positions(self, positions: Floats) -> Flags:
        """On any chromosome, so that the column of chromosomes need not be parsed.

        Well-known SNPs are let through too, to show the genome build.
        """
        return self._positions.holds(np.nan_to_num(positions, nan=-1).astype(np.int64))


def _mask(part: Picked) -> Flags:
    mask = np.zeros(len(part.rows), dtype=bool)
    mask[part.at] = True
    return mask


def _key_set(parts: Iterable[Ints]) -> KeySet:
    return KeySet(np.concatenate([np.empty(0, np.int64), *parts]))


@dataclass(frozen=True, eq=False)
class Indexed:
    """Rows that can be searched by id and by position."""

    rows: Rows

    @cached
    def by_id(self) -> Index:
        return Index(self.rows.keys.keys, self.rows.keys.rows)

    @cached
    def by_locus(self) -> Index:
        placed = np.flatnonzero(self.rows.locus)
        return Index(self.rows.locus[placed], placed)


@dataclass(eq=False)
class Found(Collector):
    """The wanted rows, usable or not, and a few first rows to show when nothing matches."""

    wanted: Wanted = field(default_factory=Wanted)
    first_lines: Block | None = None
    # The rows of the background sample, kept apart so that they raise no warnings of their own.
    sample: Wanted | None = None
    _waiting: list[Block] = field(default_factory=list)

    @property
    def usable_rows(self) -> int:
        return self.held

    @property
    def filter_roles(self) -> tuple[str, ...]:
        has_two = "other_locus" in self.file.columns
        return (
            "snp",
            "other_snp",
            "variant",
            "locus",
            "pos",
            *(("other_locus", "chrom") * has_two),
        )

    @property
    def request(self) -> Request:
        return Request(snps=self.wanted.parts)

    @property
    def held_aside(self) -> int:
        return self.beside.held if self.beside else 0

    @cached
    def beside(self) -> "Found | None":
        """The sample's rows."""
        return Found(self.file, wanted=self.sample) if self.sample else None

    @cached
    def indexed(self) -> Indexed:
        return Indexed(self.rows)

    @cached
    def placements(self) -> list[Indexed]:
        """The rows at their own positions, and at those of another build if they have any."""
        return [self.indexed, *map(Indexed, filter(None, [self.rows.in_other_build]))]

    @property
    def first_rows(self) -> Rows:
        return read_rows(self.first_lines, self.file.mapping) if self.first_lines else self.rows

    def add(self, block: Block, also: Flags | bool = False) -> None:
        self.first_lines = (
            self.first_lines or block.take(np.arange(min(3, len(block)))).with_all_columns()
        )
        if not self.sample:
            self._keep(block, also)
            return
        # Reading rows closely costs much the same for a few as for many, so they wait for more.
        self._waiting.append(block.take(self._either._promising(block)[1]).with_all_columns())
        if sum(map(len, self._waiting)) > _ROWS_WORTH_READING:
            self._read_waiting()

    def finish(self) -> None:
        self._read_waiting()
        # With a million wanted rows, its tables take over 100 MB.
        vars(self).pop("_either", None)

    def _read_waiting(self) -> None:
        if self.beside and self._waiting:
            block, self._waiting = Block.joined(self._waiting), []
            self._keep(block)
            self.beside.total_rows = self.total_rows
            self.beside.add(block)

    def _keep(self, block: Block, also: Flags | bool = False) -> None:
        by_id, promising = self._promising(block, also)
        if not promising.any():
            return
        rows = self.read(block.take(promising))
        wanted = by_id[block.lines.searchsorted(rows.line)]
        wanted[~wanted] = self.wanted.loci.holds(rows.locus[~wanted])
        self.hold(rows.where(wanted))
        if self.held > limits.MATCHING_ROWS:
            raise InputError(
                f"More than the limit of {limits.MATCHING_ROWS:,} rows of {self.file.name} match "
                "the instruments. If it holds several traits, choose the column that names them."
            )

    @cached
    def _either(self) -> "Found":
        """One test of the whole block serves both sets."""
        return Found(self.file, wanted=self.wanted.joined(self.sample or Wanted()))

    def _promising(self, block: Block, also: Flags | bool = False) -> tuple[Flags, Flags]:
        """The rows that are wanted for certain, and all that may be."""
        cells = Cells(block, self.file.mapping)
        by_id = self.wanted.among_ids(cells.text("snp")) | also
        if "other_locus" in cells:
            by_id |= self.wanted.loci.holds(other_loci(cells))
        return by_id, by_id | self._near_a_locus(cells)

    def _near_a_locus(self, cells: Cells) -> Flags:
        if not len(self.wanted.loci):
            return np.zeros(cells.size, dtype=bool)
        positions = cells.optional("pos", 1, 1e10, whole=True)
        found = self.wanted.among_positions(positions)
        unplaced = (positions != np.floor(positions)) | ("chrom" not in self.file.columns)
        for role in ("variant", "locus", "snp"):
            if role in cells and unplaced.any():
                loci = ids.loci_in_ids(cells.text(role).filter(unplaced))
                found[unplaced] |= self.wanted.loci.holds(loci.codes)
        return found


def look_up_by_trait(file: Sumstats, wanted: Wanted, progress: Progress) -> dict[str, Found]:
    return scan_traits(file, lambda: Found(file, wanted=wanted), progress, every_trait=True)


def look_up(
    file: Sumstats,
    wanted: Wanted,
    progress: Progress,
    *,
    purpose: str = "match",
    sample: Wanted | None = None,
) -> Found:
    """The wanted rows of the file's one trait. An earlier pass serves if it looked for them."""
    earlier = file.passes.get(purpose)
    if (
        isinstance(earlier, Found)
        and earlier.wanted.covers(wanted)
        and (sample is None or (earlier.sample and earlier.sample.covers(sample)))
    ):
        return earlier

    def new() -> Found:
        return Found(file, wanted=wanted, sample=sample)

    scanned = scan_traits(file, new, progress, every_trait=False)
    (found,) = scanned.values()
    file.passes[purpose] = found
    return found


class Links(NamedTuple):
    """One entry for each `row` and each `hit` in the other table: by row, and those by id first."""

    row: Ints
    hit: Ints
    by_id: Flags
    same_locus: Flags
    sign: Signs
    same_strand: Flags

    @staticmethod
    def between(rows: Rows, other: Indexed, other_name: str) -> "Links":
        row, hit = _joined(other.by_id, *rows.keys, other_name)
        if len(rows.keys.rows) > 1 and (rows.keys.rows[1:] == rows.keys.rows[:-1]).any():
            once = np.sort(np.unique(row * len(other.rows) + hit, return_index=True)[1])
            row, hit = row[once], hit[once]
        same_locus = (rows.locus[row] == other.rows.locus[hit]) & (rows.locus[row] > 0)
        by_id = np.ones(len(row), dtype=bool)
        # Nearly always, all that lies at a row's position has been found by its id already.
        at_locus = other.by_locus.find(rows.locus)[1]
        more = np.flatnonzero(at_locus > np.bincount(row[same_locus], minlength=len(rows)))
        if more.size:
            new_row, new_hit = _joined(other.by_locus, more, rows.locus[more], other_name)
            known = (row * len(other.rows) + hit)[same_locus & np.isin(row, more)]
            new = ~np.isin(new_row * len(other.rows) + new_hit, known)
            order = np.argsort(row := np.r_[row, new_row[new]], kind="stable")
            row, hit, by_id = row[order], np.r_[hit, new_hit[new]][order], order < len(by_id)
            same_locus = np.r_[same_locus, new[new]][order]
        return Links(
            row, hit, by_id, same_locus, *agreement(rows.alleles, row, other.rows.alleles, hit)
        )

    def where(self, keep: Flags) -> "Links":
        return self if keep.all() else Links._make(column[keep] for column in self)

    def any_of(self, which: Flags, n_rows: int) -> Flags:
        """For each row, whether any of its links is among these."""
        found = np.zeros(n_rows, dtype=bool)
        found[self.row[which]] = True
        return found

    def best(self, scores: Ints) -> tuple[Ints, Flags]:
        """Each linked row's first link with its highest score, and all links that have it."""
        is_new = np.ones(len(self.row), dtype=bool)
        is_new[1:] = self.row[1:] != self.row[:-1]
        if is_new.all():
            return np.arange(len(self.row)), is_new
        group = np.cumsum(is_new) - 1
        is_top = scores == np.maximum.reduceat(scores, np.flatnonzero(is_new))[group]
        tops = np.flatnonzero(is_top)
        return tops[np.diff(group[tops], prepend=-1) > 0], is_top


def _joined(index: Index, rows: Ints, keys: Ints, other_name: str) -> tuple[Ints, Ints]:
    handles, counts = index.find(keys)
    if counts.sum() > 2 * limits.MATCHING_ROWS:
        raise InputError(
            f"The same ids or positions are repeated so often in {other_name} that they pass the "
            f"limit of {2 * limits.MATCHING_ROWS:,} matches. Check its id and position columns."
        )
    return rows.repeat(counts), index.rows(handles, counts)
