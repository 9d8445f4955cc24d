"""What a flat plot shows: lines, shaded bands and an image on two axes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lobelab.geometry import Floats
from lobelab_dashboard.plots.style import Scale

Axis = tuple[str, float, float]
"""A label, and the ends."""


@dataclass(frozen=True)
class Curve:
    name: str
    color: str
    x: Floats
    y: Floats
    dashed: bool = False
    width: float = 1.8
    dotted: bool = False
    """Whether each point is marked. One with no neighbor to join always is."""
    stems: bool = False
    """Whether each point stands on a line of its own, in place of being joined to the next."""
    size: float = 5

    def marked(self) -> list[tuple[float, float]]:
        known = np.pad(np.isfinite(self.y), 1)
        is_marked = known[1:-1] & (self.dotted | (not self.width) | ~(known[:-2] | known[2:]))
        return list(zip(self.x[is_marked].tolist(), self.y[is_marked].tolist(), strict=True))

    def path(self, floor: float) -> tuple[Floats, Floats]:
        """What lies under `floor` is drawn along it."""
        y = np.maximum(self.y, floor)
        if not self.stems:
            return self.x, y
        return np.repeat(self.x, 3), np.column_stack([0 * y + floor, y, np.nan * y]).ravel()


@dataclass(frozen=True)
class Band:
    name: str
    color: str
    x: Floats
    low: Floats
    high: Floats
    alpha: float = 0.2

    def outline(self, floor: float) -> tuple[Floats, Floats]:
        heights = np.append(self.low, self.high[::-1])
        return np.append(self.x, self.x[::-1]), np.maximum(heights, floor)


@dataclass(frozen=True)
class Drawing:
    across: Axis
    up: Axis
    lines: Sequence[Curve] = ()
    """The first is drawn on top."""
    bands: Sequence[Band] = ()
    image: tuple[Floats, Scale] | None = None
    """It fills the axes, with its first row at the lowest value."""
    log_x: bool = False
    log_y: bool = False
    is_square: bool = False
    """Whether one unit is as long on both axes."""
    step: float = 0
    """Between ticks; 0 leaves that to the plot."""

    @property
    def floor(self) -> float:
        return -np.inf if self.is_square else min(self.up[1:])


def padded_range(values: Floats) -> tuple[float, float]:
    known = values[np.isfinite(values)]
    low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 1.0)
    margin = 0.06 * (high - low) if high - low > 1e-6 * max(abs(high), 1e-3) else 0.5
    return low - margin, high + margin
