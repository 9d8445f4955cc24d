"""The layouts on offer. A new one is a class here and an entry in `LAYOUTS`."""

from dataclasses import dataclass

import param

from lobelab import layouts
from lobelab._checks import MAX_ELEMENTS
from lobelab.errors import InputError
from lobelab.geometry import Complexes, Floats
from lobelab.study.settings import Choice, Count, Length, Settings

UNIT_TITLES = {
    "wl": "Wavelengths",
    "m": "Meters",
    "cm": "Centimeters",
    "mm": "Millimeters",
    "in": "Inches",
}


@dataclass(frozen=True)
class Placement:
    positions: Floats
    weights: Complexes | None = None
    unit: str | None = None
    """The unit of `positions`, if it is not the design's."""


class Layout(Settings):
    def place(self) -> Placement:
        raise NotImplementedError

    @property
    def has_own_phases(self) -> bool:
        return False


def _count(default: int, most: int, label: str = "Elements N", doc: str = "How many.") -> Count:
    return Count(default, label, doc, bounds=(1, MAX_ELEMENTS), slider=(1, most, 1))


def _spacing() -> Length:
    return Length(0.5, "Spacing", "The distance between neighbors.", longest=2)


class Line(Layout):
    title = "Line"
    count = _count(8, 128)
    spacing = _spacing()
    axis = Choice({"x": "x", "y": "y", "z": "z"}, "Along", "The axis that the line lies on.")

    def place(self) -> Placement:
        return Placement(layouts.line(self.count, self.spacing, axis=self.axis))


class Rectangle(Layout):
    title = "Rectangle"
    count_x = _count(8, 64, "N along x", "Elements in each row.")
    count_y = _count(8, 64, "N along y", "Elements in each column.")
    spacing = _spacing()

    def place(self) -> Placement:
        return Placement(layouts.rectangle(self.count_x, self.count_y, self.spacing))


class Ring(Layout):
    title = "Ring"
    count = _count(24, 128)
    spacing = _spacing()

    def place(self) -> Placement:
        return Placement(layouts.ring(self.count, self.spacing))


class Cube(Layout):
    title = "Cube"
    count = _count(4, 16, "N per side", "Elements along each edge.")
    spacing = Length(0.4, "Spacing", "The distance between neighbors.", longest=2)

    def place(self) -> Placement:
        return Placement(layouts.cube(self.count, self.spacing))


class RandomDisc(Layout):
    title = "Random disc"
    count = _count(128, 2048)
    radius = Length(4, "Radius", "Elements fall uniformly within it.", longest=30)
    seed = Count(0, "Seed", "Each seed is another draw.", bounds=(0, 2**32), slider=(0, 100, 1))

    def place(self) -> Placement:
        return Placement(layouts.random_disc(self.count, self.radius, seed=self.seed))


class RandomBall(RandomDisc):
    title = "Random ball"

    def place(self) -> Placement:
        return Placement(layouts.random_ball(self.count, self.radius, seed=self.seed))


class CostaTable(Layout):
    title = "Costa and Abrão's ten elements"

    def place(self) -> Placement:
        return Placement(*layouts.costa_table(), unit="wl")

    @property
    def has_own_phases(self) -> bool:
        return True


class FromFile(Layout):
    """`table` is the last file that could be read; `units` and `columns` are for reading it."""

    title = "From a file"
    table = param.Parameter(default=None, precedence=-1)
    units = Choice(
        {"": "As the file says, else meters", **UNIT_TITLES},
        "Unit in the file",
        "The unit of the file's positions.",
    )
    columns = param.String(
        label="Columns (optional)", doc="In place of the header, such as -,x,y,z; - skips one."
    )

    def place(self) -> Placement:
        if self.table is None:
            raise InputError("No file is open yet. Open a table with columns x, y and z.")
        return Placement(self.table.positions, self.table.weights, self.table.unit)

    @property
    def has_own_phases(self) -> bool:
        weights = None if self.table is None else self.table.weights
        return weights is not None and bool((abs(weights.imag) > 1e-12 * abs(weights)).any())


LAYOUTS: dict[str, type[Settings]] = {
    "rectangle": Rectangle,
    "line": Line,
    "ring": Ring,
    "cube": Cube,
    "random-disc": RandomDisc,
    "random-ball": RandomBall,
    "costa": CostaTable,
    "file": FromFile,
}
