"""The image method in plain NumPy. Rays are followed wall by wall, with TE and TM unit vectors."""

from itertools import product

import numpy as np

EPSILON_0 = 8.8541878188e-12
LIGHT = 299_792_458.0


def permittivity(relative, conductivity, frequency):
    return relative - 1j * conductivity / (2 * np.pi * frequency * EPSILON_0)


def coefficients(epsilon, cosine, thickness_wl):
    """TE, and TM as the ratio of magnetic fields. A thickness of 0 is a half-space."""
    root = np.sqrt(epsilon - 1 + cosine**2)
    both = (cosine - root) / (cosine + root), (epsilon * cosine - root) / (epsilon * cosine + root)
    if not np.any(thickness_wl):
        return both
    echo = np.exp(-4j * np.pi * thickness_wl * root) * (thickness_wl > 0)
    return tuple(r * (1 - echo) / (1 - r * r * echo) for r in both)


def paths(size, walls, source, pattern, points, wavelength, order):
    """Yields each path's (K, 3) field for a source whose `pattern` maps directions to vectors.

    `walls` has a permittivity and a thickness in wavelengths, or None, for low x, high x, low y…
    """
    size = np.array(size, dtype=float)
    epsilon, thickness = np.array([wall or (1, 0) for wall in walls], dtype=complex).T
    rows = np.arange(len(points))
    for image in product(range(-order, order + 1), repeat=3):
        met = {2 * a + (n > 0) for a, n in enumerate(image) if n}
        met |= {2 * a + (n < 0) for a, n in enumerate(image) if abs(n) > 1}
        if sum(map(abs, image)) > order or any(walls[wall] is None for wall in met):
            continue
        odd = np.array(image) % 2
        offset = points - (np.where(odd, size - source, source) + size * image)
        length = np.linalg.norm(offset, axis=1, keepdims=True)
        heading = offset / length * (1 - 2 * odd)
        field, here = pattern(heading), np.broadcast_to(source, points.shape)
        for _ in range(sum(map(abs, image))):
            with np.errstate(divide="ignore"):
                ahead = np.abs((np.where(heading > 0, size, 0) - here) / heading)
            axis = ahead.argmin(axis=1)
            here, along = here + heading * ahead[rows, axis, None], heading[rows, axis]
            normal, wall = np.eye(3)[axis], 2 * axis + (along > 0)
            te, tm = coefficients(epsilon[wall], abs(along), thickness.real[wall])
            across = np.cross(heading, normal)
            across /= np.linalg.norm(across, axis=1, keepdims=True)
            before, heading = np.cross(across, heading), heading * (1 - 2 * normal)
            parts = te * (field * across).sum(axis=1), tm * (field * before).sum(axis=1)
            field = parts[0][:, None] * across + parts[1][:, None] * np.cross(across, heading)
        yield field * (np.exp(-2j * np.pi * length / wavelength) / length)


def short_dipole(axis):
    return lambda toward: toward * (toward @ axis)[:, None] - axis
