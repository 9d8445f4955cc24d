"""A plane of a room, with handles to drag. Plain Bokeh updates in a few milliseconds."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from bokeh.models import ColorBar, ColumnDataSource, HoverTool, LinearColorMapper
from bokeh.palettes import Viridis256
from bokeh.plotting import figure
from colorcet import CET_D1

from lobelab.geometry import Floats
from lobelab_dashboard.plots.charts import Curve
from lobelab_dashboard.plots.stills import Still, of_chart, of_image, to_scale
from lobelab_dashboard.plots.style import CLEAR, Scale

_REACH = 0.04  # How near a handle a drag must start, as a share of the map's longer side.
_LOOKS = ("marker", "color", "size")


@dataclass(frozen=True)
class Handle:
    name: str
    place: Floats
    marker: str
    color: str
    size: int = 12


@dataclass(frozen=True)
class Picture:
    levels: Floats
    """The first row is at the bottom."""
    scale: Scale
    extent: Floats
    labels: tuple[str, str]
    lines: list[Curve]
    handles: list[Handle]


class RoomMap:
    """Calls `on_move(name, place)` as a handle is dragged, and for "point" at a click."""

    def __init__(self, on_move: Callable[[str, Floats], None], is_signed: bool = False) -> None:
        self._on_move, self._is_signed = on_move, is_signed
        self._picture: Picture | None = None
        self._held: str | None = None
        self._image = ColumnDataSource({"image": [], "dw": [], "dh": []})
        self._lines = ColumnDataSource({key: [] for key in ("xs", "ys", "color", "width", "dash")})
        self._handles = ColumnDataSource({key: [] for key in ("x", "y", *_LOOKS)})
        self._colors = LinearColorMapper(CET_D1 if is_signed else Viridis256, nan_color=CLEAR)
        self.figure = plot = figure(
            tools="",
            toolbar_location=None,
            match_aspect=True,
            sizing_mode="stretch_both",
            background_fill_alpha=0,
            border_fill_alpha=0,
            outline_line_alpha=0,
        )
        image = plot.image("image", 0, 0, "dw", "dh", source=self._image, color_mapper=self._colors)
        plot.multi_line(
            "xs", "ys", source=self._lines, color="color", line_width="width", line_dash="dash"
        )
        plot.scatter(
            "x",
            "y",
            source=self._handles,
            marker="marker",
            fill_color="color",
            line_color="#111",
            size="size",
        )
        for side in (plot.x_range, plot.y_range):
            side.update(renderers=[image], range_padding=0.02)
        tips = [("at", "$x{0.00}, $y{0.00} m"), ("level", "@image{%.4g}")]
        plot.add_tools(HoverTool(renderers=[image], tooltips=tips, formatters={"@image": "printf"}))
        self._bar = ColorBar(
            color_mapper=self._colors,
            width=10,
            padding=4,
            title_text_font_style="normal",
            title_text_font_size="11px",
            background_fill_alpha=0,
        )
        plot.add_layout(self._bar, "right")
        plot.grid.visible, plot.axis.axis_label_standoff = False, 0
        plot.axis.axis_label_text_font_style, plot.axis.axis_label_text_font_size = "normal", "11px"
        plot.on_event("tap", lambda event: self._move("point", event))
        plot.on_event("panstart", self._grab)
        for name in ("pan", "panend"):
            plot.on_event(name, lambda event: self._held and self._move(self._held, event))

    def show(self, picture: Picture) -> None:
        self._picture, scale = picture, picture.scale
        levels = np.maximum(picture.levels, -1e30).astype(np.float32)
        self._image.data = {"image": [levels], "dw": picture.extent[:1], "dh": picture.extent[1:]}
        self._colors.update(low=scale.floor, high=scale.top)
        self._bar.title = scale.unit
        self.figure.xaxis.axis_label, self.figure.yaxis.axis_label = picture.labels
        self._lines.data = {
            "xs": [line.x.astype(np.float32) for line in picture.lines],
            "ys": [line.y.astype(np.float32) for line in picture.lines],
            "color": [line.color for line in picture.lines],
            "width": [line.width for line in picture.lines],
            "dash": ["dashed" if line.dashed else "solid" for line in picture.lines],
        }
        self._handles.data = {
            "x": [float(handle.place[0]) for handle in picture.handles],
            "y": [float(handle.place[1]) for handle in picture.handles],
        } | {key: [getattr(handle, key) for handle in picture.handles] for key in _LOOKS}

    def still(self) -> Still | None:
        if (picture := self._picture) is None:
            return None
        across, up = (
            (name, 0, end) for name, end in zip(picture.labels, picture.extent, strict=True)
        )
        still = to_scale(of_image(picture.levels, across, up, picture.scale))
        if self._is_signed:
            still.figure["data"][0]["colorscale"] = [[n / 15, CET_D1[17 * n]] for n in range(16)]
        dots = [Curve(h.name, h.color, h.place[:1], h.place[1:], width=0) for h in picture.handles]
        still.figure["data"] += of_chart([*dots, *picture.lines], across, up).figure["data"]
        return still

    def _grab(self, event: Any) -> None:
        self._held = None
        if self._picture and self._picture.handles:
            gaps = {h.name: np.hypot(*h.place - [event.x, event.y]) for h in self._picture.handles}
            nearest = min(gaps, key=gaps.__getitem__)
            self._held = nearest if gaps[nearest] < _REACH * self._picture.extent.max() else None

    def _move(self, name: str, event: Any) -> None:
        if self._picture and event.x is not None and event.y is not None:
            self._on_move(name, np.clip([event.x, event.y], 0, self._picture.extent))
