"""Estimates that Buchanan's thesis prints for the disc, to set beside the product's own."""

import math

import numpy as np
from numpy.typing import ArrayLike

from lobelab.geometry import Floats

__all__ = ["peak_index", "peak_sidelobe_estimate"]


def peak_index(count: int) -> float:
    """Which sidelobe begins the 3 dB region, from the envelope of J₁."""
    return 2 / math.pi * ((count - 1) / math.pi) ** (1 / 3) - 0.75


def peak_sidelobe_estimate(
    size: float, count: int, start_deg: float, level_db: ArrayLike
) -> Floats:
    """The chance of a sidelobe above `level_db` in azimuth. It is no bound: draws pass it."""
    squared = count * 10 ** (np.asarray(level_db, dtype=float) / 10)
    reach = 1 - math.sin(math.radians(start_deg) / 2)
    crossings = 4 * size * reach * np.sqrt(np.pi * squared) * np.exp(-squared)
    return np.where(squared > 0.5, np.minimum(crossings, 1), 1.0)
