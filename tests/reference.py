"""Textbook formulas and brute-force integration, sharing no code with lobelab."""

import numpy as np
from scipy.special import roots_legendre


def toward(theta, phi):
    """Unit vectors from degrees."""
    theta, phi = np.broadcast_arrays(np.radians(theta), np.radians(phi))
    return np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], -1)


def array_factor(positions, weights, directions):
    return np.exp(2j * np.pi * directions @ np.asarray(positions).T) @ weights


def bunched_rule(order):
    """Nodes on 0 … 1, crowded toward both ends, and weights in proportion."""
    nodes, weights = roots_legendre(order)
    s = (nodes + 1) / 2
    return s**3 * (10 - 15 * s + 6 * s * s), weights * (s * (1 - s)) ** 2


def sphere_rule(order):
    """Directions and weights for the sphere's mean.

    Each half of θ has a Gauss rule of its own, bunched toward both ends, so that fractional
    powers and a step at the horizon do no harm.
    """
    nodes, weights = bunched_rule(order)
    theta = np.pi / 2 * nodes
    weights = weights * np.sin(theta)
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


def spherical_frame(a):
    """θ and φ in radians, θ̂ and φ̂."""
    theta, phi = np.arccos(np.clip(a[..., 2], -1, 1)), np.arctan2(a[..., 1], a[..., 0])
    degrees = np.degrees(theta), np.degrees(phi)
    return theta, phi, toward(degrees[0] + 90, degrees[1]), toward(90, degrees[1] + 90)


def wire(length, axis, center=(0, 0, 0)):
    """The field of a sinusoidal current, summed along the wire."""
    nodes, weights = roots_legendre(24)
    along, axis = (nodes + 1) * length / 4, np.array(axis, dtype=float)
    current = weights * length / 4 * np.sin(2 * np.pi * (length / 2 - along))

    def field(a):
        moment = 2 * np.pi * np.cos(2 * np.pi * np.outer(a @ axis, along)) @ current
        return np.cross(a, np.cross(a, axis)) * (moment * np.exp(2j * np.pi * a @ center))[:, None]

    return field


def over_ground(length, axis, height):
    source = wire(length, axis, (0, 0, height))
    image = wire(length, np.array(axis) * [-1, -1, 1], (0, 0, -height))
    return lambda a: (source(a) + image(a)) * (a[:, 2:] > 0)


def patch(length, width):
    def field(a):
        theta, phi, along_theta, along_phi = spherical_frame(a)
        slots = np.sinc(width * a[:, 1]) * np.cos(np.pi * length * a[:, 0]) * (a[:, 2] > 0)
        parts = np.cos(phi) * along_theta.T - np.cos(theta) * np.sin(phi) * along_phi.T
        return (parts * slots).T

    return field


def circular(a):
    theta, phi, along_theta, along_phi = spherical_frame(a)
    amplitude = np.maximum(np.cos(theta), 0) * np.exp(-1j * phi)
    return (along_theta - 1j * along_phi) * amplitude[:, None]


def three_gpp_db(zenith, azimuth):
    """Table 7.3-1 of TR 38.901, in its own angles."""
    vertical = -min(12 * ((zenith - 90) / 65) ** 2, 30)
    horizontal = -min(12 * (azimuth / 65) ** 2, 30)
    return -min(-(vertical + horizontal), 30)


def total_field(positions, weights, rotations, field, directions):
    """(K, parts) from the element's `field`, which has three parts or one."""
    total = 0
    for position, weight, rotation in zip(positions, weights, rotations, strict=True):
        own = field(directions @ rotation)
        own = own @ rotation.T if own.shape[1] == 3 else own
        total = total + own * (weight * np.exp(2j * np.pi * directions @ position))[:, None]
    return total
