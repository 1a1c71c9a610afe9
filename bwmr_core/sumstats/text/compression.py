"""Undoing gzip, bgzip, bzip2 and xz, told apart by content and within the limits on size."""

import bz2
import io
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, Any

from isal import igzip, isal_zlib

from bwmr_core.common import limits
from bwmr_core.common.errors import InputError
from bwmr_core.sumstats.text.source import Source

_BGZIP_END = bytes.fromhex("1f8b08040000000000ff0600424302001b0003000000000000000000")
_DECOMPRESSORS: dict[bytes, Callable[[Any], Any]] = {
    b"\x1f\x8b": lambda stream: igzip.IGzipFile(fileobj=stream, mode="rb"),
    b"BZh": bz2.BZ2File,
    b"\xfd7zXZ\x00": lzma.LZMAFile,
}
_DAMAGE: tuple[Any, ...] = (
    EOFError,
    OSError,
    ValueError,
    RuntimeError,  # zipfile's word for an encrypted or unsupported member
    zlib.error,
    isal_zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    tarfile.TarError,
)


def decompressed(stream: IO[bytes], stack: ExitStack) -> tuple[IO[bytes], bytes]:
    """And its first bytes."""
    # A browser sometimes packs a .gz download a second time.
    for _ in range(3):
        head = stream.read(512)
        stream.seek(0)
        opener = next((o for magic, o in _DECOMPRESSORS.items() if head.startswith(magic)), None)
        if opener is None:
            break
        stream = stack.enter_context(opener(stream))
    return stream, head


def check_bgzip_end(source: Source, raw: IO[bytes]) -> None:
    """A bgzip file cut between two blocks would otherwise look whole."""
    head = raw.read(16)
    if head[:4] == _BGZIP_END[:4] and head[12:14] == b"BC":
        raw.seek(max(0, source.size - len(_BGZIP_END)), io.SEEK_SET)
        if raw.read() != _BGZIP_END:
            raise EOFError
    raw.seek(0)


def check_size(source: Source, unpacked: int, packed: float) -> None:
    if unpacked > limits.UNPACKED_BYTES:
        raise InputError(
            f"{source.name} unpacks to more than the limit of {limits.UNPACKED_BYTES // 10**9} GB. "
            "Keep only the trait and the columns that you need."
        )
    if unpacked > max(limits.PACKING_GRACE_BYTES, limits.PACKING_RATIO * packed):
        raise InputError(
            f"{source.name} unpacks to over {limits.PACKING_RATIO} times its size, which is the "
            "limit and far more than GWAS results do. Check that it is the right file."
        )


@contextmanager
def opened(source: Source) -> Iterator[tuple[IO[bytes], ExitStack]]:
    """The file, and a stack to close what is opened from it. Damage becomes an InputError."""
    with source.open() as raw:
        try:
            with ExitStack() as stack:
                yield raw, stack
        except InputError:
            raise
        except _DAMAGE:
            raise InputError(
                f"{source.name} cannot be unpacked: it is cut off, damaged or password-protected. "
                "Download it again."
            ) from None
