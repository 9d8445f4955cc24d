"""From points near lobes to the lobes' tops, many at a time."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lobelab.geometry import Floats

Level = Callable[[Floats], Floats]

_STENCIL = np.array([[1, 0], [-1, 0], [0, 1], [0, -1], [1, 1], [-1, -1], [1, -1], [-1, 1]], float)
_FINEST = 2e-5
_GAIN = 1 + 1e-14  # A smaller gain is rounding, and would let a point drift along a ridge.


@dataclass(frozen=True)
class Chart:
    """Angles α from the long axis of the array and ψ around it, with the step that each needs.

    The cones of a long array are straight lines in this chart, and easy to follow.
    """

    axes: Floats
    alpha_step: float
    psi_step: float

    def directions(self, alpha: Floats, psi: Floats) -> Floats:
        around = np.cos(psi)[..., None] * self.axes[1] + np.sin(psi)[..., None] * self.axes[2]
        return np.cos(alpha)[..., None] * self.axes[0] + np.sin(alpha)[..., None] * around

    def angles(self, points: Floats) -> tuple[Floats, Floats]:
        along, first, second = np.moveaxis(points @ self.axes.T, -1, 0)
        return np.arctan2(np.hypot(first, second), along), np.arctan2(second, first)

    def moved(self, points: Floats, steps: Floats) -> Floats:
        """Each of the (K, 3) points moved by its (K, S, 2) steps in α and ψ."""
        alpha, psi = (angle[:, None] for angle in self.angles(points))
        # ψ means nothing at the poles, so there the second step goes straight sideways.
        polar = np.sin(alpha) < 2 * self.alpha_step
        turn = np.where(polar, 0.0, steps[..., 1] * self.psi_step)
        result = self.directions(alpha + steps[..., 0] * self.alpha_step, psi + turn)
        if polar.any():
            sideways = self.directions(np.full_like(psi, np.pi / 2), psi + np.pi / 2)
            result += (polar * steps[..., 1] * self.alpha_step)[..., None] * sideways
            result /= np.linalg.norm(result, axis=-1, keepdims=True)
        return result


def climb(level: Level, chart: Chart, starts: Floats) -> tuple[Floats, Floats]:
    """The local maxima of `level` above the (K, 3) `starts`, and their levels.

    A pattern search, which copes with ridges and kinks, sped up by Newton steps.
    """
    points = starts.copy()
    levels = level(points)
    spans = np.full(len(points), 0.25)
    for _ in range(60):
        active = np.flatnonzero(spans >= _FINEST)
        if not len(active):
            break
        here, height, span = points[active], levels[active], spans[active]
        around = chart.moved(here, span[:, None, None] * _STENCIL)
        heights = level(around)
        newton = _newton_steps(height, heights)
        guess = chart.moved(here, (span[:, None] * newton)[:, None])
        trials = np.concatenate([guess, around], axis=1)
        heights = np.concatenate([level(guess), heights], axis=1)
        best = heights.argmax(axis=1)
        top = heights[np.arange(len(active)), best]
        better = top > height * _GAIN
        points[active[better]] = trials[better, best[better]]
        levels[active[better]] = top[better]
        stride = np.hypot(*newton.T)
        shrink = np.where(best == 0, np.clip(stride / 2, 0.03, 2), 1.5)
        spans[active] = np.minimum(span * np.where(better, shrink, 0.12), 0.5)
    return points, levels


def _newton_steps(center: Floats, around: Floats) -> Floats:
    """Uphill steps, in spans, from the quadratic through the stencil."""
    east, west, north, south, north_east, south_west, south_east, north_west = around.T
    gradient = np.stack([east - west, north - south], axis=-1) / 2
    mixed = (north_east + south_west - south_east - north_west) / 4
    hessian = np.stack([east + west - 2 * center, mixed, mixed, north + south - 2 * center], -1)
    curvatures, directions = np.linalg.eigh(hessian.reshape(-1, 2, 2))
    slopes = np.einsum("kij,ki->kj", directions, gradient)
    slopes[np.abs(slopes) <= 1e-14 * center[:, None]] = 0
    steps = slopes / np.maximum(np.maximum(-curvatures, np.abs(slopes) / 4), 1e-300)
    return np.einsum("kij,kj->ki", directions, steps)
