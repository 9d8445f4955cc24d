"""The power pattern of a whole array."""

import numpy as np

from lobelab._threads import slices
from lobelab.elements import Element
from lobelab.geometry import Complexes, Floats
from lobelab.radiation.array_factor import EXACT, ArrayFactor

_CHUNK = 2_000_000


class Pattern:
    """P·|AF|² of the elements that are on, with the weights divided by `scale`.

    Positions are taken from the array's middle. That changes no power, and it keeps the digits
    of an array given in Earth-centered coordinates.
    """

    def __init__(self, positions: Floats, weights: Complexes, element: Element) -> None:
        if not weights.all():
            positions, weights = positions[weights != 0], weights[weights != 0]
        columns = np.ascontiguousarray(positions.T)
        middle = (columns.min(axis=1) + columns.max(axis=1)) / 2
        # A power of two scales without rounding.
        self.scale = float(2.0 ** np.floor(np.log2(np.abs(weights).max())))
        self.factor = ArrayFactor(positions - middle, weights / self.scale)
        self.element = element

    def __call__(self, directions: Floats, tolerance: float = EXACT) -> Floats:
        """The power toward unit vectors along the last axis; see `ArrayFactor` for `tolerance`."""
        flat = directions.reshape(-1, 3)
        power = np.empty(len(flat))
        for part in slices(len(flat), _CHUNK):
            power[part] = self._chunk(flat[part], tolerance)
        return power.reshape(directions.shape[:-1])

    def _chunk(self, directions: Floats, tolerance: float) -> Floats:
        power = self.element._power(directions)
        lit = slice(None) if power.all() else power > 0
        values = self.factor(directions[lit], tolerance)
        squared = values.real**2 + values.imag**2
        power[lit] *= np.where(squared > self.factor.rounding**2, squared, 0.0)
        return power

    def tolerance(self, mean_power: float, error: float) -> float:
        """The tolerance that keeps the field's error within `error` of its rms over the sphere."""
        rms = np.sqrt(mean_power / self.element._legendre(0)[0])
        tolerance = float(error * rms / self.factor.coherent_sum)
        # Only weights that cancel are worth a direct sum at any price.
        return tolerance if rms < 1e-4 * self.factor.coherent_sum else max(tolerance, EXACT)
