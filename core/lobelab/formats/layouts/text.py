"""Tables in text, separated by commas, semicolons, tabs, bars or spaces."""

import re

from lobelab._checks import MAX_ELEMENTS
from lobelab.errors import LimitError
from lobelab.formats.cells import find_delimiter, is_comment, rows_of
from lobelab.formats.layouts.rows import MAX_PREAMBLE, RowSource
from lobelab.formats.layouts.source import Source

__all__ = ["open_text"]

_LINES_IN_A_CELL = 20
_QUOTED = r'"(?:[^"]|"")*+"'
_LEFT_OPEN = re.compile(r'(?:^|[,;\t]) ?"(?:[^"]|"")++$')
_WHOLE_CELLS = re.compile(rf'(?: ?{_QUOTED}|[^",;\t]*+)(?:[,;\t](?: ?{_QUOTED}|[^",;\t]*+))*+')


def open_text(text: str, name: str) -> Source:
    # Twice the limit leaves room for a blank line after every row.
    if max(text.count("\n"), text.count("\r") // 2) > 2 * MAX_ELEMENTS + MAX_PREAMBLE:
        raise LimitError(f"{name} has more rows than the limit of {MAX_ELEMENTS:,}.")
    text = re.sub(r"\r\r?\n|\r", "\n", text) if "\r" in text else text
    rows = rows_of(_with_whole_cells(text) if '"' in text else text, name)
    return RowSource(name, rows, find_delimiter([row for row in rows if not row.is_comment]))


def _with_whole_cells(text: str) -> str:
    """The text with each quoted cell on one line. Later lines keep their numbers."""
    lines = text.split("\n")
    for start, line in enumerate(lines):
        if line.count('"') % 2 and not is_comment(line) and _LEFT_OPEN.search(line):
            quotes = line.count('"')
            for end in range(start + 1, min(start + _LINES_IN_A_CELL, len(lines))):
                quotes += lines[end].count('"')
                if quotes % 2 == 0:
                    if _WHOLE_CELLS.fullmatch(joined := " ".join(lines[start : end + 1])):
                        lines[start : end + 1] = [joined] + [""] * (end - start)
                    break
    return "\n".join(lines)
