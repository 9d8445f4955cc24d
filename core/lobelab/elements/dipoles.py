"""Thin wire dipoles."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lobelab import _checks
from lobelab.elements import harmonics
from lobelab.elements.base import Element
from lobelab.errors import InputError
from lobelab.geometry import Floats, frame_about

MIN_LENGTH, MAX_LENGTH = 1e-9, 1000
_AXES = {"x": (1.0, 0.0, 0.0), "y": (0.0, 1.0, 0.0), "z": (0.0, 0.0, 1.0)}


def _checked_axis(axis: str | Sequence[float]) -> str | tuple[float, ...]:
    if isinstance(axis, str):
        return _checks.one_of("The dipole's axis", axis.lower(), _AXES)
    if np.shape(axis) != (3,) or not np.any(axis):
        raise InputError(f"The dipole's axis must be x, y, z or a nonzero vector, not {axis!r}.")
    return tuple(_checks.number("Each part of the dipole's axis", part) for part in axis)


@dataclass(frozen=True)
class Dipole(Element):
    """A center-fed dipole with a sinusoidal current: f = (cos(πL cos γ) − cos πL) / sin γ.

    `length` L is in wavelengths. γ is the angle from `axis`, which is "x", "y", "z" or a vector.
    """

    length: float = 0.5
    axis: str | Sequence[float] = "z"

    def __post_init__(self) -> None:
        length = _checks.number("The dipole's length", self.length, MIN_LENGTH, MAX_LENGTH)
        object.__setattr__(self, "length", length)
        object.__setattr__(self, "axis", _checked_axis(self.axis))

    @property
    def _axis(self) -> Floats:
        vector = np.array(_AXES[self.axis] if isinstance(self.axis, str) else self.axis)
        vector /= np.abs(vector).max()
        return vector / np.linalg.norm(vector)

    @property
    def _size(self) -> float:
        return self.length

    def _field_over_sine(self, cosine: Floats) -> Floats:
        # The product form has no 0/0 on the axis and no cancellation for a short wire.
        half = self.length / 2
        return 2 * (np.pi * half) ** 2 * np.sinc(half * (1 + cosine)) * np.sinc(half * (1 - cosine))

    def _power(self, directions: Floats) -> Floats:
        x, y, z = np.moveaxis(directions @ frame_about(self._axis).T, -1, 0)
        return (x * x + y * y) * self._field_over_sine(z) ** 2

    def _last_degree(self, even_only: bool) -> int:
        return harmonics.band_limit(2 * np.pi * self.length)

    def _legendre(self, degree: int) -> Floats:
        count = degree + self._last_degree(False) + 1
        angles = harmonics.polar_nodes(count)
        power = (np.sin(angles) * self._field_over_sine(np.cos(angles))) ** 2
        weighted = power * harmonics.polar_weights(count)
        series = harmonics.legendre_coefficients(np.cos(angles), weighted, degree)
        series[1::2] = 0
        return series
