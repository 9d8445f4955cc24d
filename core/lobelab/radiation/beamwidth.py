"""Widths of a beam along great circles."""

from collections.abc import Iterator

import numpy as np

from lobelab.geometry import Floats, diameter, great_circle, local_frame
from lobelab.radiation.pattern import Pattern


def half_power_widths_deg(
    pattern: Pattern, theta: float, phi: float
) -> tuple[float | None, float | None]:
    """Full widths on the great circles through (θ, φ) along θ̂ and φ̂.

    A width is None where the pattern never falls 3 dB, as around a line array.
    """
    along_theta, along_phi, peak = local_frame(theta, phi)
    half = float(pattern(peak)) / 2

    def width(heading: Floats) -> float | None:
        forward = _angle_to_level(pattern, peak, heading, half)
        backward = forward and _angle_to_level(pattern, peak, -heading, half)
        return float(np.degrees(forward + backward)) if forward and backward else None

    return width(along_theta), width(along_phi)


def circle_step(pattern: Pattern, start: Floats, heading: Floats) -> float:
    """An angle in radians that resolves every lobe on the great circle: 1/(8·width) at most."""
    width = diameter(pattern.factor.positions @ np.array([start, heading]).T)
    return 1 / max(8 * (width + pattern.element._size), 120)


def _outward(step: float) -> Iterator[Floats]:
    """Runs of angles once around the circle, each starting where the last ended."""
    angle, count = 0.0, 32
    while angle < 2 * np.pi:
        # Far from the beam the stride grows, or a huge aperture would never get around.
        run = angle + max(step, 1e-4 * angle) * np.arange(count + 1)
        yield run
        angle, count = run[-1], min(4 * count, 4096)


def _angle_to_level(pattern: Pattern, peak: Floats, heading: Floats, level: float) -> float | None:
    for angles in _outward(circle_step(pattern, peak, heading)):
        power = pattern(great_circle(peak, heading, angles))
        # A pattern that only touches the level, to within rounding, has not fallen below it.
        if (power < level * (1 - 1e-12)).any():
            break
    else:
        return None
    for _ in range(5):
        below = max(int(np.argmax(power < level)), 1)
        angles = np.linspace(angles[below - 1], angles[below], 33)
        power = pattern(great_circle(peak, heading, angles))
    return float(angles[np.argmax(power < level)] - (angles[1] - angles[0]) / 2)
