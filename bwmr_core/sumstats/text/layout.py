"""Splitting lines into cells, and finding the header row and separator below any titles."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from bwmr_core.common import limits
from bwmr_core.common.errors import InputError

# Runs of spaces and tabs, as in aligned text.
ALIGNED = "aligned"
SEPARATORS = ("\t", ",", ";", "|", ALIGNED, " ")
NULLS = ("", "NA", "#NA", "N/A", "#N/A", "NaN", "nan", ".", "NULL")
_ALLELE = re.compile(r"(?i)(^|[:_])[ACGT]+$")
_MOST_LINES_IN_A_CELL = 5
_NUMERIC = re.compile(r"[+\-−]?[\d.,]*\d(?:[eE][+-]?\d+)?")
_LINES_TRIED = 60
_ROWS_COMPARED = 20
# What a Markdown table has below its header.
_RULE = re.compile(r"[\s|:]*-[\s|:-]*")
_RSID = re.compile(r"\brs\d{3}")

# Whether a cell is a familiar column name, which helps to find the header row.
IsKnown = Callable[[str], bool]


class Record(NamedTuple):
    """`start` and `stop` index the lines that the record spans."""

    start: int
    stop: int
    cells: list[str]

    @property
    def is_blank(self) -> bool:
        return not any(self.cells)

    @property
    def numbers(self) -> int:
        return sum(map(is_number, self.cells))


def is_number(cell: str) -> bool:
    return bool(_NUMERIC.fullmatch(cell))


def records(lines: Sequence[str], separator: str, start: int = 0) -> Iterator[Record]:
    while start < len(lines):
        stop, text = start + 1, lines[start]
        if text.count('"') % 2:
            stop = _closing_line(lines, start, separator) + 1
            text = " ".join(lines[start:stop])
        yield Record(start, stop, _cells(text, separator))
        start = stop


def _closing_line(lines: Sequence[str], start: int, separator: str) -> int:
    """Where a quoted cell with line breaks ends. A stray quote must not swallow other rows."""
    marks = " \t" if separator == ALIGNED else separator
    before = lines[start].rpartition('"')[0]
    if before and before[-1] not in marks:
        return start
    for index in range(start + 1, min(start + _MOST_LINES_IN_A_CELL, len(lines))):
        inside, quote, after = lines[index].partition('"')
        if sum(map(inside.count, marks)) > 2:
            break
        if quote:
            return index if after[:1] in marks else start
    return start


def _cells(text: str, separator: str) -> list[str]:
    if separator == ALIGNED:
        text, separator = " ".join(text.split()), " "
    cells = text.split(separator)
    if '"' in text and text.count('"') % 2 == 0 and len(text) < csv.field_size_limit():
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=separator != " "))
    return [cell.strip() for cell in cells]


@dataclass(frozen=True)
class Layout:
    """`names` has one entry per cell of a data row, R's unnamed row names included.

    Under a header of two rows, `fuller_names` gives some columns what both rows say of them.
    """

    separator: str
    names: tuple[str, ...]
    repeated_names: tuple[str, ...]
    first_data_line: int
    known_names: int
    preamble: str
    fuller_names: tuple[tuple[str, str], ...] = ()
    leading_numbers: tuple[bool | None, ...] = ()

    def is_sound_at_first(self, cells: Sequence[str]) -> bool:
        """Of a row with too many cells: whether its stray commas all come after the results.

        An earlier one would push a number into the text that follows them, or text among them.
        """
        pairs = list(zip(cells, self.leading_numbers, strict=False))
        fits = (cell in NULLS or kind in (None, is_number(cell)) for cell, kind in pairs)
        return bool(pairs) and pairs[-1][0] not in NULLS and all(fits)

    def namesakes(self, name: str) -> list[str]:
        """The later columns that the file also calls so."""
        return [header for header in self.names if header.startswith(f"{name} (column ")]


class _Candidate(NamedTuple):
    known: int
    agreement: float
    header: Record
    separator: str
    below: list[Record]


def find_layout(file_name: str, lines: Sequence[str], is_known: IsKnown) -> Layout:
    if not any(line.strip() for line in lines):
        raise InputError(f"{file_name} is empty. Use a table with a header and a row per SNP.")
    if "".join(lines[:5]).lstrip().lower().startswith(("<!doctype", "<html", "<?xml")):
        raise InputError(
            f"{file_name} is a web page, not a table: the download probably failed. "
            "Download the results file itself."
        )
    best = _best_candidate(lines, is_known)
    if best is None and (bare := _without_header(lines)):
        return bare
    if best is None:
        raise InputError(
            f"{file_name} has no header row above rows of values. Its first row should name the "
            "columns, for example: SNP, effect_allele, other_allele, beta, se."
        )
    if len(best.header.cells) > limits.COLUMNS:
        raise InputError(
            f"{file_name} has {len(best.header.cells):,} columns; the limit is "
            f"{limits.COLUMNS:,}. Keep only the columns of one trait."
        )
    names = _aligned_names(best)
    start = best.header.stop + any(map(_RULE.fullmatch, lines[best.header.stop :][:1]))
    lower = next(records(lines, best.separator, start), None)
    fuller = _under_headings(names, lower, is_known) if lower else []
    return Layout(
        separator=best.separator,
        names=_unique(names),
        fuller_names=tuple(pair for pair in zip(_unique(names), fuller, strict=False) if pair[1]),
        repeated_names=tuple(name for name, times in Counter(names).items() if name and times > 1),
        first_data_line=lower.stop if lower and fuller else start,
        known_names=best.known,
        preamble="\n".join(lines[: best.header.start]),
        leading_numbers=_leading_numbers(names, best, is_known),
    )


def _without_header(lines: Sequence[str]) -> Layout | None:
    """Rows of results from the first line on. Their columns are known by their values alone."""
    start = next((at for at, line in enumerate(lines) if line.strip() and line[0] != "#"), 0)
    for separator in SEPARATORS:
        filled = (row for row in records(lines, separator, start) if not row.is_blank)
        rows = list(islice(filled, _ROWS_COMPARED))
        widths = {len(row.cells) for row in rows}
        is_even = len(widths) == 1 and max(widths) <= limits.COLUMNS
        if is_even and rows[0].numbers > 1 and any(map(_ALLELE.search, rows[0].cells)):
            return Layout(separator, _unique([""] * widths.pop()), (), start, 0, "")
    return None


def _leading_numbers(
    names: Sequence[str], table: _Candidate, is_known: IsKnown
) -> tuple[bool | None, ...]:
    """Up to the first column of text after the results: whether each holds numbers, if known."""
    rows = [row.cells for row in table.below if len(row.cells) == len(names)]
    if table.separator != "," or not rows:
        return ()
    kinds = [
        {is_number(cell) for cell in cells if cell not in NULLS}
        for cells in zip(*rows, strict=True)
    ]
    last_used = max((at for at, name in enumerate(names) if is_known(name)), default=len(names))
    after = range(last_used + 1, len(names))
    end = next((at for at in after if kinds[at] == {False} and kinds[at - 1] == {True}), -1)
    return tuple(kind.pop() if len(kind) == 1 else None for kind in kinds[: end + 1])


def _under_headings(names: Sequence[str], lower: Record, is_known: IsKnown) -> list[str]:
    """If `lower` is the header's second row: each of its names, after the heading that spans it."""
    pairs = list(zip(names, lower.cells, strict=False))
    is_spanned = any(own and not above for above, own in pairs)
    if lower.numbers or not is_spanned or sum(map(is_known, lower.cells)) < 2:
        return []
    fuller, heading = [], ""
    for above, own in pairs:
        heading = (above or heading) if own else ""
        fuller.append(f"{heading} {own}".strip())
    return fuller


def _best_candidate(lines: Sequence[str], is_known: IsKnown) -> _Candidate | None:
    """The line with the most familiar names; failing that, the first that fits the rows below."""
    plain: list[int] = []
    commented: list[int] = []
    # A long block of comments must not use up the tries, yet its last line may be the header.
    for index, line in enumerate(lines[: limits.TITLE_LINES]):
        if line.startswith("#"):
            if not plain and not line.startswith("##"):
                commented.append(index)
        elif line.strip(" \t,;") and not _RULE.fullmatch(line):
            plain.append(index)
            if len(plain) == _LINES_TRIED:
                break
    best = None
    for start in commented[-3:] + plain:
        line = lines[start].strip()
        is_markdown = line[:1] == line[-1:] == "|" or line.count(" | ") > 2
        for separator in ("|",) if is_markdown else SEPARATORS:
            candidate = _candidate(lines, start, separator, is_known)
            if candidate and (best is None or _rank(candidate) > _rank(best)):
                best = candidate
        if best and best.known >= 4 and best.agreement > 0.5:
            break
    return best


def _rank(candidate: _Candidate) -> tuple[bool, int, int, float]:
    return candidate.agreement > 0.5, candidate.known, -candidate.header.start, candidate.agreement


def _candidate(
    lines: Sequence[str], start: int, separator: str, is_known: IsKnown
) -> _Candidate | None:
    rows = records(lines, separator, start)
    header = next(rows)
    named = [cell for cell in header.cells if cell]
    # Beside tabs, the space in "Beta (SE)" is no separator.
    splits_a_name = separator != "\t" and "\t" in lines[start] and any(c[0] in "([±" for c in named)
    if len(named) < 2 or splits_a_name or (_RSID.search(lines[start]) and header.numbers):
        return None
    known = sum(map(is_known, set(named[: limits.COLUMNS])))
    is_a_row = header.numbers > 1 and sum(cell in ("A", "C", "G", "T") for cell in named) > 1
    if known < 3 and (
        is_a_row or header.numbers > len(named) / 4 or len(named) < len(header.cells) / 2
    ):
        return None
    filled = (row for row in rows if not row.is_blank and not row.cells[0].startswith("#"))
    below = list(islice(filled, _ROWS_COMPARED))
    data = [row for row in below if row.numbers] or below
    width = len(header.cells)
    widths = (width - (not header.cells[-1]), width, width + 1)
    agreement = sum(len(row.cells) in widths for row in data) / max(len(data), 1)
    if known < 2 and (agreement <= 0.5 or not any(map(_holds_results, data))):
        return None
    return _Candidate(known if known > 1 else 0, agreement, header, separator, data)


def _holds_results(row: Record) -> bool:
    return bool(row.numbers or any(map(_RSID.match, row.cells)))


def _aligned_names(candidate: _Candidate) -> list[str]:
    names = candidate.header.cells
    widths = Counter(len(row.cells) for row in candidate.below)
    width = widths.most_common(1)[0][0] if widths else len(names)
    if width == len(names) + 1:
        longer = [row.cells for row in candidate.below if len(row.cells) == width]
        has_row_names = any(cells[-1] for cells in longer) and all(
            cells[0].isdigit() or cells[0] in cells[1:] or cells[0].startswith("rs")
            for cells in longer
        )
        if has_row_names:
            return ["", *names]
    return names[:width] if not any(names[width:]) else names


def _unique(names: Sequence[str]) -> tuple[str, ...]:
    unique: dict[str, None] = {}
    for position, name in enumerate(names, start=1):
        name = name or f"(column {position})"
        while name in unique:
            name = f"{name} (column {position})"
        unique[name] = None
    return tuple(unique)
