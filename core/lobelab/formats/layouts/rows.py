"""Rows of text cells, from a text file or a worksheet: where the data starts, and its header."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import chain

import numpy as np

from lobelab.errors import InputError
from lobelab.formats.cells import (
    Row,
    checked_number,
    decimal_mark,
    is_number,
    is_number_row,
    shortened,
    split_cells,
)
from lobelab.formats.columns import COORDINATES, LENGTH_OF, Column, find_columns, is_unit, words_of
from lobelab.formats.layouts.source import NAME_THEM, SAMPLE_ROWS, Source, check_version
from lobelab.formats.limits import check_count
from lobelab.geometry import Floats

__all__ = ["MAX_PREAMBLE", "RowSource"]

MAX_PREAMBLE = 1000
_MOST_CELLS_ABOVE = 50_000
_MOST_NAMES = 1000
_NEAR_THE_DATA = 30
_CHUNK = 2000
_NOT_PLAIN = re.compile(r"[^-+.0-9eE]")
_ALMOST_A_NUMBER = re.compile(r"\W{0,2}\d|[-+]?(nan|inf)$|#?n/a$|#\S+[!?]$", re.IGNORECASE)
_WITH_UNIT = re.compile(r"(.*[\d.]) ?([^\W\d]+|°)")
_SUMMARIES = frozenset({"total", "totals", "sum", "mean", "average"})
_UNIT_IN_WORDS = re.compile(
    r"(?:\bunits?(?: in\b)?[\s:=,;\"]+|\b(?:positions?|coordinates?|dimensions|[xyz])"
    r"(?: are)?(?: in\s+|\s*[(\[]))(\w+)"
)


class RowSource(Source):
    """The rows of a table, split into what stands above the data and the data."""

    _row_word = "line"

    def __init__(self, name: str, rows: list[Row], delimiter: str) -> None:
        super().__init__(name)
        self._delimiter = delimiter
        for row in rows[:3]:
            if mark := re.match(r'"?# lobelab layout (\d{1,9})', row.text):
                check_version(int(mark[1]), name)
        plain = [row for row in rows if not row.is_comment]
        check_count(len(plain) - MAX_PREAMBLE, name)
        head = [self._split(row.text) for row in plain[: MAX_PREAMBLE + SAMPLE_ROWS]]
        if not any(is_number_row(row.text) for row in plain[: len(head)]):
            raise InputError(f"{name} holds no positions. It needs a row x, y, z for each element.")
        numeric = [len(cells) for cells in head if any(map(is_number, cells))]
        self.width = Counter(reversed(numeric)).most_common(1)[0][0] if numeric else 0
        first = self._first_data_row(head, len(plain))
        self._data, self.sample = plain[first:], head[first:][:SAMPLE_ROWS]
        check_count(len(self._data), name)
        start = self._data[0].line
        self._above = [row for row in rows if row.line < start][-MAX_PREAMBLE:]
        self._header_row = self._find_header()
        self._note_doubtful_lines([row for row in rows if row.is_comment and row.line > start])

    def _split(self, text: str) -> list[str]:
        return split_cells(text, self._delimiter)

    def _where(self, row: Row) -> str:
        return f"{self.name}, {self._row_word} {row.line}"

    @property
    def _header_place(self) -> str:
        return self._where(self._header_row) if self._header_row else self.name

    @property
    def _first_row_place(self) -> str:
        return self._where(self._data[0])

    @property
    def has_known_header(self) -> bool:
        return self._names_coordinates(self.header)

    def _first_data_row(self, head: list[list[str]], count: int) -> int:
        header, above = None, 0
        for index, cells in enumerate(head):
            if (above := above + len(cells)) > _MOST_CELLS_ABOVE:
                break
            if self._names_coordinates(cells):
                header = index  # Any before it was a title that mentions x and y.
            elif header is not None and not _is_units(cells):
                return index
            elif sum(map(is_number, cells)) >= self.width > 2:
                break  # A header below a full row of numbers must not hide that row.
        for index, cells in enumerate(head):
            numbers = sum(map(is_number, cells))
            is_count = cells == [str(count - index - 1)] and self.width > 1
            is_title = (
                len(cells) != self.width and numbers < 2 and not is_number("".join(cells[:1]))
            )
            is_broken = len(cells) == self.width and all(map(_ALMOST_A_NUMBER.match, cells[-2:]))
            if (numbers and not is_count and not is_title) or (is_broken and cells):
                return index
        raise InputError(
            f"{self.name} has no row of numbers. It needs a row x, y, z for each element, with "
            "any unit in the header (x_mm) and not in the cells."
        )

    def _names_coordinates(self, cells: list[str]) -> bool:
        if len(cells) > _MOST_NAMES or any(map(is_number, cells)):
            return False
        found = find_columns(cells, self.name, strict=False)
        needed = (
            1 if len(cells) == self.width and (self._delimiter != " " or len(cells) == 1) else 2
        )
        return sum(role in found for role in COORDINATES) >= needed

    def _find_header(self) -> Row | None:
        units: list[str] = []
        # Any number of comments may stand between a header and its data.
        plain = [row for row in self._above[:-_NEAR_THE_DATA] if not row.is_comment]
        for row in reversed(plain[-2:] + self._above[-_NEAR_THE_DATA:]):
            for names in self._readings(row):
                if len(names) > _MOST_NAMES:
                    continue
                if _is_units(names) and (not row.is_comment or len(names) == self.width):
                    units = names
                elif self._names_coordinates(names) and self._fits(names, row):
                    padded = zip(names, units + [""] * len(names), strict=False)
                    self.header = [f"{name} {unit}".strip() for name, unit in padded]
                    self.width = max(self.width, len(names))
                    return row
        for row in [row for row in self._above if not row.is_comment][-1:]:
            names = self._split(row.text)
            if len(names) == self.width > 1 and self._delimiter != " ":
                self.header = names
                return row
        return None

    def _readings(self, row: Row) -> list[list[str]]:
        """The ways to split a line that may be the header, the likeliest first."""
        texts = [row.text.lstrip("#%/! "), row.text] if row.is_comment else [row.text]
        readings = []
        for text in texts:
            readings.append(self._split(text))
            if self._delimiter == " ":  # Names may hold spaces, as in "File Name" and "x (m)".
                readings.append(re.findall(r"[^\s(\[]+(?:\s?[(\[][^)\]]{0,40}[)\]])?", text))
                readings.append(re.split(r"\s{2,}|\t", text.strip()))
            if row.is_comment or self.width == 1:
                readings += [[name.strip() for name in re.split(r"[,;]", text)], text.split()]
        return readings

    def _fits(self, names: list[str], row: Row) -> bool:
        return len(names) == self.width or (not row.is_comment and self._delimiter != " ")

    def _note_doubtful_lines(self, comments: list[Row]) -> None:
        """Own up to lines that could be taken either for elements or for something else."""
        for row in [row for row in self._above if not row.is_comment][-1:]:
            if row is not self._header_row and any(map(is_number, self._split(row.text))):
                title = shortened(row.text.strip().replace("\t", " "))
                self.notes.append(
                    f'{self._row_word.title()} {row.line} is taken as a title: "{title}".'
                )
        first, *rest = ([cell for cell in cells if cell] for cells in self.sample[:10])
        counts = not self.header and first == [str(index) for index in range(len(first))]
        if counts and rest and not any(cells[-1].lstrip("-").isdigit() for cells in rest if cells):
            self.notes.append(
                f"{self._row_word.title()} {self._data[0].line} is read as an element. "
                "Delete it if it only numbers the columns."
            )
        hidden = [
            row.line
            for row in comments
            if sum(map(is_number, self._split(row.text.lstrip("#%/! ")))) >= 2
        ]
        if hidden:
            more = f" and {len(hidden) - 1:,} more" if hidden[1:] else ""
            self.notes.append(f"Commented out, and not read: {self._row_word} {hidden[0]}{more}.")

    def columns(self, *, strict: bool = True) -> dict[str, Column]:
        if strict and not self.has_known_header:
            self._refuse_unknown_header()
        return super().columns(strict=strict)

    def _is_empty(self, index: int) -> bool:
        rows = chain(self.sample, (self._split(row.text) for row in self._data))
        return not any(any(cells[index : index + 1]) for cells in rows)

    def _refuse_unknown_header(self) -> None:
        for row in self._above[-1:] + [row for row in self._above if not row.is_comment][-1:]:
            names = self._split(row.text.lstrip("#%/! "))
            is_header = not row.is_comment or len(names) == self.width
            if (
                is_header
                and {"lat", "latitude"} & set(words_of(row.text))
                and not any(map(is_number, names))
            ):
                raise InputError(
                    f"{self._where(row)}: latitude and longitude are not lengths. "
                    "Convert them to east, north and up."
                )
            if not row.is_comment and self._names_coordinates(names):
                raise InputError(
                    f"{self._where(row)}: the header has {len(names)} names, but the rows "
                    f"have {self.width} values. Correct it, or {NAME_THEM}, such as -,x,y,z."
                )

    def stated_unit(self) -> str | None:
        """The unit in a comment or title such as "units: mm" or "positions in wavelengths"."""
        for row in self._above:
            for match in _UNIT_IN_WORDS.finditer(row.text.lower()):
                if row is not self._header_row and (unit := LENGTH_OF.get(match[1])):
                    self.notes.append(
                        f"Positions are in {unit}, as {self._row_word} {row.line} says."
                    )
                    return unit
        return None

    def numbers(self, columns: dict[str, Column]) -> dict[str, Floats]:
        needed = max(column.index for column in columns.values()) + 1
        spread = [self._split(row.text) for row in self._data[SAMPLE_ROWS :: _CHUNK // 10]]
        rows = [cells for cells in self.sample + spread if len(cells) >= needed]
        mark = self._decimal_mark(
            [_without_unit(cells[c.index], c) for cells in rows for c in columns.values()]
        )
        found = {role: np.empty(len(self._data)) for role in columns}
        for start in range(0, len(self._data), _CHUNK):
            chunk = self._data[start : start + _CHUNK]
            split = [self._split(row.text) for row in chunk]
            self._check_lengths(chunk, split, needed)
            for role, column in columns.items():
                cells = [row[column.index] for row in split]
                found[role][start : start + _CHUNK] = self._values(chunk, cells, mark, column)
        self._refuse_summary_row()
        return found

    def _decimal_mark(self, cells: list[str]) -> str | None:
        return decimal_mark(cells, self._delimiter)

    def _values(
        self, rows: list[Row], cells: list[str], mark: str | None, column: Column
    ) -> Sequence[float] | Floats:
        is_comma = mark == "," and not any("." in cell for cell in cells)
        plain = [cell.replace(",", ".") for cell in cells] if is_comma else cells
        if (is_comma or mark != ",") and not _NOT_PLAIN.search("".join(plain)):
            try:
                if np.isfinite(values := np.array([float(cell) for cell in plain])).all():
                    return values
            except ValueError:
                pass  # The slow way names the cell.
        return [self._value(row, cell, mark, column) for row, cell in zip(rows, cells, strict=True)]

    def _value(self, row: Row, cell: str, mark: str | None, column: Column) -> float:
        cell = _without_unit(cell, column)
        value = checked_number(cell, mark, self._where(row), column.name)
        group = "." if mark == "," else ","
        if group in cell and not any("group thousands" in note for note in self.notes):
            self.notes.append(
                f'"{group}" is taken to group thousands: "{cell}" in {self._row_word} {row.line} '
                f"is read as {value:.15g}."
            )
        return value

    def _check_lengths(self, rows: list[Row], split: list[list[str]], needed: int) -> None:
        is_spaced = self._delimiter == " "
        usual = next((cells for cells in self.sample if len(cells) == self.width), None)
        ends_in_text = usual is not None and needed < self.width and not is_number(usual[-1])
        # Only in a table split by spaces does a missing cell shift those after it.
        shortest = max(needed, self.width if is_spaced else 0)
        for row, cells in zip(rows, split, strict=True):
            too_long = len(cells) > self.width and not (ends_in_text and is_spaced)
            if (too_long and self._extra_cells_shift) or len(cells) < shortest:
                raise InputError(
                    f"{self._where(row)}: expected {max(self.width, needed)} values, "
                    f'found {len(cells)}: "{shortened(self._delimiter.join(cells))}".'
                )

    @property
    def _extra_cells_shift(self) -> bool:
        """Whether a cell too many may be a stray delimiter, which moves the others."""
        return True

    def _refuse_summary_row(self) -> None:
        first, last = self._data[0], self._data[-1]
        words = _SUMMARIES & set(words_of(last.text))
        if words and not words & set(words_of(first.text)):
            raise InputError(
                f'{self._where(last)}: "{min(words)}" looks like a summary of the rows above, '
                "not an element. Delete the row, or rename it."
            )


def _without_unit(cell: str, column: Column) -> str:
    """A spreadsheet's number format may repeat the header's unit in every cell."""
    parts = _WITH_UNIT.fullmatch(cell) if column.unit and len(cell) < 100 else None
    return parts[1] if parts and is_unit(parts[2], column.unit) else cell


def _is_units(cells: list[str]) -> bool:
    return (
        any(cells)
        and all(is_unit(cell) or cell in ("", "-") for cell in cells)
        and not any(map(is_number_row, cells))
    )
