import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from lobelab import Array, InputError, layouts
from lobelab.grating import grating_diagram


@pytest.mark.parametrize(
    "positions",
    [
        layouts.line(6, 1.3, axis="y"),
        layouts.rectangle(5, 4, 0.8, 1.4),
        layouts.hexagon(7, 1.2),
        layouts.circle(9, 1.2)[layouts.thinning(69, 0.4)],
        Rotation.from_rotvec([0.4, 0.2, 1]).apply(layouts.rectangle(4, 4, 1.1, triangular=True)),
    ],
    ids=["line", "rectangle", "hexagon", "thinned", "turned"],
)
def test_each_visible_lobe_is_as_high_as_the_beam(positions):
    beam = Array(positions).steered(35, 70)
    lobes = grating_diagram(beam).visible
    assert len(lobes)
    assert beam.directivity_dbi(*lobes.T) == pytest.approx(
        [beam.directivity_dbi(35, 70)] * len(lobes)
    )


def test_a_triangular_lattice_scans_farther_than_a_square_one():
    square = grating_diagram(Array(layouts.rectangle(4, 4, 0.6)))
    triangular = grating_diagram(Array(layouts.hexagon(5, 0.6)))
    assert square.clear_scan_deg == pytest.approx(math.degrees(math.asin(1 / 0.6 - 1)))
    assert np.sin(np.radians(triangular.clear_scan_deg)) == pytest.approx(2 / 3**0.5 / 0.6 - 1)
    assert len(square.visible) == 0


@pytest.mark.parametrize(
    ("positions", "cause"), [(layouts.sunflower(30), "no lattice"), (layouts.cube(2), "volume")]
)
def test_other_layouts_have_no_diagram(positions, cause):
    with pytest.raises(InputError, match=cause):
        grating_diagram(Array(positions))


def test_phases_in_the_weights_count_as_steering():
    positions = layouts.line(8, 0.7)
    diagram = grating_diagram(Array(positions, np.exp(-2j * np.pi * 0.7 * positions[:, 0])))
    assert diagram.visible[0] == pytest.approx([math.degrees(math.asin(1 / 0.7 - 0.7)), 180])


def test_steering_whole_subarrays_has_the_lobes_of_their_centers():
    positions, labels = layouts.tiled(layouts.line(4), layouts.line(4, 2))
    diagram = grating_diagram(Array(positions).steered(20, 0, subarrays=labels))
    nearest = math.degrees(math.asin(0.5 - math.sin(math.radians(20))))
    assert diagram.visible[0] == pytest.approx([nearest, 180])
