"""Weights that are solved for: aligned polarization, the most directive, and nulls."""

import warnings

import numpy as np
import scipy.linalg

from lobelab.errors import InputError, PrecisionWarning
from lobelab.geometry import Complexes, Floats


def polarization_phases(fields: Complexes, amplitudes: Floats, preferred: Floats) -> Complexes:
    """Unit weights that bring the (N, parts) `fields` into phase in their strongest polarization.

    `preferred` is the polarization to take where two are equally strong.
    """
    if fields.shape[1] > 1:
        spread = (fields.T * amplitudes) @ fields.conj()
        spread = spread + 1e-9 * np.trace(spread) * np.outer(preferred, preferred)
        fields = fields @ np.linalg.eigh(spread)[1][:, -1:].conj()
    along = fields[:, 0]
    sizes = np.abs(along)
    seen = sizes > 1e-12 * sizes.max()
    # The strongest element keeps its phase, since an eigenvector's is arbitrary.
    strongest = np.angle(along[np.argmax(sizes > (1 - 1e-9) * sizes.max())])
    return np.exp(1j * np.where(seen, strongest - np.angle(along), 0))


def most_directive(
    matrix: Complexes, toward: Complexes, nulls: Complexes, loading: float
) -> Complexes:
    """The w with the highest |wᵀ·toward|² / (wᵀ·matrix·w*) among those with wᵀ·nulls = 0."""
    levels, modes = scipy.linalg.eigh(matrix.conj() if matrix.imag.any() else matrix.real)
    levels += loading * levels.mean()
    # Modes that radiate less than rounding cannot be told from none, so they are left out.
    kept = levels > 1e-14 * levels[-1]
    if np.linalg.norm(modes[:, ~kept].T @ toward) > 1e-10 * np.linalg.norm(toward):
        warnings.warn(
            "The elements are so close that the most directive weights are beyond double "
            "precision. These are the best that it resolves; add loading for usable ones.",
            PrecisionWarning,
            stacklevel=3,
        )
    # In these coordinates the mean power is the squared length.
    whitening = modes[:, kept] / np.sqrt(levels[kept])
    wanted = without(whitening.T @ nulls, (whitening.T @ toward).conj())
    weights = whitening @ np.linalg.svd(wanted, full_matrices=False)[0][:, 0]
    field = weights @ toward
    return weights / np.abs(weights).max() * np.exp(-1j * np.angle(field[np.abs(field).argmax()]))


def without(nulls: Complexes, weights: Complexes) -> Complexes:
    """The nearest `weights` (a vector, or columns) with wᵀ·nulls = 0."""
    if not nulls.any():
        return weights
    basis = scipy.linalg.orth(nulls.conj(), rcond=1e-12)
    if basis.shape[1] >= len(weights):
        raise InputError(
            f"These nulls set {basis.shape[1]} conditions on {len(weights)} weights and leave "
            "none for the beam. Elements with different polarizations need two for each null."
        )
    left = weights - basis @ (basis.conj().T @ weights)
    if np.linalg.norm(left) < 1e-9 * np.linalg.norm(weights):
        raise InputError(
            "A null falls on the beam, or on a mirror image or grating lobe of it, so nothing is "
            "left to radiate. Move the null or the beam."
        )
    return left - basis @ (basis.conj().T @ left)  # Twice, for a null as deep as rounding allows.
