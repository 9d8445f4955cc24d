import numpy as np
import pytest

from lobelab import Array, InputError
from lobelab.rooms import Room, in_unit


@pytest.mark.parametrize(
    ("unit", "expected"),
    # The last is the EMC rule dBm = dBµV/m − 20 log f/MHz − 77.22.
    [("V/m", 10), ("dBµV/m", 140), ("W/m²", 0.2653), ("dBm", 140 - 60 - 77.219)],
)
def test_ten_volts_per_meter_at_1_ghz(unit, expected):
    assert in_unit(10, unit, 1e9) == pytest.approx(expected, rel=2e-4)


def test_received_power_follows_friis():
    outdoors = Room((1, 1, 1), "open", "open", "open")
    field = outdoors.field_strength(Array([[0, 0, 0]]), (0, 0, 0), (1000, 0, 0), 2.45e9, 0.1)
    loss_db = 92.4478 + 20 * np.log10(2.45)  # For 1 km, with the frequency in GHz.
    assert in_unit(field, "dBm", 2.45e9) == pytest.approx(20 - loss_db, abs=1e-4)


def test_no_field_is_minus_infinity_in_decibels():
    assert in_unit(0, "dBµV/m", 1e9) == in_unit(0, "dBm", 1e9) == -np.inf


def test_an_unknown_unit_is_refused_with_the_known_ones():
    with pytest.raises(InputError, match=r"dBµV/m.*dBW"):
        in_unit(1, "dBW", 1e9)
