"""Read and write the part of R's own serialization format that the bridge uses.

Each call crosses as one raw vector, so no number passes through the converters of reticulate or
rpy2, which differ between versions and mangle NA. The format is version 2, native binary, as in
"R Internals", section "Serialization Formats". Only vectors and lists are read: never code.
"""

import struct
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

_SYMBOL, _PAIR, _STRING, _LOGICAL, _INTEGER, _DOUBLE = 1, 2, 9, 10, 13, 14
_CHARACTER, _LIST, _RAW, _NULL, _REFERENCE = 16, 19, 24, 254, 255
_IS_OBJECT, _HAS_ATTRIBUTES, _HAS_TAG, _UTF8 = 1 << 8, 1 << 9, 1 << 10, 1 << 15
_STORAGE = {_LOGICAL: np.int32, _INTEGER: np.int32, _DOUBLE: np.float64, _RAW: np.uint8}
_TYPE_OF_KIND = {"b": _LOGICAL, "i": _INTEGER, "f": _DOUBLE, "u": _RAW}
_SIZE_OF_STRING = struct.Struct("=4xi")
_LONGEST_SHORT_VECTOR = 2**31 - 1
# The format's version, then the R that wrote it and the oldest R that can read it: 2.3.0.
_HEADER = b"B\n" + struct.pack("=3i", 2, 0x020300, 0x020300)

Buffer = bytes | bytearray | memoryview


@dataclass(frozen=True)
class RValue:
    """An R vector. `data` is a flat array (uint8 for raw), a tuple of strings, or a list.

    A list holds an RValue or None, for NULL, in each place. Logical and integer NA are not
    represented: the R side sends doubles instead.
    """

    data: Any
    attributes: Mapping[str, "RValue"] = field(default_factory=dict)


class _Reader:
    def __init__(self, buffer: Buffer) -> None:
        self._buffer = memoryview(buffer).cast("B")
        if self._buffer[:6] != _HEADER[:6]:
            raise ValueError("the request is not in R's binary serialization format, version 2")
        self._position = len(_HEADER)
        self._symbols: list[str] = []

    def _take(self, size: int) -> memoryview:
        start, self._position = self._position, self._position + size
        if size < 0 or self._position > len(self._buffer):
            raise ValueError("the request is cut short")
        return self._buffer[start : self._position]

    def _integer(self) -> int:
        return int(struct.unpack("=i", self._take(4))[0])

    def _length(self) -> int:
        length = self._integer()
        return length if length != -1 else (self._integer() << 32) + self._integer() % 2**32

    def _strings(self, count: int) -> Iterator[str]:
        # A table can hold millions, so this loop calls no method.
        buffer, end = self._buffer, self._position
        for _ in range(count):
            size = _SIZE_OF_STRING.unpack_from(buffer, end)[0]
            start = end + _SIZE_OF_STRING.size
            end = start + max(size, 0)
            yield "NA" if size == -1 else str(buffer[start:end], "utf-8", "surrogateescape")
        self._take(end - self._position)

    def _symbol(self) -> str:
        flags = self._integer()
        if flags & 0xFF == _REFERENCE:
            return self._symbols[(flags >> 8) - 1]
        self._symbols.extend(self._strings(1))
        return self._symbols[-1]

    def _attributes(self) -> dict[str, RValue]:
        attributes = {}
        while self._integer() != _NULL:
            name = self._symbol()
            if (attribute := self.value()) is not None:
                attributes[name] = attribute
        return attributes

    def value(self) -> RValue | None:
        flags = self._integer()
        r_type = flags & 0xFF
        data: Any
        if r_type == _NULL:
            return None
        if r_type in _STORAGE:
            storage = np.dtype(_STORAGE[r_type])
            stored = np.frombuffer(self._take(self._length() * storage.itemsize), storage)
            # A copy is aligned, and outlives a buffer that R owns.
            data = stored.astype(bool) if r_type == _LOGICAL else stored.copy()
        elif r_type == _CHARACTER:
            data = tuple(self._strings(self._length()))
        elif r_type == _LIST:
            data = [self.value() for _ in range(self._length())]
        else:
            raise ValueError(f"the request holds an R object of type {r_type}")
        return RValue(data, self._attributes() if flags & _HAS_ATTRIBUTES else {})


def _string_pieces(text: str) -> Iterator[Buffer]:
    encoded = text.replace("\0", "").encode(errors="replace")
    yield struct.pack("=2i", _STRING | _UTF8, len(encoded)) + encoded


def _pieces(value: RValue | None) -> Iterator[Buffer]:
    if value is None:
        yield struct.pack("=i", _NULL)
        return
    data = value.data
    if isinstance(data, np.ndarray):
        r_type = _TYPE_OF_KIND[data.dtype.kind]
    else:
        r_type = _CHARACTER if isinstance(data, tuple) else _LIST
    flags = _HAS_ATTRIBUTES * bool(value.attributes) | _IS_OBJECT * ("class" in value.attributes)
    yield struct.pack("=i", r_type | flags)
    if len(data) <= _LONGEST_SHORT_VECTOR:
        yield struct.pack("=i", len(data))
    else:
        yield struct.pack("=i2I", -1, *divmod(len(data), 2**32))
    if r_type in _STORAGE:
        yield np.ascontiguousarray(data, _STORAGE[r_type]).view(np.uint8).data
    else:
        for item in data:
            yield from _string_pieces(item) if r_type == _CHARACTER else _pieces(item)
    for name, attribute in value.attributes.items():
        yield struct.pack("=2i", _PAIR | _HAS_TAG, _SYMBOL)
        yield from _string_pieces(name)
        yield from _pieces(attribute)
    if value.attributes:
        yield struct.pack("=i", _NULL)


def unserialize(buffer: Buffer) -> RValue | None:
    """Return the value that R wrote with `serialize(x, NULL, xdr = FALSE, version = 2)`."""
    return _Reader(buffer).value()


def serialize(value: RValue | None) -> bytearray:
    """Return the bytes from which R's `unserialize` rebuilds `value`."""
    return bytearray().join([_HEADER, *_pieces(value)])
