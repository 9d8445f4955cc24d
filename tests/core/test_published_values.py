"""Directivities that were computed elsewhere, by formula and by brute force."""

import numpy as np
import pytest
from scipy.signal.windows import chebwin

from lobelab import Array, layouts
from lobelab.elements import Cosine, Dipole, Isotropic, SinCos

COSTA_BEAM = 101.44, 267.75


@pytest.mark.parametrize(
    ("element", "direction", "dbi", "within"),
    [
        (Isotropic(), COSTA_BEAM, 7.749354669379, 1e-9),
        (SinCos(0, 0), COSTA_BEAM, 7.749354669379, 1e-9),
        (SinCos(1, 0), COSTA_BEAM, 9.176817784119, 1e-9),
        (SinCos(0, 1), COSTA_BEAM, -1.194212882723, 1e-9),
        (SinCos(1, 1), COSTA_BEAM, 2.381796649871, 1e-9),
        (SinCos(2, 3), COSTA_BEAM, -15.108285771684, 1e-9),
        (SinCos(8, 8), COSTA_BEAM, -50.937853243557, 1e-9),
        (SinCos(0.5, 1.5), COSTA_BEAM, -4.374362896542, 1e-9),
        (Dipole(), COSTA_BEAM, 9.463772132105, 1e-9),
        (Dipole(axis="x"), COSTA_BEAM, 10.003175884936, 1e-9),
        (Dipole(1.25), COSTA_BEAM, 11.216860511200, 1e-9),
        (Dipole(), (45, 225), -1.176137, 5e-7),
        (Cosine(1), (45, 225), 5.989778756, 1e-9),
        (Cosine(1.5), (45, 225), 5.783074539, 1e-9),
    ],
    ids=str,
)
def test_costas_array(element, direction, dbi, within):
    array = Array(*layouts.costa_table(), element=element)
    assert array.directivity_dbi(*direction) == pytest.approx(dbi, abs=within)


def test_mean_power_of_costas_dipoles():
    array = Array(*layouts.costa_table(), element=Dipole())
    assert array.mean_power() == pytest.approx(3.370269711034, abs=1e-11)


def test_most_directive_weights_of_costas_array():
    best = Array(*layouts.costa_table()).most_directive(*COSTA_BEAM)
    assert best.directivity_dbi(*COSTA_BEAM) == pytest.approx(9.966492433250, abs=1e-9)


@pytest.mark.parametrize(
    ("side", "element", "theta", "dbi"),
    [
        (32, Isotropic(), 0, 31.980655349),
        (8, Cosine(1), 0, 23.218115486),
        (8, Cosine(1), 45, 21.755851950),
    ],
)
def test_square_lattices(side, element, theta, dbi):
    array = Array(layouts.rectangle(side, side), element=element).steered(theta, 0)
    assert array.directivity_dbi(theta, 0) == pytest.approx(dbi, abs=1e-9)


@pytest.mark.parametrize(
    ("spacing", "steered", "best"),
    [(0.25, 6.020599913, 11.062034045), (0.1, 2.420055255, 11.902224410)],
)
def test_endfire(spacing, steered, best):
    array = Array(layouts.line(4, spacing, axis="z"))
    assert array.steered(0, 0).directivity_dbi(0, 0) == pytest.approx(steered, abs=1e-9)
    assert array.most_directive(0, 0).directivity_dbi(0, 0) == pytest.approx(best, abs=1e-9)


@pytest.mark.filterwarnings("ignore:This window is not suitable")
@pytest.mark.parametrize(
    ("spacing", "expected"),
    [
        (0.5, [9.030900, 8.835244, 11.892125, 11.754570]),
        (0.7, [10.358057, 10.228525, 13.193140, 13.142521]),
        (0.9, [11.173562, 11.153963, 13.874445, 13.963928]),
    ],
)
def test_van_lils_line(spacing, expected):
    found = [
        Array(layouts.line(8, spacing), weights, element).directivity_dbi(90, 90)
        for element in (Isotropic(), SinCos(1, 0))
        for weights in (np.ones(8), chebwin(8, 20))
    ]
    assert found == pytest.approx(expected, abs=5e-7)
