"""The sphere's mean of the power pattern, by whichever exact method is cheapest."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np

from lobelab._threads import check_wanted, slices
from lobelab.elements.base import Symmetric
from lobelab.elements.harmonics import band_limit
from lobelab.elements.rules import Rule
from lobelab.geometry import Complexes, Floats, diameter, frame_about
from lobelab.radiation.array_factor import EXACT, ArrayFactor
from lobelab.radiation.conformal import ConformalPattern
from lobelab.radiation.conformal_power import conformal_matrix_rule, conformal_mean_power
from lobelab.radiation.lags import Lags, exact_lattice, lag_count
from lobelab.radiation.pairs import pair_kernel, pair_seconds, pair_sum
from lobelab.radiation.pattern import Pattern, element_mean
from lobelab.radiation.power_result import MeanPower, check_time, check_width
from lobelab.radiation.quadrature import Quadrature

_EPSILON = float(np.finfo(float).eps)
TRUSTED_ERROR = 1e-10


def mean_power(pattern: Pattern, method: str | None = None) -> MeanPower:
    """M of the scaled `pattern`. `method` overrides the choice."""
    if isinstance(pattern, ConformalPattern):
        return conformal_mean_power(pattern, method)
    if isinstance(pattern.element, Symmetric):
        return _by_series(pattern, pattern.element, method)
    return _by_element_rule(pattern)


def _by_series(pattern: Pattern, element: Symmetric, method: str | None) -> MeanPower:
    weights, width = pattern.factor.weights, pattern.factor.diameter
    positions, series, mirrored = expansion(pattern.local(pattern.factor.positions), element)
    factor = ArrayFactor(positions, weights)
    count = len(weights)
    seconds = {"pairs": pair_seconds(count * (count - 1) / 2, len(series), width / 2)}
    if method is None and seconds["pairs"] > 2e-3:
        seconds["quadrature"] = _quadrature_seconds(factor, Quadrature(factor, mirrored=mirrored))
    lattice = exact_lattice(positions) if method == "lags" or min(seconds.values()) > 5e-3 else None
    if lattice:
        lags = lag_count(lattice)
        seconds["lags"] = 200e-9 * lags + pair_seconds(lags, len(series), width / 2)
    method = method or min(seconds, key=seconds.__getitem__)
    check_time(seconds.get(method, 0), factor)

    if method == "quadrature":
        value = Quadrature(factor, mirrored=mirrored)(series, EXACT)
        error = _transform_error(factor, value, series[0])
    else:
        if lattice and method == "lags":
            value = Lags(lattice, weights).mean_power(series)
        else:
            method, value = "pairs", pair_sum(positions, weights, series)
        error = pair_error(weights, width, series[0])
    if error < TRUSTED_ERROR * value:
        return MeanPower(value, method, error / value)

    # The weights cancel. A direct quadrature squares after it subtracts, so it keeps twice the
    # digits of the pair sum.
    careful = Quadrature(factor, mirrored=mirrored, margin=16)
    if factor.seconds(careful.samples, 0.0) < 10:
        longer = _series(element, careful.degree, mirrored)
        method, value = "quadrature", careful(longer, 0.0)
        error = factor.rounding * math.sqrt(abs(value) * series[0])
    return MeanPower.checked(value, method, error)


def pair_error(weights: Complexes, width: Any, element_mean: float) -> Any:
    """Errors of equal lags add up, but only near pairs have a kernel of full size."""
    neighbors = 1 + len(weights) / (1 + np.pi * width) ** 2
    return 4 * _EPSILON * element_mean * float(np.vdot(weights, weights).real) * neighbors


def _transform_error(factor: ArrayFactor, value: float, element_mean: float) -> float:
    return 2 * EXACT * float(np.linalg.norm(factor.weights)) * math.sqrt(abs(value) * element_mean)


def _element_rule(pattern: Pattern) -> Iterator[Rule]:
    """The element's own rule, in the array's frame."""
    check_width(pattern.factor.diameter, pattern.element._widest, pattern.element)
    rate = 2 * np.pi * pattern.factor.diameter
    check_time(pattern.seconds(int(rate * rate)), pattern.factor)
    # The margin is for weights that cancel the low harmonics and leave only high ones.
    for directions, weights in pattern.element._rule(rate + 4):
        yield directions if pattern.rotation is None else directions @ pattern.rotation.T, weights


def _by_element_rule(pattern: Pattern) -> MeanPower:
    value = math.fsum(
        weights @ np.abs(pattern.factor(directions)) ** 2
        for directions, weights in _element_rule(pattern)
    )
    error = _transform_error(pattern.factor, value, element_mean(pattern.element))
    return MeanPower.checked(value, "quadrature", error)


def pair_matrix(pattern: Pattern) -> Complexes:
    """The Hermitian matrix B with M = wᵀ B w*, for a pattern whose elements are all on."""
    if isinstance(pattern, ConformalPattern):
        known = conformal_matrix_rule(pattern)
        return known if isinstance(known, np.ndarray) else _matrix_by_rule(pattern, known)
    if not isinstance(pattern.element, Symmetric):
        return _matrix_by_rule(pattern, _element_rule(pattern))
    positions, series, _ = expansion(pattern.local(pattern.factor.positions), pattern.element)
    count = len(positions)
    check_time(pair_seconds(count**2 / 2, len(series), diameter(positions) / 2), pattern.factor)
    matrix = np.zeros((count, count), dtype=complex)
    rows, columns = np.tril_indices(count, -1)
    matrix[rows, columns] = pair_kernel(positions[rows] - positions[columns], series)
    matrix += matrix.conj().T
    np.fill_diagonal(matrix, series[0])
    return matrix


def _matrix_by_rule(pattern: Pattern, rule: Iterator[Rule]) -> Complexes:
    positions = pattern.factor.positions
    count = len(positions)
    samples = (2 * np.pi * pattern.factor.diameter) ** 2
    check_time(samples * count * (40e-9 + 0.3e-9 * count), pattern.factor)
    matrix = np.zeros((count, count), dtype=complex)

    def block(directions: Floats, weights: Floats) -> Complexes:
        check_wanted()
        terms = np.exp(2j * np.pi * (positions @ directions.T))[:, None]
        if isinstance(pattern, ConformalPattern):
            terms = terms * pattern.facings.fields(pattern.element, directions)
        return (terms * weights).reshape(count, -1) @ terms.reshape(count, -1).conj().T

    for directions, weights in rule:
        for part in slices(len(weights), 1_000_000 // count):
            matrix += block(directions[part], weights[part])
    return matrix


def _quadrature_seconds(factor: ArrayFactor, rule: Quadrature) -> float:
    return 1e-3 + factor.seconds(rule.samples) + 60e-9 * rule.samples + 6e-9 * rule.degree**2


def expansion(positions: Floats, element: Symmetric) -> tuple[Floats, Floats, bool]:
    """Positions with z along the element's axis, the series they need, and whether z is level."""
    if element._axis[2] != 1:
        positions = positions @ frame_about(element._axis).T
    # Pairs at equal height see only the even terms. A turned plane is level but for rounding.
    depth = np.ptp(positions[:, 2])
    mirrored = bool(depth == 0 or depth < 8 * _EPSILON * np.abs(positions).max())
    if mirrored and depth:
        positions = positions * [1, 1, 0]
    degree = element._last_degree(mirrored)
    if degree is None:
        width = diameter(positions)
        check_width(width, element._widest, element)
        degree = band_limit(2 * np.pi * width)
    return positions, _series(element, degree, mirrored), mirrored


def _series(element: Symmetric, degree: int, even_only: bool) -> Floats:
    """The Legendre series up to `degree` at least, or up to where it ends."""
    last = element._last_degree(even_only)
    # Round up, so that a dragged slider meets the cache.
    whole = _legendre(element, 1 << degree.bit_length() if last is None else last)
    series = whole[: degree + 1 if last is None else None].copy()
    if even_only:
        series[1::2] = 0
    return series


@lru_cache(maxsize=8)
def _legendre(element: Symmetric, degree: int) -> Floats:
    return element._legendre(degree)
