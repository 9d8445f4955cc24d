"""The flat plots of an array: its cuts, the map of the sphere, and the grating-lobe diagram."""

import numpy as np

from lobelab.geometry import Floats, angles_deg, unit_vectors
from lobelab.grating import GratingDiagram
from lobelab_dashboard.plots.charts import Axis, Band, Curve, Drawing
from lobelab_dashboard.plots.samples import Cut
from lobelab_dashboard.plots.style import CUT_COLORS, CUT_NAMES, DESIGN_COLORS, MARK, Scale


def cut_lines(cuts: tuple[Cut, Cut]) -> list[Curve]:
    return [
        Curve(name, color, cut.offsets_deg, cut.levels, width=1.6)
        for cut, name, color in zip(cuts, CUT_NAMES, CUT_COLORS, strict=True)
    ]


def cut_axes(scale: Scale, span_deg: float) -> tuple[Axis, Axis]:
    return ("Angle from the beam (°)", -span_deg, span_deg), (
        scale.heading,
        scale.floor,
        scale.top + 2,
    )


def pattern_map(
    image: Floats, projection: str, scale: Scale, observed: tuple[float, float]
) -> Drawing:
    toward, is_uv = unit_vectors(*observed), projection == "uv"
    x, y = toward[:2, None] if is_uv else np.array(angles_deg(toward))[::-1, None]
    # Crosshairs with a gap, in which the narrowest beam still shows.
    arm = np.array([-2.2, -1, np.nan, 1, 2.2, np.nan]) * (0.06 if is_uv else 4.5)
    cross = [Curve("Observed", MARK, x + np.append(arm, 0 * arm), y + np.append(0 * arm, arm))]
    if is_uv:
        axes = ("u = sin θ cos φ", -1, 1), ("v = sin θ sin φ", -1, 1)
        return Drawing(*axes, cross, image=(image, scale), is_square=True)
    return Drawing(("φ (°)", 0, 360), ("θ (°)", 180, 0), cross, image=(image, scale), step=45)


def beam_map(image: Floats, scale: Scale, span_deg: float) -> Drawing:
    across = "From the beam, along φ (°)", -2 * span_deg, 2 * span_deg
    return Drawing(across, ("Along θ (°)", span_deg, -span_deg), image=(image, scale))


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


def grating_lobes(diagram: GratingDiagram, reach: float) -> Drawing:
    """The visible circle, the beam, and its repeats: red where they can be seen."""

    def marks(name: str, color: str, points: Floats) -> Curve:
        if not diagram.is_line:
            return Curve(name, color, points[:, 0], points[:, 1], width=0, size=10)
        # The repeats of a line are cones, which cross the diagram as straight lines.
        heights = np.tile([-reach, reach, np.nan], len(points))
        return Curve(name, color, np.repeat(points[:, 0], 3), heights)

    seen = np.linalg.norm(diagram.lobes, axis=1) <= 1 + 1e-9
    lines = [
        marks("Beam", DESIGN_COLORS[0], np.reshape(diagram.beam, (1, 2))),
        marks("Visible repeats", MARK, diagram.lobes[seen]),
        marks("Hidden repeats", DESIGN_COLORS[-1], diagram.lobes[~seen]),
    ]
    turn = np.linspace(0, np.pi, 91)
    circle = Band("Visible space", DESIGN_COLORS[0], np.cos(turn), -np.sin(turn), np.sin(turn))
    across = "u, along the line" if diagram.is_line else "u"
    return Drawing((across, -reach, reach), ("v", -reach, reach), lines, [circle], is_square=True)
