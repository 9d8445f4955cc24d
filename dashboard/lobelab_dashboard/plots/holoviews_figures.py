"""The Cartesian cuts and the map, as HoloViews elements."""

from collections.abc import Callable
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.models import CustomJS, FixedTicker, HoverTool

from lobelab.geometry import Floats, angles_deg, unit_vectors
from lobelab.grating import GratingDiagram
from lobelab_dashboard.plots.samples import Cut
from lobelab_dashboard.plots.style import CLEAR, CUT_COLORS, CUT_NAMES, DESIGN_COLORS, MARK, Scale

hv.extension("bokeh")
hv.renderer("bokeh").webgl = False  # A canvas draws these few points faster.

FRAME = {
    "responsive": True,
    "fontsize": {"labels": "11px", "ticks": "11px", "legend": "11px"},
    "backend_opts": {
        "plot.toolbar.logo": None,
        "plot.toolbar.autohide": True,
        "xaxis.axis_label_standoff": 0,
        "xaxis.axis_label_text_font_style": "normal",
        "yaxis.axis_label_text_font_style": "normal",
    },
}


def cartesian_cuts(cuts: tuple[Cut, Cut], scale: Scale, span_deg: float) -> Any:
    angle = hv.Dimension(
        "angle", label="Angle from the beam", unit="°", range=(-span_deg, span_deg)
    )
    level = hv.Dimension(
        "level", label=scale.label, unit=scale.unit, range=(scale.floor, scale.top + 2)
    )
    curves = [
        hv.Curve(
            (cut.offsets_deg, np.maximum(cut.levels, scale.floor)), angle, level, label=name
        ).opts(
            color=color,
            line_width=1.6,
            framewise=True,
            hover_tooltips=[("angle", "@angle{0.000}°"), (name, "@level{0.00} " + scale.unit)],
        )
        for cut, name, color in zip(cuts, CUT_NAMES, CUT_COLORS, strict=True)
    ]
    return hv.Overlay(curves).opts(
        show_grid=True,
        legend_position="top_right",
        legend_opts={"padding": 3, "margin": 3, "spacing": 0, "border_line_alpha": 0},
        framewise=True,
        toolbar="right",
        **FRAME,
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
    if (plot.properties.inner_width.is_unset || plot.properties.inner_height.is_unset) return
    const middle = (plot.x_range.start + plot.x_range.end) / 2
    const half = (plot.y_range.end - plot.y_range.start) * plot.inner_width / plot.inner_height / 2
    if (half > 0 && half < Infinity) {
      const [start, end] = [middle - half, middle + half]
      plot.x_range.setv({start, end, reset_start: start, reset_end: end})
    }
    """
    square = CustomJS(args={"plot": figure}, code=code)
    for model, name in ((figure, "inner_width"), (figure, "inner_height"), (figure.y_range, "end")):
        model.js_on_change(name, square)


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
    picture = hv.Image(levels, axes, "level", bounds=bounds).opts(
        cmap="viridis",
        clim=(scale.floor, scale.top),
        colorbar=True,
        clabel=scale.unit,
        colorbar_opts={"width": 10, "title_text_font_style": "normal", "bar_line_alpha": 0},
        tools=[HoverTool(tooltips=[*tips, ("level", "@image{0.0} " + scale.unit)])],
        clipping_colors={"NaN": CLEAR},
        **shape,
    )
    cross = hv.Points([mark], axes).opts(
        marker="cross", color=MARK, size=12, line_width=2, apply_ranges=False
    )
    return (picture * cross).opts(toolbar="right", hooks=[once(prepare)], **FRAME)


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


def grating_lobes(diagram: GratingDiagram, reach: float) -> Any:
    """The visible circle, the beam, and its repeats: red where they can be seen."""
    names = ("u, along the line", "v") if diagram.is_line else ("u", "v")
    axes = [
        hv.Dimension(axis, label=name, range=(-reach, reach))
        for axis, name in zip("uv", names, strict=True)
    ]
    seen = np.linalg.norm(diagram.lobes, axis=1) <= 1 + 1e-9
    points = np.vstack([diagram.lobes, diagram.beam])
    colors = [*np.where(seen, MARK, DESIGN_COLORS[-1]).tolist(), DESIGN_COLORS[0]]
    turn = np.linspace(0, 2 * np.pi, 181)
    circle = hv.Polygons([np.column_stack([np.cos(turn), np.sin(turn)])], axes).opts(
        fill_color=DESIGN_COLORS[0], fill_alpha=0.08, line_color=DESIGN_COLORS[0]
    )
    # The repeats of a line are cones, which cross the diagram as straight lines.
    half = reach * diagram.is_line
    ends = points[:, 0], points[:, 1] - half, points[:, 0], points[:, 1] + half, colors
    cones = hv.Segments(ends, [*axes, "u2", "v2"], "color").opts(
        color="color", line_width=2, apply_ranges=False
    )
    marks = hv.Points((*points.T, colors), axes, "color").opts(
        color="color", size=11, hover_tooltips=[("u", "@u{0.000}"), ("v", "@v{0.000}")]
    )
    return (circle * cones * marks).opts(
        show_grid=True, toolbar="right", hooks=[once(keep_square)], **FRAME
    )
