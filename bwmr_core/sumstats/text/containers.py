"""From a file in any container (an archive, a workbook, Parquet) to the bytes of one table."""

import re
import tarfile
import zipfile
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack
from pathlib import PurePosixPath
from typing import IO, NamedTuple
from weakref import WeakKeyDictionary

from bwmr_core.common import limits
from bwmr_core.common.errors import InputError
from bwmr_core.sumstats.text import converting
from bwmr_core.sumstats.text.compression import check_bgzip_end, check_size, decompressed, opened
from bwmr_core.sumstats.text.converting import PARQUET_MAGIC, WORKBOOK_PART, Piece
from bwmr_core.sumstats.text.r_frames import R_MARKS, frames_as_text
from bwmr_core.sumstats.text.source import Source

ZIP = b"PK\x03\x04"
_DEFLATE_64 = 9
_CHROMOSOME = re.compile(r"(?i)chr(?:om)?[_.-]?(\d{1,2}|xy?|y|mt?)(?![a-z0-9])")
_NUMBER = re.compile(r"(?i)(?<![a-z0-9])(\d{1,2}|xy?|y|mt?)(?![a-z0-9])")
_AUTOSOMES = {str(number) for number in range(1, 23)}
# Listing a packed tar means unpacking all of it, so that is done once.
_tar_entries: WeakKeyDictionary[Source, dict[str, tarfile.TarInfo]] = WeakKeyDictionary()
# R files and .xls workbooks can only be read whole, so that too is done once.
_whole_tables: WeakKeyDictionary[Source, dict[str, list[Piece]]] = WeakKeyDictionary()
ALL_CHROMOSOMES = "All chromosomes"
_FIRST_PIECE_BYTES = 1 << 19
_PIECE_BYTES = 1 << 24
_NESTED = "an archive inside an archive. Unpack it first"
_R_AS_TEXT = "an R file saved with ascii = TRUE. Save it without that, or with write.csv"
_OTHER_FORMATS = {
    b"%PDF": "a PDF. Use the table itself, as CSV or .xlsx",
    b"\x28\xb5\x2f\xfd": "packed with zstd. Unpack it first",
    **dict.fromkeys((b"RDA2\n", b"RDA3\n", b"A\n2\n", b"A\n3\n"), _R_AS_TEXT),
    ZIP: _NESTED,
}


class Archive(NamedTuple):
    """`sizes` is in the order of the archive."""

    sizes: dict[str, int]
    open: Callable[[str], IO[bytes]]


def _is_tar(head: bytes) -> bool:
    return head[257:262] == b"ustar"


def open_archive(source: Source, raw: IO[bytes], stack: ExitStack) -> Archive | None:
    stream, head = decompressed(raw, stack)
    if head.startswith(ZIP) and stream is raw:
        return _zip(source, stack.enter_context(zipfile.ZipFile(raw)))
    if not _is_tar(head):
        return None
    tar = stack.enter_context(tarfile.TarFile(fileobj=stream))
    if source not in _tar_entries:
        _tar_entries[source] = _listed(source, tar)
    entries = _tar_entries[source]

    def member(name: str) -> IO[bytes]:
        stream = tar.extractfile(entries[name])
        assert stream is not None
        return stream

    return Archive({name: entry.size for name, entry in entries.items()}, member)


def _is_content(name: str, size: int) -> bool:
    return size > 0 and "__MACOSX" not in name and not PurePosixPath(name).name.startswith("._")


def _listed(source: Source, tar: tarfile.TarFile) -> dict[str, tarfile.TarInfo]:
    entries = {}
    for seen, entry in enumerate(tar, start=1):
        check_size(source, entry.offset_data + entry.size, source.size)
        if seen > limits.ARCHIVE_FILES:
            raise InputError(
                f"{source.name} holds more than the limit of {limits.ARCHIVE_FILES:,} files. "
                "Unpack it, and use the file that you need."
            )
        if entry.isreg() and _is_content(entry.name, entry.size):
            entries[entry.name.encode(errors="replace").decode()] = entry
    return entries


def _zip(source: Source, archive: zipfile.ZipFile) -> Archive:
    entries = [e for e in archive.infolist() if _is_content(e.filename, e.file_size)]
    if any(entry.compress_type == _DEFLATE_64 for entry in entries):
        raise InputError(
            f"{source.name} is packed with Deflate64, which Windows uses for large files and BWMR "
            "cannot unpack. Unzip it, and use the file inside."
        )
    return Archive({entry.filename: entry.file_size for entry in entries}, archive.open)


def one_per_chromosome(names: Sequence[str]) -> list[str]:
    """The files whose names differ only in a chromosome, if there is one such series."""
    series: dict[tuple[str, str], dict[str, str]] = {}
    for name in names:
        named = list(_CHROMOSOME.finditer(name))
        for found in named or _NUMBER.finditer(name):
            around = name[: found.start(1)], name[found.end(1) :]
            series.setdefault(around, {})[found[1].lstrip("0")] = name
    # Bare numbers count only as a full set, since they could number traits too.
    found_series = [
        list(files.values())
        for (start, end), files in series.items()
        if not end.endswith((".tbi", ".csi", ".md5", ".log"))
        and (len(files) > 1 if _CHROMOSOME.search(f"{start}1{end}") else _is_full(files))
    ]
    return found_series[0] if len(found_series) == 1 else []


def _is_full(files: dict[str, str]) -> bool:
    return files.keys() >= _AUTOSOMES and len(files) <= len(_AUTOSOMES) + 2


def sheets(source: Source) -> list[str]:
    """A workbook's sheets, an archive's files or an R file's data frames. Else empty."""
    if source in _whole_tables:
        return list(_whole_tables[source])
    with opened(source) as (raw, stack):
        archive = open_archive(source, raw, stack)
        if archive is None:
            raw.seek(0)
            if tables := _read_whole(source, *decompressed(raw, stack)):
                _whole_tables[source] = tables
            return list(tables)
        if WORKBOOK_PART in archive.sizes:
            return converting.sheet_names(source, zipfile.ZipFile(raw))
    if not archive.sizes:
        raise InputError(f"{source.name} is an empty archive. Use the file that has the results.")
    names = list(archive.sizes)
    return [ALL_CHROMOSOMES, *names] if one_per_chromosome(names) else names


def _read_whole(source: Source, stream: IO[bytes], head: bytes) -> dict[str, list[Piece]]:
    if head.startswith(converting.OLD_WORKBOOK_MAGIC):
        return converting.old_sheets(source.name, stream)
    return frames_as_text(source.name, stream) if head.startswith(R_MARKS) else {}


def unpacked_pieces(source: Source, sheet: str | None) -> Generator[Piece, None, None]:
    if sheet and source in _whole_tables:
        yield from _whole_tables[source][sheet]
        return
    with opened(source) as (raw, stack):
        archive = None if sheet is None else open_archive(source, raw, stack)
        if sheet is None or archive is None:
            check_bgzip_end(source, raw)
            pieces = _table(source, raw)
        elif WORKBOOK_PART in archive.sizes:
            yield from converting.sheet_as_text(source, sheet)
            return
        elif sheet in archive.sizes:
            pieces = _table(source, stack.enter_context(archive.open(sheet)))
        else:
            pieces = _joined(source, archive)
        stack.callback(pieces.close)
        unpacked = 0
        for data, share_done in pieces:
            unpacked, share = unpacked + len(data), share_done or raw.tell() / source.size
            check_size(source, unpacked, packed=share * source.size)
            yield Piece(data, min(1.0, share))


def _table(source: Source, packed: IO[bytes]) -> Generator[Piece, None, None]:
    """A share of 0 leaves it to the place in the file."""
    with ExitStack() as stack:
        stream, head = decompressed(packed, stack)
        for start, what in _OTHER_FORMATS.items():
            if head.startswith(start):
                raise InputError(f"{source.name} is {what}.")
        if _is_tar(head):
            raise InputError(f"{source.name} is {_NESTED}.")
        if tables := _read_whole(source, stream, head):
            if len(tables) > 1:
                raise InputError(f"{source.name} holds a file of several tables. Unpack it first.")
            yield from next(iter(tables.values()))
            return
        if head.startswith(PARQUET_MAGIC) and b"\x00" in head:
            yield from converting.parquet_as_text(source.name, stream)
            return
        size = _FIRST_PIECE_BYTES
        while data := stream.read(size):
            size = _PIECE_BYTES
            yield Piece(data, 0)


def _joined(source: Source, archive: Archive) -> Generator[Piece, None, None]:
    header = None
    for name in one_per_chromosome(list(archive.sizes)):
        with archive.open(name) as member:
            pieces: Iterator[Piece] = _table(source, member)
            last = next(pieces, Piece(b"", 0)).data
            own, _, rest = last.partition(b"\n")
            if header not in (None, own):
                raise InputError(
                    f"{source.name}: {name} does not start like the other chromosomes' files. "
                    "Choose one file, or join them under one header."
                )
            yield Piece(last if header is None else rest, 0)
            header = own
            for last, _ in pieces:
                yield Piece(last, 0)
        if not last.endswith(b"\n"):
            yield Piece(b"\n", 0)
