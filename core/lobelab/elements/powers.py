"""Patterns that are powers of sin θ and cos θ."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import beta

from lobelab import _checks
from lobelab.elements.base import Element
from lobelab.elements.harmonics import half_range_moments
from lobelab.geometry import Floats

MAX_EXPONENT = 100


def _front_series(u: float, v: float, degree: int) -> Floats:
    """The Legendre series of sin^{2u}θ cos^{2v}θ in front and zero behind."""
    first, second = float(beta(u + 1, v + 0.5)) / 2, float(beta(u + 1, v + 1)) / 2
    return (np.arange(degree + 1) + 0.5) * half_range_moments(u, v, first, second, degree)


@dataclass(frozen=True)
class Isotropic(Element):
    """The same field, 1, in every direction."""

    @property
    def _size(self) -> float:
        return 0.0

    def _power(self, directions: Floats) -> Floats:
        return np.ones(directions.shape[:-1])

    def _last_degree(self, even_only: bool) -> int:
        return 0

    def _legendre(self, degree: int) -> Floats:
        return np.eye(1, degree + 1)[0]


@dataclass(frozen=True)
class SinCos(Element):
    """The field sin^u θ · |cos θ|^v, to both sides, for real u and v from 0 to 100."""

    u: float = 0.0
    v: float = 0.0

    def __post_init__(self) -> None:
        for name in ("u", "v"):
            exponent = _checks.number(f"The exponent {name}", getattr(self, name), 0, MAX_EXPONENT)
            object.__setattr__(self, name, exponent)

    @property
    def _size(self) -> float:
        return math.sqrt(self.u + self.v) / 2

    def _power(self, directions: Floats) -> Floats:
        x, y, z = np.moveaxis(directions, -1, 0)
        return (x * x + y * y) ** self.u * (z * z) ** self.v

    def _last_degree(self, even_only: bool) -> int | None:
        return int(2 * (self.u + self.v)) if self.u.is_integer() and self.v.is_integer() else None

    def _legendre(self, degree: int) -> Floats:
        series = 2 * _front_series(self.u, self.v, degree)
        series[1::2] = 0
        return series


@dataclass(frozen=True)
class Cosine(Element):
    """The field cos^q θ in front (θ ≤ 90°) and zero behind, for real q from 0 to 100."""

    q: float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "q", _checks.number("The exponent q", self.q, 0, MAX_EXPONENT))

    @property
    def _size(self) -> float:
        return math.sqrt(self.q) / 2

    def _power(self, directions: Floats) -> Floats:
        z = directions[..., 2]
        return np.where(z >= 0, (z * z) ** self.q, 0.0)

    def _last_degree(self, even_only: bool) -> int | None:
        return int(2 * self.q) if even_only and self.q.is_integer() else None

    def _legendre(self, degree: int) -> Floats:
        return _front_series(0.0, self.q, degree)
