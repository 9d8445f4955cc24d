import json

import pytest
from typer.testing import CliRunner

from lobelab_dashboard.commands import app


def run(options):
    return CliRunner().invoke(app, ["random", *options.split()])


def figures(options):
    result = run(f"{options} --json")
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def test_theory_and_monte_carlo_side_by_side():
    options = "--region gaussian-ball --size 2 --count 16 --steer 80,10 --at 65,20 --trials 3000"
    found = figures(options)
    assert found["mean_pattern"] == pytest.approx(0.238705924, abs=5e-10)
    assert 0 < abs(found["monte_carlo_mean"] - 0.238705924) < 4 * found["monte_carlo_stderr"]
    assert found == figures(options) != figures(f"{options} --seed 1")


def test_the_text_names_each_figure():
    options = "--size 2 --count 16 --trials 50 --directivity --sidelobes sphere --need -30,0.9"
    result = run(f"{options} --min-spacing 0.2")
    assert "10.829 dBi" in result.stdout
    assert "over the whole sphere" in result.stdout
    assert "No N reaches" in result.stderr
    assert "only roughly" in result.stderr


@pytest.mark.parametrize("options", ["--size 0 --count 5", "--size 3 --count 1"])
def test_what_is_undefined_is_null(options):
    found = figures(f"{options} --at 20,30 --trials 1")
    assert [found["mean_pattern"], found["monte_carlo_mean"]] == pytest.approx([1, 1])
    assert (found["monte_carlo_stderr"], found["beamwidths_deg"]) == (None, [None, None])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--region blob", "must be one of"),
        ("--size nan", "finite"),
        ("--count 0", "number of nodes"),
        ("--trials 0", "number of trials"),
        ("--trials 5 --seed -1", "seed"),
        ("--trials 5 --count 1000000", "Up to 100,000"),
        ("--directivity", "Add --trials"),
        ("--need 12", "--need takes"),
        ("--need 12,90", "probability"),
    ],
)
def test_bad_input_exits_2_with_one_message(options, cause):
    result = run(f"--size 2 --count 16 {options}")
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert cause in result.stderr
