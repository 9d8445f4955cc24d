"""Positions of common arrays, as (N, 3), centered on the origin.

Lengths come out in the unit that they go in; `Array` takes wavelengths.
"""

import math
from collections.abc import Sequence

import numpy as np

from lobelab import _checks
from lobelab.geometry import Complexes, Floats, unit_vectors

__all__ = ["costa_table", "cube", "line", "random_ball", "random_disc", "rectangle", "ring"]


def _count(name: str, value: int) -> int:
    return _checks.element_count(_checks.whole(name, value))


def _lattice(counts: Sequence[int], spacings: Sequence[float]) -> Floats:
    counts = [_count("The number of elements", count) for count in counts]
    _checks.element_count(math.prod(counts))
    steps = [
        (np.arange(count) - (count - 1) / 2) * _checks.number("The spacing", spacing, 0)
        for count, spacing in zip(counts, spacings, strict=True)
    ]
    return np.stack(np.meshgrid(*steps, indexing="ij"), axis=-1).reshape(-1, 3)


def line(count: int, spacing: float = 0.5, *, axis: str = "x") -> Floats:
    """`count` elements along `axis`: "x", "y" or "z"."""
    _checks.one_of("The axis", axis, ("x", "y", "z"))
    return _lattice([count if name == axis else 1 for name in "xyz"], [spacing] * 3)


def rectangle(
    count_x: int, count_y: int, spacing: float = 0.5, spacing_y: float | None = None
) -> Floats:
    """A grid in the xy plane, y running fastest. `spacing_y` defaults to `spacing`."""
    along_y = spacing if spacing_y is None else spacing_y
    return _lattice([count_x, count_y, 1], [spacing, along_y, 0])


def cube(count_per_side: int, spacing: float = 0.5) -> Floats:
    """A cubic lattice of `count_per_side`³ elements."""
    return _lattice([count_per_side] * 3, [spacing] * 3)


def ring(count: int, spacing: float = 0.5, *, radius: float | None = None) -> Floats:
    """A circle in the xy plane, from +x. Neighbors are `spacing` apart unless `radius` is given."""
    count = _count("The number of elements", count)
    if radius is None:
        spacing = _checks.number("The spacing", spacing, 0)
        radius = spacing / (2 * math.sin(math.pi / count)) if count > 1 else 0.0
    return _checks.number("The radius", radius, 0) * unit_vectors(
        90, np.arange(count) * 360 / count
    )


def _uniform_draws(count: int, seed: int) -> Floats:
    """Three numbers for each element, so that a larger count keeps the earlier elements."""
    generator = np.random.default_rng(_checks.whole("The seed", seed, 0))
    return generator.random((_count("The number of elements", count), 3)).T


def random_disc(count: int, radius: float, *, seed: int = 0) -> Floats:
    """Elements drawn uniformly over a disc in the xy plane."""
    area, turn, _ = _uniform_draws(count, seed)
    distance = _checks.number("The radius", radius, 0) * np.sqrt(area)
    return distance[:, None] * unit_vectors(90, 360 * turn)


def random_ball(count: int, radius: float, *, seed: int = 0) -> Floats:
    """Elements drawn uniformly within a ball."""
    volume, turn, height = _uniform_draws(count, seed)
    distance = _checks.number("The radius", radius, 0) * np.cbrt(volume)
    return distance[:, None] * unit_vectors(np.degrees(np.arccos(2 * height - 1)), 360 * turn)


def costa_table() -> tuple[Floats, Complexes]:
    """Positions in wavelengths and weights of a published ten-element array, not centered.

    From Table I of Costa and Abrão, "Closed-Form Directivity Expression for Arbitrary
    Volumetric Antenna Arrays". Its beam is at θ = 101.44°, φ = 267.75°.
    """
    x = [0.00, 2.71, 1.03, 5.31, 0.52, 4.37, 4.59, 4.84, 0.92, 2.50]
    y = [0.00, 1.22, 4.77, 3.61, 2.25, 3.07, 2.51, 0.88, 1.70, 1.12]
    z = [0.00, 1.06, 4.40, 2.45, 1.71, 2.52, 0.98, 1.16, 5.21, 5.28]
    amplitude = [0.84, 0.93, 0.13, 0.94, 0.60, 0.10, 0.29, 0.56, 0.99, 1.00]
    phase = [-4.28, -121.36, -58.39, 74.06, -112.04, 169.73, -59.63, 143.29, -94.67, 124.53]
    return np.column_stack([x, y, z]), np.array(amplitude) * np.exp(1j * np.radians(phase))
