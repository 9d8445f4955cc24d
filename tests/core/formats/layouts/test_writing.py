import csv
import io
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat

from layout_files import POSITIONS, WEIGHTS, mat, npz
from lobelab import InputError
from lobelab.formats import LayoutTable, read_layout, write_layout

FORMATS = ("csv", "npz", "mat")
SAMPLES = Path(__file__).parents[3] / "samples" / "layouts"
TURNS = [[0, 0, 0], [90, 0, 0], [0, -45, 0], [10, 20, 30]]
TABLE = LayoutTable("sample", POSITIONS, "mm", False, WEIGHTS, (), np.array(TURNS, dtype=float))


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize(("count", "unit"), [(1, "m"), (2, "in"), (3, "wl"), (50, "um")])
def test_a_layout_reads_back_bit_for_bit(format, count, unit):
    random = np.random.default_rng(count)
    values = random.standard_normal((count, 8)) * 10.0 ** random.integers(-20, 3, (count, 8))
    values[0, [0, 1, 2, 3, 4]] = 1.234, 5e-324, -0.0, -0.0, -0.0
    weights = values[:, 3:5].copy().view(complex)[:, 0]
    for extras in (weights, (), values[:, 5:]), (None, (), None):
        table = LayoutTable("Positions in km", values[:, :3], unit, False, *extras)
        back = read_layout(write_layout(table, format))
        assert (back.unit, back.unit_is_assumed, back.notes) == (unit, False, ())
        for field in "positions", "weights", "orientations":
            given, found = getattr(table, field), getattr(back, field)
            assert found is None if given is None else found.tobytes() == given.tobytes()


@pytest.mark.parametrize("format", FORMATS)
def test_files_of_the_first_version_still_open(format):
    table = read_layout((SAMPLES / f"version-1.{format}").read_bytes())
    assert (table.positions.tolist(), table.unit) == (POSITIONS.tolist(), "mm")
    assert (table.weights.tolist(), table.orientations.tolist()) == (WEIGHTS.tolist(), TURNS)


def test_numpy_and_scipy_open_what_is_written():
    for load, format in (np.load, "npz"), (loadmat, "mat"):
        arrays = load(io.BytesIO(write_layout(TABLE, format)))
        assert arrays["positions"].tolist() == POSITIONS.tolist()
        assert arrays["weights"].ravel().tolist() == WEIGHTS.tolist()


def test_a_newer_version_says_so():
    text = write_layout(TABLE, "csv").replace(b"layout 1", b"layout 2")
    for data in text, npz(lobelab_layout=2), mat(lobelab_layout=2):
        with pytest.raises(InputError, match="newer lobelab"):
            read_layout(data)


@pytest.mark.parametrize("name", ["=1+1", 'a",@SUM(1)', "a;-2+3\t+1", "a\n9,9,9\r\u2028\0"])
def test_a_name_stays_text_in_csv(name):
    data = write_layout(LayoutTable(name, POSITIONS, "m", False, None, ()), "csv")
    lines = data.decode().splitlines()
    assert len(lines) == 3 + len(POSITIONS)
    for delimiter in ",;\t ":
        assert not any(
            cell[:1] in "=+-@" for cell in next(csv.reader(lines[1:], delimiter=delimiter))
        )
    assert read_layout(data).positions.tolist() == POSITIONS.tolist()
