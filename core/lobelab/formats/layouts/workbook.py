"""Which worksheet of a workbook holds the layout."""

from lobelab.errors import InputError, LimitError
from lobelab.formats.cells import Row, decimal_mark
from lobelab.formats.columns import Column
from lobelab.formats.layouts.archive import Archive
from lobelab.formats.layouts.rows import MAX_PREAMBLE, RowSource
from lobelab.formats.layouts.source import Source, chosen_sheet, listed
from lobelab.formats.layouts.worksheets import Workbook

__all__ = ["open_workbook"]

_MOST_SHEETS = 200


def open_workbook(archive: Archive, sheet: str | None, *, whole: bool) -> Source:
    """The chosen sheet, or else the one most like a layout; only its top unless `whole`."""
    book, name = Workbook(archive), archive.name
    if len(book.parts) > _MOST_SHEETS:
        raise LimitError(f"{name} has more sheets than the limit of {_MOST_SHEETS}.")
    promise = {title: _promise(book, title) for title in book.parts}
    sheets = sorted(promise, key=promise.__getitem__, reverse=True)
    title = sheets[0] if sheet is None else chosen_sheet(sheet, sheets, name)
    label = f'{name}, sheet "{title}"' if len(sheets) > 1 else name
    source = _Sheet(label, book.rows(title, None if whole else 2 * MAX_PREAMBLE))
    source.sheets = tuple(sheets)
    if sheet is None and len(sheets) > 1:
        source.notes.insert(0, f'Sheet "{title}" is read, and not {listed(sheets[1:])}.')
        if promise[sheets[1]] == promise[title]:
            rivals = listed(f'"{other}"' for other in sheets if promise[other] == promise[title])
            source.doubt = f"{name}: each of the sheets {rivals} could be the layout. Choose one."
    return source


def _promise(book: Workbook, title: str) -> tuple[bool, bool, bool]:
    """Whether the sheet has numbers, is visible, and names coordinates."""
    try:
        top = _Sheet(book.name, book.rows(title, MAX_PREAMBLE))
    except LimitError:
        raise
    except InputError:
        return False, False, False
    return True, title not in book.hidden, top.has_known_header


class _Sheet(RowSource):
    _row_word = "row"

    def __init__(self, name: str, rows: list[Row]) -> None:
        super().__init__(name, rows, "\t")

    def _split(self, text: str) -> list[str]:
        return text.split("\t")

    @property
    def _extra_cells_shift(self) -> bool:
        return not self.header  # Beside named columns, they are remarks.

    # A cell that is a number has a point in any language. Only cells of text can have commas.
    def _decimal_mark(self, cells: list[str]) -> str | None:
        return decimal_mark([cell for cell in cells if "," in cell], "\t")

    def _value(self, row: Row, cell: str, mark: str | None, column: Column) -> float:
        return super()._value(row, cell, mark if "," in cell else ".", column)
