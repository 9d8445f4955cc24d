"""From the bytes of a text table to rows of cells, and from cells to numbers."""

import codecs
import csv
import math
import re
from dataclasses import dataclass

from lobelab.errors import InputError

__all__ = [
    "Row",
    "checked_number",
    "decimal_mark",
    "decode",
    "find_delimiter",
    "is_comment",
    "is_markup",
    "is_number",
    "is_number_row",
    "rows_of",
    "shortened",
    "split_cells",
    "text_of",
    "to_number",
]

_COMMENT_MARKS = ("#", "%", "//", "!")
_TRAILING_COMMENT = re.compile(r"\s(#|%|//|!)\s.*|\s#[^\d\s,;][^,;]{0,200}$")
# An element's label or a spreadsheet's error: a row that starts with one is not a comment.
_CELL_WITH_HASH = re.compile(r'#(\d+"?\s*[,;\t]|[A-Z/0]{3,7}[!?]|N/A\b|#{3,}"?[,;\t]\s*"?-?\d)')
_NUMBER = re.compile(r"[-+]?(\d+(?:[.,]\d*)?|[.,]\d+)([ed][-+]?\d+)?", re.IGNORECASE | re.ASCII)
_GROUPED = re.compile(r"[-+]?\d{1,3}(?P<group>[,.' ])\d{3}((?P=group)\d{3})*(?P<rest>[.,]\d+)?")
_SIGNS = str.maketrans(
    {"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\ufeff": None, "\x1a": None}
)
_DELIMITERS = (";", "\t", ",", "|", " ")
_LONGEST_LINE = 20_000


@dataclass(frozen=True, slots=True)
class Row:
    line: int
    text: str
    is_comment: bool


def decode(data: bytes, name: str) -> str:
    """The text of a table, or an error if the bytes are binary or markup."""
    text = text_of(data)
    if text is None or is_markup(text):
        raise InputError(f"{name} is not a text table. Save it as CSV, with columns x, y and z.")
    return text


def is_markup(text: str) -> bool:
    return bool(re.match(r"\s*<", text))


def text_of(data: bytes) -> str | None:
    """The text of a file in UTF-8, UTF-16, UTF-32 or Windows' Western code page, if it is text."""
    head = data[:200]
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encodings = ["utf-32"]
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif head and max(head[::2].count(0), head[1::2].count(0)) > len(head) * 0.4:
        encodings = ["utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"]
    else:
        encodings = ["utf-8", "cp1252", "latin-1"]
    for encoding in encodings:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        return None if re.search(r"[\x00-\x08]", text) else text.translate(_SIGNS)
    return None


def rows_of(text: str, name: str) -> list[Row]:
    """The lines that hold anything, with their numbers."""
    rows = []
    for line, raw in enumerate(re.split(r"\r\n?|\n", text), start=1):
        if len(raw) > _LONGEST_LINE:
            raise InputError(
                f"{name}, line {line}: over {_LONGEST_LINE:,} characters. "
                "The table should have one element on each line."
            )
        bare = raw.strip(' \t,;|"')
        if is_comment(bare):
            rows.append(Row(line, raw.strip(), True))
        elif bare.strip("-=+|: \t") and not bare.startswith("```"):  # Rules and fences are empty.
            rows.append(Row(line, raw, False))
    return rows


def is_comment(text: str) -> bool:
    return text.startswith(_COMMENT_MARKS) and not _CELL_WITH_HASH.match(text)


def split_cells(text: str, delimiter: str) -> list[str]:
    """The cells of one line, without a trailing comment or empty cells at the end."""
    if '"' not in text:
        marked = "#" in text or "%" in text or "//" in text or "!" in text
        if marked and is_number_row(text) and (comment := _TRAILING_COMMENT.search(text)):
            text = text[: comment.start()]
        cells = text.split(None if delimiter == " " else delimiter)
    else:
        text = text.replace("\t", " ").strip() if delimiter == " " else text
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def is_number_row(text: str) -> bool:
    return any(character.isdigit() for character in text)


def find_delimiter(rows: list[Row]) -> str:
    """The delimiter under which most digits fall in cells that are numbers."""
    sample = [row.text for row in rows[:: max(1, len(rows) // 50)] + rows[-5:]]

    def score(delimiter: str) -> int:
        lines = (split_cells(text, delimiter) for text in sample)
        numbers = ([cell for cell in cells if is_number(cell)] for cells in lines)
        return sum(sum(map(str.isdigit, "".join(cells))) for cells in numbers if len(cells) > 1)

    def is_everywhere(delimiter: str) -> bool:
        return delimiter != " " and all(delimiter in text for text in sample)

    return max(_DELIMITERS, key=lambda delimiter: (score(delimiter), is_everywhere(delimiter)))


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell) or _GROUPED.fullmatch(cell))


def decimal_mark(cells: list[str], delimiter: str) -> str | None:
    """The table's decimal mark. None if its only commas could as well group thousands."""
    marks = {".": 0, ",": 0}
    doubtful = set()
    for cell in cells:
        mark = "," if cell.rfind(",") > cell.rfind(".") else "."
        if mark in cell and is_number(cell):
            grouped = _GROUPED.fullmatch(cell)
            if grouped and not grouped["rest"] and not cell.lstrip("+-").startswith("0"):
                doubtful.add(mark)
            else:
                marks[mark] += 1
    if any(marks.values()):
        return max(marks, key=marks.__getitem__)
    if "," not in doubtful:
        return "."
    return "," if delimiter == ";" and "." not in doubtful else None


def checked_number(cell: str, mark: str | None, where: str, column: str) -> float:
    """The value of `cell`, or an error that starts with `where`."""
    if mark is None and "," in cell and is_number(cell):
        raise InputError(
            f'{where}: in "{cell}" the comma may be a decimal mark or group thousands. '
            "Save the table with decimal points and no grouping."
        )
    value = to_number(cell, mark or ".")
    if value is None:
        found = f'"{shortened(cell)}" in' if cell else "the empty cell in"
        raise InputError(f'{where}: {found} column "{column}" is not a number.')
    return value


def shortened(text: str) -> str:
    return text if len(text) <= 60 else text[:59] + "…"


def to_number(cell: str, mark: str) -> float | None:
    """The finite value of `cell` in a table whose decimal mark is `mark`, or None."""
    other = "," if mark == "." else "."
    if other in cell or not _NUMBER.fullmatch(cell):
        grouped = _GROUPED.fullmatch(cell)
        if not grouped or grouped["group"] == mark or other in (grouped["rest"] or ""):
            return None
        if cell.lstrip("+-").startswith("0"):
            return None
        cell = cell.replace(grouped["group"], "")
    value = float(cell.replace(",", ".").lower().replace("d", "e"))
    return value if math.isfinite(value) else None
