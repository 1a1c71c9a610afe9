"""Parsing pieces of text into columns of strings: with Arrow where the text is regular."""

import re
from collections import deque
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.csv

from bwmr_core.common.arrays import Flags, Ints
from bwmr_core.common.errors import InputError
from bwmr_core.sumstats.text.converting import Piece
from bwmr_core.sumstats.text.layout import ALIGNED, NULLS, Layout, Record, records

_LINE_FEED, _SPACE = ord("\n"), ord(" ")
_STRETCH = 1 << 17
_AHEAD = 2

Columns = Mapping[str, pa.Array]
Item = TypeVar("Item")


@dataclass(frozen=True)
class Block:
    """Rows as text, their line numbers, and the lines that do not fit the header.

    A filter needs few columns, so the others can wait: `fetch` gives all of them for some lines.
    """

    columns: Columns
    lines: Ints
    ragged: Sequence[tuple[int, list[str]]] = ()
    share_done: float = 0.0
    fetch: Callable[[Ints], Columns] | None = None

    def __len__(self) -> int:
        return len(self.lines)

    def take(self, rows: Flags | Ints | slice) -> "Block":
        """The rows must be given in the file's order."""
        if isinstance(rows, slice):
            columns = {name: cells[rows] for name, cells in self.columns.items()}
        else:
            rows = np.flatnonzero(rows) if rows.dtype == bool else rows
            columns = {name: cells.take(rows) for name, cells in self.columns.items()}
        return Block(columns, self.lines[rows], fetch=self.fetch)

    @staticmethod
    def joined(blocks: Sequence["Block"]) -> "Block":
        """Of at least one, each with all its columns."""
        names = blocks[0].columns
        columns = {
            name: pa.concat_arrays([each.columns[name] for each in blocks]) for name in names
        }
        return Block(columns, np.concatenate([each.lines for each in blocks]))

    def with_all_columns(self) -> "Block":
        return Block(self.fetch(self.lines), self.lines) if self.fetch else self


class _Text:
    """A piece of text from which any lines can be cut, without splitting all of it."""

    def __init__(self, data: bytes, first_line: int) -> None:
        self.data, self.first_line = data, first_line
        codes = np.frombuffer(data, np.uint8)
        # A bit for each byte, set at line feeds, and made in parts that fit the processor's cache.
        self._feeds = np.zeros((len(data) // 64 + 1, 8), np.uint8)
        for at in range(0, len(data), _STRETCH):
            bits = np.packbits(codes[at : at + _STRETCH] == _LINE_FEED)
            self._feeds.ravel()[at // 8 : at // 8 + len(bits)] = bits
        self._lines_up_to = np.bitwise_count(self._feeds.view(np.uint64)).cumsum(dtype=np.int32)
        self.n_lines = int(self._lines_up_to[-1])

    def _starts(self, rows: Ints) -> list[int]:
        """Each is just past the line feed of that number."""
        words = self._lines_up_to.searchsorted(rows.astype(np.int32))
        bits = np.flatnonzero(np.unpackbits(self._feeds[words]).view(bool))
        last_of_word = bits.searchsorted(64 * np.arange(1, len(words) + 1)) - 1
        own = np.r_[bits, 0][last_of_word - (self._lines_up_to[words] - rows)]
        starts: list[int] = np.where(rows, 64 * words + own % 64 + 1, 0).tolist()
        return starts

    def cut(self, lines: Ints) -> bytes:
        rows = lines - self.first_line
        spans = map(slice, self._starts(rows), self._starts(rows + 1))
        return b"".join(map(self.data.__getitem__, spans))


def _fetch(text: _Text, layout: Layout, wanted: Sequence[str], lines: Ints) -> Columns:
    if not len(lines):
        return dict.fromkeys(wanted, pa.array([], pa.string()))
    columns = _parse_regular(text.cut(lines), len(lines), layout, wanted)
    assert columns is not None
    return columns


def parse_blocks(
    file_name: str,
    pieces: Iterable[Piece],
    layout: Layout,
    wanted: Sequence[str],
    first: Sequence[str] = (),
) -> Generator[Block, None, None]:
    """If `first` names columns, a block may hold only those until it is asked for all."""
    lines_done, previous = 0, b""
    for data, share_done in pieces:
        if lines_done < layout.first_data_line:
            *skipped, data = data.split(b"\n", layout.first_data_line - lines_done)
            lines_done += len(skipped)
        if not data or lines_done < layout.first_data_line:
            continue
        if not data.endswith(b"\n"):
            _check_last_line(file_name, previous + data, layout)
            data += b"\n"
        text = _Text(data, lines_done + 1)
        n_lines = text.n_lines
        if columns := _parse_regular(data, n_lines, layout, first or wanted):
            fetch = partial(_fetch, text, layout, wanted) if first else None
            yield Block(columns, lines_done + 1 + np.arange(n_lines), (), share_done, fetch)
        else:
            yield _parse_irregular(Piece(data, share_done), layout, wanted, lines_done + 1)
        lines_done += n_lines
        previous = data[data.rfind(b"\n", 0, -1) + 1 :]


def _parse_regular(
    data: bytes, n_lines: int, layout: Layout, wanted: Sequence[str]
) -> Columns | None:
    """None unless every line is exactly one row."""
    aligned = layout.separator == ALIGNED
    if b"#" in data and (data.startswith(b"#") or b"\n#" in data):
        return None
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(_single_spaced(data) if aligned else data),
            pyarrow.csv.ReadOptions(
                column_names=layout.names, use_threads=False, block_size=len(data) + 1
            ),
            pyarrow.csv.ParseOptions(delimiter=" " if aligned else layout.separator),
            pyarrow.csv.ConvertOptions(
                include_columns=wanted,
                column_types=dict.fromkeys(wanted, pa.string()),
                null_values=NULLS,
                strings_can_be_null=True,
                check_utf8=False,
            ),
        )
    except pa.ArrowInvalid:
        return None
    columns = {name: table[name].chunk(0) for name in wanted}
    return columns if len(columns[wanted[0]]) == n_lines else None


def _single_spaced(data: bytes) -> bytes:
    codes = np.frombuffer(data.replace(b"\t", b" "), np.uint8)
    space = codes == _SPACE
    extra = space[:-1] & (space[1:] | (codes[1:] == _LINE_FEED))
    if extra.any():
        codes = codes[np.append(~extra, True)]
    return codes.tobytes().replace(b"\n ", b"\n").removeprefix(b" ")


def _parse_irregular(piece: Piece, layout: Layout, wanted: Sequence[str], first_line: int) -> Block:
    width = len(layout.names)
    rows, lines, ragged = [], [], []
    for record in records(piece.data.decode().split("\n"), layout.separator):
        cells = record.cells
        if record.is_blank or (cells[0].startswith("#") and cells[0] not in NULLS):
            continue
        if len(cells) > width and any(cells[width:]) and layout.is_sound_at_first(cells):
            cells = cells[: len(layout.leading_numbers)] + [""] * width
        if len(cells) >= width and not any(cells[width:]):
            rows.append(cells)
            lines.append(first_line + record.start)
        elif not _is_footnote(record):
            ragged.append((first_line + record.start, cells))
    columns = {}
    for name in wanted:
        position = layout.names.index(name)
        values = (row[position] for row in rows)
        columns[name] = pa.array([None if v in NULLS else v for v in values], pa.string())
    return Block(columns, np.array(lines, dtype=np.int64), ragged, piece.share_done)


def _is_footnote(record: Record) -> bool:
    return record.numbers < 2 and not any(re.fullmatch(r"rs\d+", cell) for cell in record.cells)


def _check_last_line(file_name: str, ending: bytes, layout: Layout) -> None:
    """A plain file that stops in the middle of a row is a cut-off download."""
    *earlier, last = records(ending.decode().split("\n")[-2:], layout.separator)
    if last.is_blank or len(last.cells) >= len(layout.names):
        return
    start = re.sub(r'[\d.,"+-]', "", last.cells[0])
    like_the_row_before = any(
        re.sub(r'[\d.,"+-]', "", row.cells[0]).startswith(start) for row in earlier
    )
    if like_the_row_before and re.search(r"\w", last.cells[0]):
        raise InputError(
            f"{file_name} is cut off: its last line stops after {len(last.cells)} of "
            f"{len(layout.names)} values. Download it again."
        )


def read_ahead(items: Generator[Item, None, None]) -> Generator[Item, None, None]:
    with closing(items), ThreadPoolExecutor(1) as pool:
        coming = deque(pool.submit(next, items, None) for _ in range(_AHEAD))
        while (item := coming.popleft().result()) is not None:
            coming.append(pool.submit(next, items, None))
            yield item
