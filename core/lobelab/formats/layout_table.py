"""Text tables of element positions, with or without weights."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from lobelab import _checks
from lobelab.array import Array
from lobelab.elements import Element
from lobelab.errors import InputError, LimitError
from lobelab.formats import cells as text_cells
from lobelab.formats.cells import Row, checked_number, is_number, shortened, split_cells
from lobelab.formats.columns import COORDINATES, LENGTH_OF, Column, find_columns, is_unit, words_of
from lobelab.geometry import (
    LENGTH_UNITS,
    METERS_PER_UNIT,
    Complexes,
    Floats,
    wavelengths_per_unit,
)

MAX_FILE_BYTES = 200_000_000
_MAX_PREAMBLE = 1000
_NAME_THEM = "name the columns yourself"


@dataclass(frozen=True, eq=False)
class LayoutTable:
    """A layout as its file gives it."""

    name: str
    positions: Floats
    """(N, 3), in `unit`."""
    unit: str
    """A length unit such as "m", or "wl" for wavelengths."""
    unit_is_assumed: bool
    weights: Complexes | None
    notes: tuple[str, ...]
    """What the reader assumed or passed over."""

    def to_array(self, frequency: float | None = None, element: Element | None = None) -> Array:
        """The array at `frequency` in hertz, which positions in wavelengths do not need."""
        scale = wavelengths_per_unit(self.unit, frequency)
        return Array(self.positions * scale, self.weights, element)


def read_layout(
    data: bytes, name: str = "The table", *, units: str | None = None, columns: str | None = None
) -> LayoutTable:
    """Read a table separated by commas, semicolons, tabs or spaces. `name` is for messages.

    `units` overrides the header's unit; with neither, positions are taken as meters. `columns`
    replaces the header, as in "-,x_mm,y_mm", where "-" skips a column.

    >>> read_layout(b"x_mm;y_mm\\n0;0\\n42,5;0").positions[1].tolist()
    [42.5, 0.0, 0.0]
    """
    check_size(len(data), name)
    if units is not None:
        units = _checks.one_of("The unit", LENGTH_OF.get(units.lower(), units), LENGTH_UNITS)
    text = text_cells.decode(data, name)
    if max(text.count("\n"), text.count("\r")) > 2 * _checks.MAX_ELEMENTS + _MAX_PREAMBLE:
        raise LimitError(f"{name} has more rows than the limit of {_checks.MAX_ELEMENTS:,}.")
    table = _Table(name, text_cells.rows_of(text, name), columns)
    positions, unit, assumed = table.positions(units)
    return LayoutTable(name, positions, unit, assumed, table.weights(), tuple(table.notes))


def check_size(size: int, name: str) -> None:
    if size > MAX_FILE_BYTES:
        raise LimitError(f"{name} is larger than the limit of {MAX_FILE_BYTES // 10**6} MB.")


class _Table:
    """The rows of a file, split into what stands above the data and the data."""

    def __init__(self, name: str, rows: list[Row], columns: str | None) -> None:
        self.name = name
        self.notes: list[str] = []
        plain = [row for row in rows if not row.is_comment]
        if not any(text_cells.is_number_row(row.text) for row in plain):
            raise InputError(f"{name} holds no positions. It needs a row x, y, z for each element.")
        _checks.element_count(len(plain) - _MAX_PREAMBLE)
        self.delimiter = text_cells.find_delimiter(plain)
        split = [(row.line, split_cells(row.text, self.delimiter)) for row in plain]
        numeric = [len(cells) for _, cells in split if any(map(is_number, cells))]
        self.width = Counter(reversed(numeric)).most_common(1)[0][0] if numeric else 0
        first = self._first_data_row(split)
        self.data = split[first:]
        _checks.element_count(len(self.data))
        self.above = [row for row in rows if row.line < self.data[0][0]][-_MAX_PREAMBLE:]
        self.columns = self._named(columns) if columns else self._header() or self._by_position()
        self._check_row_lengths()
        self._refuse_summary_row()
        used = [cells[c.index] for _, cells in self.data[:5000] for c in self.columns.values()]
        self.mark = text_cells.decimal_mark(used, self.delimiter)

    def _where(self, line: int) -> str:
        return f"{self.name}, line {line}"

    def _first_data_row(self, split: list[tuple[int, list[str]]]) -> int:
        for index, (line, cells) in enumerate(split[:_MAX_PREAMBLE]):
            if not any(map(is_number, cells)) and self._names_coordinates(cells, line):
                for after, (_, following) in enumerate(split[index + 1 :], start=index + 1):
                    if not all(is_unit(cell) or cell in ("", "-") for cell in following):
                        if self._names_coordinates(following, line):
                            break  # That was a title which mentions x and y.
                        return after
        for index, (_, cells) in enumerate(split):
            numbers = sum(map(is_number, cells))
            is_count = cells == [str(len(split) - index - 1)] and self.width > 1
            is_title = len(cells) != self.width and not is_number(cells[0]) and numbers < 2
            if numbers and not is_count and not is_title:
                return index
        raise InputError(
            f"{self.name} has no row of numbers. It needs a row x, y, z for each element, with "
            "any unit in the header (x_mm) and not in the cells."
        )

    def _names_coordinates(self, cells: list[str], line: int) -> bool:
        if any(map(is_number, cells)):
            return False
        try:
            found = find_columns(cells, self._where(line))
        except InputError:
            return True  # A header, though an unclear one; that is reported if it is used.
        needed = 1 if len(cells) == self.width and self.delimiter != " " else 2
        return sum(role in found for role in COORDINATES) >= needed

    def _named(self, columns: str) -> dict[str, Column]:
        names = [name.strip() for name in columns.split(",")]
        found = find_columns(names, f'The columns "{columns}"')
        known = {column.index for column in found.values()}
        for index, name in enumerate(names):
            if index not in known and name not in ("", "-", "_", "name", "index", "id"):
                raise InputError(
                    f'"{name}" is not a column that a layout has. Use x, y, z, amplitude, phase, '
                    "real, imag, each with a unit if you like (x_mm), and - to skip one."
                )
        if not any(role in found for role in COORDINATES):
            raise InputError(f'The columns "{columns}" include none of x, y and z.')
        return found

    def _header(self) -> dict[str, Column] | None:
        units: list[str] = []
        for row in reversed(self.above):
            for names in self._readings(row):
                if not row.is_comment and all(is_unit(n) or n in ("", "-") for n in names):
                    units = names
                elif self._names_coordinates(names, row.line) and self._fits(names, row):
                    names = [
                        f"{name} {unit}".strip()
                        for name, unit in zip(names, units + [""] * len(names), strict=False)
                    ]
                    found = find_columns(names, self._where(row.line))
                    self._note_unused(names, found)
                    if not row.is_comment:
                        self.width = (
                            max(self.width, len(names)) if self.delimiter != " " else len(names)
                        )
                    return found
        self._refuse_unknown_header()
        return None

    def _readings(self, row: Row) -> list[list[str]]:
        """The ways to split a line that may be the header, the likeliest first."""
        texts = [row.text.lstrip("#%/! "), row.text] if row.is_comment else [row.text]
        readings = []
        for text in texts:
            readings.append(split_cells(text, self.delimiter))
            if self.delimiter == " ":  # Names may hold spaces, as in "File Name" and "x (m)".
                readings.append(re.findall(r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?", text))
                readings.append(re.split(r"\s{2,}|\t", text.strip()))
            if row.is_comment or self.width == 1:
                readings += [re.split(r"\s*[,;]\s*", text), text.split()]
        return readings

    def _fits(self, names: list[str], row: Row) -> bool:
        return len(names) == self.width or (not row.is_comment and self.delimiter != " ")

    def _note_unused(self, names: list[str], found: dict[str, Column]) -> None:
        used = {column.index for column in found.values()}
        unused = [name for index, name in enumerate(names) if name and index not in used]
        if unused:
            self.notes.append(f"Columns not used: {', '.join(unused[:12])}.")
        if missing := [role for role in COORDINATES if role not in found]:
            self.notes.append(f"No column for {' or '.join(missing)}: taken as 0.")

    def _refuse_unknown_header(self) -> None:
        for row in [row for row in self.above if not row.is_comment][-1:]:
            names = split_cells(row.text, self.delimiter)
            words = set(words_of(row.text))
            if words & {"lat", "latitude"}:
                raise InputError(
                    f"{self._where(row.line)}: latitude and longitude are not lengths. "
                    "Convert them to east, north and up."
                )
            if self._names_coordinates(names, row.line):
                raise InputError(
                    f"{self._where(row.line)}: the header has {len(names)} names, but the rows "
                    f"have {self.width} values. Correct it, or {_NAME_THEM}, such as -,x,y,z."
                )
            if len(names) == self.width > 1 and self.delimiter != " ":
                raise InputError(
                    f"{self._where(row.line)}: none of the columns {', '.join(names[:12])} is "
                    f"x, y, z or east, north, up. Rename them, or {_NAME_THEM}, such as -,x,y,z."
                )

    def _by_position(self) -> dict[str, Column]:
        sample = [cells for _, cells in self.data[:1000] if len(cells) == self.width]
        by_column = list(zip(*sample, strict=True))
        numeric = [
            i for i, cells in enumerate(by_column) if 2 * sum(map(is_number, cells)) >= len(cells)
        ]
        if len(numeric) < 2:
            raise InputError(
                f"{self._where(self.data[0][0])}: expected at least two numbers, x and y. "
                "For a single column, add a header such as x_m."
            )
        if self._starts_with_index([by_column[index] for index in numeric]):
            numeric = numeric[1:]
        used = numeric[:3]
        if used[-1] - used[0] >= len(used):  # Text between coordinates is a broken column.
            used = list(range(used[0], used[0] + 3))
        roles = COORDINATES[: len(used)]
        note = (
            f"No header: columns {', '.join(str(i + 1) for i in used)} read as {', '.join(roles)}"
        )
        self.notes.append(note + ("; the others are not used." if self.width > len(used) else "."))
        return {role: Column(i, role) for role, i in zip(roles, used, strict=True)}

    def _starts_with_index(self, columns: list[tuple[str, ...]]) -> bool:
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
        if doubtful:
            raise InputError(
                f"{self.name} has no header, and its first column counts {values[0]}, {values[1]}, "
                f"{values[2]}…, so it may be an index or x. Add a header, or {_NAME_THEM}: "
                f"{'-,x,y,z' if len(rest) > 2 else '-,x,y'} or x,y,z."
            )
        return False

    def _check_row_lengths(self) -> None:
        needed = max(column.index for column in self.columns.values()) + 1
        usual = next((cells for _, cells in self.data if len(cells) == self.width), None)
        # Only in a table split by spaces does a missing cell shift those after it.
        shortest = self.width if self.delimiter == " " else needed
        ends_in_text = usual is not None and needed < self.width and not is_number(usual[-1])
        for line, cells in self.data:
            too_long = len(cells) > self.width and not (ends_in_text and self.delimiter == " ")
            if too_long or len(cells) < max(needed, shortest):
                raise InputError(
                    f"{self._where(line)}: expected {max(self.width, needed)} values, "
                    f'found {len(cells)}: "{shortened(self.delimiter.join(cells))}".'
                )

    def _refuse_summary_row(self) -> None:
        line, cells = self.data[-1]
        words = {"total", "totals", "sum", "mean", "average"} & set(words_of(" ".join(cells)))
        if words and not words & set(words_of(" ".join(self.data[0][1]))):
            raise InputError(
                f'{self._where(line)}: "{words.pop()}" looks like a summary of the rows above, '
                "not an element. Delete the row, or rename it."
            )

    def _numbers(self, column: Column) -> Floats:
        return np.array(
            [
                checked_number(cells[column.index], self.mark, self._where(line), column.name)
                for line, cells in self.data
            ]
        )

    def positions(self, given: str | None) -> tuple[Floats, str, bool]:
        """Positions, their unit, and whether that unit is only assumed."""
        present = {role: self.columns[role] for role in COORDINATES if role in self.columns}
        stated = [column.unit for column in present.values() if column.unit] or self._unit_above()
        strange = [column for column in present.values() if column.strange_unit]
        if strange and not given:
            raise InputError(
                f'{self.name}: the unit of column "{strange[0].name}" is not one of '
                f"{', '.join(LENGTH_UNITS)}. Correct it, or choose the unit yourself."
            )
        if given and set(stated) - {given}:
            self.notes.append(f"The file says {stated[0]}, but is read in {given} as asked.")
        elif not given and not stated:
            self.notes.append("No unit is named: positions taken as meters.")
        elif not given and "wl" in stated and len(set(stated)) > 1:
            raise InputError(
                f"{self.name} mixes wavelengths with other units. Use one or the other."
            )
        unit = given or (stated[0] if stated else "m")
        positions = np.zeros((len(self.data), 3))
        for role, column in present.items():
            values = self._numbers(column)
            if not given and column.unit and column.unit != unit:
                values *= METERS_PER_UNIT[column.unit] / METERS_PER_UNIT[unit]
            positions[:, COORDINATES.index(role)] = values
        return positions, unit, not given and not stated

    def _unit_above(self) -> list[str]:
        """The unit in a comment or title such as "units: mm" or "positions in wavelengths"."""
        pattern = (
            r"(?:\bunits?\s*[:=]?|\b(?:positions?|coordinates?|[xyz]) in)\s+(\w+)|\bunits?[:=](\w+)"
        )
        for row in self.above:
            for match in re.finditer(pattern, row.text.lower().replace("units in ", "units ")):
                if unit := LENGTH_OF.get(match[1] or match[2]):
                    self.notes.append(f"Positions are in {unit}, as line {row.line} says.")
                    return [unit]
        return []

    def weights(self) -> Complexes | None:
        columns = self.columns
        if "real" in columns and "imag" in columns:
            if "amplitude" in columns or "phase" in columns:
                self.notes.append("Weights are read from the real and imaginary columns.")
            return self._numbers(columns["real"]) + 1j * self._numbers(columns["imag"])
        if "real" in columns or "imag" in columns:
            raise InputError(f"{self.name} needs both a real and an imaginary column, or neither.")
        if "amplitude" not in columns and "phase" not in columns:
            return None
        weights = np.ones(len(self.data), dtype=complex)
        if amplitude := columns.get("amplitude"):
            values = self._numbers(amplitude)
            if amplitude.unit == "db":
                values = 10 ** (np.clip(values, -6000, 6000) / 20)
            elif not amplitude.unit and (values < 0).any():
                self.notes.append(
                    f'"{amplitude.name}" has negative values, read as linear. If they are '
                    "decibels, call the column amplitude_db."
                )
            weights *= values
        if phase := columns.get("phase"):
            if not phase.unit:
                self.notes.append(f'"{phase.name}" names no unit: taken as degrees.')
            values = self._numbers(phase)
            weights *= np.exp(1j * (values if phase.unit == "rad" else np.radians(values)))
        return weights
