import math

import pytest

from lobelab import Array, InputError
from lobelab.formats import read_pattern

GRID = [(theta, phi) for phi in range(-180, 181, 30) for theta in range(0, 181, 3)]


def table(header, row, separator=","):
    rows = [header, *((t, p, *row(math.sin(math.radians(t)))) for t, p in GRID)]
    return "\n".join(separator.join(map(str, cells)) for cells in rows).encode()


@pytest.mark.parametrize(
    "data",
    [
        table(["theta", "phi", "gain_linear"], lambda s: [s * s]),
        table(
            ["Theta [deg]", "Phi [deg]", "Gain (dBi)"], lambda s: [20 * math.log10(s + 1e-9)], "\t"
        ),
        table(
            ["θ", "φ", "re_theta", "im_theta", "Re(Ephi)", "Im(Ephi)"], lambda s: [0, s, 0, 0], ";"
        ),
    ],
    ids=["linear", "dB", "field"],
)
def test_a_short_dipole_in_each_form(data):
    array = Array([[0, 0, 0]], element=read_pattern(data))
    assert array.directivity_dbi(90, 12) == pytest.approx(1.760913, abs=1e-6)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "holds no pattern"),
        (b"x,y,z\n0,0,0", "no header"),
        (b"theta,phi,gain\n0,0,0", "gain_db, gain_linear"),
        (b"theta,phi,gain_db\n0,0,0\n0,1,x", 'line 3: "x"'),
        (b"theta,phi,gain_db\n0,0,0\n10,10,0\n20,20,0\n30,30,0", "one row for each pair"),
        (b"theta,phi,gain_db\n", "holds no pattern"),
    ],
)
def test_a_broken_table_names_the_cause(data, cause):
    with pytest.raises(InputError, match=cause):
        read_pattern(data)
