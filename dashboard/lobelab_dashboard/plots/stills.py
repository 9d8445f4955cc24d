"""A plot as it stands, to be saved or put in a report: a Plotly figure, and its numbers."""

import csv
import io
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np

from lobelab.geometry import Floats, angles_deg, unit_vectors
from lobelab.grating import GratingDiagram
from lobelab_dashboard.plots.charts import Axis, Band, Curve
from lobelab_dashboard.plots.plotly_figures import Figure, base_layout, colorbar
from lobelab_dashboard.plots.samples import Cut
from lobelab_dashboard.plots.style import (
    CLEAR,
    CUT_COLORS,
    CUT_NAMES,
    DESIGN_COLORS,
    GRID,
    MARK,
    Scale,
    ink,
)

_IN_KEYS = {
    "µ": "u",
    "θ": "theta",
    "φ": "phi",
    "λ": "wl",
    "°": "deg",
    "σ": "sigma",
    "%": "percent",
    "²": "2",
}


@dataclass(frozen=True)
class Still:
    figure: Figure
    columns: dict[str, np.ndarray]
    """By label, all of one shape. Levels are not cut off at the plot's floor."""

    def titled(self, title: str) -> Figure:
        layout = self.figure["layout"]
        paper = "#121212" if layout["font"]["color"] == ink(True) else "#ffffff"
        layout = layout | {
            "title": {"text": escape(title, False), "font": {"size": 16}, "x": 0.02, "y": 0.975},
            "paper_bgcolor": paper,
            "font": layout["font"] | {"size": 13},
            "margin": layout["margin"] | {"t": layout["margin"]["t"] + 40},
        }
        return {"data": self.figure["data"], "layout": layout}

    def csv(self) -> bytes:
        text = io.StringIO()
        columns = (map(_cell, column.ravel().tolist()) for column in self.columns.values())
        csv.writer(text).writerows([map(_key, self.columns), *zip(*columns, strict=True)])
        return text.getvalue().encode("utf-8-sig")  # Without the mark, Excel garbles θ.

    def npz(self) -> bytes:
        file = io.BytesIO()
        arrays: dict[str, Any] = {_key(label): column for label, column in self.columns.items()}
        np.savez_compressed(file, **arrays)
        return file.getvalue()


def _key(label: str) -> str:
    spelled = "".join(_IN_KEYS.get(letter, letter) for letter in label.lower())
    return "_".join(re.findall(r"[a-z0-9]+", spelled))


def _cell(value: Any) -> Any:
    if isinstance(value, str):  # A spreadsheet would run text that starts like a formula.
        return f"'{value}" if value[:1] in tuple("=+-@\t\r") else value
    return "" if math.isnan(value) else value


def _axis(axis: Axis, log: bool = False) -> dict[str, Any]:
    ends = [math.log10(max(end, 1e-300)) if log else float(end) for end in axis[1:]]
    frame = {"gridcolor": GRID, "zeroline": False, "showline": True, "linecolor": GRID}
    title = {"text": escape(axis[0], False)}
    return {"title": title, "range": ends, "type": "log" if log else "linear", **frame}


def _flat_layout(across: dict[str, Any], up: dict[str, Any]) -> dict[str, Any]:
    return base_layout(
        False,
        xaxis=across,
        yaxis=up,
        plot_bgcolor=CLEAR,
        showlegend=True,
        legend={"orientation": "h", "y": 1, "yanchor": "bottom", "traceorder": "reversed"},
        margin={"l": 64, "r": 20, "t": 34, "b": 52},
    )


def of_chart(
    lines: Sequence[Curve],
    across: Axis,
    up: Axis,
    bands: Sequence[Band] = (),
    log_x: bool = False,
    log_y: bool = False,
) -> Still:
    series = [(line.name + " (dashed)" * line.dashed, line.x, line.y) for line in lines]
    traces = [
        dict(zip("xy", line.path(up[1]), strict=True), name=escape(line.name, False))
        | {"mode": "markers" if not line.width else "lines" + "+markers" * _is_marked(line)}
        | {"line": {"color": line.color, "width": line.width, "dash": "dash" * line.dashed or None}}
        | {"marker": {"color": line.color, "size": 7}}
        for line in lines
    ]
    for band in bands:
        series += [
            (f"{band.name}, low", band.x, band.low),
            (f"{band.name}, high", band.x, band.high),
        ]
        outline = np.maximum(np.append(band.low, band.high[::-1]), up[1])
        traces.append(
            {"x": np.append(band.x, band.x[::-1]), "y": outline, "name": escape(band.name, False)}
            | {"mode": "none", "fill": "toself", "fillcolor": band.color, "opacity": band.alpha}
        )
    columns = {
        "series": np.array([name for name, x, _ in series for _ in x], dtype=str),
        across[0]: np.concatenate([[], *(x for _, x, _ in series)]),
        up[0]: np.concatenate([[], *(y for *_, y in series)]),
    }
    layout = _flat_layout(_axis(across, log_x), _axis(up, log_y))
    return Still({"data": traces[::-1], "layout": layout}, columns)


def _is_marked(line: Curve) -> bool:
    return line.dotted or len(line.x) == 1


def of_cuts(cuts: tuple[Cut, Cut], scale: Scale, span_deg: float) -> Still:
    lines = [
        Curve(name, color, cut.offsets_deg, cut.levels)
        for cut, name, color in zip(cuts, CUT_NAMES, CUT_COLORS, strict=True)
    ]
    across = "Angle from the beam (°)", -span_deg, span_deg
    return of_chart(lines, across, (scale.heading, scale.floor, scale.top + 2))


def of_image(image: Floats, across: Axis, up: Axis, scale: Scale) -> Still:
    """The first row is at the start of `up`. The axes end at the pixels' outer edges."""
    y, x = (
        axis[1] + (axis[2] - axis[1]) * (np.arange(count) + 0.5) / count
        for axis, count in zip((up, across), image.shape, strict=True)
    )
    picture = {"type": "heatmap", "x": x, "y": y, "z": image.astype(np.float32)}
    picture |= {"zmin": scale.floor, "zmax": scale.top, "colorscale": "Viridis"}
    figure = {
        "data": [picture | {"colorbar": colorbar(scale.unit), "name": scale.unit}],
        "layout": _flat_layout(_axis(across), _axis(up)) | {"showlegend": False},
    }
    xs, ys = np.meshgrid(x, y)
    return Still(figure, {across[0]: xs, up[0]: ys, scale.heading: image})


def to_scale(still: Still) -> Still:
    """With one unit as long on both axes."""
    still.figure["layout"]["xaxis"] |= {"constrain": "domain"}
    still.figure["layout"]["yaxis"] |= {"scaleanchor": "x", "constrain": "domain"}
    return still


def of_map(image: Floats, projection: str, scale: Scale, observed: tuple[float, float]) -> Still:
    toward = unit_vectors(*observed)
    if projection == "uv":
        still, mark = to_scale(of_image(image, ("u", -1, 1), ("v", -1, 1), scale)), toward[:2]
    else:
        still = of_image(image, ("φ (°)", 0, 360), ("θ (°)", 0, 180), scale)
        still.figure["layout"]["xaxis"] |= {"dtick": 45}
        still.figure["layout"]["yaxis"] |= {"dtick": 45, "range": [180, 0]}
        mark = np.array(angles_deg(toward)[::-1])
    cross = {"symbol": "cross", "color": MARK, "size": 9}
    still.figure["data"].append({"x": mark[:1], "y": mark[1:], "mode": "markers", "marker": cross})
    return still


def of_points(points: Floats, labels: tuple[str, str]) -> Still:
    half = 0.6 * (float(np.ptp(points, axis=0).max()) or 1)
    middles = (points.min(axis=0) + points.max(axis=0)) / 2
    across, up = ((name, m - half, m + half) for name, m in zip(labels, middles, strict=True))
    dots = Curve("Elements", DESIGN_COLORS[0], points[:, 0], points[:, 1], width=0)
    return to_scale(of_chart([dots], across, up))


def of_grating(diagram: GratingDiagram, reach: float) -> Still:
    def marks(name: str, color: str, points: Floats) -> Curve:
        if not diagram.is_line:
            return Curve(name, color, points[:, 0], points[:, 1], width=0)
        heights = np.tile([-reach, reach, np.nan], len(points))
        return Curve(name, color, np.repeat(points[:, 0], 3), heights)

    turn, seen = np.linspace(0, 2 * np.pi, 181), np.linalg.norm(diagram.lobes, axis=1) <= 1 + 1e-9
    lines = [
        marks("Beam", DESIGN_COLORS[0], np.reshape(diagram.beam, (1, 2))),
        marks("Visible repeats", MARK, diagram.lobes[seen]),
        marks("Hidden repeats", DESIGN_COLORS[-1], diagram.lobes[~seen]),
        Curve("Visible space", DESIGN_COLORS[0], np.cos(turn), np.sin(turn), width=1),
    ]
    return to_scale(of_chart(lines, ("u", -reach, reach), ("v", -reach, reach)))
