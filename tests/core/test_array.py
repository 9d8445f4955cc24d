import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import reference
from lobelab import Array, InputError, LimitError, PrecisionWarning, layouts
from lobelab.elements import Cosine, Dipole, Isotropic, SinCos

seeds = st.integers(0, 10**6)
directions = st.tuples(st.floats(1, 89), st.floats(0, 360))
elements = st.sampled_from(
    [Isotropic(), SinCos(1, 1), SinCos(0.3, 2.5), Cosine(1), Cosine(0.7), Dipole(1.3, (1, 2, 3))]
)


@given(directions, st.integers(1, 40))
def test_half_wave_line_has_directivity_n_wherever_it_is_steered(direction, count):
    beam = Array(layouts.line(count)).steered(*direction)
    assert beam.directivity_dbi(*direction) == pytest.approx(10 * math.log10(count), abs=1e-10)


def test_close_spacing_gives_less_than_n():
    assert Array(layouts.line(10, 0.25)).directivity_dbi(0, 0) == pytest.approx(7.131552, abs=5e-7)


def test_one_element():
    assert Array([[1, 2, 3]]).directivity_dbi(12, 34) == pytest.approx(0, abs=1e-12)
    alone = Array([[0, 0, 0]], element=SinCos(1, 0))
    assert alone.directivity_dbi(90, 0) == pytest.approx(1.760913, abs=5e-7)


def test_broadside_is_along_z_and_an_exact_null_is_minus_infinity():
    array = Array(layouts.rectangle(8, 8))
    assert array.directivity_dbi(0, 0) == pytest.approx(19.736800, abs=5e-7)
    assert array.directivity_dbi(90, 0) == -math.inf


def test_steering_points_to_the_side_that_was_asked_for():
    beam = Array(layouts.line(8)).steered(30, 0)
    assert beam.directivity_dbi(30, 0) == pytest.approx(9.030900, abs=5e-7)
    assert beam.directivity_dbi(30, 180) < -100


def test_steering_again_replaces_the_first_steering():
    array = Array(*reference.scattered(1))
    assert array.steered(70, 10).steered(20, 50).weights == pytest.approx(
        array.weights * np.exp(-2j * np.pi * array.positions @ reference.toward(20, 50))
    )


def test_fractional_cosine_is_zero_behind():
    alone = Array([[0, 0, 0]], element=Cosine(1.5))
    assert alone.directivity_dbi([0, 120], 0) == pytest.approx([9.030900, -math.inf], abs=5e-7)


def test_narrow_beam_between_whole_degrees_is_exact():
    beam = Array(layouts.random_disc(1024, 30)).steered(30.5, 45.5)
    expected = 10 * math.log10(1024**2 / reference.sinc_sum(beam.positions, beam.weights))
    assert beam.directivity_dbi(30.5, 45.5) == pytest.approx(expected, abs=1e-9)
    found = beam.metrics()
    assert found.peak_dbi == pytest.approx(expected, abs=1e-9)
    assert (found.peak_theta_deg, found.peak_phi_deg) == pytest.approx((30.5, 45.5), abs=1e-5)


def test_directivity_broadcasts():
    array = Array(*reference.scattered(2))
    grid = array.directivity_dbi([[10], [20]], [0, 30, 60])
    assert grid.shape == (2, 3)
    assert grid[1, 2] == pytest.approx(array.directivity_dbi(20, 60))
    assert array.directivity_dbi([], []).shape == (0,)


def test_meters_become_wavelengths():
    array = Array.from_meters([[0, 0, 0], [0.299792458, 0, 0]], frequency=2e9)
    assert array.positions[1] == pytest.approx([2, 0, 0])


def test_an_array_does_not_follow_what_it_was_made_from():
    positions, weights = reference.scattered(3)
    array = Array(positions, weights)
    expected = reference.sinc_sum(positions, weights)
    positions[:], weights[:] = 0, 1
    assert array.mean_power() == pytest.approx(expected)
    with pytest.raises(ValueError, match="read-only"):
        array.weights[0] = 2


@given(seeds, elements, directions, st.floats(-1e4, 1e4), st.floats(-100, 100))
def test_shifting_the_array_and_scaling_the_weights_change_nothing(
    seed, element, direction, shift, exponent
):
    positions, weights = reference.scattered(seed)
    moved = Array(positions + shift * np.array([1, -2, 0.5]), weights * 1j * 10**exponent, element)
    assert moved.directivity_dbi(*direction) == pytest.approx(
        Array(positions, weights, element).directivity_dbi(*direction), abs=1e-7
    )


@given(seeds, elements, directions)
def test_no_weights_beat_the_most_directive(seed, element, direction):
    positions, weights = reference.scattered(seed)
    best = Array(positions, element=element).most_directive(*direction)
    for other in (
        weights,
        best.weights * (1 + 0.01 * weights),
        best.weights * (1 - 0.01 * weights),
    ):
        rival = Array(positions, other, element)
        assert rival.directivity_dbi(*direction) < best.directivity_dbi(*direction)


def test_heavy_loading_gives_plain_steering():
    array = Array(layouts.line(4, 0.1, axis="z"))
    loaded = array.most_directive(0, 0, loading=1e9)
    assert loaded.directivity_dbi(0, 0) == pytest.approx(2.420055255, abs=1e-6)


def test_weights_that_nearly_cancel_give_a_warning_and_the_right_limit():
    # A close pair in antiphase has the field cos θ, and so a directivity of 3.
    pair = Array([[0, 0, 0], [0, 0, 1e-9]], [1, -1])
    with pytest.warns(PrecisionWarning, match="good digits"):
        assert pair.directivity_dbi(0, 0) == pytest.approx(10 * math.log10(3), abs=1e-5)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Array([]), "shape"),
        (lambda: Array(np.zeros((3, 5))), "Transpose"),
        (lambda: Array([[0, 0, math.nan]]), r"positions\[0\]"),
        (lambda: Array([["a", 0, 0]]), "real numbers"),
        (lambda: Array([[10**400, 0, 0]]), "too large"),
        (lambda: Array([[0, 0, 0]], [1, 2]), "shape"),
        (lambda: Array([[0, 0, 0]], [math.inf]), "finite"),
        (lambda: Array([[0, 0, 0]], [0]), "All weights are zero"),
        (lambda: Array([[0, 0, 0]], element="cosine"), "element must be"),
        (lambda: Array([[0, 0, 0]] * 2, [1, -1]).mean_power(), "radiates nothing"),
        (lambda: Array([[0, 0, 0]]).steered(math.nan, 0), "finite"),
        (lambda: Array([[0, 0, 0]]).directivity_dbi([1, 2], [1, 2, 3]), "broadcast"),
        (lambda: Array([[0, 0, 0]]).directivity_dbi(np.array([1j]), 0), "θ must be a number"),
        (lambda: Array.from_meters([[0, 0, 0]], frequency=0), "above 0"),
        (lambda: Array.from_meters([[1, 0, 0]], frequency=1e-320), "in hertz must be from"),
        (lambda: Array([[0, 0, 0]], element=Cosine(1)).most_directive(120, 0), "nothing toward"),
        (lambda: SinCos(-1, 0), "exponent u"),
        (lambda: Dipole(0), "length"),
        (lambda: Dipole(axis=(0, 0, 0)), "axis"),
        (lambda: layouts.line(2.5), "whole number"),
        (lambda: layouts.circle(2000), "2,000 elements across"),
        (lambda: layouts.moved([[0, 0, 0]], rotation=(0, 0, 90)), "one SciPy Rotation"),
        (lambda: layouts.moved([[0, 0, 0]], shift=(1, 2)), "The shift"),
    ],
)
def test_bad_input_names_its_cause(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


def test_limits_are_named():
    with pytest.raises(LimitError, match="1,000,000"):
        layouts.rectangle(10**5, 10**5)
    with pytest.raises(LimitError, match="wavelengths wide"):
        Array([[0, 0, 0], [1e7, 0, 1]], element=Cosine(1)).mean_power()
