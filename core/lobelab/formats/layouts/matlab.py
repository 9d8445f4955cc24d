"""MATLAB's Level 5 MAT-file, which `save` writes up to -v7.

SciPy's reader trusts the sizes and types that a file states, and a damaged one can crash it.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from functools import partial

import numpy as np

from lobelab.errors import LimitError
from lobelab.formats.layouts.source import damaged
from lobelab.formats.layouts.variables import Variable
from lobelab.formats.limits import check_unpacked

__all__ = ["matlab_variables"]

_HEADER = 128
_MATRIX, _COMPRESSED, _UTF8 = 14, 15, 16
_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8"}
_TYPES |= {12: "i8", 13: "u8", _UTF8: "u1", 17: "u2", 18: "u4"}
_STRUCT, _CHAR, _NUMERIC, _OPAQUE = 2, 4, range(6, 16), 17
_IS_COMPLEX = 0x800
_DEEPEST = 4
_MOST_VARIABLES = 10_000


def matlab_variables(data: bytes, name: str) -> dict[str, Variable]:
    """The file's arrays. The fields of a struct are named as in `station.x`."""
    return _File(data, name).variables


class _File:
    def __init__(self, data: bytes, name: str) -> None:
        self._name = name
        self._order = "<" if data[126:128] == b"IM" else ">"
        self._count = 0
        self.variables: dict[str, Variable] = {}
        stored = []
        for element in self._elements(memoryview(data)[_HEADER:]):
            self._count_one()
            stored.append(element)
        sizes = [self._stated_size(body) if kind == _COMPRESSED else 0 for kind, body in stored]
        check_unpacked(sum(sizes), name)
        for (kind, body), size in zip(stored, sizes, strict=True):
            if kind == _COMPRESSED:
                kind, body = self._next(self._elements(memoryview(self._inflated(body, size))))
            if kind != _MATRIX:
                raise damaged(name, "MAT-file")
            self._add(body, None, 0)

    def _count_one(self) -> None:
        self._count += 1
        if self._count > _MOST_VARIABLES:
            raise LimitError(f"{self._name} has over {_MOST_VARIABLES:,} variables and fields.")

    def _inflated(self, body: memoryview, size: int) -> bytes:
        inflater = zlib.decompressobj()
        try:  # One byte more takes it to the checksum at the end.
            return inflater.decompress(body, size + 1)
        except zlib.error:
            raise damaged(self._name, "MAT-file") from None

    def _stated_size(self, body: memoryview) -> int:
        tag = self._inflated(body[:4096], 8).ljust(8, b"\0")
        return 8 + int(struct.unpack_from(f"{self._order}I", tag, 4)[0])

    def _elements(self, data: memoryview) -> Iterator[tuple[int, memoryview]]:
        """The type and the bytes of each data element."""
        start = 0
        while start + 8 <= len(data):
            kind, size = struct.unpack_from(f"{self._order}II", data, start)
            if kind >> 16:  # Up to four bytes share their eight with the tag.
                yield kind & 0xFFFF, data[start + 4 : start + 8][: kind >> 16]
                start += 8
                continue
            if start + 8 + size > len(data):
                raise damaged(self._name, "MAT-file")
            yield kind, data[start + 8 : start + 8 + size]
            start += 8 + size + (0 if kind == _COMPRESSED else -size % 8)

    def _next(self, elements: Iterator[tuple[int, memoryview]]) -> tuple[int, memoryview]:
        if (element := next(elements, None)) is None:
            raise damaged(self._name, "MAT-file")
        return element

    def _numbers(self, element: tuple[int, memoryview], count: int | None = None) -> np.ndarray:
        kind, body = element
        dtype = np.dtype(self._order + _TYPES.get(kind, "u1"))
        size = len(body) // dtype.itemsize
        if kind not in _TYPES or not size or size != (size if count is None else count):
            raise damaged(self._name, "MAT-file")
        return np.frombuffer(body, dtype, size)

    def _integers(self, element: tuple[int, memoryview]) -> list[int]:
        values = self._numbers(element)
        if values.dtype.kind == "f" or len(values) > 32 or values.min() < 0:
            raise damaged(self._name, "MAT-file")
        return list(map(int, values))

    def _add(self, body: memoryview, key: str | None, depth: int) -> None:
        if not len(body):
            return
        parts = self._elements(body)
        flags = self._integers(self._next(parts))[0]
        kind = flags & 0xFF
        shape = () if kind == _OPAQUE else tuple(self._integers(self._next(parts)))
        own = _text(self._next(parts)[1])
        if not (key := key or own):  # MATLAB's own store of objects has no name.
            return
        size = math.prod(shape)
        if kind == _STRUCT and size == 1 and depth < _DEEPEST:
            step = self._integers(self._next(parts))[0] or 1
            names = self._next(parts)[1]
            for start in range(0, len(names), step):
                self._count_one()
                field = f"{key}.{_text(names[start : start + step])}"
                self._add(self._next(parts)[1], field, depth + 1)
        elif kind in _NUMERIC and size:
            stored = [self._next(parts) for _ in range(2 if flags & _IS_COMPLEX else 1)]
            load = partial(self._array, stored, shape)
            self.variables[key] = Variable(shape, "complex" if stored[1:] else "real", load)
        elif kind == _CHAR and size:
            self.variables[key] = Variable(shape, "text", partial(self._word, self._next(parts)))
        else:
            self.variables[key] = Variable(shape, "other", partial(np.empty, 0))

    def _array(self, stored: list[tuple[int, memoryview]], shape: tuple[int, ...]) -> np.ndarray:
        values, *imaginary = (self._numbers(part, math.prod(shape)) for part in stored)
        if imaginary:
            with np.errstate(all="ignore"):
                values = values.astype(complex)
                values.imag = imaginary[0]
        return values.reshape(shape, order="F")

    def _word(self, element: tuple[int, memoryview]) -> np.ndarray:
        if element[0] == _UTF8:
            return np.array(_text(element[1]))
        return np.array("".join(chr(min(code, 0xD7FF)) for code in self._integers(element)))


def _text(data: memoryview) -> str:
    return bytes(data[:100]).partition(b"\0")[0].decode(errors="replace")
