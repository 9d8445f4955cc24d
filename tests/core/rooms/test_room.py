"""Fields that have a closed form, and nec2c's."""

import os
import re
import shutil
import subprocess

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import room_reference as reference
from lobelab import Array, InputError, LimitError, layouts
from lobelab.elements import Cosine, CrossedDipoles, Dipole, Hertzian, Isotropic
from lobelab.rooms import Material, Room

METER_WAVE = reference.LIGHT
"""The frequency at which meters are wavelengths."""
OUTDOORS = Room((20, 20, 20), "open", "open", "open")
MIDDLE = np.array([10.0, 10.0, 10.0])
MODELS = pytest.mark.parametrize("model", ["source", "elements"])
ARRAYS = {
    "steered panel": Array(layouts.rectangle(4, 3), element=Hertzian("y")).steered(30, 40),
    "volume": Array(*layouts.costa_table(), element=Dipole()),
    "turned dipoles": Array(layouts.cube(2), None, Dipole(), Rotation.random(8, rng=1)),
    "turned scalars": Array(layouts.cube(2), None, Isotropic(), Rotation.random(8, rng=2)),
    "circular": Array(layouts.line(3), [1, 0, 2j], CrossedDipoles()),
}


def single(element):
    return Array([[0, 0, 0]], element=element)


def ground(material):
    return Room((20, 20, 20), material, "open", "open")


def sphere():
    """Directions and weights that give the mean of a smooth function."""
    cosines, weights = np.polynomial.legendre.leggauss(48)
    z, phi = np.meshgrid(cosines, np.arange(96) * np.pi / 48, indexing="ij")
    sine = np.sqrt(1 - z**2)
    return np.stack([sine * np.cos(phi), sine * np.sin(phi), z], -1), weights[:, None] / 192


@MODELS
@pytest.mark.parametrize(
    ("element", "directivity"), [(Isotropic(), 1), (Hertzian(), 1.5), (Dipole(), 1.640922376985)]
)
def test_in_the_open_one_element_gives_root_30_p_d_over_r(element, directivity, model):
    ranges = np.array([0.5, 3, 1000])
    points = MIDDLE + np.outer(ranges, [0.6, 0.8, 0])
    found = OUTDOORS.field_strength(single(element), MIDDLE, points, 2.45e9, 0.2, model=model)
    assert found == pytest.approx(np.sqrt(30 * 0.2 * directivity) / ranges, rel=1e-11)


@MODELS
def test_in_the_open_a_half_wave_line_gives_root_30_p_n_over_r_in_its_beam(model):
    line = Array(layouts.line(10), np.full(10, 7)).steered(30, 0)
    point = MIDDLE + 1e4 * np.array([0.5, 0, np.sqrt(0.75)])
    found = OUTDOORS.field_strength(line, MIDDLE, point, METER_WAVE, 2, model=model)
    # Separate elements differ by the square of the wave's curvature across the line.
    tolerance = 1e-11 if model == "source" else 1e-6
    assert found == pytest.approx(np.sqrt(30 * 2 * 10) / 1e4, rel=tolerance)


@pytest.mark.parametrize("name", ARRAYS)
@pytest.mark.parametrize(
    ("model", "radius", "tolerance"), [("source", 5, 1e-10), ("elements", 1e5, 1e-6)]
)
def test_the_power_through_a_sphere_is_the_radiated_power(name, model, radius, tolerance):
    directions, weights = sphere()
    array = ARRAYS[name]
    center = (array.positions.min(axis=0) + array.positions.max(axis=0)) / 2
    points = MIDDLE + center + radius * directions
    field = OUTDOORS.field_strength(array, MIDDLE, points, METER_WAVE, 3, model=model)
    power = 4 * np.pi * radius**2 * (weights * field**2).sum() / (120 * np.pi)
    assert power == pytest.approx(3, rel=tolerance)


@MODELS
def test_a_conducting_floor_gives_two_rays_from_a_horizontal_dipole(model):
    x, heights = np.geomspace(1, 1000, 200), np.array([[2 - 1.5], [2 + 1.5]])
    direct, mirrored = np.hypot(x, heights)
    phases = np.exp(-2j * np.pi * 2.45e9 / reference.LIGHT * np.array([direct, mirrored]))
    expected = np.sqrt(30 * 1.5) * abs(phases[0] / direct - phases[1] / mirrored)
    points = np.column_stack([x, 0 * x, 0 * x + 1.5])
    arguments = single(Hertzian("y")), (0, 0, 2), points, 2.45e9, 1, 3, model
    assert ground("perfect").field_strength(*arguments) == pytest.approx(expected, rel=1e-9)
    # Metal's Γ_TE is within 2 √(ωε₀/σ) = 2.4e-4 of −1.
    gaps = abs(ground("metal").field_strength(*arguments) - expected)
    assert (gaps < 2.4e-4 * np.sqrt(30 * 1.5) / mirrored).all()


def test_far_along_a_conducting_floor_the_field_falls_as_the_square_of_the_distance():
    x = np.array([1e4, 1e5])
    points = np.column_stack([x, 0 * x, 0 * x + 1.5])
    found = ground("perfect").field_strength(single(Hertzian("y")), (0, 0, 2), points, METER_WAVE)
    assert found == pytest.approx(np.sqrt(45) * 4 * np.pi * 2 * 1.5 / x**2, rel=1e-6)


def test_a_conducting_floor_doubles_the_field_of_a_vertical_dipole_along_it():
    found = ground("perfect").field(single(Hertzian()), (0, 0, 3), (4, 0, 0), METER_WAVE)
    assert abs(found) == pytest.approx([0, 0, 2 * np.sqrt(45) * 0.8**2 / 5], abs=1e-13)


def test_in_power_two_rays_add_without_fading():
    x = np.linspace(1, 20, 50)
    points = np.column_stack([x, 0 * x, 0 * x + 1.5])
    found = ground("perfect").field_strength(
        single(Isotropic()), (0, 0, 2), points, 2.45e9, coherent=False
    )
    assert found**2 == pytest.approx(30 / (x**2 + 0.5**2) + 30 / (x**2 + 3.5**2), rel=1e-12)


@MODELS
def test_in_power_the_elements_still_interfere(model):
    pair, point = Array(layouts.line(2), [1, -1]), MIDDLE + np.array([0, 5, 0])
    assert OUTDOORS.field_strength(pair, MIDDLE, point, 1e9, model=model, coherent=False) < 1e-12


@MODELS
@pytest.mark.parametrize("wall", range(6))
# On metal, E along the wall is √(ωε₀/σ) = 1.2e-4 times η₀H, which is up to twice the arriving E.
@pytest.mark.parametrize(("material", "share"), [("perfect", 1e-11), ("metal", 2.4e-4)])
def test_the_field_along_a_metal_wall_vanishes(material, share, wall, model):
    size, (axis, end) = np.array([6, 4, 3]), divmod(wall, 2)
    surfaces = [material if index == wall else "open" for index in range(6)]
    points = np.random.default_rng(0).uniform(0, size, (100, 3))
    points[:, axis] = end * size[axis]
    arguments = ARRAYS["turned dipoles"], (2, 1.5, 1.2), points, 2.45e9, 1, 3, model
    found = Room(size, *surfaces[4:], surfaces[:4]).field(*arguments)
    arriving = OUTDOORS.field(*arguments)
    assert abs(np.delete(found, axis, 1)).max() < share * np.linalg.norm(arriving, axis=1).max()
    assert abs(found[:, axis] - 2 * arriving[:, axis]).max() < 20 * share * abs(arriving).max()


@pytest.mark.parametrize("axis", range(3))
def test_the_field_along_each_side_of_a_conducting_corner_vanishes(axis):
    corner = Room((6, 4, 3), "perfect", "open", ["perfect", "open"] * 2)
    points = np.random.default_rng(0).uniform(0, 3, (100, 3)) * (np.arange(3) != axis)
    found = abs(corner.field(ARRAYS["turned dipoles"], (2, 1.5, 1.2), points, 2.45e9))
    assert np.delete(found, axis, 1).max() < 1e-11 * found.max()


def test_at_brewsters_angle_a_lossless_floor_reflects_only_the_horizontal_field():
    # The tangent of the angle is 6 / (2 + 1) = √ε.
    floor, ends = ground(Material(4)), ((0, 0, 2), (6, 0, 1), 2.45e9)
    tm, te = (floor.rays(single(Hertzian(axis)), *ends)[1].field_strength for axis in "zy")
    assert tm < 1e-14
    assert te == pytest.approx(np.sqrt(45) * 0.6 / np.hypot(6, 3), rel=1e-12)


@pytest.mark.parametrize("name", ARRAYS)
def test_the_two_models_converge_as_one_over_the_distance(name):
    directions = Rotation.random(200, rng=3).apply([0, 0, 1])
    directions[:, 2] = abs(directions[:, 2])
    gaps = []
    for distance in (100, 1000, 10_000):
        points = np.array([10, 10, 0]) + distance * directions  # Around the array and its image.
        arguments = ARRAYS[name], (10, 10, 4), points, METER_WAVE, 1, 1
        one, separate = (ground("wood").field(*arguments, m) for m in ("source", "elements"))
        gaps.append(np.linalg.norm(one - separate) / np.linalg.norm(one))
    assert np.divide(gaps[:-1], gaps[1:]) == pytest.approx([10, 10], rel=0.1)


def test_at_the_far_field_distance_the_models_differ_by_the_fresnel_loss():
    # A phase error of π/8 at its ends costs a uniform line source 0.06 dB.
    line, point = Array(layouts.line(32)), MIDDLE + np.array([0, 2 * 16**2, 0])
    one, separate = (
        OUTDOORS.field_strength(line, MIDDLE, point, METER_WAVE, model=model)
        for model in ("source", "elements")
    )
    assert 20 * np.log10(one / separate) == pytest.approx(0.06, abs=0.005)


@pytest.mark.parametrize("axis", ["z", "y"])
def test_nec2c_agrees_on_a_dipole_over_perfect_ground_ten_wavelengths_away(axis, tmp_path):
    if not shutil.which("nec2c"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("nec2c is not installed")
    place, half = np.array([0, 0, 1.5]), 0.25 * np.eye(3)["xyz".index(axis)]
    ends = " ".join(map(str, [*(place - half), *(place + half)]))
    cards = (
        *("CE", f"GW 1 21 {ends} 0.0001", "GE 1", "GN 1", f"FR 0 1 0 0 {METER_WAVE / 1e6} 0"),
        *("EX 0 1 11 0 1. 0.", "NE 1 1 3 45 10. 0. 1. 0. 45. 2.", "EN\n"),
    )
    (tmp_path / "a.nec").write_text("\n".join(cards))
    subprocess.run(["nec2c", "-i", "a.nec", "-o", "a.out"], cwd=tmp_path, check=True)
    budget, table = (tmp_path / "a.out").read_text().split("NEAR ELECTRIC FIELDS")
    power = float(re.search(r"RADIATED POWER *= *(\S+)", budget)[1])
    rows = re.findall(r"^((?: +-?\d+\.\d\S*){9}) *$", table, re.MULTILINE)
    rows = np.array([row.split() for row in rows], dtype=float)
    expected = np.linalg.norm(rows[:, 3::2], axis=1) / np.sqrt(2)  # NEC2 prints amplitudes.
    dipole = single(Dipole(axis=axis))
    found = ground("perfect").field_strength(dipole, place, rows[:, :3], METER_WAVE, power)
    off_the_nulls = expected > expected.max() * 10 ** (-10 / 20)
    assert len(rows) == 135
    assert off_the_nulls.sum() > 60
    assert abs(20 * np.log10(found / expected))[off_the_nulls].max() < 0.3


@MODELS
def test_an_orientation_takes_the_arrays_frame_to_the_rooms(model):
    toward = np.array([0.75, np.sqrt(3) / 4, 0.5])  # θ = 60° and φ = 30°.
    points = MIDDLE + np.array([2 * toward, -2 * toward, [0, 0, 2]])
    found = OUTDOORS.field_strength(
        single(Cosine(1)), MIDDLE, points, 1e9, model=model, orientation=layouts.facing(60, 30)
    )
    assert found == pytest.approx(np.sqrt(30 * 6) / 2 * np.array([1, 0, 0.5]), abs=1e-12)


@MODELS
def test_turning_an_array_turns_its_positions_and_its_polarization(model):
    turn, positions, weights = Rotation.random(rng=4), layouts.cube(2), 1j ** np.arange(8) + 0.5
    turned = Array(turn.apply(positions), weights, Dipole(axis=turn.apply([1, 0, 0]).tolist()))
    plain = Array(positions, weights, Dipole(axis="x"))
    room, points = Room((6, 4, 3)), np.random.default_rng(0).uniform(0, 3, (20, 3))
    arguments = (4, 2, 1), points, 2.45e9, 1, 2, model
    expected = room.field(turned, *arguments)
    assert room.field(plain, *arguments, orientation=turn) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("turn", [Rotation.identity(), Rotation.from_rotvec([0, 0, 1])])
def test_at_the_focus_the_direct_waves_add_in_phase_and_keep_their_amplitudes(turn):
    taper, focus = np.hanning(18)[1:-1], MIDDLE + np.array([1, 5, 0])
    line = Array(layouts.line(16), taper).steered(40, 0)
    ranges = np.linalg.norm(MIDDLE + turn.apply(layouts.line(16)) - focus, axis=1)
    found = OUTDOORS.field_strength(
        line, MIDDLE, focus, METER_WAVE, model="elements", orientation=turn, focus_m=focus
    )
    # Half a wavelength apart, the elements' powers add whatever their phases are.
    assert found == pytest.approx(np.sqrt(30 / (taper**2).sum()) * (taper / ranges).sum())


def test_focusing_makes_up_for_elements_that_are_upside_down():
    turns = Rotation.from_rotvec([[0, 0, 0], [np.pi, 0, 0]])
    pair, focus = Array(layouts.line(2, 4), None, Hertzian(), turns), MIDDLE + np.array([0, 3, 0])
    field = OUTDOORS.field_strength(
        pair, MIDDLE, focus, METER_WAVE, 1, 0, "elements", focus_m=focus
    )
    x = 8 * np.pi  # Side by side, kd apart, short dipoles have this mutual resistance.
    mutual = 1.5 * (np.sin(x) / x + np.cos(x) / x**2 - np.sin(x) / x**3)
    assert field == pytest.approx(2 * np.sqrt(45 / (2 + 2 * mutual)) / np.hypot(2, 3))


def test_results_have_the_shape_of_the_points():
    def at(points, method=OUTDOORS.field_strength):
        return method(single(Isotropic()), MIDDLE, points, 1e9)

    assert type(at((1, 2, 3))) is float
    assert at(np.ones((2, 5, 3))).shape == (2, 5)
    assert at(np.ones((0, 3))).shape == (0,)
    assert at(np.ones((2, 5, 3)), OUTDOORS.field).shape == (2, 5, 3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"position_m": (7, 2, 1)}, r"outside the room of 6 × 4 × 3 m: .* at \(7.05, 2, 1\) m"),
        ({"position_m": (0.01, 2, 1)}, r"an element is at \(-0.04, 2, 1\) m. The array spans 0.1 "),
        ({"points_m": (3.05, 2, 1)}, r"point \(3.05, 2, 1\) m is on an element"),
        ({"points_m": [(1, 1, 1), (2.95, 2, 1)], "model": "elements"}, "2.95.* on an element"),
        ({"points_m": (3, 2, 1)}, "on the array's center"),
        ({"frequency": 433e6}, "concrete hold from 1 to 100 GHz, not at 433 MHz.*custom material"),
        (
            {"points_m": (1, 4.5, 1)},
            r"\(1, 4.5, 1\) m is outside the room, behind the wall at high y",
        ),
        ({"focus_m": (1, 1, -1)}, "The focus .* behind the floor"),
        ({"points_m": (1, 1)}, "x, y and z along their last axis"),
        ({"points_m": (1, 1, np.nan)}, "The points"),
        ({"power_w": 0}, "radiated power"),
        ({"order": 21}, "order of reflections.*21"),
        ({"model": "both"}, "source.*elements.*both"),
        ({"orientation": (90, 0)}, "one SciPy Rotation"),
    ],
)
def test_what_cannot_be_computed_is_refused_with_the_reason(changes, message):
    usual = {"position_m": (3, 2, 1), "points_m": (1, 1, 1), "frequency": 5 * METER_WAVE}
    with pytest.raises(InputError, match=message):
        Room((6, 4, 3)).field_strength(Array(layouts.line(2)), **usual | changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"size_m": (6, 0, 3)}, "size along y"),
        ({"floor": "carpet"}, "concrete.*open.*carpet"),
        ({"walls": ["brick"] * 3}, "one surface or four"),
    ],
)
def test_impossible_rooms_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        Room(**{"size_m": (6, 4, 3)} | changes)


def test_a_job_of_too_many_rays_is_refused_before_it_starts():
    panel, points = Array(layouts.rectangle(32, 32)), np.ones((100_000, 3))
    with pytest.raises(LimitError, match="100,000 points"):
        Room((6, 4, 3)).field_strength(panel, (4, 2, 1), points, 28e9, 1, 20, "elements")
