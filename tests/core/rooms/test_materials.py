import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import room_reference as reference
from lobelab import InputError
from lobelab.rooms import MATERIALS, Material, Slab, reflection

# Recommendation ITU-R P.2040-3: ε′ = a and σ = c f^d, between two frequencies in GHz.
P2040 = [
    ("concrete", 5.24, 0.0462, 0.7822, 1, 100),
    ("brick", 3.91, 0.0238, 0.16, 1, 40),
    ("plasterboard", 2.73, 0.0085, 0.9395, 1, 100),
    ("wood", 1.99, 0.0047, 1.0718, 0.001, 100),
    ("glass", 6.31, 0.0036, 1.3394, 0.1, 100),
    ("metal", 1, 1e7, 0, 1, 100),
]


@pytest.mark.parametrize(("name", "a", "c", "d", "low", "high"), P2040)
def test_materials_follow_itu_r_p2040_within_its_range_only(name, a, c, d, low, high):
    for ghz in (low, 2.45, high):
        found = MATERIALS[name].complex_permittivity(ghz * 1e9)
        assert found.real == a
        assert found.imag == pytest.approx(-17.9751 * c * ghz**d / ghz, rel=1e-6)  # 1/2πε₀
    for ghz in (0.99 * low, 1.01 * high):
        with pytest.raises(InputError, match=f"{name} hold from {low:g} to {high:g} GHz"):
            MATERIALS[name].complex_permittivity(ghz * 1e9)


@pytest.mark.parametrize("permittivity", [2, 5.24, 81])
def test_tm_vanishes_at_brewsters_angle_and_te_does_not(permittivity):
    brewster = np.degrees(np.arctan(np.sqrt(permittivity)))
    te, tm = reflection(Material(permittivity), 1e9, brewster)
    assert abs(tm) < 1e-14
    assert te == pytest.approx((1 - permittivity) / (1 + permittivity), abs=1e-14)


def test_a_perfect_conductor_reverses_the_field_along_it_at_any_angle_and_frequency():
    for frequency in (1e3, 1e12):
        found = reflection("perfect", frequency, [0, 45, 89.9, 90])
        assert np.array(found) == pytest.approx(-1, abs=1e-14)


def test_an_open_side_reflects_nothing():
    assert np.array(reflection("open", 1e9, [0, 45, 89])) == pytest.approx(0, abs=1e-14)


def test_a_half_wave_slab_is_clear_and_a_quarter_wave_slab_transforms_the_impedance():
    frequency = reference.LIGHT  # The wavelength is 1 m outside, and 0.5 m inside.
    clear, quarter = (reflection(Slab(Material(4), m), frequency, 0) for m in (0.25, 0.125))
    assert np.array(clear) == pytest.approx(0, abs=1e-14)
    assert np.array(quarter) == pytest.approx((1 / 4 - 1) / (1 / 4 + 1), abs=1e-14)


def test_a_thick_lossy_slab_is_a_half_space():
    slab, half_space = (reflection(s, 5e9, [0, 40, 80]) for s in (Slab("concrete", 2), "concrete"))
    assert np.array(slab) == pytest.approx(np.array(half_space), abs=1e-14)


@given(st.floats(1, 30), st.floats(0, 2), st.floats(0.001, 0.5), st.floats(0, 89))
def test_a_slab_reflects_like_a_piece_of_transmission_line(relative, conductivity, meters, angle):
    epsilon = reference.permittivity(relative, conductivity, 2.45e9)
    outside = np.cos(np.radians(angle))
    inside = np.sqrt(epsilon - np.sin(np.radians(angle)) ** 2)
    tangent = np.tan(2 * np.pi * meters * 2.45e9 / reference.LIGHT * inside)
    air, line = np.array([1 / outside, outside]), np.array([1 / inside, inside / epsilon])
    load = line * (air + 1j * line * tangent) / (line + 1j * air * tangent)
    found = reflection(Slab(Material(relative, conductivity), meters), 2.45e9, angle)
    assert np.array(found) == pytest.approx((load - air) / (load + air), abs=1e-9)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Material(0.5), "relative permittivity.*0.5"),
        (lambda: Material(4, -1), "conductivity.*-1"),
        (lambda: Slab("brick", 0), "thickness"),
        (lambda: Slab("open", 0.1), "concrete.*open"),
        (lambda: reflection("brick", 2e9, [0, 91]), "within 90° of the normal, not 91°"),
    ],
)
def test_impossible_surfaces_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
