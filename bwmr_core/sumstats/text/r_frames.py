"""The data frames of an .rds or .RData file, as tab-separated text."""

from collections.abc import Iterator
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bwmr_core.common import limits
from bwmr_core.common.errors import InputError
from bwmr_core.sumstats.text.converting import Piece, as_lines, as_text
from bwmr_core.sumstats.text.r_objects import (
    OBJECT_MARK,
    WORKSPACE_MARKS,
    RObject,
    TooLarge,
    read_objects,
)

R_MARKS = (*WORKSPACE_MARKS, OBJECT_MARK)
_NO_INTEGER = -(2**31)
_LISTS_DEEP = 2
_CELLS_PER_PIECE = 500_000
_EXPORT = "Export the table from R with write.csv"


def frames_as_text(file_name: str, stream: IO[bytes]) -> dict[str, list[Piece]]:
    """By name. Those inside a list are named as R would reach them, such as "results$ldl"."""
    data = stream.read(limits.R_BYTES + 1)
    try:
        if len(data) > limits.R_BYTES:
            raise TooLarge
        frames, size = dict[str, list[Piece]](), 0
        for name, frame in _frames_in(read_objects(data), "", _LISTS_DEEP):
            for piece in _as_text(frame):
                frames.setdefault(name, []).append(piece)
                size += len(piece.data)
                if size > limits.R_BYTES:
                    raise TooLarge
    except TooLarge:
        raise InputError(
            f"{file_name} is over the limit for an R file, which is {limits.R_BYTES // 10**6} MB "
            f"unpacked, {limits.R_VALUES:,} values or {limits.R_OBJECTS:,} objects. {_EXPORT}, "
            "which can be far larger."
        ) from None
    except ValueError:
        raise InputError(f"{file_name} is a cut-off or damaged R file. {_EXPORT}.") from None
    if not frames:
        raise InputError(f"{file_name} holds no data frame with rows. {_EXPORT}.")
    return frames


def _frames_in(found: RObject, name: str, depth: int) -> Iterator[tuple[str, RObject]]:
    if found.kind != "list":
        return
    if b"data.frame" in found.texts_of(b"class"):
        yield name or "data frame", found
    elif depth:
        names = found.texts_of(b"names")
        for at, inner in enumerate(found.values):
            own = (at < len(names) and names[at]) or f"[[{at + 1}]]".encode()
            label = "$".join(filter(None, [name, own.decode(errors="replace")]))
            yield from _frames_in(inner, label, depth - 1)


def _as_text(frame: RObject) -> Iterator[Piece]:
    named = list(zip(frame.texts_of(b"names"), frame.values, strict=False))
    if row_names := frame.texts_of(b"row.names"):
        named.append((b"row names", RObject("texts", row_names)))
    named = [(name, each) for name, each in named if each.kind in ("numbers", "logical", "texts")]
    # A matrix inside a data frame is longer than its columns.
    rows = min((len(each.values) for _, each in named), default=0)
    named = [(name, each) for name, each in named if len(each.values) == rows][: limits.COLUMNS + 1]
    if not rows:
        return
    start = as_lines([as_text(pa.array([name], pa.binary())) for name, _ in named])
    step = max(1, _CELLS_PER_PIECE // len(named))
    for at in range(0, rows, step):
        columns = [as_text(_cells(each, slice(at, at + step))) for _, each in named]
        yield Piece(start + as_lines(columns), min(1, (at + step) / rows))
        start = b""


def _cells(column: RObject, rows: slice) -> pa.Array:
    if column.kind == "texts":
        return pa.array(column.values[rows], pa.binary())
    values = column.values[rows]
    if values.dtype.kind == "f":
        return pa.array(values.astype(float), from_pandas=True)
    values = values.astype(np.int64)
    if levels := column.texts_of(b"levels"):
        if max(len(level or b"") for level in levels) * len(values) > limits.R_BYTES:
            raise TooLarge
        texts = [levels[code - 1] if 0 < code <= len(levels) else None for code in values.tolist()]
        return pa.array(texts, pa.binary())
    numbers = pa.array(values, mask=values == _NO_INTEGER)
    is_logical = column.kind == "logical"
    return pc.if_else(pc.equal(numbers, 0), "FALSE", "TRUE") if is_logical else numbers
