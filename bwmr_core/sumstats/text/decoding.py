"""Unpacked bytes to whole lines of UTF-8 that end in a line feed, whatever they came as."""

import codecs
import re
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from itertools import chain, islice

from bwmr_core.common import limits
from bwmr_core.common.errors import InputError
from bwmr_core.sumstats.text.containers import unpacked_pieces
from bwmr_core.sumstats.text.converting import Piece
from bwmr_core.sumstats.text.source import Source

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTROL_BYTES = bytes([*range(9), *range(14, 26), *range(28, 32)])
_AS_WINDOWS_1252 = "bwmr-cp1252"
# Each code page, and the two-byte codes of its everyday characters. A few letters are valid in
# several pages, but seldom everyday in a wrong one. Korean has the narrowest range, so it is first.
_CODE_PAGES = {
    "cp949": (0xB0A1, 0xC8FE),
    "gb18030": (0xB0A1, 0xD7F9),
    "cp932": (0x8140, 0x9872),
    "cp950": (0xA440, 0xC67E),
}
_WIDE_WORD = re.compile(r"[\u3040-\u30ff\u4e00-\u9fff\uac00-\ud7a3]+")
_LINES_FOR_CODE_PAGE = 200


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    """A wrong code page garbles only labels: ids, alleles and digits are the same in all."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_AS_WINDOWS_1252, _as_windows_1252)


def text_pieces(source: Source, sheet: str | None) -> Generator[Piece, None, None]:
    """Only the last piece can lack its final line feed."""
    with closing(unpacked_pieces(source, sheet)) as pieces:
        rest, normalised = b"", _Normaliser()
        for data, share_done in _narrowed(source, pieces):
            # A final CR may be the first half of a CR LF.
            end = data.rfind(b"\n") + 1 or data.rfind(b"\r", 0, -1) + 1
            lines = normalised(b"".join([rest, memoryview(data)[:end]])) if end else b""
            rest = data[end:] if end else rest + data
            _check_lines(source, lines, rest)
            if lines:
                yield Piece(lines, share_done)
        if rest := rest.rstrip(b"\x1a"):
            yield Piece(normalised(rest), 1.0)


def _narrowed(source: Source, pieces: Iterator[Piece]) -> Iterable[Piece]:
    """UTF-16 and UTF-32 turned into UTF-8; other text as it is."""
    first = next(pieces, None)
    if first is None:
        return
    encoding = _wide_encoding(first.data[:400])
    decoder = codecs.getincrementaldecoder(encoding)("replace") if encoding else None
    for position, (data, share_done) in enumerate(chain([first], pieces)):
        if decoder:
            data = decoder.decode(data).encode()
        head = data[:4000] if position == 0 else b""
        if b"\x00" in data or len(head.translate(None, _CONTROL_BYTES)) < 0.98 * len(head):
            raise InputError(
                f"{source.name} holds binary data, not a table, or is a damaged download. "
                "Use a text table (CSV or tab-separated, packed or not) or an Excel workbook."
            )
        yield Piece(data.removeprefix(codecs.BOM_UTF8), share_done)


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    for encoding, zeros, letters in (
        ("utf-16-le", head[1::2], head[::2]),
        ("utf-16-be", head[::2], head[1::2]),
    ):
        if zeros.count(0) > 0.8 * len(zeros) and 0 not in letters:
            return encoding
    return None


class _Normaliser:
    """The first text that is not UTF-8 decides the code page for the rest of the file."""

    def __init__(self) -> None:
        self._code_page: str | None = None

    def __call__(self, data: bytes) -> bytes:
        if b"\r" in data:
            data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if data.isascii():
            return data
        try:
            text = data.decode(self._code_page or "utf-8")
        except UnicodeDecodeError:
            self._code_page = self._code_page or _code_page(data)
            text = data.decode(self._code_page, _AS_WINDOWS_1252)
        return text.replace("\ufeff", "").replace("\u200b", "").encode()


def _code_page(data: bytes) -> str:
    """UTF-8 if none fits, whose stray bytes are then read as Western letters."""
    lines = (line for line in data.split(b"\n") if not line.isascii())
    first = list(islice(lines, _LINES_FOR_CODE_PAGE))
    if 4 * sum(line.decode(errors="ignore").encode() == line for line in first) > len(first):
        return "utf-8"
    sample = b"\n".join(first)

    def fit(name: str) -> float:
        try:
            text = sample.decode(name)
        except UnicodeDecodeError:
            return 0
        # An accented letter and its neighbour can pass for one character, but not for a word.
        letters = "".join(word for word in _WIDE_WORD.findall(text) if len(word) > 1)
        low, high = _CODE_PAGES[name]
        everyday = sum(low <= int.from_bytes(c.encode(name, "replace")) <= high for c in letters)
        return everyday / max(1, sum(not character.isascii() for character in text))

    best = max(_CODE_PAGES, key=fit)
    return best if fit(best) > 0.5 else "utf-8"


def _check_lines(source: Source, lines: bytes, rest: bytes) -> None:
    start = 0
    while len(lines) - start > limits.LINE_BYTES and start >= 0:
        line_end = lines.rfind(b"\n", start, start + limits.LINE_BYTES + 1)
        start = line_end + 1 if line_end >= 0 else -1
    if start < 0 or len(rest) > limits.LINE_BYTES:
        raise InputError(
            f"{source.name} has a line longer than the limit of {limits.LINE_BYTES:,} bytes. "
            "Use a table with one row per SNP."
        )
