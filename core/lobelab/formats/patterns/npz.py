"""lobelab's pattern as a NumPy archive, .npz."""

import io
import math
import re
import struct
import zipfile
import zlib
from typing import Any

import numpy as np

from lobelab.errors import InputError
from lobelab.formats.patterns.grid import PatternGrid
from lobelab.formats.patterns.samples import VERSION, check_count

__all__ = ["read", "write"]

_MARK = "lobelab_pattern_version"
_ARRAYS = ("theta_deg", "phi_deg", "e_theta", "e_phi")
_SCALARS = ("frequency_hz", "stated_gain_dbi")
_HEADER = re.compile(
    rb"\{'descr': '([<>|](?:[iu][1248]|f[248]|c8|c16))', 'fortran_order': (True|False), "
    rb"'shape': \(((?:\d{1,18},? ?){0,2})\)"
)
_BROKEN = (zipfile.BadZipFile, zlib.error, struct.error, EOFError, OSError, RuntimeError)


def read(data: bytes, name: str) -> PatternGrid:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            held = set(archive.namelist())
            keys = [key for key in (_MARK, *_ARRAYS, *_SCALARS) if f"{key}.npy" in held]
            found: dict[str, Any] = {key: _array(archive, key, name) for key in keys}
    except InputError:
        raise
    except (*_BROKEN, ValueError, OverflowError):
        raise InputError(f"{name} is a damaged or encrypted archive.") from None
    for key in (_MARK, *_SCALARS):
        if key in found:
            if found[key].size != 1 or found[key].dtype.kind == "c":
                raise InputError(f"{name}: {key} must be one real number.")
            found[key] = found[key].item()
    if found.get(_MARK, VERSION) > VERSION:
        raise InputError(
            f"{name} is of version {found[_MARK]:g}, and this lobelab reads up to {VERSION}. "
            "Update lobelab."
        )
    if missing := [key for key in _ARRAYS[:3] if key not in found]:
        raise InputError(
            f"{name} is an archive without the array {missing[0]}. A pattern needs theta_deg, "
            "phi_deg, e_theta and perhaps e_phi. Save a workbook as CSV."
        )
    try:
        values: list[Any] = [found.get(key) for key in (*_ARRAYS, *_SCALARS)]
        return PatternGrid(*values)
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None


def _array(archive: zipfile.ZipFile, key: str, name: str) -> np.ndarray:
    """Unlike np.load, this checks the size that a header claims before it unpacks anything."""
    member = archive.getinfo(f"{key}.npy")
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(f"{name}: {key} is not compressed the way NumPy does it.")
    with archive.open(member) as file:
        is_first_version = file.read(8).startswith(b"\x93NUMPY\x01")
        length = int.from_bytes(file.read(2 if is_first_version else 4), "little")
        header = _HEADER.match(file.read(min(length, 10_000)))
        if not header:
            raise InputError(f"{name}: {key} is not an array of numbers in one or two dimensions.")
        dtype, shape = np.dtype(header[1].decode()), [*map(int, re.findall(rb"\d+", header[3]))]
        check_count(math.prod(shape), f"{name}, {key}")
        values = np.frombuffer(file.read(math.prod(shape) * dtype.itemsize), dtype)
    return values.reshape(shape, order="F" if header[2] == b"True" else "C")


def write(grid: PatternGrid, name: str) -> bytes:
    values = grid.theta, grid.phi, grid.e_theta, grid.e_phi, grid.frequency_hz, grid.stated_gain_dbi
    held: dict[str, Any] = dict(zip((*_ARRAYS, *_SCALARS), values, strict=True))
    held |= {_MARK: VERSION, "name": name}
    file = io.BytesIO()
    np.savez_compressed(file, **{key: value for key, value in held.items() if value is not None})
    return file.getvalue()
