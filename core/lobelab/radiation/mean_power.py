"""The sphere's mean of the power pattern, by whichever exact method is cheaper."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from lobelab.elements import Element
from lobelab.elements.harmonics import band_limit
from lobelab.errors import InputError, LimitError
from lobelab.geometry import Complexes, Floats, diameter, frame_about
from lobelab.radiation.array_factor import EXACT, ArrayFactor
from lobelab.radiation.pairs import pair_kernel, pair_seconds, pair_sum
from lobelab.radiation.pattern import Pattern
from lobelab.radiation.quadrature import Quadrature

MAX_ENDLESS_APERTURE = 1e6
"""The widest array, in wavelengths, for an element whose series does not end."""

MAX_SECONDS = 1200.0
"""The most work that is taken on, by the cost model's estimate for one core."""

_EPSILON = float(np.finfo(float).eps)
_TRUSTED_ERROR = 1e-10


@dataclass(frozen=True)
class MeanPower:
    value: float
    method: str
    relative_error: float
    """An estimate of what rounding did to `value`."""


def mean_power(pattern: Pattern, method: str | None = None) -> MeanPower:
    """M of the scaled `pattern`. `method`, "pairs" or "quadrature", overrides the choice."""
    weights = pattern.factor.weights
    positions, series, mirrored = _expansion(pattern.factor.positions, pattern.element)
    factor = ArrayFactor(positions, weights)
    count = len(weights)
    seconds = {"pairs": pair_seconds(count, len(series), pattern.factor.diameter / 2)}
    if method is None and seconds["pairs"] > 2e-3:
        seconds["quadrature"] = _quadrature_seconds(factor, Quadrature(factor, mirrored=mirrored))
    method = method or min(seconds, key=seconds.__getitem__)
    if seconds.get(method, 0) > MAX_SECONDS:
        raise LimitError(
            f"{count:,} elements over {factor.diameter:,.0f} wavelengths would take about "
            f"{seconds[method] / 60:,.0f} minutes with this element, and the limit is "
            f"{MAX_SECONDS / 60:.0f}. Use fewer elements, a smaller aperture, or a dipole or "
            "sincos element with whole exponents."
        )

    if method == "pairs":
        value = pair_sum(positions, weights, series)
        # Errors of equal lags add up, but only near pairs have a kernel of full size.
        neighbors = 1 + count / (1 + np.pi * pattern.factor.diameter) ** 2
        error = 4 * _EPSILON * series[0] * float(np.vdot(weights, weights).real) * neighbors
        if error < _TRUSTED_ERROR * value:
            return MeanPower(value, method, error / value)
    else:
        value = Quadrature(factor, mirrored=mirrored)(series, EXACT)
        error = 2 * EXACT * float(np.linalg.norm(weights)) * np.sqrt(abs(value) * series[0])
        if error < _TRUSTED_ERROR * value:
            return MeanPower(value, method, error / value)

    # The weights cancel. A direct quadrature squares after it subtracts, so it keeps twice the
    # digits of the pair sum.
    careful = Quadrature(factor, mirrored=mirrored, margin=16)
    if factor.seconds(careful.samples, 0.0) < 10:
        longer = _series(pattern.element, careful.degree, mirrored)
        method, value = "quadrature", careful(longer, 0.0)
        error = factor.rounding * np.sqrt(abs(value) * series[0])
    if value <= error:
        raise InputError(
            "The weights cancel: to within rounding, this array radiates nothing. "
            "Look for coincident elements with opposite phases."
        )
    return MeanPower(value, method, error / value)


def pair_matrix(positions: Floats, element: Element) -> Complexes:
    """The Hermitian matrix B[m, n] = B(r_m − r_n)."""
    positions, series, _ = _expansion(positions - positions.mean(axis=0), element)
    count = len(positions)
    if pair_seconds(count, len(series), diameter(positions) / 2) > MAX_SECONDS:
        raise LimitError(
            f"The pair matrix of {count:,} elements over {diameter(positions):,.0f} wavelengths "
            f"would take more than the limit of {MAX_SECONDS / 60:.0f} minutes with this element."
        )
    matrix = np.zeros((count, count), dtype=complex)
    rows, columns = np.tril_indices(count, -1)
    matrix[rows, columns] = pair_kernel(positions[rows] - positions[columns], series)
    matrix += matrix.conj().T
    np.fill_diagonal(matrix, series[0])
    return matrix


def _quadrature_seconds(factor: ArrayFactor, rule: Quadrature) -> float:
    return 1e-3 + factor.seconds(rule.samples) + 60e-9 * rule.samples + 6e-9 * rule.degree**2


def _expansion(positions: Floats, element: Element) -> tuple[Floats, Floats, bool]:
    """Positions with z along the element's axis, the series they need, and whether z is level."""
    if element._axis[2] != 1:
        positions = positions @ frame_about(element._axis).T
    # Pairs at equal height see only the even terms.
    mirrored = bool(np.ptp(positions[:, 2]) == 0)
    degree = element._last_degree(mirrored)
    if degree is None:
        width = diameter(positions)
        if width > MAX_ENDLESS_APERTURE:
            raise LimitError(
                f"The array is {width:,.0f} wavelengths wide, and the limit for {element} is "
                f"{MAX_ENDLESS_APERTURE:,.0f}. Isotropic elements, dipoles and sincos with whole "
                "exponents take any width."
            )
        degree = band_limit(2 * np.pi * width)
    return positions, _series(element, degree, mirrored), mirrored


def _series(element: Element, degree: int, even_only: bool) -> Floats:
    """The Legendre series up to `degree` at least, or up to where it ends."""
    last = element._last_degree(even_only)
    # Round up, so that a dragged slider meets the cache.
    whole = _legendre(element, 1 << degree.bit_length() if last is None else last)
    series = whole[: degree + 1 if last is None else None].copy()
    if even_only:
        series[1::2] = 0
    return series


@lru_cache(maxsize=8)
def _legendre(element: Element, degree: int) -> Floats:
    return element._legendre(degree)
