import numpy as np
import pytest
from scipy.spatial.distance import pdist
from scipy.spatial.transform import Rotation

from lobelab import Array, InputError, elements
from lobelab.formats import LayoutTable

GRID = np.array([[0.5 * x, 0.5 * y, 0] for x in range(8) for y in range(8)])


def table_of(positions, orientations=None):
    return LayoutTable(
        "panel.csv", np.array(positions, dtype=float), "wl", False, None, (), orientations
    )


def test_orientations_turn_the_elements():
    array = table_of([[0, 0, 0]], np.array([[0, 90, 0]])).to_array(element=elements.Cosine(1))
    assert array.directivity_dbi(90, 0) == pytest.approx(10 * np.log10(6))


@pytest.mark.parametrize("tilt", [2, 30, 90])
def test_leveling_undoes_a_tilt(tilt):
    turn = Rotation.from_rotvec([0.6 * tilt, 0.8 * tilt, 0], degrees=True)
    table = table_of(turn.apply(GRID) + np.array([5, 6, 7]))
    level = table.leveled()
    assert (table.tilt_deg, level.tilt_deg) == (pytest.approx(tilt), None)
    assert level.positions[:, 2] == pytest.approx(0, abs=1e-12)
    assert pdist(level.positions) == pytest.approx(pdist(GRID))
    assert f"turned by {tilt}°" in level.notes[-1]


def test_a_stray_element_does_not_hide_the_plane():
    turn = Rotation.from_rotvec([40, 0, 0], degrees=True)
    assert table_of(turn.apply([*GRID, [1, 1, 1]])).tilt_deg == pytest.approx(40)


def test_elements_that_face_down_are_leveled_to_face_up():
    turn = Rotation.from_rotvec([150, 0, 0], degrees=True)
    level = table_of(turn.apply(GRID), np.tile([150, 0, 0], (64, 1))).leveled()
    array = level.to_array(element=elements.Cosine(1))
    assert array.directivity_dbi(0, 0) == pytest.approx(23.218115486, abs=1e-8)


def test_lines_volumes_and_level_arrays_have_no_tilt():
    line, cube = np.outer(range(5), [1, 2, 3]), np.indices((2, 2, 2)).reshape(3, -1).T
    almost = Rotation.from_rotvec([0.5, 0, 0], degrees=True).apply(GRID)
    assert all(table_of(p).tilt_deg is None for p in (line, cube, GRID, almost, [[0, 0, 0]]))
    with pytest.raises(InputError, match="no plane of its own"):
        table_of(cube).leveled()


def test_a_table_of_an_array_is_in_meters_where_that_is_exact():
    meters = [[0.05, 0.1, 0], [1.3, -0.0428, 7]]
    array = Array.from_meters(meters, frequency=299_792_458 * 8).steered(20, 30)
    table = LayoutTable.of(array, frequency=299_792_458 * 8)
    assert (table.unit, table.positions.tolist()) == ("m", meters)
    assert LayoutTable.of(array).unit == "wl"


@pytest.mark.parametrize("count", [1, 2, 500])
def test_a_table_gives_back_the_array_that_it_was_made_of(count):
    random = np.random.default_rng(count)
    turns = Rotation.random(count, rng=random)
    array = Array(random.normal(size=(count, 3)), random.normal(size=count), orientations=turns)
    back = LayoutTable.of(array, frequency=3.5e9).to_array(3.5e9)
    assert np.array_equal(back.positions, array.positions)
    assert np.array_equal(back.weights, array.weights)
    assert back.orientations.approx_equal(turns, atol=1e-14).all()
