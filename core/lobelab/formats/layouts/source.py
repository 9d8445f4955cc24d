"""What every layout format comes down to: columns of numbers, perhaps with names."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence

import numpy as np

from lobelab.errors import InputError
from lobelab.formats.cells import is_number, shortened
from lobelab.formats.columns import COORDINATES, Column, find_columns
from lobelab.geometry import Floats

__all__ = [
    "NAME_THEM",
    "SAMPLE_ROWS",
    "VERSION",
    "ArraySource",
    "Source",
    "check_version",
    "chosen_sheet",
    "damaged",
    "listed",
]

VERSION = 1
"""Of the files that `write_layout` makes."""
NAME_THEM = "name the columns yourself"
SAMPLE_ROWS = 1000


class Source(ABC):
    """A table whose columns have no meaning yet. Making one settles nothing that is ambiguous."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.width = 0
        self.header: list[str] = []
        """The columns' names; empty if the file has none."""
        self.sample: list[list[str]] = []
        """The first rows of data, as text."""
        self.sheets: tuple[str, ...] = ()
        """The worksheets or variables to choose from, the default first."""
        self.doubt: str | None = None
        """Why the default among `sheets` must not be read unless the user has seen it."""
        self.notes: list[str] = []

    @abstractmethod
    def numbers(self, columns: dict[str, Column]) -> dict[str, Floats]:
        """The finite values of each column, or an error that names the broken row."""

    def stated_unit(self) -> str | None:
        """The unit of length, if the file gives it apart from the columns' names."""
        return None

    def columns(self, *, strict: bool = True) -> dict[str, Column]:
        """The column of each role. Where that is ambiguous: an error if `strict`, else a guess."""
        if not self.header:
            return self._by_position(strict)
        found = find_columns(self.header, self._header_place, strict=strict)
        if not any(role in found for role in COORDINATES):
            if not strict:
                return self._by_position(strict)
            raise InputError(
                f"{self._header_place}: none of the columns {listed(self.header)} is x, y, z or "
                f"east, north, up. Rename them, or {NAME_THEM}, such as -,x,y,z."
            )
        for role, column in list(found.items()):
            is_optional = role not in COORDINATES or (role == "z" and {"x", "y"} <= found.keys())
            if is_optional and self._is_empty(column.index):
                del found[role]
        used = {column.index for column in found.values()}
        if unused := [name for i, name in enumerate(self.header) if name and i not in used]:
            self.notes.append(f"Columns not used: {listed(unused)}.")
        for role, column in found.items():
            if column.is_guessed:
                self.notes.append(f'Column "{shortened(column.name)}" is read as {role}.')
        if missing := [role for role in COORDINATES if role not in found]:
            self.notes.append(f"No column for {' or '.join(missing)}: taken as 0.")
        return found

    def _is_empty(self, index: int) -> bool:
        return False

    @property
    def _header_place(self) -> str:
        return self.name

    @property
    def _first_row_place(self) -> str:
        return self.name

    def _by_position(self, strict: bool) -> dict[str, Column]:
        by_column = list(zip(*(row for row in self.sample if len(row) == self.width), strict=True))
        numeric = [
            i for i, cells in enumerate(by_column) if 2 * sum(map(is_number, cells)) >= len(cells)
        ]
        if len(numeric) < 2:
            if not strict:
                return {"x": Column(numeric[0], "x")} if numeric else {}
            raise InputError(
                f"{self._first_row_place}: expected at least two numbers, x and y. "
                f"For a single column, add a header such as x_m, or {NAME_THEM}: x."
            )
        if self._starts_with_index([by_column[index] for index in numeric], strict):
            numeric = numeric[1:]
        used = numeric[:3]
        if used[-1] - used[0] >= len(used):  # Text between coordinates is a broken column.
            used = list(range(used[0], used[0] + 3))
        roles = COORDINATES[: len(used)]
        note = f"No header: columns {listed(str(i + 1) for i in used)} read as {listed(roles)}"
        self.notes.append(note + ("; the others are not used." if self.width > len(used) else "."))
        return {role: Column(i, role) for role, i in zip(roles, used, strict=True)}

    def _starts_with_index(self, columns: list[tuple[str, ...]], strict: bool) -> bool:
        first, *rest = columns
        if len(rest) < 2 or len(first) < 3 or not all(re.fullmatch(r"\d{1,9}", c) for c in first):
            return False
        values = [int(cell) for cell in first]
        counts = values[0] <= 1 and values == list(range(values[0], values[0] + len(values)))
        varying = [len(set(column)) > 1 for column in rest[:2]]
        if len(rest) == 2:
            doubtful = counts and all(varying)
        else:
            doubtful = counts and not any(varying)
            labels = len(set(values)) == len(values) and not all(c.isdigit() for c in rest[0])
            if not doubtful and any(varying) and (counts or labels):
                return True
        if doubtful and strict:
            raise InputError(
                f"{self.name} has no header, and its first column counts {values[0]}, {values[1]}, "
                f"{values[2]}…, so it may be an index or x. Add a header, or {NAME_THEM}: "
                f"{'-,x,y,z' if len(rest) > 2 else '-,x,y'} or x,y,z."
            )
        return False


class ArraySource(Source):
    """Columns that are numbers already."""

    def __init__(
        self, name: str, header: list[str], values: Sequence[np.ndarray], unit: str | None = None
    ) -> None:
        super().__init__(name)
        self.header, self.width = header, len(values)
        self._values, self._unit = values, unit
        heads = [column[:SAMPLE_ROWS].tolist() for column in values]
        self.sample = [
            [str(value).removesuffix(".0") for value in row] for row in zip(*heads, strict=True)
        ]

    def stated_unit(self) -> str | None:
        return self._unit

    def numbers(self, columns: dict[str, Column]) -> dict[str, Floats]:
        found = {}
        for role, column in columns.items():
            if column.index >= self.width:
                raise InputError(
                    f"{self.name} has {self.width} columns, so none is left for {role}."
                )
            with np.errstate(all="ignore"):
                found[role] = values = self._values[column.index].astype(float)
            if not (finite := np.isfinite(values)).all():
                row = int(finite.argmin())
                raise InputError(
                    f'{self.name}, element {row + 1}: {values[row]} in column "{column.name}" '
                    "is not a finite number."
                )
        return found


def listed(names: Iterable[str]) -> str:
    """For a message, which must stay short whatever the file holds."""
    names = list(names)
    return ", ".join(map(shortened, names[:12])) + ("…" if len(names) > 12 else "")


def chosen_sheet(sheet: str, sheets: Sequence[str], name: str) -> str:
    """The one of `sheets` that the user means, in any letter case."""
    for spelling in str, str.casefold:
        for candidate in sheets:
            if spelling(candidate).strip() == spelling(sheet).strip():
                return candidate
    choices = listed(f'"{candidate}"' for candidate in sheets)
    raise InputError(f'{name} has no sheet or variable "{sheet}" to read. It has {choices}.')


def check_version(version: float, name: str) -> None:
    if version > VERSION:
        raise InputError(
            f"{name} was written by a newer lobelab: its layout format is {version:g}, and this "
            f"one reads up to {VERSION}. Upgrade lobelab."
        )


def damaged(name: str, kind: str) -> InputError:
    return InputError(f"{name} is a damaged or incomplete {kind}. Save or download it again.")
