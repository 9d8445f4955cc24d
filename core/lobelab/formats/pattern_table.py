"""A text table of an element pattern, one direction a row."""

import numpy as np

from lobelab.elements import Sampled
from lobelab.elements.sampled import MAX_SAMPLES
from lobelab.errors import InputError, LimitError
from lobelab.formats import cells as text_cells
from lobelab.formats.cells import checked_number, is_number, split_cells
from lobelab.formats.columns import words_of
from lobelab.formats.layout_table import check_size
from lobelab.geometry import Floats

_SPELLINGS = {
    "θ": "theta",
    "φ": "phi",
    "etheta": "theta",
    "ephi": "phi",
    "real": "re",
    "imag": "im",
}
_SPELLINGS |= {"dbi": "db", "directivity": "gain", "power": "gain"}
_FILLERS = {"e", "deg", "degree", "degrees", "°", "total"}
_VECTOR = ("re theta", "im theta", "phi re", "im phi")
_FORMS = (
    "It needs the columns theta and phi in degrees, and then gain_db, gain_linear, or "
    "re_theta, im_theta, re_phi and im_phi."
)


def read_pattern(data: bytes, name: str = "The table") -> Sampled:
    """Read columns theta, phi and either gain_db, gain_linear, or the field's four parts.

    The parts are re_theta, im_theta, re_phi and im_phi. The rows may come in any order, but must
    fill a θ–φ grid as `Sampled` takes it. `name` is for messages.
    """
    check_size(len(data), name)
    rows = text_cells.rows_of(text_cells.decode(data, name), name)
    if len(rows) > MAX_SAMPLES:
        raise LimitError(f"{name} has more rows than the limit of {MAX_SAMPLES:,}.")
    if len(rows) < 2:
        raise InputError(f"{name} holds no pattern. {_FORMS}")
    delimiter = text_cells.find_delimiter(rows)
    for header in rows[:1000]:
        names = split_cells(header.text.lstrip("#%/! "), delimiter)
        places = {_role(cell): index for index, cell in enumerate(names)}
        if {"theta", "phi"} <= places.keys():
            break
    else:
        raise InputError(f"{name} has no header for a pattern. {_FORMS}")
    body = [
        (row.line, split_cells(row.text, delimiter))
        for row in rows
        if row.line > header.line and not row.is_comment
    ]
    if body and all(_role(cell) in ("", "db") and not is_number(cell) for cell in body[0][1]):
        del body[0]  # It only repeats the units.
    mark = text_cells.decimal_mark([cell for _, cells in body[:5000] for cell in cells], delimiter)

    def column(role: str) -> Floats:
        index = places[role]
        values = []
        for line, cells in body:
            where = f"{name}, line {line}"
            if len(cells) > len(names) or (len(cells) < len(names) and delimiter == " "):
                raise InputError(f"{where}: expected {len(names)} values, found {len(cells)}.")
            cell = cells[index] if index < len(cells) else ""
            values.append(checked_number(cell, mark, where, names[index]))
        return np.array(values)

    if set(_VECTOR) <= places.keys():
        parts = [column(real) + 1j * column(imag) for real, imag in (_VECTOR[:2], _VECTOR[2:])]
    elif "db gain" in places:
        parts = [10 ** (np.clip(column("db gain"), -1000, 1000) / 20)]
    elif "gain linear" in places and ((gains := column("gain linear")) >= 0).all():
        parts = [np.sqrt(gains)]
    else:
        raise InputError(f"{name}, line {header.line}: no column gives a pattern. {_FORMS}")
    theta, phi, order = _grid(column("theta"), column("phi"), name)
    try:
        return Sampled(theta, phi, *(part[order].reshape(len(theta), len(phi)) for part in parts))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _role(cell: str) -> str:
    return " ".join(sorted({_SPELLINGS.get(word, word) for word in words_of(cell)} - _FILLERS))


def _grid(theta: Floats, phi: Floats, name: str) -> tuple[Floats, Floats, np.ndarray]:
    """The grid's angles, and the order of the rows on it."""
    thetas, row = np.unique(theta.round(6), return_inverse=True)
    phis, column = np.unique(phi.round(6), return_inverse=True)
    cell = row * len(phis) + column
    if not len(cell) == len(np.unique(cell)) == len(thetas) * len(phis):
        raise InputError(
            f"{name} has {len(thetas):,} values of θ and {len(phis):,} of φ in {len(cell):,} rows. "
            "It needs exactly one row for each pair."
        )
    return thetas, phis, np.argsort(cell)
