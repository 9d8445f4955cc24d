"""Designs that are kept for comparison."""

from collections.abc import Callable
from dataclasses import dataclass

from lobelab import InputError
from lobelab._cached import cached_property
from lobelab.study.array_design import ArrayDesign
from lobelab.study.comparison import differences
from lobelab_dashboard.pages.array.scene import Scene
from lobelab_dashboard.plots.style import DESIGN_COLORS

LETTERS = "ABCD"


@dataclass(frozen=True, eq=False)
class Entry:
    """A design in a comparison: a pin, or the current one."""

    name: str
    design: ArrayDesign
    from_example: bool = False

    @property
    def color(self) -> str:
        return DESIGN_COLORS[LETTERS.find(self.name) + 1]

    @cached_property
    def scene(self) -> Scene:
        array, unit = self.design.build()
        return Scene(self.design, array, unit, array.metrics(self.design.observed))


class Pins:
    def __init__(self, on_change: Callable[[], None]) -> None:
        self.entries: tuple[Entry, ...] = ()
        self._on_change = on_change

    def add(self, design: ArrayDesign, from_example: bool = False) -> None:
        free = sorted(set(LETTERS) - {entry.name for entry in self.entries})
        if not free:
            raise InputError("Four designs are pinned already. Remove one under Compare.")
        self._set(*self.entries, Entry(free[0], design, from_example))

    def remove(self, name: str) -> None:
        self._set(*(entry for entry in self.entries if entry.name != name))

    def with_current(self, design: ArrayDesign) -> list[Entry]:
        return [Entry("Current", design), *self.entries]

    def _set(self, *entries: Entry) -> None:
        self.entries = tuple(sorted(entries, key=lambda entry: entry.name))
        self._on_change()


def captions(entries: list[Entry]) -> list[str]:
    """Each entry's name, with the first few settings that set it apart."""
    rows = differences([entry.design for entry in entries])
    # What only some of the designs have follows from a choice that is already named.
    shared = {label: texts for label, texts in rows.items() if "–" not in texts} or rows
    words = [
        [
            texts[index]
            if texts[index][0].isalpha() and texts[index] != "on"
            else f"{label} {texts[index]}"
            for label, texts in list(shared.items())[:3]
            if texts[index] != "–"
        ]
        for index in range(len(entries))
    ]
    return [
        f"{entry.name}: {', '.join(own)}" if own else entry.name
        for entry, own in zip(entries, words, strict=True)
    ]
