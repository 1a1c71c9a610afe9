"""Collecting every row in and around some stretches of the genome, in one pass.

Rows are held as text, since which stretch is meant can depend on the build that the pass shows.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from bwmr_core.common import limits
from bwmr_core.common.arrays import Flags, Floats, Ints
from bwmr_core.common.errors import InputError
from bwmr_core.common.progress import Progress
from bwmr_core.sumstats import ids
from bwmr_core.sumstats.builds import MARKER_LOCI
from bwmr_core.sumstats.candidates import Candidates
from bwmr_core.sumstats.fetching import Request
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.sumstats.lookup import Found, Wanted
from bwmr_core.sumstats.meaning.cells import Cells
from bwmr_core.sumstats.meaning.values import loci_of, read_rows
from bwmr_core.sumstats.rows import Rows
from bwmr_core.sumstats.scanning import scan_traits
from bwmr_core.sumstats.text.blocks import Block

WIDEST_WHOLE_FILE = 5_000_000
Bounds = tuple[int, int]


def within(values: Ints | Floats, spans: Sequence[Bounds]) -> Flags:
    found = np.zeros(len(values), dtype=bool)
    for start, end in spans:
        found |= (values >= start) & (values <= end)
    return found


@dataclass(eq=False)
class Vicinity(Found):
    """With `spans` of None, the file must be one stretch itself, and all of it is held."""

    spans: Sequence[Bounds] | None = None
    _near: list[tuple[Block, Ints]] = field(default_factory=list)
    _seen: Bounds = (2**62, 0)

    @property
    def filter_roles(self) -> tuple[str, ...]:
        by_position = "pos" in self.file.columns and not self.wanted.parts
        return ("pos",) if by_position else super().filter_roles

    @property
    def request(self) -> Request:
        return Request(snps=self.wanted.parts, spans=self.spans)

    @property
    def held_aside(self) -> int:
        return sum(len(block) for block, _ in self._near)

    def covers(self, spans: Sequence[Bounds] | None) -> bool:
        if self.spans is None or spans is None:
            return self.spans is None
        return all(any(a <= start and end <= b for a, b in self.spans) for start, end in spans)

    def add(self, block: Block, also: Flags | bool = False) -> None:
        if self.wanted.parts:
            super().add(block, also)
        if self.spans == ():
            return
        if "pos" in self.file.columns:
            block = block.take(self._by_position(block)).with_all_columns()
        cells = Cells(block, self.file.mapping)
        loci = loci_of(cells, ids.tidy_ids(cells.text("snp")))[0].codes
        if (is_marker := MARKER_LOCI.holds(loci)).any():
            self.file.markers.note(read_rows(block.take(is_marker), self.file.mapping))
        if self.spans is None:
            self._refuse_if_wide(loci[loci > 0])
        else:
            block, loci = block.take(near := within(loci, self.spans)), loci[near]
        if len(block):
            self._near.append((block.with_all_columns(), loci))
        self._refuse_if_many(self.held_aside // 3)

    def _by_position(self, block: Block) -> Flags:
        """On any chromosome, so that the column of chromosomes need not be parsed."""
        if self.spans is None:
            return np.ones(len(block), dtype=bool)
        positions = Cells(block, self.file.mapping).optional("pos", 1, 1e10, whole=True)
        spans = ids.position_of(np.array(self.spans)).tolist()
        return np.isnan(positions) | within(positions, spans) | Wanted().among_positions(positions)

    def _refuse_if_wide(self, loci: Ints) -> None:
        self._seen = int(loci.min(initial=self._seen[0])), int(loci.max(initial=self._seen[1]))
        if self._seen[1] - self._seen[0] > WIDEST_WHOLE_FILE:
            raise InputError(
                f"{self.file.name} spans more than {WIDEST_WHOLE_FILE // 10**6} Mb. Name a "
                "gene or a region.",
                ("gene", "region"),
            )

    def _refuse_if_many(self, rows: int) -> None:
        if rows > limits.REGION_ROWS:
            raise InputError(
                f"{self.file.name} has more than the limit of {limits.REGION_ROWS:,} rows in the "
                "region. Narrow the region, or choose the column that names the rows' traits."
            )

    def _blocks(self, bounds: Bounds | None) -> list[Block]:
        cut = (b.take(within(loci, [bounds])) if bounds else b for b, loci in self._near)
        return [block for block in cut if len(block)]

    def rows_in(self, bounds: Bounds | None) -> Rows:
        """Usable or not."""
        return Rows.joined([read_rows(block, self.file.mapping) for block in self._blocks(bounds)])

    def stretch(self, bounds: Bounds | None) -> Candidates:
        """The usable rows, with an account of the others."""
        unusable = list(self.unusable), Counter(self.unusable_counts)
        found = Candidates(self.file, self.trait, self.total_rows, *unusable)
        for block in self._blocks(bounds):
            found.hold(found.usable(block))
        self._refuse_if_many(found.held)
        return found


def find_vicinity(
    file: Sumstats, spans: Sequence[Bounds] | None, progress: Progress, wanted: Wanted | None = None
) -> Vicinity:
    """With the `wanted` rows too, wherever they lie. An earlier pass serves if it has them all."""
    purpose, wanted = "region" if wanted else "vicinity", wanted or Wanted()
    for earlier in map(file.passes.get, (purpose, "region")):
        if (
            isinstance(earlier, Vicinity)
            and earlier.covers(spans)
            and earlier.wanted.covers(wanted)
        ):
            return earlier
    scanned = scan_traits(
        file, lambda: Vicinity(file, wanted=wanted, spans=spans), progress, every_trait=False
    )
    (found,) = scanned.values()
    file.passes[purpose] = found
    return found
