from itertools import product

import numpy as np
import pytest

import room_reference as reference
from lobelab import Array, InputError, layouts
from lobelab.elements import Dipole
from lobelab.rooms import Room, Slab
from lobelab.rooms.rays import delay_spread_s

SOURCE = Array([[0, 0, 0]])
SIZE, PLACE, POINT = np.array([6, 4, 3]), np.array([1.1, 2.3, 2.2]), np.array([4.7, 0.6, 1.3])
OFFICE = Room(SIZE, "wood", Slab("plasterboard", 0.012), ["brick", "glass", "metal", "concrete"])


@pytest.mark.parametrize("model", ["source", "elements"])
@pytest.mark.parametrize("order", [3, 7])
def test_the_rays_add_up_to_the_field(order, model):
    panel = Array(layouts.rectangle(2, 2), element=Dipole()).steered(60, 10)
    arguments = panel, PLACE, POINT, 2.45e9, 0.1, order, model
    rays = OFFICE.rays(*arguments)
    assert sum(ray.field for ray in rays) == pytest.approx(OFFICE.field(*arguments), rel=1e-12)
    in_power = np.linalg.norm([ray.field_strength for ray in rays])
    assert in_power == pytest.approx(OFFICE.field_strength(*arguments, coherent=False), rel=1e-12)


@pytest.mark.parametrize(("order", "count"), [(0, 1), (1, 7), (2, 25), (3, 63), (4, 129)])
def test_the_delays_are_those_of_the_mirror_images(order, count):
    cells = np.array([c for c in product(range(-4, 5), repeat=3) if np.abs(c).sum() <= order])
    images = cells * SIZE + np.where(cells % 2, SIZE - PLACE, PLACE)
    expected = np.sort(np.linalg.norm(images - POINT, axis=1)) / reference.LIGHT
    rays = OFFICE.rays(SOURCE, PLACE, POINT, 2.45e9, order=order)
    assert len(rays) == count
    assert [ray.delay_s for ray in rays] == pytest.approx(expected, rel=1e-12, abs=0)


def test_each_corner_of_a_ray_is_a_mirror_reflection_on_the_surface_it_names():
    names = [f"wall at {end} {axis}" for axis in "xy" for end in ("low", "high")]
    for ray in OFFICE.rays(SOURCE, PLACE, POINT, 2.45e9):
        legs = np.diff(ray.corners_m, axis=0)
        legs /= np.linalg.norm(legs, axis=1, keepdims=True)
        assert len(legs) == len(ray.surfaces) + 1
        for index, name in enumerate(ray.surfaces):
            axis, end = divmod([*names, "floor", "ceiling"].index(name), 2)
            assert ray.corners_m[index + 1, axis] == pytest.approx(end * SIZE[axis], abs=1e-12)
            assert legs[index + 1] == pytest.approx(legs[index] * (1 - 2 * np.eye(3)[axis]))


def test_two_rays_over_a_floor_have_their_lengths_fields_and_delay_spread():
    floor = Room((9, 9, 9), "perfect", "open", "open")
    rays = direct, mirrored = floor.rays(SOURCE, (0, 0, 3), (8, 0, 3), 1e9, 30)
    assert (direct.surfaces, mirrored.surfaces) == ((), ("floor",))
    assert mirrored.corners_m == pytest.approx(np.array([(0, 0, 3), (4, 0, 0), (8, 0, 3)]))
    assert (direct.field_strength, mirrored.field_strength) == pytest.approx((30 / 8, 30 / 10))
    spread_m = (10 - 8) * 8 * 10 / (8**2 + 10**2)
    assert delay_spread_s(rays) * reference.LIGHT == pytest.approx(spread_m)


@pytest.mark.parametrize("point", [(1, 1, 40), (30, 1, 40), (30, 1, 0.5)])
def test_rays_to_a_point_beyond_an_open_side_come_from_the_mirror_images(point):
    corner = Room((2, 2, 2), "perfect", "open", ["perfect", "open", "open", "open"])
    images = np.array([(x, 1, z) for x in (1.5, -1.5) for z in (0.5, -0.5)])
    expected = np.sort(np.linalg.norm(images - point, axis=1))
    rays = corner.rays(SOURCE, images[0], point, 1e9)
    assert [ray.length_m for ray in rays] == pytest.approx(expected, rel=1e-12)


def test_there_are_no_rays_to_a_point_on_an_element():
    with pytest.raises(InputError, match="on an element"):
        OFFICE.rays(SOURCE, PLACE, PLACE, 2.45e9)
