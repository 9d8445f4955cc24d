"""Mean power of a lattice: M = Σ C(lag) B(lag), with C the autocorrelation of the weights."""

import math

import numpy as np
import scipy.fft

from lobelab._compiled import sin_pi
from lobelab.geometry import Complexes, Floats
from lobelab.lattices import Lattice, find_lattice
from lobelab.radiation.pairs import pair_kernel

_MOST_CELLS = 4_000_000
_MISFIT = 2e-12  # Wavelengths. It changes M by at most 2π times as much.


def exact_lattice(positions: Floats) -> Lattice | None:
    lattice = find_lattice(positions)
    if lattice and lattice.misfit <= _MISFIT and math.prod(lattice.shape) <= _MOST_CELLS:
        return lattice
    return None


def lag_count(lattice: Lattice) -> int:
    return math.prod(2 * side - 1 for side in lattice.shape) // 2


class Lags:
    """The correlation at half of the lags; the other half mirrors it.

    It does not change with the spacing, the frequency or the steering.
    """

    def __init__(self, lattice: Lattice, weights: Complexes) -> None:
        grid = np.zeros(lattice.shape, dtype=complex)
        np.add.at(grid, tuple(lattice.indices.T), weights)
        padded = [scipy.fft.next_fast_len(2 * side - 1) for side in grid.shape]
        spectrum = scipy.fft.fftn(grid, padded)
        correlation = scipy.fft.ifftn(spectrum.real**2 + spectrum.imag**2)
        steps = np.meshgrid(*(np.arange(1 - side, side) for side in grid.shape), indexing="ij")
        half = [step.ravel()[lag_count(lattice) + 1 :] for step in steps]
        self._at_zero = float(np.vdot(grid, grid).real)
        self._correlation = correlation[tuple(half)]
        self._vectors = np.column_stack(half) @ lattice.basis

    def mean_power(self, series: Floats, scale: float = 1.0, aim: Floats | None = None) -> float:
        """M with the lattice `scale` times as wide, and the weights steered toward `aim`."""
        vectors = scale * self._vectors
        terms = self._correlation * pair_kernel(vectors, series)
        cross = terms.real
        if aim is not None:
            halves = vectors @ (2 * aim)
            cross = cross * sin_pi(halves + 0.5) + terms.imag * sin_pi(halves)
        return float(series[0] * self._at_zero + 2 * cross.sum())
