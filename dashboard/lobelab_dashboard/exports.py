"""The files that the array on show can be saved as."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from lobelab import Array
from lobelab.formats import LayoutTable, nec_deck, write_layout, write_pattern


@dataclass(frozen=True)
class Shown:
    array: Array
    frequency: float
    table: Callable[[], LayoutTable]
    """Its elements, in the unit that the user gave them in."""


def _layout(kind: str, shown: Shown) -> bytes:
    return write_layout(shown.table(), kind)


def _pattern(kind: str, shown: Shown) -> bytes:
    return write_pattern(shown.array, kind, frequency=shown.frequency, name="lobelab array")


def _deck(shown: Shown) -> bytes:
    return nec_deck(shown.array, shown.frequency).encode()


EXPORTS: dict[str, dict[str, tuple[str, Callable[[Shown], bytes]]]] = {
    "Positions and weights": {
        "layout.csv": ("Layout as CSV", partial(_layout, "csv")),
        "layout.npz": ("Layout as NumPy .npz", partial(_layout, "npz")),
        "layout.mat": ("Layout as MATLAB .mat", partial(_layout, "mat")),
        "array.nec": ("NEC2 deck, of dipoles", _deck),
    },
    "The array's pattern, in steps of 1°": {
        "pattern.csv": ("Pattern as CSV", partial(_pattern, "csv")),
        "pattern.npz": ("Pattern as NumPy .npz", partial(_pattern, "npz")),
        "pattern.ffd": ("Pattern as HFSS .ffd", partial(_pattern, "ffd")),
        "pattern.msi": ("Pattern as MSI / Planet", partial(_pattern, "msi")),
    },
}
"""By heading and file name, a label and the writer."""
