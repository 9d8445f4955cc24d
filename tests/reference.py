"""Textbook formulas and brute-force integration, sharing no code with lobelab."""

import numpy as np
from scipy.special import roots_legendre


def toward(theta, phi):
    """Unit vectors from degrees."""
    theta, phi = np.broadcast_arrays(np.radians(theta), np.radians(phi))
    return np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], -1)


def array_factor(positions, weights, directions):
    return np.exp(2j * np.pi * directions @ np.asarray(positions).T) @ weights


def sphere_rule(order):
    """Directions and weights for the sphere's mean.

    Each half of θ has a Gauss rule of its own, bunched toward both ends, so that fractional
    powers and a step at the horizon do no harm.
    """
    nodes, weights = roots_legendre(order)
    s = (nodes + 1) / 2
    theta = np.pi / 2 * s**3 * (10 - 15 * s + 6 * s * s)
    weights = weights * 30 * (s * (1 - s)) ** 2 * np.sin(theta)
    theta, weights = np.concatenate([theta, np.pi - theta]), np.tile(weights, 2)
    phi = (np.arange(2 * order) + 0.5) * 180 / order
    directions = toward(np.degrees(theta)[:, None], phi).reshape(-1, 3)
    return directions, np.repeat(weights / weights.sum() / len(phi), len(phi))


def mean_power(positions, weights, power, order=120):
    directions, shares = sphere_rule(order)
    return shares @ (power(directions) * abs(array_factor(positions, weights, directions)) ** 2)


def sinc_sum(positions, weights):
    distances = np.linalg.norm(positions[:, None] - positions, axis=-1)
    return (weights @ np.sinc(2 * distances) @ weights.conj()).real


def sincos(u, v):
    return lambda a: (a[..., 0] ** 2 + a[..., 1] ** 2) ** u * abs(a[..., 2]) ** (2 * v)


def cosine(q):
    return lambda a: (a[..., 2] > 0) * abs(a[..., 2]) ** (2 * q)


def dipole(length, axis):
    axis = np.array(axis) / np.linalg.norm(axis)

    def power(a):
        sine_squared = np.maximum((np.cross(a, axis) ** 2).sum(-1), 1e-12)
        return (np.cos(np.pi * length * (a @ axis)) - np.cos(np.pi * length)) ** 2 / sine_squared

    return power


def scattered(seed, count=7, width=2.0):
    """Positions in a cube and complex weights."""
    random = np.random.default_rng(seed)
    weights = random.uniform(0.2, 1, count) * np.exp(2j * np.pi * random.random(count))
    return width * (random.random((count, 3)) - 0.5), weights
