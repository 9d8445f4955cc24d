"""The Cartesian cuts and the map, as HoloViews elements."""

from collections.abc import Callable
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.models import CustomJS, FixedTicker, HoverTool

from lobelab.geometry import Floats, angles_deg, unit_vectors
from lobelab_dashboard.plots.samples import Cut
from lobelab_dashboard.plots.style import CUT_COLORS, CUT_NAMES, MARK, Scale

_FRAME = {
    "responsive": True,
    "fontsize": {"labels": "11px", "ticks": "11px", "legend": "11px"},
    "backend_opts": {
        "plot.toolbar.logo": None,
        "plot.toolbar.autohide": True,
        "xaxis.axis_label_text_font_style": "normal",
        "yaxis.axis_label_text_font_style": "normal",
    },
}


def cartesian_cuts(cuts: tuple[Cut, Cut], scale: Scale, span_deg: float) -> Any:
    angle = hv.Dimension(
        "angle", label="Angle from the beam", unit="°", range=(-span_deg, span_deg)
    )
    level = hv.Dimension(
        "level", label="Directivity", unit="dBi", range=(scale.floor, scale.top + 2)
    )
    curves = [
        hv.Curve(
            (cut.offsets_deg, np.maximum(cut.levels, scale.floor)), angle, level, label=name
        ).opts(
            color=color,
            line_width=1.6,
            framewise=True,
            hover_tooltips=[("angle", "@angle{0.000}°"), (name, "@level{0.00} dBi")],
        )
        for cut, name, color in zip(cuts, CUT_NAMES, CUT_COLORS, strict=True)
    ]
    return hv.Overlay(curves).opts(
        show_grid=True,
        legend_position="top_right",
        legend_opts={"padding": 3, "margin": 3, "spacing": 0, "border_line_alpha": 0},
        framewise=True,
        toolbar="right",
        **_FRAME,
    )


def once(prepare: Callable[[Any], None]) -> Callable[[Any, Any], None]:
    """A hook that prepares a Bokeh figure when it is made, and not again at each update."""

    def hook(plot: Any, _: Any) -> None:
        if not plot.state.tags:
            plot.state.tags = ["prepared"]
            prepare(plot.state)

    return hook


def keep_square(figure: Any) -> None:
    """Widen the x axis with the frame, so that a circle stays a circle in a card of any shape."""
    code = """
    const middle = (plot.x_range.start + plot.x_range.end) / 2
    const half = (plot.y_range.end - plot.y_range.start) * plot.inner_width / plot.inner_height / 2
    if (half > 0 && half < Infinity) {
      const [start, end] = [middle - half, middle + half]
      plot.x_range.setv({start, end, reset_start: start, reset_end: end})
    }
    """
    for side in ("inner_width", "inner_height"):
        figure.js_on_change(side, CustomJS(args={"plot": figure}, code=code))


def pattern_map(
    image: Floats,
    projection: str,
    scale: Scale,
    observed: tuple[float, float],
    on_click: Callable[[float, float], None],
) -> Any:
    def prepare(figure: Any) -> None:
        figure.on_event("tap", lambda event: on_click(event.x, event.y))
        if projection == "uv":
            keep_square(figure)

    toward = unit_vectors(*observed)
    if projection == "uv":
        axes = [
            hv.Dimension("u", label="u = sin θ cos φ"),
            hv.Dimension("v", label="v = sin θ sin φ"),
        ]
        bounds, mark = (-1, -1, 1, 1), tuple(toward[:2])
        tips = [("u", "$x{0.000}"), ("v", "$y{0.000}")]
        shape: dict[str, Any] = {}
    else:
        axes = [
            hv.Dimension("phi", label="φ", unit="°"),
            hv.Dimension("theta", label="θ", unit="°"),
        ]
        bounds, mark = (0, 0, 360, 180), tuple(map(float, angles_deg(toward)[::-1]))
        tips = [("θ", "$y{0.0}°"), ("φ", "$x{0.0}°")]
        shape = {
            "invert_yaxis": True,
            "xticks": FixedTicker(ticks=list(range(0, 361, 45))),
            "yticks": FixedTicker(ticks=list(range(0, 181, 45))),
        }
    levels = np.maximum(image[::-1], scale.floor).astype(np.float32)
    picture = hv.Image(levels, axes, "dBi", bounds=bounds).opts(
        cmap="viridis",
        clim=(scale.floor, scale.top),
        colorbar=True,
        clabel="dBi",
        colorbar_opts={"width": 10, "title_text_font_style": "normal", "bar_line_alpha": 0},
        tools=[HoverTool(tooltips=[*tips, ("level", "@image{0.0} dBi")])],
        **shape,
    )
    cross = hv.Points([mark], axes).opts(
        marker="cross", color=MARK, size=12, line_width=2, apply_ranges=False
    )
    return (picture * cross).opts(toolbar="right", hooks=[once(prepare)], **_FRAME)


def direction_on_map(
    x: float, y: float, projection: str, upper: bool
) -> tuple[float, float] | None:
    """The (θ, φ) under a point of the map, or None off the sphere."""
    if projection != "uv":
        return (y, x) if 0 <= y <= 180 and 0 <= x <= 360 else None
    if x * x + y * y > 1:
        return None
    theta, phi = angles_deg([x, y, (1 if upper else -1) * np.sqrt(1 - x * x - y * y)])
    return float(theta), float(phi)
