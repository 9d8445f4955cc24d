"""The compiled rays, against rays that NumPy follows from wall to wall."""

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import room_reference as reference
from lobelab import Array
from lobelab.elements import Hertzian
from lobelab.rooms import Material, Room, Slab

FREQUENCY = 2.45e9
WAVELENGTH = reference.LIGHT / FREQUENCY
# A permittivity, a conductivity and a thickness in meters, which is 0 for a half-space.
WALLS = st.tuples(st.floats(1, 20), st.floats(0, 3), st.just(0) | st.floats(0.005, 0.4))
SIX = [(5, 0.1, 0), (3, 0.02, 0.1), (7, 0, 0.006), (2, 0, 0), (1, 1e7, 0), (12, 1, 0.02)]


def surface(wall):
    if wall is None:
        return "open"
    return Slab(Material(*wall[:2]), wall[2]) if wall[2] else Material(*wall[:2])


def room_of(size, walls):
    *four, floor, ceiling = map(surface, walls)
    return Room(size, floor, ceiling, four)


def by_numpy(size, walls, source, pattern, points, order):
    plain = [w and (reference.permittivity(*w[:2], FREQUENCY), w[2] / WAVELENGTH) for w in walls]
    return np.array([*reference.paths(size, plain, source, pattern, points, WAVELENGTH, order)])


@given(st.tuples(*[WALLS | WALLS | st.none()] * 6), st.integers(0, 3), st.integers(0, 2**32))
@example(SIX, 5, 0)
def test_both_models_agree_with_numpy_coherently_and_in_power(walls, order, seed):
    random = np.random.default_rng(seed)
    size, axis = random.uniform(2, 9, 3), Rotation.random(rng=random).apply([0, 0, 1])
    place, points = random.uniform(0.5, size - 0.5), random.uniform(0, size, (9, 3))
    offsets = np.outer([-1, 1], random.uniform(-1, 1, 3))
    weights = random.normal(size=2) + 1j * random.normal(size=2)
    array, dipole = Array(offsets, weights, Hertzian(axis.tolist())), reference.short_dipole(axis)

    def pattern(toward):
        return dipole(toward) * (np.exp(2j * np.pi * toward @ offsets.T) @ weights)[:, None]

    separate = (
        weight * by_numpy(size, walls, place + WAVELENGTH * offset, dipole, points, order)
        for weight, offset in zip(weights, offsets, strict=True)
    )
    one = by_numpy(size, walls, place, pattern, points, order)
    room, scale = room_of(size, walls), np.sqrt(30 * 2 / array.mean_power())
    for model, paths in {"source": scale * one, "elements": scale * sum(separate)}.items():
        arguments = array, place, points, FREQUENCY, 2, order, model
        assert room.field(*arguments) == pytest.approx(paths.sum(axis=0), abs=1e-9)
        in_power = np.linalg.norm(paths, axis=(0, 2))
        assert room.field_strength(*arguments, coherent=False) == pytest.approx(in_power, abs=1e-9)


def test_points_that_fill_several_blocks_agree_with_numpy():
    size, place = (6, 4, 3), np.array([1, 2.5, 2])
    points = np.random.default_rng(0).uniform(0, size, (701, 3))
    paths = by_numpy(size, SIX, place, reference.short_dipole(np.eye(3)[2]), points, 3)
    dipole = Array([[0, 0, 0]], element=Hertzian())
    found = room_of(size, SIX).field(dipole, place, points, FREQUENCY)
    assert found == pytest.approx(np.sqrt(45) * paths.sum(axis=0), abs=1e-9)


def test_a_ray_square_to_its_walls_has_the_field_of_its_neighbors():
    # It has no plane of incidence, so TE and TM are not defined.
    dipole, points = Array([[0, 0, 0]], element=Hertzian()), [(5, 2, 1), (5, 2 + 1e-7, 1 + 1e-7)]
    room = room_of((6, 4, 3), [*SIX[:2], None, None, None, None])
    square, beside = room.field(dipole, (1, 2, 1), points, FREQUENCY)
    assert square == pytest.approx(beside, abs=1e-6)
