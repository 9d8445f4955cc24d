"""The lines of a pattern file, and the numbers on them."""

import csv
import re
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from lobelab.elements.sampled import MAX_SAMPLES
from lobelab.errors import InputError, LimitError
from lobelab.formats import cells
from lobelab.geometry import HERTZ_PER_UNIT, Floats

__all__ = [
    "HEAD",
    "HERTZ",
    "NUMBER",
    "Text",
    "first_number",
    "hertz",
    "is_comment",
    "is_data",
    "split",
]

HEAD = 1000
"""How many lines may stand above the data."""
NUMBER = r"[-+]?(?:\d{1,30}(?:[.,]\d{0,30})?|[.,]\d{1,30})(?:[eE][-+]?\d{1,3})?"
HERTZ = {unit.lower(): scale for unit, scale in HERTZ_PER_UNIT.items()}

_MAX_LINES = MAX_SAMPLES + 1_000_000
_LONGEST_LINE = 2_000_000  # A wide report has a column for each φ and frequency.
_LARGEST = 1e60
_CHUNK = 5000
_FILLING = ' \t,;"-=+|:`'  # Of empty rows and rules.
_DATA = re.compile(r'[\s",;|]{0,99}[-+]?[.,]?\d')
_COMMENT = re.compile(r'"?(#(?![A-Z/0]{3,7}[!?]|N/A\b)|%|//|!|\*\*)')
_FORTRAN_EXPONENT = re.compile(r"(?<=\.\d{4})(\d{0,20})([-+]\d{3})$")


def is_data(line: str) -> bool:
    return _DATA.match(line) is not None


def is_comment(line: str) -> bool:
    return _COMMENT.match(line) is not None


def hertz(text: str, bare_unit: str | None = None) -> float | None:
    """The first frequency in `text`. A number without a unit counts only with `bare_unit`."""
    unit = r"\s{0,9}([kmgt]?hz)" + ("?" if bare_unit else "")
    match = re.search(f"({NUMBER}){unit}", text[:300], re.IGNORECASE | re.ASCII)
    if not match:
        return None
    value = float(match[1].replace(",", ".")) * HERTZ[(match[2] or bare_unit or "").lower()]
    return value if 0 < value < _LARGEST else None


def first_number(text: str) -> float:
    """The count or version that `text` gives, or 0 if its first number is not above that."""
    return hertz(text, "Hz") or 0


def split(line: str, delimiter: str) -> list[str]:
    try:
        return cells.split_cells(line, delimiter)
    except csv.Error:
        return [line]


class Text:
    """The lines that hold anything. Methods take an index into `lines`, not a line number."""

    def __init__(self, data: bytes, name: str) -> None:
        self.name = name
        try:
            text = cells.decode(data, name)
        except InputError:
            raise InputError(
                f"{name} is neither text nor an .npz pattern. Export the far field as text or CSV."
            ) from None
        if "\r" in text:
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        if text.count("\n") > _MAX_LINES:
            raise LimitError(f"{name} has more lines than the limit of {_MAX_LINES:,}.")
        lines = text.split("\n")
        del text
        kept = np.flatnonzero([bool(line.strip(_FILLING).strip()) for line in lines])
        self.lines: list[str] = [lines[index].strip(" \f\v") for index in kept.tolist()]
        self.numbers = kept + 1
        if self.lines and max(map(len, self.lines)) > _LONGEST_LINE:
            index = next(i for i, line in enumerate(self.lines) if len(line) > _LONGEST_LINE)
            raise LimitError(f"{self.where(index)}: over {_LONGEST_LINE:,} characters.")

    def __len__(self) -> int:
        return len(self.lines)

    def where(self, index: int) -> str:
        return f"{self.name}, line {self.numbers[min(index, len(self) - 1)]}"

    def error(self, index: int, message: str) -> InputError:
        return InputError(f"{self.where(index)}: {message}")

    def find(self, pattern: str, stop: int | None = None) -> list[int]:
        """The lines before `stop` that start with `pattern`, in any letter case."""
        match = re.compile(r"\s{0,200}" + pattern, re.IGNORECASE).match
        return [index for index, line in enumerate(self.lines[:stop]) if match(line, 0, 400)]

    def rows(self, start: int, stop: int) -> list[int]:
        """The lines from `start` to before `stop` that are not comments."""
        match, lines = _COMMENT.match, self.lines
        return [index for index in range(start, min(stop, len(lines))) if not match(lines[index])]

    def values(self, index: int, count: int) -> list[float] | None:
        """The numbers of a line that holds just `count` of them."""
        line = self.lines[index] if index < len(self) else ""
        if len(line) > 500 or not is_data(line):
            return None
        for delimiter in " ,;":
            found = [
                cells.to_number(cell, "," if "," in cell else ".")
                for cell in split(line, delimiter)
            ]
            numbers = [value for value in found if value is not None and abs(value) < _LARGEST]
            if len(numbers) == len(found) == count:
                return numbers
        return None

    def delimiter(self, rows: Sequence[int]) -> str:
        """Of these rows. In a wide table their starts are enough to tell."""
        spread = [*rows[:: max(1, len(rows) // 8)], *rows[-1:]]
        return cells.find_delimiter([cells.Row(i, self.lines[i][:400], False) for i in spread])

    def table(
        self,
        rows: Sequence[int],
        names: Sequence[str],
        used: Iterable[int] | None = None,
        in_db: Collection[int] = (),
    ) -> Floats:
        """The numbers on `rows`, one row of the result for each column in `names`.

        Only the columns `used` must be numbers. Those `in_db` may be −∞.
        """
        used = list(range(len(names)) if used is None else used)
        delimiter = self.delimiter(rows)
        spread = rows[:: max(1, len(rows) * len(names) // 1500)]
        sample = [cell for index in spread for cell in split(self.lines[index], delimiter)]
        mark = cells.decimal_mark(sample, delimiter)
        table = np.zeros((len(names), len(rows)))
        floor = np.array([-np.inf if column in in_db else -_LARGEST for column in used])
        for start in range(0, len(rows), _CHUNK):
            chunk = rows[start : start + _CHUNK]
            block = self._at_once(chunk, delimiter, mark)
            if block.shape == (len(chunk), len(names)):
                block = block[:, used]
                if ((block >= floor) & (block < _LARGEST)).all():
                    table[used, start : start + _CHUNK] = block.T
                    continue
            slowly = [self._row(i, names, used, in_db, delimiter, mark) for i in chunk]
            table[used, start : start + _CHUNK] = np.transpose(slowly)
        return table

    def _at_once(self, rows: Sequence[int], delimiter: str, mark: str | None) -> Floats:
        """NumPy's reading of plain rows, or nothing. It is ten times as fast as `_row`."""
        lines = [self.lines[index].rstrip(delimiter) for index in rows]
        if mark == "," and delimiter != ",":
            lines = [line.replace(".", "?").replace(",", ".") for line in lines]
        try:
            parting = None if delimiter == " " else delimiter
            return np.loadtxt(lines, delimiter=parting, comments=None, quotechar='"', ndmin=2)
        except ValueError:
            return np.zeros((0, 0))

    def _row(
        self,
        index: int,
        names: Sequence[str],
        used: list[int],
        in_db: Collection[int],
        delimiter: str,
        mark: str | None,
    ) -> list[float]:
        found = split(self.lines[index], delimiter)
        if len(found) > len(names) or (len(found) < len(names) and delimiter == " "):
            shown = cells.shortened(" ".join(self.lines[index][:200].split()))
            raise self.error(index, f'expected {len(names)} values, found {len(found)}: "{shown}".')
        values, where = [], self.where(index)
        for column in used:
            cell = found[column][:100] if column < len(found) else ""
            if column in in_db and cell.lower() in ("-inf", "-infinity", "-∞"):
                values.append(-np.inf)
                continue
            cell = _FORTRAN_EXPONENT.sub(r"\1e\2", cell)  # Three digits leave no room for the E.
            values.append(cells.checked_number(cell, mark, where, cells.shortened(names[column])))
            if abs(values[-1]) >= _LARGEST:
                raise self.error(index, f'"{cell}" is too large for a pattern.')
        return values
