"""A column as evidence: its name read as words, and what its first values look like."""

import re
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from bwmr_core.common.arrays import Floats
from bwmr_core.common.lazy import cached
from bwmr_core.sumstats.meaning.evidence.enough import MOSTLY, NEARLY_ALL
from bwmr_core.sumstats.meaning.evidence.names import Name, read_name
from bwmr_core.sumstats.meaning.headers import sides_of
from bwmr_core.sumstats.text.numbers import cell_text, is_missing, parse_number, uses_decimal_comma

Sample = Mapping[str, Sequence[str | None]]

_ROWS_WEIGHED = 200
_CELLS_MATCHED = 40
_NUMBER = r"[+\-−–]?[\d.,]*\d(?:[eE][+\-−]?\d+)?"
_STARTS_AS_NUMBER = re.compile(r"""[='"(]*[+\-−–‐-]?\s?[.,]?\d""")
_DECIMAL = re.compile(r"[+\-−]?\d*[.,]\d+(?:[eE][+-]?\d+)?")
_DIGITS = re.compile(r"[^\d.,]*\d*(?:[.,](\d+))?(?:[eE]([+-]?\d{1,3}))?")
RSID = re.compile(r"(?i)rs\d+(?:[^a-z0-9].*)?")
LOCUS = re.compile(r"(?i)(?:chr)?(?:\d{1,2}|x|y|mt?)[:_-]\d{3,10}(?:[:_/].*)?")
CHROMOSOME = re.compile(r"(?i)(?:chr ?)?(?:0?[1-9]|1\d|2[0-6]|x|y|xy|mt?)(?:\.0)?")
_ALLELE = r"(?:[ACGT]+|[ID]\d*|INS|DEL|R|-)"
ALLELE = re.compile(rf"(?i){_ALLELE}|TRUE")
TWO_ALLELES = re.compile(rf"(?i)[(\[]?{_ALLELE}\s*[/|>:,_]\s*{_ALLELE}[)\]]?")
WITH_ERROR = re.compile(rf"{_NUMBER}\**\s*(?:[(\[]\s*{_NUMBER}\s*[)\]]|(?:±|\+/-)\s*{_NUMBER})\**")
_RANGE = rf"{_NUMBER}\s*(?:[-–—−;:,]|to)\s*{_NUMBER}"
WITH_INTERVAL = re.compile(rf"{_NUMBER}\s*[(\[]\s*{_RANGE}\s*[)\]]")
INTERVAL = re.compile(rf"[(\[]?\s*{_RANGE}\s*[)\]]?")
_SECOND_PART = re.compile(r"(?i)[(\[±]\s*(?:se|s\.e|sd|st|95|ci|p).*|[_. ]+se[_. ]*$")


class Column:
    """`side` is "exposure" or "outcome" if the header says so. `bare` is the header without it."""

    def __init__(
        self, header: str, cells: Sequence[str | None], side: str | None, bare: str, comma: bool
    ) -> None:
        self.header, self.cells, self.side, self.comma = header, cells, side, comma
        self.spread = cells[:: -(-len(cells) // _ROWS_WEIGHED)]
        self.name: Name = read_name(bare)
        is_joined = self.name.role in ("se", "ci", "p") and _SECOND_PART.search(bare)
        if is_joined and (self.looks_like(WITH_ERROR) or self.looks_like(WITH_INTERVAL)):
            self.name = read_name(_SECOND_PART.sub("", bare))

    @cached
    def texts(self) -> list[str]:
        """Some of the cells that are filled."""
        few = self.spread[:: -(-len(self.spread) // _CELLS_MATCHED)]
        filled = list(filter(None, map(cell_text, few)))
        if 2 * len(filled) < len(few):
            filled = list(filter(None, map(cell_text, filter(None, self.cells))))
        return filled[:: -(-len(filled) // _CELLS_MATCHED) or 1]

    @cached
    def is_empty(self) -> bool:
        return all(map(is_missing, self.cells))

    def share(self, pattern: re.Pattern[str]) -> float:
        matches = sum(bool(pattern.fullmatch(text[:300])) for text in self.texts)
        return matches / max(len(self.texts), 1)

    def looks_like(self, pattern: re.Pattern[str]) -> bool:
        return any(pattern.fullmatch(t[:300]) for t in self.texts[:6]) and (
            self.share(pattern) >= MOSTLY
        )

    @cached
    def numbers(self) -> Floats:
        """One for each cell of `spread`, or NaN."""
        return self._numbers(whole=False)

    @cached
    def counts(self) -> Floats:
        """The known numbers, where "1,234" can only be a thousand."""
        return _known(self._numbers(whole=True))

    @cached
    def known(self) -> Floats:
        return _known(self.numbers)

    @cached
    def is_numeric(self) -> bool:
        filled = sum(not is_missing(cell) for cell in self.spread)
        return bool(len(self.known)) and len(self.known) >= MOSTLY * filled

    @cached
    def is_measured(self) -> bool:
        """Numbers with decimals, unlike counts and codes."""
        return self.is_numeric and bool((self.known != np.round(self.known)).any())

    def lies_within(self, low: float, high: float) -> bool:
        inside = np.count_nonzero((self.known >= low) & (self.known <= high))
        return self.is_numeric and int(inside) >= NEARLY_ALL * len(self.known)

    @cached
    def median(self) -> float:
        return float(np.median(self.known)) if len(self.known) else np.nan

    @cached
    def step(self) -> float:
        """The last digit's worth, to which the values seem to be rounded."""
        digits = (_DIGITS.match(text) for text in self.texts)
        powers = sorted(int(m[2] or 0) - len(m[1] or "") for m in digits if m)
        return 10.0 ** min(powers[len(powers) // 3], 30) if powers else 0.0

    def _numbers(self, *, whole: bool) -> Floats:
        cells = self.spread
        if self.comma and not whole:
            cells = [cell and cell.replace(".", "?").replace(",", ".") for cell in cells]
        try:
            if not (self.comma and whole):
                values = np.array([cell or "nan" for cell in cells], dtype=float)
                return np.where(np.isfinite(values), values, np.nan)
        except ValueError:
            pass
        if not any(_STARTS_AS_NUMBER.match(text) for text in self.texts):
            return np.full(len(cells), np.nan)
        return np.array([_number(cell, self.comma, whole) for cell in self.spread], dtype=float)


def _known(values: Floats) -> Floats:
    return values[~np.isnan(values)]


def _number(cell: str | None, comma: bool, whole: bool) -> float | None:
    try:
        return parse_number(cell, comma, whole=whole)
    except ValueError:
        return None


def columns_of(sample: Sample, renamed: Mapping[str, str]) -> list[Column]:
    """`renamed` gives, for some headers, the name to read instead."""
    first: Iterable[str] = (cell.strip() for cells in sample.values() for cell in cells[:5] if cell)
    comma = uses_decimal_comma(
        found[0] for cell in first if (found := _DECIMAL.match(cell)) and not LOCUS.match(cell)
    )
    names = [renamed.get(header, header) for header in sample]
    return [
        Column(header, cells, *marked, comma)
        for (header, cells), marked in zip(sample.items(), sides_of(names), strict=True)
    ]
