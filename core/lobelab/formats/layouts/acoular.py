"""Acoular's microphone geometries: XML with a `<pos x y z>` for each element, in meters."""

from array import array
from xml.parsers import expat

import numpy as np

from lobelab.errors import InputError
from lobelab.formats.cells import checked_number, decimal_mark
from lobelab.formats.columns import COORDINATES
from lobelab.formats.layouts.markup import Scanner
from lobelab.formats.layouts.source import ArraySource, Source
from lobelab.formats.limits import check_count

__all__ = ["open_acoular"]

_PIECE = 1 << 18


def open_acoular(text: str, name: str) -> Source:
    if "<!--" not in text:  # Then counting is enough, and much quicker than parsing.
        check_count(text.count("<pos "), name)
    points = _Points(name)
    body = text.lstrip()
    points.lines_before = text.count("\n", 0, len(text) - len(body))
    try:
        points.scan(body[start : start + _PIECE] for start in range(0, len(body), _PIECE))
    except expat.ExpatError as error:
        line, cause = error.lineno + points.lines_before, expat.ErrorString(error.code)
        raise InputError(f"{name}, line {line}: the XML is broken ({cause}).") from None
    if not points.values:
        raise InputError(
            f'{name} is XML or HTML with no <pos x="…" y="…" z="…"/> elements, as Acoular writes '
            "them. Save other tables as CSV or xlsx."
        )
    values = np.array(points.values).reshape(-1, len(points.axes))
    source = ArraySource(name, points.axes, list(values.T), "m")
    source.notes.append("Acoular XML: its positions are in meters.")
    return source


class _Points(Scanner):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.values = array("d")
        self.axes: list[str] = []
        self.lines_before = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag.lower() != "pos":
            return
        where = f"{self.name}, line {self.line + self.lines_before}"
        given = {key.lower(): value for key, value in attributes.items()}
        axes = [axis for axis in COORDINATES if axis in given]
        self.axes = self.axes or axes
        if len(axes) < 2 or axes != self.axes:
            raise InputError(
                f"{where}: this <pos> has {', '.join(axes) or 'no coordinates'}. "
                "Each needs the same ones of x, y and z, and at least two."
            )
        for axis in axes:
            cell = given[axis].strip()
            mark = decimal_mark([cell], "") if "," in cell else "."
            self.values.append(checked_number(cell, mark, where, axis))
        check_count(len(self.values) // len(axes), self.name)
