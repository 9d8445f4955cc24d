"""A script that takes a v7.3 MAT-file on stdin and lists its arrays on stdout.

Each is a line of JSON (name, shape, kind, whether it is sent) and then, if sent, an .npy. It does
not import lobelab, so that it starts quickly.
"""

import io
import json
import math
import sys
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

import h5py
import numpy as np

__all__: list[str] = []

_DEEPEST = 4
_MOST_VARIABLES = 10_000


def _datasets(group: Any, prefix: str, depth: int) -> Iterator[tuple[str, Any]]:
    """Each name with its dataset, or with None if its data lies elsewhere or is not an array."""
    for name in group:
        if name.startswith("#"):  # MATLAB's own store of cells and objects
            continue
        is_here = isinstance(group.get(name, getlink=True), h5py.HardLink)
        item = group[name] if is_here else None
        if isinstance(item, h5py.Group) and depth < _DEEPEST and _class_of(item) in ("struct", ""):
            yield from _datasets(item, f"{prefix}{name}.", depth + 1)
        elif isinstance(item, h5py.Dataset) and not item.is_virtual and not item.external:
            yield prefix + name, item
        else:
            yield prefix + name, None


def _class_of(item: Any) -> str:
    value = item.attrs.get("MATLAB_class", "")
    return value.decode() if isinstance(value, bytes) else str(value)


def _kind(dataset: Any) -> str:
    if dataset is None or not dataset.size or dataset.attrs.get("MATLAB_empty", 0):
        return "other"
    if "MATLAB_object_decode" in dataset.attrs:
        return "other"
    if dataset.dtype.names == ("real", "imag") or dataset.dtype.kind == "c":
        return "complex"
    if dataset.dtype.kind not in "fiu":
        return "other"
    return "text" if _class_of(dataset) == "char" else "real"


def _values(dataset: Any, kind: str) -> np.ndarray:
    stored = np.asarray(dataset[()]).T  # MATLAB's first index runs fastest.
    if kind == "text":
        return np.array("".join(map(chr, stored.ravel()[:100])))
    if stored.dtype.names is None:
        return stored.astype(complex if kind == "complex" else float)
    values = stored["real"].astype(complex)
    values.imag = stored["imag"]
    return values


def _limit_memory(size: int) -> None:
    """A packed chunk may swell past the size that it states."""
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (size, size))


def _main(most_elements: int, budget: int) -> None:
    _limit_memory(4 * budget)
    output = sys.stdout.buffer
    with h5py.File(io.BytesIO(sys.stdin.buffer.read())) as file:
        found = list(islice(_datasets(file, "", 0), _MOST_VARIABLES))
        # The smallest go first, so that a large bystander cannot use up the budget.
        for name, dataset in sorted(found, key=lambda pair: getattr(pair[1], "size", 0) or 0):
            kind = _kind(dataset)
            shape = () if kind == "other" else dataset.shape[::-1]
            size = (16 if kind == "complex" else 8) * math.prod(shape)
            is_sent = kind != "other" and max(shape, default=1) <= most_elements and size <= budget
            output.write(json.dumps([name, shape, kind, is_sent]).encode() + b"\n")
            if is_sent:
                budget -= size
                np.save(saved := io.BytesIO(), _values(dataset, kind))
                output.write(saved.getbuffer())


if __name__ == "__main__":
    _main(*map(int, sys.argv[1:]))
