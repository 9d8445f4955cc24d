"""How kernels are compiled and cached, and the sine and cosine that they share.

Numba renews a cached kernel only when the kernel's own file changes. After editing an inlined
function here, delete the `__pycache__` folders.
"""

import getpass
import math
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Reordering lets sums vectorize. Kernels are serial, because `parallel=True` can abort the
# process when two threads enter it at once; `_threads` does the splitting.
_OPTIONS = {"nogil": True, "fastmath": {"contract", "reassoc", "nsz"}, "error_model": "numpy"}


def kernel(function: _Function) -> _Function:
    """Compile on first call and cache beside the source, in the user's cache, or in /tmp."""
    try:
        return cast(_Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        pass  # Neither the install nor the home folder can be written.
    previous = numba.config.CACHE_DIR
    try:
        numba.config.CACHE_DIR = str(_private_temporary_folder())
        return cast(_Function, numba.njit(cache=True, **_OPTIONS)(function))
    except (OSError, KeyError, RuntimeError):
        return cast(_Function, numba.njit(**_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = previous


def inline(function: _Function) -> _Function:
    """A function that LLVM folds into the kernels that call it."""
    return cast(_Function, numba.njit(forceinline=True, **_OPTIONS)(function))


def _private_temporary_folder() -> Path:
    user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
    folder = Path(tempfile.gettempdir()) / f"lobelab-kernels-{user}"
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    # The cache holds code, so nobody else may be able to write there.
    if hasattr(os, "getuid") and (status.st_uid != user or status.st_mode & 0o077):
        raise PermissionError(folder)
    return folder


# Taylor coefficients of sin(πr)/r and cos(πr) in r²; exact to rounding for |r| ≤ ½.
_SINE = tuple((-1) ** n * math.pi ** (2 * n + 1) / math.factorial(2 * n + 1) for n in range(11))
_COSINE = tuple((-1) ** n * math.pi ** (2 * n) / math.factorial(2 * n) for n in range(11))


@inline
def _polynomial(c: tuple[float, ...], s: float) -> float:
    high = c[5] + s * (c[6] + s * (c[7] + s * (c[8] + s * (c[9] + s * c[10]))))
    return c[0] + s * (c[1] + s * (c[2] + s * (c[3] + s * (c[4] + s * high))))


@inline
def sin_cos_turns(turns: float) -> tuple[float, float]:
    """sin and cos of 2π·turns. Unlike `math.sin` it vectorizes, and its reduction is exact."""
    halves = np.rint(2.0 * turns)
    r = 2.0 * turns - halves
    sign = 1.0 if np.rint(0.5 * halves) == 0.5 * halves else -1.0
    return sign * r * _polynomial(_SINE, r * r), sign * _polynomial(_COSINE, r * r)
