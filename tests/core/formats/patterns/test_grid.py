import dataclasses

import numpy as np
import pytest

from lobelab import InputError
from lobelab.formats import PatternFile, PatternGrid

THETA, PHI = np.arange(0, 181, 10), np.arange(0, 360, 30)
FIELDS = {"theta": THETA, "phi": PHI, "e_theta": np.ones((19, 12))}


def test_a_grid_is_rebuilt_from_plain_lists_and_expanded_once():
    grid = PatternGrid(**FIELDS, e_phi=1j * FIELDS["e_theta"], frequency_hz=1e9)
    again = PatternGrid(*(np.array(value).tolist() for value in dataclasses.astuple(grid)))
    assert np.array_equal(again.e_phi, grid.e_phi)
    assert again.element is again.element
    assert not again.e_theta.flags.writeable


def test_the_peak_may_lie_between_samples():
    theta, phi = np.radians(THETA)[:, None], np.radians(PHI)
    tilt, turn = np.radians([43, 77])
    cosine = np.cos(theta) * np.cos(tilt) + np.sin(theta) * np.sin(tilt) * np.cos(phi - turn)
    peak = PatternGrid(THETA, PHI, 1 + cosine).peak
    assert peak.dbi == pytest.approx(10 * np.log10(3), abs=1e-3)
    assert (peak.theta_deg, peak.phi_deg) == pytest.approx((43, 77), abs=0.1)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"theta": THETA[::-1]}, "ascending"),
        ({"phi": "east"}, "angles in degrees"),
        ({"e_phi": [[1]]}, "shape"),
        ({"e_theta": np.full((19, 12), np.nan)}, "finite"),
        ({"e_theta": np.zeros((19, 12))}, "zero everywhere"),
        ({"frequency_hz": -1}, "above 0"),
        ({"stated_gain_dbi": "high"}, "must be a number"),
    ],
)
def test_a_grid_checks_what_it_is_given(change, cause):
    with pytest.raises(InputError, match=cause):
        PatternGrid(**FIELDS | change)


def test_a_frequency_that_is_not_in_the_file_is_said_so():
    found = PatternFile("f", "", tuple(PatternGrid(**FIELDS, frequency_hz=f) for f in (2e9, 1e9)))
    assert found.at(None).frequency_hz == 2e9
    assert found.frequency_note(1e9) is None
    assert "no pattern at 1.2 GHz" in found.frequency_note(1.2e9)
    assert "the nearest, 1 GHz" in found.frequency_note(1.2e9)
