"""Widths of a beam along great circles."""

from collections.abc import Callable, Iterator

import numpy as np

from lobelab.geometry import Floats, diameter, great_circle, local_frame
from lobelab.radiation.conformal import ConformalPattern
from lobelab.radiation.pattern import Pattern


def half_power_widths_deg(
    pattern: Pattern, theta: float, phi: float
) -> tuple[float | None, float | None]:
    """Full widths on the great circles through (θ, φ) along θ̂ and φ̂.

    A width is None where the pattern never falls 3 dB, as around a line array.
    """
    return _widths_deg(pattern, theta, phi, _angle_to_level)


def first_null_widths_deg(
    pattern: Pattern, theta: float, phi: float
) -> tuple[float | None, float | None]:
    """Full widths between the first minima below half power, on the same circles."""
    return _widths_deg(pattern, theta, phi, _angle_to_minimum)


def _widths_deg(
    pattern: Pattern,
    theta: float,
    phi: float,
    edge: Callable[[Pattern, Floats, Floats, float], float | None],
) -> tuple[float | None, float | None]:
    along_theta, along_phi, peak = local_frame(theta, phi)
    half = float(pattern(peak)) / 2

    def width(heading: Floats) -> float | None:
        forward = edge(pattern, peak, heading, half)
        backward = forward and edge(pattern, peak, -heading, half)
        return min(float(np.degrees(forward + backward)), 360.0) if forward and backward else None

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


def _angle_to_minimum(pattern: Pattern, peak: Floats, heading: Floats, half: float) -> float | None:
    angles, power = np.empty(0), np.empty(0)
    # Half the usual step, since a strong taper packs its first nulls close together.
    for run in _outward(circle_step(pattern, peak, heading) / 2):
        angles = np.concatenate([angles[:-1], run])
        power = np.concatenate([power[:-1], pattern(great_circle(peak, heading, run))])
        lowest = np.minimum.accumulate(power)
        past = (lowest < half) & ((power * (1 - pattern.ripple) > lowest) | (power == 0))
        if past.any():
            power = power[: past.argmax() + 1]
            break
    else:
        return None
    around = angles[len(power) - 1] + np.linspace(0, np.pi, 361)
    for _ in range(5):
        at = int(
            np.argmax(power <= power.min() * (1 + 1e-12))
        )  # A flat floor counts from its edge.
        angles = np.linspace(angles[max(at - 1, 0)], angles[min(at + 1, len(power) - 1)], 49)
        power = pattern(great_circle(peak, heading, angles))
    edge = float(angles[np.argmax(power <= power.min() * (1 + 1e-12))])
    return edge if power.min() else _within_rounding(pattern, peak, heading, edge, around)


def _within_rounding(
    pattern: Pattern, peak: Floats, heading: Floats, edge: float, ahead: Floats
) -> float:
    """Where rounding hides a multiple null: the middle of that stretch, or the element's edge."""

    def is_lost(angles: Floats) -> np.ndarray:
        directions = great_circle(peak, heading, angles)
        return (pattern(directions) == 0) & (pattern.element._power(pattern.local(directions)) > 0)

    lost = is_lost(ahead[:1])
    if isinstance(pattern, ConformalPattern) or not lost[0] or (lost := is_lost(ahead)).all():
        return edge
    for _ in range(5):
        end = max(int(lost.argmin()), 1)
        ahead = np.linspace(ahead[end - 1], ahead[end], 33)
        lost = is_lost(ahead)
    comes_back = pattern(great_circle(peak, heading, ahead[-1])) > 0
    return float((edge + ahead[-1]) / 2 if comes_back else ahead[-1])
