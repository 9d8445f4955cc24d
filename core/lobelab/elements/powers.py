"""Patterns that are powers of sin θ and cos θ.

They have no polarization of their own and add as scalars. `polarization`, one of
`lobelab.polarization.COMPONENTS`, is used only where a vector is asked for.
"""

import math
from dataclasses import dataclass, field

import numpy as np
from scipy.special import beta

from lobelab.elements.base import Form, Symmetric
from lobelab.elements.harmonics import half_range_moments
from lobelab.geometry import Floats

MAX_EXPONENT = 100


def _front_series(u: float, v: float, degree: int) -> Floats:
    """The Legendre series of sin^{2u}θ cos^{2v}θ in front and zero behind."""
    first, second = float(beta(u + 1, v + 0.5)) / 2, float(beta(u + 1, v + 1)) / 2
    return (np.arange(degree + 1) + 0.5) * half_range_moments(u, v, first, second, degree)


@dataclass(frozen=True)
class Isotropic(Symmetric):
    """The same field, 1, in every direction."""

    polarization: str = field(default="theta", kw_only=True, repr=False)

    @property
    def _size(self) -> float:
        return 0.0

    def _field(self, x: Floats, y: Floats, z: Floats) -> Floats:
        return np.ones((1, *np.shape(z)))

    def _last_degree(self, even_only: bool) -> int:
        return 0

    def _legendre(self, degree: int) -> Floats:
        return np.eye(1, degree + 1)[0]


@dataclass(frozen=True)
class SinCos(Symmetric):
    """The field sin^u θ · cos^v θ, to both sides, for real u and v from 0 to 100.

    For a fractional v the cosine is taken without its sign.
    """

    u: float = 0.0
    v: float = 0.0
    polarization: str = field(default="theta", kw_only=True, repr=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("u", "v"):
            self._check(name, f"The exponent {name}", 0, MAX_EXPONENT)

    @property
    def _size(self) -> float:
        return math.sqrt(self.u + self.v) / 2

    @property
    def _rate(self) -> float:
        return self.u + self.v

    @property
    def _form(self) -> Form:
        return Form.SMOOTH if self.u % 2 == self.v % 1 == 0 else Form.ROUGH

    def _field(self, x: Floats, y: Floats, z: Floats) -> Floats:
        magnitude = (x * x + y * y) ** (self.u / 2) * np.abs(z) ** self.v
        return np.array([np.copysign(magnitude, z) if self.v % 2 == 1 else magnitude])

    def _last_degree(self, even_only: bool) -> int | None:
        return int(2 * (self.u + self.v)) if self.u.is_integer() and self.v.is_integer() else None

    def _legendre(self, degree: int) -> Floats:
        series = 2 * _front_series(self.u, self.v, degree)
        series[1::2] = 0
        return series


@dataclass(frozen=True)
class Cosine(Symmetric):
    """The field cos^q θ in front (θ ≤ 90°) and zero behind, for real q from 0 to 100."""

    q: float = 1.0
    polarization: str = field(default="x", kw_only=True, repr=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check("q", "The exponent q", 0, MAX_EXPONENT)

    @property
    def _size(self) -> float:
        return math.sqrt(self.q) / 2

    @property
    def _rate(self) -> float:
        return self.q

    @property
    def _form(self) -> Form:
        return Form.FRONT if self.q.is_integer() else Form.FRONT_FRACTIONAL

    @property
    def _jumps(self) -> bool:
        return self.q < 1

    def _field(self, x: Floats, y: Floats, z: Floats) -> Floats:
        return np.array([(z >= 0) * np.abs(z) ** self.q])

    def _last_degree(self, even_only: bool) -> int | None:
        return int(2 * self.q) if even_only and self.q.is_integer() else None

    def _legendre(self, degree: int) -> Floats:
        return _front_series(0.0, self.q, degree)
