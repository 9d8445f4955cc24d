"""NumPy's .npy and .npz. Headers are read first, and nothing is ever unpickled."""

import io
import math
import warnings
from collections.abc import Callable
from functools import cache, partial

import numpy as np
from numpy.lib import format as npy

from lobelab.errors import InputError
from lobelab.formats.layouts.archive import Archive
from lobelab.formats.layouts.source import damaged
from lobelab.formats.layouts.variables import Variable

__all__ = ["npy_variables", "npz_variables"]

_LONGEST_HEADER = 10_012
_KINDS = {"f": "real", "i": "real", "u": "real", "c": "complex", "U": "text", "S": "text"}


def npy_variables(data: bytes, name: str) -> dict[str, Variable]:
    variables = _variables("array", data[:_LONGEST_HEADER], lambda: data, name)
    if "array" in variables and variables["array"].kind == "other":
        raise InputError(
            f"{name} holds Python objects or other things that are not numbers, and lobelab "
            "unpickles nothing. Save the positions as an array of floats."
        )
    return variables


def npz_variables(archive: Archive) -> dict[str, Variable]:
    def whole(member: str) -> bytes:
        return b"".join(archive.pieces(member))

    variables: dict[str, Variable] = {}
    for member in archive.sizes:
        if member.endswith(".npy"):
            head = archive.head(member, _LONGEST_HEADER)
            variables |= _variables(member[:-4], head, partial(whole, member), archive.name)
    return variables


def _variables(key: str, head: bytes, whole: Callable[[], bytes], name: str) -> dict[str, Variable]:
    """The array of one .npy, or each field if it has named ones."""
    shape, is_fortran, dtype, offset = _header(head, name)

    @cache
    def load() -> np.ndarray:
        try:
            values = np.frombuffer(whole(), dtype, math.prod(shape), offset)
            return values.reshape(shape, order="F" if is_fortran else "C")
        except (ValueError, OverflowError):
            raise damaged(name, "NumPy file") from None

    def part(field: str | None) -> np.ndarray:
        values = load() if field is None else load()[field]
        if values.dtype.kind in "SU":
            codec = "latin-1" if values.dtype.kind == "S" else "utf-32-le"
            raw = values.astype(values.dtype.newbyteorder("<")).tobytes()[:400]
            return np.array(raw.decode(codec, "replace").replace("\0", ""))
        return values

    if dtype.hasobject:
        return {key: Variable(shape, "other", load)}
    if dtype.names is None:
        return {key: Variable(shape, _KINDS.get(dtype.kind, "other"), partial(part, None))}
    return {
        f"{key}.{field}": Variable(
            shape + dtype[field].shape,
            _KINDS.get(dtype[field].base.kind, "other"),
            partial(part, field),
        )
        for field in dtype.names
    }


def _header(head: bytes, name: str) -> tuple[tuple[int, ...], bool, np.dtype, int]:
    file = io.BytesIO(head)
    try:
        with warnings.catch_warnings(action="ignore"):  # about headers that Python 2 wrote
            is_first = npy.read_magic(file) == (1, 0)
            read = npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0
            shape, is_fortran, dtype = read(file)
    except Exception:  # The header is a Python literal, and its parser raises a dozen kinds.
        raise damaged(name, "NumPy file") from None
    if min(shape, default=0) < 0 or max(shape, default=0) >= 2**63 or dtype.subdtype:
        raise damaged(name, "NumPy file")
    return tuple(map(int, shape)), is_fortran, dtype, file.tell()
