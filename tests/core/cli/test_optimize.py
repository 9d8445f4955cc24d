import json
import math

import pytest
from typer.testing import CliRunner

from lobelab import Array, elements, optimize
from lobelab.formats import read_layout
from lobelab_dashboard.commands import app


def run(options):
    return CliRunner().invoke(
        app, f"optimize --element sincos:0,1 --target 45,45 {options}".split()
    )


def test_json_gives_positions_with_their_directivity():
    found = json.loads(run("--count 6 --min-spacing 0.5 --json").stdout)
    array = Array(found["positions_wl"], element=elements.SinCos(0, 1))
    assert found["directivity_dbi"] == pytest.approx(array.directivity_dbi(45, 45), abs=1e-9)
    assert found["directivity_dbi"] == pytest.approx(12.559, abs=1e-3)


def test_a_pattern_file_is_an_element(tmp_path):
    rows = [
        f"{theta},{phi},{math.cos(math.radians(theta))},0,0,0"
        for theta in range(0, 181, 5)
        for phi in range(0, 360, 5)
    ]
    path = tmp_path / "pattern.csv"
    path.write_text("\n".join(["theta,phi,re_theta,im_theta,re_phi,im_phi", *rows]))
    found = json.loads(run(f"--count 6 --element {path} --method oupa --json").stdout)
    assert found["directivity_dbi"] == pytest.approx(11.6975, abs=1e-3)


def test_the_printed_table_reads_back_with_its_phases():
    text = run("--count 5 --space ground").stdout
    array = read_layout(text[text.index("x_wl") :].encode()).to_array(element=elements.SinCos(0, 1))
    assert f"{array.directivity_dbi(45, 45):.4f} dBi" in text


def test_ctrl_c_prints_the_best_so_far(monkeypatch):
    def interrupted(*arguments, search=optimize.search, **options):
        yield next(search(*arguments, **options))
        raise KeyboardInterrupt

    monkeypatch.setattr(optimize, "search", interrupted)
    result = run("--count 6 --json")
    found = json.loads(result.stdout)
    assert (found["finished"], len(found["positions_wl"])) == (False, 6)
    assert "Stopped" in result.stderr


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--target 90,0", "radiates nothing"),
        ("--min-spacing 1 --max-aperture 1", "holds at most"),
        ("--space 1,2", "three sides"),
        ("--method magic", "one of"),
    ],
)
def test_bad_input_exits_2_with_one_message(options, cause):
    result = run(f"--count 9 {options}")
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert cause in result.stderr
