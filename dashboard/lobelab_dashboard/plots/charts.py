"""Lines and shaded bands on two axes, as a few HoloViews elements that a stream updates fast."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.models import CustomJSTickFormatter, FixedTicker, HoverTool

from lobelab.geometry import Floats
from lobelab_dashboard.plots.holoviews_figures import FRAME
from lobelab_dashboard.plots.style import CLEAR

_SHORT = """
const [size, prefix] = tick >= 1e6 ? [1e6, "M"] : tick >= 1e3 ? [1e3, "k"] : [1, ""]
return `${+(tick / size).toPrecision(3)}${prefix}`
"""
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


def padded_range(values: Floats) -> tuple[float, float]:
    known = values[np.isfinite(values)]
    low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 1.0)
    margin = 0.06 * (high - low) if high - low > 1e-6 * max(abs(high), 1e-3) else 0.5
    return low - margin, high + margin


def chart(
    lines: Sequence[Curve], across: Axis, up: Axis, bands: Sequence[Band], log_x: bool, log_y: bool
) -> Any:
    """The first line is drawn on top."""
    axes = [hv.Dimension(name, label=a[0], range=a[1:]) for name, a in (("x", across), ("y", up))]
    nowhere = np.full(2, np.nan)
    paths = [
        dict(zip("xy", line.path(up[1]), strict=True))
        | {"name": line.name, "color": line.color}
        | {"dash": "dashed" if line.dashed else "solid", "width": line.width}
        for line in reversed(
            [line for line in lines if len(line.x) > 1 or line.stems]
            or [Curve("", CLEAR, nowhere, nowhere)]
        )
    ]
    tips = [("", "@name"), (across[0], "$snap_x{%.5g}"), (up[0], "$snap_y{%.5g}")]
    formats = {"$snap_x": "printf", "$snap_y": "printf"}
    strokes = hv.Contours(paths, axes, ["name", "color", "dash", "width"]).opts(
        color="color",
        line_dash="dash",
        line_width="width",
        line_join="round",
        tools=[HoverTool(tooltips=tips, formatters=formats, line_policy="nearest")],
    )
    corner = np.full(2, across[1]), np.full(2, up[1]), np.full(2, up[1])
    areas = [
        {"x": np.append(b.x, b.x[::-1]), "y": np.maximum(np.append(b.low, b.high[::-1]), up[1])}
        | {"color": b.color, "alpha": b.alpha}
        for b in reversed(bands or [Band("", CLEAR, *corner)])
    ]
    shades = hv.Polygons(areas, axes, ["color", "alpha"]).opts(
        color="color", fill_alpha="alpha", line_alpha=0
    )
    marks = [(x, y, line.color) for line in lines for x, y in zip(*_marked(line), strict=True)]
    dots = hv.Points(marks or [(np.nan, np.nan, CLEAR)], axes, "color").opts(color="color", size=6)
    scales = {"logx": log_x, "logy": log_y, "framewise": True, "show_legend": False}
    for name, log in (("x", log_x), ("y", log_y)):
        if log:
            scales[f"{name}formatter"] = CustomJSTickFormatter(code=_SHORT)
    if log_x:
        scales["xticks"] = FixedTicker(ticks=[m * 10.0**n for n in range(-4, 9) for m in (1, 3)])
    layers = [layer.opts(**scales) for layer in (shades, strokes, dots)]
    return hv.Overlay(layers).opts(show_grid=True, toolbar="right", **scales, **FRAME)


def _marked(line: Curve) -> tuple[Floats, Floats]:
    known = np.pad(np.isfinite(line.y), 1)
    marked = known[1:-1] & (line.dotted | ~(known[:-2] | known[2:]))
    return line.x[marked], line.y[marked]
