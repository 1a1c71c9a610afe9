"""R's serialisation format, as described in R Internals, section 1.8, read as plain values.

Functions, environments and byte code are stepped over. Nothing in a file is ever run. The
rdata package does this too, but ten times slower, with no bound on memory, and not for every file.
"""

import struct
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bwmr_core.common import limits

_SYMBOL, _PAIRS, _ENVIRONMENT, _CALL, _TEXT, _LOGICAL, _TEXTS = 1, 2, 4, 6, 9, 10, 16
_BYTE_CODE, _POINTER, _WEAK_REFERENCE, _S4, _COMPACT, _REFERENCE = 21, 22, 23, 25, 238, 255
_NUMBERS = {_LOGICAL: ">i4", 13: ">i4", 14: ">f8", 15: ">c16", 24: "u1"}
_LINKED, _LISTS, _BUILT_IN, _PACKAGES = {2, 3, 5, 6, 17}, {19, 20}, {7, 8}, {247, 248, 249}
_EMPTY = {241, 242, 250, 251, 252, 253, 254}
_CODE_REFERENCE, _CODE_DEFINITION, _CODE_WITH_ATTRIBUTES = 243, 244, {239, 240}
_HAS_ATTRIBUTES, _HAS_TAG, _IS_LATIN_1 = 1 << 9, 1 << 10, 1 << 14
_TWO_INTEGERS = struct.Struct(">ii")
_DAMAGE = (struct.error, LookupError, TypeError, AttributeError, OverflowError, RecursionError)
WORKSPACE_MARKS = (b"RDX2\nX\n", b"RDX3\nX\n")
OBJECT_MARK = b"X\n\x00\x00\x00"


class TooLarge(Exception):
    pass


@dataclass(slots=True)
class RObject:
    """`kind` is "numbers", "logical", "texts", "list", "symbol" or "other"."""

    kind: str = "other"
    values: Any = ()
    attributes: dict[bytes, "RObject"] = field(default_factory=dict)

    def texts_of(self, attribute: bytes) -> list[bytes | None]:
        found = self.attributes.get(attribute)
        return found.values if found and found.kind == "texts" else []


def read_objects(data: bytes) -> RObject:
    """A workspace comes as a list with names. Damage raises ValueError."""
    reader = _Reader(data, data.index(b"X\n") + 2)
    try:
        version, _, _ = (reader.integer() for _ in range(3))
        if version > 2:
            reader.take(reader.integer())
        return reader.item()
    except _DAMAGE as error:
        raise ValueError from error


class _Reader:
    def __init__(self, data: bytes, at: int) -> None:
        self._data, self._at = data, at
        self._seen: list[RObject] = []
        self._values_left = limits.R_VALUES

    def take(self, size: int) -> bytes:
        if not 0 <= size <= len(self._data) - self._at:
            raise ValueError
        self._at += size
        return self._data[self._at - size : self._at]

    def integer(self) -> int:
        return int.from_bytes(self.take(4), "big", signed=True)

    def _allowed(self, size: int) -> int:
        if size < 0:
            raise ValueError
        self._values_left -= size
        if self._values_left < 0:
            raise TooLarge
        return size

    def _length(self) -> int:
        size = self.integer()
        if size > len(self._data):
            raise ValueError
        return self._allowed(size)

    def item(self) -> RObject:
        # An object takes far more memory and time than a value in a vector.
        self._allowed(limits.R_VALUES // limits.R_OBJECTS)
        flags = self.integer()
        kind = flags & 255
        if kind in _EMPTY:
            return RObject()
        if kind == _REFERENCE:
            return self._seen[(flags >> 8 or self.integer()) - 1]
        if kind in _LINKED:
            return self._pairs(flags)
        if kind == _COMPACT:
            return self._expanded(self.item(), self.item(), self.item())
        found = RObject()
        if kind in (_SYMBOL, _ENVIRONMENT, _POINTER, _WEAK_REFERENCE, *_PACKAGES):
            self._seen.append(found)
        self._fill(found, kind)
        if flags & _HAS_ATTRIBUTES:
            found.attributes = _by_name(self.item())
        return found

    def _fill(self, found: RObject, kind: int) -> None:
        if kind in _NUMBERS:
            dtype = np.dtype(_NUMBERS[kind])
            found.values = np.frombuffer(self.take(self._length() * dtype.itemsize), dtype)
            found.kind = (
                "logical" if kind == _LOGICAL else "numbers" if dtype.kind in "if" else "other"
            )
        elif kind == _TEXTS:
            found.kind, found.values = "texts", self._texts(self._length())
        elif kind in _LISTS:
            found.kind, found.values = "list", [self.item() for _ in range(self._length())]
        elif kind == _SYMBOL:
            found.kind, found.values = "symbol", self._texts(1)[0]
        elif kind in (_TEXT, *_BUILT_IN):
            self.take(max(0, self.integer()))
        elif kind in _PACKAGES:
            self.integer()
            self._texts(self._length())
        elif kind == _ENVIRONMENT:
            self.integer()
            self._skip(4)
        elif kind == _POINTER:
            self._skip(2)
        elif kind == _BYTE_CODE:
            self.integer()
            self._skip_code()
        elif kind not in (_S4, _WEAK_REFERENCE):
            raise ValueError

    def _texts(self, count: int) -> list[bytes | None]:
        data, at, texts = self._data, self._at, list[bytes | None]()
        for _ in range(count):
            flags, size = _TWO_INTEGERS.unpack_from(data, at)
            at += 8
            if size < 0:
                texts.append(None)
                continue
            text, at = data[at : at + size], at + size
            texts.append(text.decode("latin-1").encode() if flags & _IS_LATIN_1 else text)
        self._at = at
        return texts

    def _pairs(self, flags: int) -> RObject:
        """A linked list, read in a loop because it can be long."""
        values, names, kind = [], [], "list" if flags & 255 == _PAIRS else "other"
        while flags & 255 in _LINKED:
            self._skip(bool(flags & _HAS_ATTRIBUTES))
            tag = self.item() if flags & _HAS_TAG else RObject()
            names.append(tag.values if tag.kind == "symbol" else b"")
            values.append(self.item())
            flags = self.integer()
        self._at -= 4
        values.append(self.item())
        return RObject(kind, values, {b"names": RObject("texts", names)})

    def _expanded(self, about: RObject, state: RObject, attributes: RObject) -> RObject:
        """R writes 1:n, sorted vectors and numbers made into text in short forms."""
        name = about.values[0].values
        if name in (b"compact_intseq", b"compact_realseq"):
            size, start, step = map(int, state.values)
            kind, values = "numbers", start + step * np.arange(self._allowed(size))
        elif name == b"deferred_string" or bytes(name).startswith(b"wrap_"):
            kind, values = state.values[0].kind, state.values[0].values
        else:
            return RObject()
        return RObject(kind, values, _by_name(attributes))

    def _skip(self, items: int) -> None:
        for _ in range(items):
            self.item()

    def _skip_code(self) -> None:
        self.item()
        for _ in range(self._length()):
            kind = self.integer()
            if kind == _BYTE_CODE:
                self._skip_code()
            else:
                self._skip_expression(kind)

    def _skip_expression(self, kind: int) -> None:
        while kind in (_CODE_DEFINITION, _CALL, _PAIRS, *_CODE_WITH_ATTRIBUTES):
            if kind == _CODE_DEFINITION:
                _, kind = self.integer(), self.integer()
            self._skip(1 + (kind in _CODE_WITH_ATTRIBUTES))
            self._skip_expression(self.integer())
            kind = self.integer()
        if kind == _CODE_REFERENCE:
            self.integer()
        else:
            self.item()


def _by_name(pairs: RObject) -> dict[bytes, RObject]:
    if pairs.kind != "list":
        return {}
    named = zip(pairs.texts_of(b"names"), pairs.values, strict=False)
    return {name: value for name, value in named if name}
