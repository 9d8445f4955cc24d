"""The array: where its elements are, how they are fed, and what each one radiates."""

import copy
import math
import warnings
from typing import Any, Self

import numpy as np
import scipy.linalg
from numpy.typing import ArrayLike

from lobelab import _checks
from lobelab._cached import cached_property
from lobelab.elements import Element, Isotropic
from lobelab.errors import InputError, LimitError, PrecisionWarning
from lobelab.geometry import Complexes, Floats, decibels, unit_vectors, wavelength_m
from lobelab.radiation.mean_power import MeanPower, mean_power, pair_matrix
from lobelab.radiation.metrics import Metrics, Survey, survey
from lobelab.radiation.pattern import Pattern

__all__ = ["Array"]

MAX_POSITION = 1e12
MAX_SOLVED_ELEMENTS = 4096
_WARNED_ERROR = 1e-9


class Array:
    """Uncoupled elements at (N, 3) `positions` in wavelengths, with complex `weights` (default 1).

    An array never changes; methods such as `steered` return a new one.

    >>> line = Array([[0.5 * n, 0, 0] for n in range(8)])
    >>> round(line.steered(30, 0).directivity_dbi(30, 0), 6)
    9.0309
    """

    def __init__(
        self, positions: ArrayLike, weights: ArrayLike | None = None, element: Element | None = None
    ) -> None:
        if element is not None and not isinstance(element, Element):
            raise InputError(f"element must be one such as elements.Cosine(1), not {element!r}.")
        self._positions = _checked_positions(positions)
        self._weights = self._unsteered = _checked_weights(weights, len(self._positions))
        self._element = element or Isotropic()
        self._steering: tuple[float, float] | None = None

    @classmethod
    def from_meters(
        cls,
        positions: ArrayLike,
        weights: ArrayLike | None = None,
        element: Element | None = None,
        *,
        frequency: float,
    ) -> Self:
        """An array from positions in meters and a frequency in hertz."""
        return cls(_checked_positions(positions) / wavelength_m(frequency), weights, element)

    @property
    def positions(self) -> Floats:
        """(N, 3), in wavelengths; read-only."""
        return self._positions

    @property
    def weights(self) -> Complexes:
        """(N,), with any steering phases; read-only."""
        return self._weights

    @property
    def element(self) -> Element:
        return self._element

    @property
    def steering(self) -> tuple[float, float] | None:
        """The (θ, φ) in degrees that the array was steered to, if it was."""
        return self._steering

    @property
    def method(self) -> str:
        """How the mean power is found: "pairs" or "quadrature". Both are exact."""
        return self._mean.method

    def __len__(self) -> int:
        return len(self._positions)

    def __repr__(self) -> str:
        steered = " steered to ({:g}°, {:g}°)".format(*self._steering) if self._steering else ""
        return f"<Array of {len(self)} × {self._element}{steered}>"

    def steered(self, theta: float, phi: float = 0.0) -> Self:
        """The array with each weight times e^{−jk r·â}, in place of any earlier steering."""
        direction = _checked_direction(theta, phi)
        return self._fed(self._unsteered, direction)

    def most_directive(self, theta: float, phi: float = 0.0, *, loading: float = 0.0) -> Self:
        """The array with the weights that give the highest directivity toward (θ, φ).

        `loading` is added to the diagonal of the pair matrix, as a fraction of its mean. It gives
        up directivity for weights that tolerate errors.
        """
        direction = _checked_direction(theta, phi)
        loading = _checks.number("loading", loading, 0)
        if len(self) > MAX_SOLVED_ELEMENTS:
            raise LimitError(
                f"The most directive weights are solved for up to {MAX_SOLVED_ELEMENTS:,} "
                f"elements, not {len(self):,}."
            )
        if self._element.power(*direction) == 0:
            raise InputError(
                f"{self._element} radiates nothing toward ({theta:g}°, {phi:g}°), "
                "whatever the weights."
            )
        phases = self._phases(direction)
        matrix = pair_matrix(self._positions, self._element).conj()
        levels, modes = scipy.linalg.eigh(matrix if matrix.imag.any() else matrix.real)
        levels += loading * levels.mean()
        # Modes that radiate less than rounding cannot be told from none, so they are left out.
        kept = levels > 1e-14 * levels[-1]
        shares = modes.conj().T @ phases
        if np.linalg.norm(shares[~kept]) > 1e-10 * np.linalg.norm(shares):
            warnings.warn(
                "The elements are so close that the most directive weights are beyond double "
                "precision. These are the best that it resolves; add loading for usable ones.",
                PrecisionWarning,
                stacklevel=2,
            )
        weights = modes[:, kept] @ (shares[kept] / levels[kept])
        return self._fed(weights / np.abs(weights).max() / phases, direction)

    def mean_power(self) -> float:
        """M, the mean of P·|AF|² over the sphere."""
        return self._trusted_mean_power() * self._pattern.scale * self._pattern.scale

    def directivity_dbi(self, theta: ArrayLike, phi: ArrayLike) -> Any:
        """The exact directivity toward (θ, φ) in degrees, broadcast; −∞ in an exact null."""
        directivity = decibels(self._directivity(unit_vectors(theta, phi), 1e-12))
        return directivity if directivity.ndim else float(directivity)

    def metrics(self, at: tuple[float, float] | None = None) -> Metrics:
        """Peak, beamwidths and sidelobe level, and the directivity toward `at`.

        `at` is (θ, φ) in degrees. It defaults to the steering direction, or else the peak.
        """
        if at is not None:
            if np.shape(at) != (2,):
                raise InputError(f"at must be a pair of angles (θ, φ), not {at!r}.")
            at = _checked_direction(*at)
        found = self._survey
        theta, phi = at or self._steering or found.beam
        return Metrics(
            count=len(self),
            directivity_dbi=self.directivity_dbi(theta, phi),
            theta_deg=theta,
            phi_deg=phi,
            method=self.method,
            notes=tuple(found.notes),
            **found.figures,
        )

    @cached_property
    def _pattern(self) -> Pattern:
        return Pattern(self._positions, self._weights, self._element)

    @cached_property
    def _mean(self) -> MeanPower:
        return mean_power(self._pattern)

    @cached_property
    def _survey(self) -> Survey:
        return survey(self._pattern, self._mean.value, self._steering or (0.0, 0.0))

    @property
    def _precision_note(self) -> str | None:
        if self._mean.relative_error <= _WARNED_ERROR:
            return None
        digits = math.floor(-math.log10(self._mean.relative_error))
        return f"The weights nearly cancel, so the directivity has only about {digits} good digits."

    def _trusted_mean_power(self) -> float:
        if note := self._precision_note:
            warnings.warn(note, PrecisionWarning, stacklevel=3)
        return self._mean.value

    def _directivity(self, directions: Floats, error: float) -> Floats:
        """D toward unit vectors, the field good to `error` of its rms."""
        mean = self._trusted_mean_power()
        return self._pattern(directions, self._pattern.tolerance(mean, error)) / mean

    def _phases(self, direction: tuple[float, float]) -> Complexes:
        """e^{−jk r·â}, with the differences between elements exact however far off the origin."""
        toward, anchor = unit_vectors(*direction), self._positions[0]
        turns = (self._positions - anchor) @ toward
        return np.exp(-2j * np.pi * (turns - np.rint(turns) + (anchor @ toward) % 1))

    def _fed(self, unsteered: Complexes, direction: tuple[float, float]) -> Self:
        array = copy.copy(self)
        for cached in ("_pattern", "_mean", "_survey"):
            vars(array).pop(cached, None)
        array._unsteered, array._steering = unsteered, direction
        array._weights = unsteered * self._phases(direction)
        array._weights.flags.writeable = False
        return array


def _checked_direction(theta: float, phi: float) -> tuple[float, float]:
    return _checks.number("θ", theta), _checks.number("φ", phi)


def _checked_positions(positions: ArrayLike) -> Floats:
    try:
        if np.iscomplexobj(positions):
            raise TypeError("they are complex")
        values = np.array(positions, dtype=float, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"positions must be rows of three real numbers: {error}") from None
    if values.ndim != 2 or values.shape[1] != 3 or not len(values):
        hint = " Transpose them." if values.ndim == 2 and len(values) == 3 else ""
        raise InputError(f"positions must have shape (N, 3) with N ≥ 1, not {values.shape}.{hint}")
    _checks.element_count(len(values))
    if not (np.abs(values) <= MAX_POSITION).all():
        row = int(np.argmin((np.abs(values) <= MAX_POSITION).all(axis=1)))
        raise InputError(
            f"positions[{row}] is {values[row].tolist()}. Positions must be finite and within "
            f"{MAX_POSITION:g} wavelengths of the origin."
        )
    values.flags.writeable = False
    return values


def _checked_weights(weights: ArrayLike | None, count: int) -> Complexes:
    try:
        values = np.array(np.ones(count) if weights is None else weights, dtype=complex)
    except (TypeError, ValueError) as error:
        raise InputError(f"weights must be complex numbers: {error}") from None
    if values.shape != (count,):
        raise InputError(f"{count} positions need weights of shape ({count},), not {values.shape}.")
    if not np.isfinite(values).all():
        index = int(np.argmin(np.isfinite(values)))
        raise InputError(f"weights[{index}] is {values[index]}. Weights must be finite.")
    if not values.any():
        raise InputError("All weights are zero, so the array radiates nothing.")
    values.flags.writeable = False
    return values
