"""Half spheres, symmetries and two cuts, on patterns whose directivity is in any textbook."""

import math

import numpy as np
import pytest

from lobelab import InputError
from lobelab.formats import read_pattern_file


def sin(angle):
    return math.sin(math.radians(angle))


def cos(angle):
    return math.cos(math.radians(angle))


def dbi(directivity, within=0.002):
    return pytest.approx(10 * math.log10(directivity), abs=within)


def table(field, directions, symmetry=None):
    lines = ["theta,phi,re_theta,im_theta,re_phi,im_phi"]
    for theta, phi in directions:
        a, b = map(complex, field(theta, phi))
        lines.append(f"{theta},{phi},{a.real},{a.imag},{b.real},{b.imag}")
    return read_pattern_file("\n".join(lines).encode(), "file", symmetry=symmetry)


def cuts(phis, thetas=range(0, 181, 5)):
    return [(theta, phi) for phi in phis for theta in thetas]


def x_dipole(theta, phi):
    return cos(theta) * cos(phi), -sin(phi)


def z_dipole(theta, phi):
    return sin(theta), 0


AROUND, BOTH_SIDES = range(0, 360, 30), range(-180, 180, 5)


@pytest.mark.parametrize("last", [90, 180])
def test_a_monopole_has_directivity_3_with_or_without_zeros_below(last):
    found = table(lambda t, p: (sin(t) * (t <= 90), 0), cuts(AROUND, range(0, last + 1, 5)))
    assert found.at(None).peak.dbi == dbi(3)
    assert "The pattern ends at θ = 90°, and is zero beyond." in found.notes


@pytest.mark.parametrize(
    "directions",
    [
        [(0, 30), *cuts(AROUND, range(5, 180, 5)), (180, 60)],
        cuts(AROUND, np.arange(1, 180, 2)),
        cuts(range(0, 180, 30), range(0, 360, 5)),
    ],
    ids=["one row a pole", "cell centers", "θ to 360°"],
)
def test_the_poles_are_completed(directions):
    element = table(x_dipole, directions).at(None).element
    for theta, phi in [(0.5, 100), (179.5, 250)]:
        assert element.field(theta, phi) == pytest.approx(x_dipole(theta, phi), abs=1e-3)


@pytest.mark.parametrize(
    ("phis", "symmetry", "is_estimate"),
    [
        ([0, 45, 90], "quadrant", True),
        ([0, 90], "quadrant", True),
        (range(0, 181, 15), "xz", False),
        (range(-90, 91, 15), "yz", False),
    ],
)
def test_a_mirror_completes_the_field_with_its_signs(phis, symmetry, is_estimate):
    with pytest.raises(InputError, match=f"--symmetry {symmetry}"):
        table(x_dipole, cuts(phis))
    found = table(x_dipole, cuts(phis), symmetry)
    assert found.is_estimate == is_estimate
    for phi in (20, 130, 200, 310):
        assert found.at(None).element.field(52, phi) == pytest.approx(x_dipole(52, phi), abs=1e-4)


def test_a_mirror_keeps_only_the_power_of_a_circular_polarization():
    grid = table(lambda t, p: (cos(t), 1j), cuts([0, 45, 90]), "quadrant").at(None)
    assert grid.e_phi is None
    assert grid.peak.dbi == dbi(1.5)


@pytest.mark.parametrize("phis", [[0, 90], [0, 45, 90]])
def test_e_and_h_planes_determine_a_dipole_but_are_called_an_estimate(phis):
    found = table(x_dipole, cuts(phis, BOTH_SIDES))
    assert found.is_estimate
    assert found.at(None).element.field(52, 130) == pytest.approx(x_dipole(52, 130), abs=1e-4)


def test_a_single_cut_needs_axial_symmetry():
    for symmetry in (None, "quadrant"):
        with pytest.raises(InputError, match=r"single cut, at φ = 90°.*--symmetry axial"):
            table(z_dipole, cuts([90], BOTH_SIDES), symmetry)
    found = table(z_dipole, cuts([90], BOTH_SIDES), "axial")
    assert found.is_estimate
    assert found.at(None).peak.dbi == dbi(1.5)


@pytest.mark.parametrize(
    ("directions", "symmetry", "cause"),
    [
        (cuts(AROUND, [90]), "axial", "only θ = 90°"),
        (cuts(AROUND, range(90, 181, 5)), None, "must start at 0°"),
        (cuts(range(0, 301, 10)), None, "nothing between φ = 300° and 360°"),
        (cuts(np.arange(0, 6.2, 0.5), np.arange(0, 3.1, 0.5)), None, "radians"),
        (cuts(AROUND), "round", "one of axial, quadrant"),
    ],
)
def test_what_does_not_determine_a_pattern_is_refused(directions, symmetry, cause):
    with pytest.raises(InputError, match=cause):
        table(z_dipole, directions, symmetry)


def planet(amplitude):
    """`amplitude` takes x, y and z."""

    def loss(*direction):
        return -20 * math.log10(max(amplitude(*direction), 1e-5))

    lines = ["HORIZONTAL 120", *(f"{a} {loss(cos(a), -sin(a), 0)}" for a in range(0, 360, 3))]
    lines += ["VERTICAL 120", *(f"{a} {loss(cos(a), 0, -sin(a))}" for a in range(0, 360, 3))]
    return read_pattern_file("\n".join(lines).encode(), "file")


@pytest.mark.parametrize(
    ("amplitude", "directivity"),
    [
        (lambda x, y, z: math.hypot(x, y), 1.5),
        (lambda x, y, z: math.hypot(x, z), 1.5),
        (lambda x, y, z: (1 + x) / 2, 3),
        (lambda x, y, z: max(x, 0) ** 2, 10),
    ],
    ids=["upright dipole", "level dipole", "cardioid", "cosine"],
)
def test_two_cuts_rebuild_the_textbook_patterns(amplitude, directivity):
    found = planet(amplitude)
    assert found.is_estimate
    assert found.at(None).peak.dbi == dbi(directivity, 0.01)


def test_planet_angles_grow_downward_and_clockwise():
    down = planet(lambda x, y, z: (1 + x * cos(12) - z * sin(12)) / 2).at(None).peak
    right = planet(lambda x, y, z: (1 + x * cos(12) - y * sin(12)) / 2).at(None).peak
    assert (down.theta_deg, right.phi_deg) == pytest.approx((102, 348), abs=0.1)


def test_two_cuts_are_found_in_any_table():
    directions = cuts([40], BOTH_SIDES) + cuts(range(0, 360, 5), [90])
    found = table(lambda t, p: (0, 1 + sin(t) * cos(p - 40) if t >= 0 else -1 - sin(t)), directions)
    peak = found.at(None).peak
    assert found.is_estimate
    assert (peak.dbi, peak.phi_deg) == (dbi(3), pytest.approx(40, abs=0.1))


def test_samples_too_coarse_for_their_phase_are_pointed_out():
    found = table(lambda t, p: (sin(t) * np.exp(30j * cos(t)), 0), cuts(AROUND))
    assert any("finer step" in note for note in found.notes)


def test_a_mirror_fills_the_gaps_of_a_quadrant_with_negative_theta():
    directions = cuts(range(0, 91, 15), BOTH_SIDES)
    assert table(x_dipole, directions).is_estimate
    assert not table(x_dipole, directions, "quadrant").is_estimate
