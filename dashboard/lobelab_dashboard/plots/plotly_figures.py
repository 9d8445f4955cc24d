"""The 3-D and polar figures, as Plotly's plain dictionaries."""

from functools import partial
from typing import Any

import numpy as np

from lobelab.geometry import Floats, angles_deg, unit_vectors
from lobelab_dashboard.plots.samples import Cut, Surface
from lobelab_dashboard.plots.style import CLEAR, CUT_COLORS, CUT_NAMES, FONT, GRID, MARK, Scale, ink

Figure = dict[str, Any]
"""`data` and `layout`, and for saving, `columns`: a function that gives the numbers by label."""


def _small(values: Floats) -> np.ndarray:
    return np.ascontiguousarray(values, dtype=np.float32)


def base_layout(dark: bool, **more: Any) -> dict[str, Any]:
    return {
        "template": {},
        "autosize": True,
        "uirevision": "kept",  # While this stays the same, so do the camera and the zoom.
        "paper_bgcolor": CLEAR,
        "font": {"color": ink(dark), "family": FONT, "size": 11},
        "margin": {"l": 0, "r": 0, "t": 0, "b": 0},
        "showlegend": False,
        **more,
    }


def blank(dark: bool) -> Figure:
    hidden = {"visible": False}
    return {
        "data": [],
        "layout": base_layout(dark, plot_bgcolor=CLEAR, xaxis=hidden, yaxis=hidden, scene={}),
    }


def colorbar(title: str, **more: Any) -> dict[str, Any]:
    return {
        "title": {"text": title},
        "thickness": 10,
        "len": 0.8,
        "outlinewidth": 0,
        "xpad": 6,
        **more,
    }


def xyz(points: Floats) -> dict[str, np.ndarray]:
    return {name: _small(points[..., axis]) for axis, name in enumerate("xyz")}


def pattern_3d(
    surface: Surface,
    scale: Scale,
    observed: tuple[float, float],
    dark: bool,
    paint: tuple[Floats, Scale] | None = None,
) -> Figure:
    """The radius is the level above the floor of the scale, and so is the color without `paint`."""
    radius = np.maximum(surface.levels - scale.floor, 0) / (scale.top - scale.floor)
    points = surface.directions * radius[..., None]
    levels, scale = paint or (surface.levels, scale)
    columns = partial(_on_the_sphere, surface.directions, scale.heading, levels)
    levels = np.fmax(levels, scale.floor)
    body = {
        "type": "surface",
        **xyz(points),
        "surfacecolor": _small(levels),
        "cmin": scale.floor,
        "cmax": scale.top,
        "colorscale": "Viridis",
        "colorbar": colorbar(scale.unit),
        "hovertemplate": "%{surfacecolor:.1f} " + scale.unit + "<extra></extra>",
        "lighting": {"ambient": 0.8, "diffuse": 0.45, "specular": 0.05},
        "contours": {name: {"highlight": False} for name in "xyz"},
    }
    spokes = np.zeros((6, 3))
    spokes[1::2] = 0.9 * np.eye(3)
    axes = {
        "type": "scatter3d",
        **xyz(spokes),
        "mode": "lines+text",
        "text": ["", "x", "", "y", "", "z"],
        "textfont": {"size": 14, "color": ink(dark)},
        "line": {"color": "#8a929c", "width": 2},
        "hoverinfo": "skip",
    }
    ray = {
        "type": "scatter3d",
        **xyz(np.outer([0, 1.1], unit_vectors(*observed))),
        "mode": "lines",
        "line": {"color": MARK, "width": 4},
        "hovertemplate": "observed direction<extra></extra>",
    }
    # A beam thinner than a pixel would not be drawn. A wider one hides this line.
    tip = points.reshape(-1, 3)[radius.argmax()]
    needle = {
        "type": "scatter3d",
        **xyz(np.outer([0, 0.995], tip)),
        "mode": "lines",
        "hoverinfo": "skip",
    }
    needle["line"] = {"color": "#e5cf1c", "width": 3}
    hidden = {"visible": False, "range": [-1.1, 1.1], "showspikes": False}
    scene = {
        **{f"{name}axis": hidden for name in "xyz"},
        "aspectmode": "cube",
        "camera": {"eye": {"x": 1.12, "y": -0.48, "z": 0.53}, "center": {"x": 0, "y": 0, "z": 0.0}},
    }
    layout = base_layout(dark, scene=scene)
    return {"data": [body, axes, ray, needle], "layout": layout, "columns": columns}


def _on_the_sphere(directions: Floats, label: str, levels: Floats) -> dict[str, np.ndarray]:
    theta, phi = angles_deg(directions)
    return {"θ (°)": theta, "φ (°)": phi, label: levels}


def _of_cuts(cuts: tuple[Cut, ...], label: str) -> dict[str, np.ndarray]:
    return {
        "series": np.repeat(CUT_NAMES[: len(cuts)], [len(cut.levels) for cut in cuts]),
        "Angle from the beam (°)": np.concatenate([cut.offsets_deg for cut in cuts]),
        label: np.concatenate([cut.levels for cut in cuts]),
    }


def polar_cuts(cuts: tuple[Cut, ...], beam_theta: float, scale: Scale, dark: bool) -> Figure:
    """The θ cut against θ, with the other cut turned so that their peaks meet."""
    traces = [
        {
            "type": "scatterpolar",
            "theta": _small(cut.offsets_deg + beam_theta),
            "r": _small(np.maximum(cut.levels, scale.floor)),
            "mode": "lines",
            "name": name,
            "line": {"color": color, "width": 1.6},
            "hovertemplate": "%{r:.2f} " + scale.unit + "<extra>" + name + "</extra>",
        }
        for cut, name, color in zip(cuts, CUT_NAMES, CUT_COLORS, strict=False)
    ]
    ticks = list(range(0, 360, 30))
    lines = {"gridcolor": GRID, "linecolor": GRID}
    polar = {
        "bgcolor": CLEAR,
        "angularaxis": {
            "rotation": 90,
            "direction": "clockwise",
            "tickvals": ticks,
            "ticktext": [f"{tick}°" if tick <= 180 else f"−{360 - tick}°" for tick in ticks],
            **lines,
        },
        "radialaxis": {
            "range": [scale.floor, scale.top + 1],
            "angle": -90,
            "tickangle": -90,
            "nticks": 5,
            "ticksuffix": f" {scale.unit}",
            "showticksuffix": "last",
            "tickfont": {"size": 10},
            **lines,
        },
    }
    legend = {"orientation": "h", "x": 0.5, "xanchor": "center", "y": -0.08, "bgcolor": CLEAR}
    margin = {"l": 38, "r": 34, "t": 22, "b": 26}
    layout = base_layout(
        dark, polar=polar, showlegend=len(cuts) > 1, legend=legend, margin=margin, dragmode=False
    )
    return {
        "data": traces[::-1],
        "layout": layout | {"legend": legend | {"traceorder": "reversed"}},
        "columns": partial(_of_cuts, cuts, scale.heading),
    }
