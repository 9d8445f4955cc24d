"""What the engine asks of an element pattern."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from lobelab.geometry import Floats, unit_vectors


class Element(ABC):
    """The far-field pattern of one element, symmetric in power about its axis."""

    def power(self, theta: ArrayLike, phi: ArrayLike) -> Floats:
        """The power pattern P = |f|² toward (θ, φ) in degrees, broadcast."""
        return self._power(unit_vectors(theta, phi))

    @property
    def _axis(self) -> Floats:
        return np.array([0.0, 0.0, 1.0])

    @property
    @abstractmethod
    def _size(self) -> float:
        """The aperture, in wavelengths, that would make lobes as narrow as this pattern's."""

    @abstractmethod
    def _power(self, directions: Floats) -> Floats:
        """P toward unit vectors along the last axis."""

    @abstractmethod
    def _last_degree(self, even_only: bool) -> int | None:
        """Where the Legendre series of P (or its even terms) ends; None if it never does."""

    @abstractmethod
    def _legendre(self, degree: int) -> Floats:
        """c_0 … c_degree of P = Σ c_l P_l(cos γ), γ measured from the axis."""
