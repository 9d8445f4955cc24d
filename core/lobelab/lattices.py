"""Recognizing a lattice, also a skewed or thinned one, in a plain list of positions."""

from dataclasses import dataclass
from itertools import permutations

import numpy as np

from lobelab.geometry import Floats

__all__: list[str] = []

# Any rounded coordinates lie on some very fine lattice, which is of no use.
_MOST_CELLS_PER_ELEMENT = 40
_TRIAL = 48


@dataclass(frozen=True)
class Lattice:
    """positions = a corner + `indices` @ `basis`, to within `misfit`."""

    basis: Floats
    """(1, 3) for a line, (2, 3) for a plane, (3, 3) for a volume."""
    indices: np.ndarray
    misfit: float

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple((self.indices.max(axis=0) + 1).tolist())


def find_lattice(positions: Floats) -> Lattice | None:
    """The coarsest lattice that holds all the positions, or None if they are irregular."""
    offsets = positions - positions[0]
    distances = np.einsum("ij,ij->i", offsets, offsets)
    if not distances.any():
        return None
    reach = float(np.sqrt(distances.max()))
    most_cells = _MOST_CELLS_PER_ELEMENT * len(positions)
    nearest_first = offsets[np.argsort(distances)]
    basis = np.empty((0, 3))
    # An irregular array shows itself within its first few elements.
    for points in (nearest_first[:_TRIAL], nearest_first):
        grown = _grown(basis, points, 1e-8 * reach, reach / most_cells)
        if grown is None:
            return None
        basis = grown
    indices = np.rint(offsets @ np.linalg.pinv(basis))
    if np.prod(np.ptp(indices, axis=0) + 1) > most_cells:
        return None
    basis = basis + np.linalg.lstsq(indices, offsets - indices @ basis)[0]
    misfit = float(np.abs(offsets - indices @ basis).max())
    return Lattice(basis, (indices - indices.min(axis=0)).astype(np.int64), misfit)


def _grown(basis: Floats, points: Floats, tolerance: float, shortest: float) -> Floats | None:
    """Euclid's algorithm: what a point leaves over joins the basis, at least halving its cell."""
    for _ in range(40):
        inverse = np.linalg.pinv(basis)
        left = points - np.rint(points @ inverse) @ basis
        misses = np.flatnonzero(np.einsum("ij,ij->i", left, left) > tolerance**2)
        if not len(misses):
            return basis
        new = left[misses[0]]
        shares = new @ inverse
        if np.linalg.norm(new - shares @ basis) <= tolerance:
            basis = np.delete(basis, np.abs(shares).argmax(), axis=0)
        basis = _shortened(np.vstack([basis, new]))
        if np.linalg.svd(basis, compute_uv=False)[-1] < shortest:
            return None
    return None


def _shortened(basis: Floats) -> Floats:
    changed = True
    while changed:
        changed = False
        for i, j in permutations(range(len(basis)), 2):
            share = basis[i] @ basis[j] / (basis[j] @ basis[j])
            if abs(share) > 0.5 + 1e-6:
                basis[i] -= round(share) * basis[j]
                changed = True
    return basis


def even_steps(column: Floats) -> np.ndarray | None:
    """Whole steps from 0, if the values are evenly spaced to within the rounding of a file."""
    gaps = np.diff(np.sort(column))
    gap = gaps[gaps > 1e-2 * gaps.max()].min()
    count = np.rint(gaps / gap).sum()
    steps = column * (count / column.max())
    return np.rint(steps).astype(int) if np.abs(steps - np.rint(steps)).max() < 0.01 else None
