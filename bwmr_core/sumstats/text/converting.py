"""An Excel sheet or a Parquet file as tab-separated text, so that one reader serves all."""

import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import IO, Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from bwmr_core.common import limits
from bwmr_core.common.errors import InputError
from bwmr_core.sumstats.text.source import Source

WORKBOOK_PART = "xl/workbook.xml"
PARQUET_MAGIC = b"PAR1"
_ROWS_PER_PIECE = 5_000
_CELLS_PER_PIECE = 500_000
_EXCEL_ROWS = 1_048_576
_SEPARATORS = re.compile(r'[\x00-\x1f"]+')


class Piece(NamedTuple):
    data: bytes
    share_done: float


def sheet_names(source: Source, archive: zipfile.ZipFile) -> list[str]:
    if sum(entry.file_size for entry in archive.infolist()) > limits.WORKBOOK_BYTES:
        raise InputError(
            f"{source.name} unpacks to more than the limit of {limits.WORKBOOK_BYTES // 10**6} MB "
            "for a workbook. Save the sheet as CSV, which can be far larger."
        )
    with _opened(source) as book:
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        return [sheet.title for sheet in sheets] or [book.worksheets[0].title]


def sheet_as_text(source: Source, name: str) -> Iterator[Piece]:
    with _opened(source) as book:
        sheet = book[name]
        expected_rows = sheet.max_row or _EXCEL_ROWS
        # Some programs record a wrong size, which would hide rows.
        sheet.reset_dimensions()
        rows = islice(sheet.iter_rows(values_only=True), _EXCEL_ROWS)
        width = done = 0
        while batch := [_cells(row) for row in islice(rows, _ROWS_PER_PIECE)]:
            width = width or max(map(len, batch))
            done += len(batch)
            lines = ("\t".join(cells + [""] * (width - len(cells))) + "\n" for cells in batch)
            yield Piece("".join(lines).encode(errors="replace"), min(1.0, done / expected_rows))


def _cells(row: tuple[object, ...]) -> list[str]:
    values = row[: limits.COLUMNS + 1]
    cells = ["" if value is None else _SEPARATORS.sub(" ", str(value)) for value in values]
    while cells and not cells[-1]:
        cells.pop()
    return cells


@contextmanager
def _opened(source: Source) -> Iterator[Any]:
    import openpyxl

    try:
        with source.open() as stream:
            yield openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
    # openpyxl has no error type of its own for a malformed workbook.
    except Exception as error:
        raise InputError(
            f"{source.name} is a damaged Excel workbook. Open it in Excel and save it as CSV."
        ) from error


def parquet_as_text(name: str, stream: IO[bytes]) -> Iterator[Piece]:
    import pyarrow.parquet

    try:
        file = pyarrow.parquet.ParquetFile(stream, buffer_size=1 << 20, pre_buffer=False)
        headers, done = file.schema_arrow.names[: limits.COLUMNS + 1], 0
        start = _lines([_text(pa.array([header])) for header in headers])
        for batch in file.iter_batches(max(1, _CELLS_PER_PIECE // len(headers)), use_threads=False):
            done += batch.num_rows
            lines = _lines([_text(column) for column in batch.columns[: len(headers)]])
            yield Piece(start + lines, done / max(done, file.metadata.num_rows))
            start = b""
        yield Piece(start, 1.0)
    except (pa.ArrowException, OSError, ValueError, ZeroDivisionError):
        raise InputError(
            f"{name} is a cut-off or damaged Parquet file. Download it again, or export it as CSV."
        ) from None


def _text(column: pa.Array) -> pa.Array:
    kind = column.type
    if pa.types.is_nested(kind):
        lists = column.to_pylist()
        joined = (",".join(map(str, c)) if isinstance(c, list) else c and str(c) for c in lists)
        column = pa.array([cell or None for cell in joined], pa.string())
    try:
        text = column.cast(pa.string()).fill_null("")
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        # Bytes that are no text, such as a UUID.
        cells = (
            cell.hex() if isinstance(cell, bytes) else str(cell or "")
            for cell in column.to_pylist()
        )
        text = pa.array(cells, pa.string())
    is_number = pa.types.is_floating(kind) or pa.types.is_integer(kind)
    return text if is_number else pc.replace_substring_regex(text, _SEPARATORS.pattern, " ")


def _lines(columns: list[pa.Array]) -> bytes:
    rows = pc.binary_join_element_wise(pc.binary_join_element_wise(*columns, "\t"), "", "\n")
    return rows.buffers()[2].to_pybytes()[: pc.sum(pc.binary_length(rows)).as_py() or 0]
