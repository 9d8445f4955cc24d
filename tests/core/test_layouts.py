import numpy as np
import pytest
from scipy.spatial import KDTree
from scipy.stats import kstest

from lobelab import layouts


def nearest(positions):
    return KDTree(positions).query(positions, 2)[0][:, 1]


@pytest.mark.parametrize(
    ("positions", "count"),
    [
        (layouts.line(5, 0.7, axis="y"), 5),
        (layouts.rectangle(3, 4, 0.7, 0.9), 12),
        (layouts.ring(9, 0.7), 9),
        (layouts.cube(3, 0.7), 27),
    ],
)
def test_regular_layouts_are_centered_and_evenly_spaced(positions, count):
    assert nearest(positions) == pytest.approx([0.7] * count)
    assert positions.mean(axis=0) == pytest.approx([0, 0, 0], abs=1e-12)


@pytest.mark.parametrize(("draw", "power"), [(layouts.random_disc, 2), (layouts.random_ball, 3)])
def test_random_layouts_are_uniform_and_repeat(draw, power):
    positions = draw(4000, 3, seed=1)
    assert kstest((np.linalg.norm(positions, axis=1) / 3) ** power, "uniform").pvalue > 0.01
    assert (positions**2).mean(axis=0)[:power] == pytest.approx([9 / (power + 2)] * power, rel=0.06)
    assert np.array_equal(draw(10, 3, seed=1), positions[:10])
    assert not np.array_equal(draw(10, 3, seed=2), positions[:10])
