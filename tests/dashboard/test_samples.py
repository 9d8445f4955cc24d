import pytest

from lobelab import Array, layouts
from lobelab_dashboard.plots import samples


@pytest.mark.parametrize(
    "positions",
    [layouts.random_disc(200, 60), layouts.line(700), layouts.random_ball(30, 2e4)],
    ids=["disc", "line", "too wide to search"],
)
@pytest.mark.parametrize("quantity", ["total", "theta"])
def test_no_picture_misses_a_narrow_beam(positions, quantity):
    beam = Array(positions).steered(30.37, 45.61)
    probe = samples.Probe(beam, quantity)
    pictures = [cut.levels for cut in samples.cuts(probe)]
    for fine in (False, True):
        pictures.append(samples.surface(probe, fine).levels)
        pictures.append(samples.sphere_map(probe, fine, "angles"))
    peak = beam.directivity_dbi(30.37, 45.61)
    assert [picture.max() for picture in pictures] == pytest.approx([peak] * 6, abs=1)
