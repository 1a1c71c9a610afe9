"""An Excel sheet or a Parquet file as tab-separated text, so that one reader serves all."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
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
OLD_WORKBOOK_MAGIC = b"\xd0\xcf\x11\xe0"
_OLD_TRUTH, _OLD_ERROR = 4, 5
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
        yield from _rows_as_text(
            islice(sheet.iter_rows(values_only=True), _EXCEL_ROWS), expected_rows
        )


def old_sheets(file_name: str, stream: IO[bytes]) -> dict[str, list[Piece]]:
    """Of an .xls workbook, which cannot be read in parts."""
    import xlrd

    data = stream.read(limits.OLD_WORKBOOK_BYTES + 1)
    if len(data) > limits.OLD_WORKBOOK_BYTES:
        raise InputError(
            f"{file_name} is over the limit of {limits.OLD_WORKBOOK_BYTES // 10**6} MB for an .xls "
            "workbook. Save the sheet as CSV, which can be far larger."
        )
    try:
        book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)
        shown = [sheet for sheet in book.sheets() if not sheet.visibility] or [
            book.sheet_by_index(0)
        ]
        return {
            sheet.name: list(_rows_as_text(map(_old_values, sheet.get_rows()), sheet.nrows))
            for sheet in shown
        }
    # xlrd raises errors of many kinds for a malformed workbook.
    except Exception as error:
        raise InputError(
            f"{file_name} is a damaged or password-protected Excel file, or another Office "
            "document. Open it in Excel and save it as CSV."
        ) from error


def _old_values(row: Sequence[Any]) -> Sequence[object]:
    """It stores every number as a float, and errors and truth values as small codes."""
    values = (
        None
        if cell.ctype == _OLD_ERROR
        else bool(cell.value)
        if cell.ctype == _OLD_TRUTH
        else cell.value
        for cell in row
    )
    return [int(v) if isinstance(v, float) and v.is_integer() else v for v in values]


def _rows_as_text(rows: Iterator[Sequence[object]], expected_rows: int) -> Iterator[Piece]:
    width = done = 0
    while batch := [_cells(row) for row in islice(rows, _ROWS_PER_PIECE)]:
        width = width or max(map(len, batch))
        done += len(batch)
        lines = ("\t".join(cells + [""] * (width - len(cells))) + "\n" for cells in batch)
        yield Piece("".join(lines).encode(errors="replace"), min(1.0, done / expected_rows))


def _cells(row: Sequence[object]) -> list[str]:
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
            # It warns of styles and extensions that it leaves out, none of which hold values.
            warnings.filterwarnings("ignore", module="openpyxl")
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
        start = as_lines([as_text(pa.array([header])) for header in headers])
        for batch in file.iter_batches(max(1, _CELLS_PER_PIECE // len(headers)), use_threads=False):
            done += batch.num_rows
            lines = as_lines([_parquet_text(column) for column in batch.columns[: len(headers)]])
            yield Piece(start + lines, done / max(done, file.metadata.num_rows))
            start = b""
        yield Piece(start, 1.0)
    except (pa.ArrowException, OSError, ValueError, ZeroDivisionError):
        raise InputError(
            f"{name} is a cut-off or damaged Parquet file. Download it again, or export it as CSV."
        ) from None


def _parquet_text(column: pa.Array) -> pa.Array:
    kind = column.type
    if pa.types.is_nested(kind):
        lists = column.to_pylist()
        joined = (",".join(map(str, c)) if isinstance(c, list) else c and str(c) for c in lists)
        column = pa.array([cell or None for cell in joined], pa.string())
    try:
        return as_text(column if pa.types.is_floating(kind) else column.cast(pa.string()))
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        # Bytes that are no text, such as a UUID.
        cells = (
            cell.hex() if isinstance(cell, bytes) else str(cell or "")
            for cell in column.to_pylist()
        )
        return as_text(pa.array(cells, pa.string()))


def as_text(column: pa.Array) -> pa.Array:
    """Bytes with no separator in them. Their code page is worked out later, as for any file."""
    is_number = pa.types.is_floating(column.type) or pa.types.is_integer(column.type)
    text = (column.cast(pa.string()) if is_number else column).cast(pa.binary()).fill_null(b"")
    return text if is_number else pc.replace_substring_regex(text, _SEPARATORS.pattern, " ")


def as_lines(columns: list[pa.Array]) -> bytes:
    rows = pc.binary_join_element_wise(pc.binary_join_element_wise(*columns, b"\t"), b"", b"\n")
    return rows.buffers()[2].to_pybytes()[: pc.sum(pc.binary_length(rows)).as_py() or 0]
