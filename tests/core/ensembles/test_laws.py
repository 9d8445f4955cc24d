import numpy as np
import pytest
from scipy import integrate, special, stats

from lobelab import InputError, layouts
from lobelab.ensembles import LAWS, Cylinder, TruncatedBall, TruncatedDisc, named_law

SIZE, SIGMA = 2.0, 1.2


def radius(points):
    return np.linalg.norm(points, axis=1)


def turn(points):
    return np.arctan2(points[:, 1], points[:, 0]) / (2 * np.pi) + 0.5


def height(points):
    return (points[:, 2] / radius(points) + 1) / 2


def box(points, axes):
    return [(points[:, axis] / SIZE + 1) / 2 for axis in axes]


def gaussian(points, dimensions, cut=np.inf):
    return stats.chi.cdf(radius(points) / SIGMA, dimensions) / stats.chi.cdf(
        cut / SIGMA, dimensions
    )


# Numbers that are independent and uniform if the sampler is right.
UNIFORM = {
    "line": lambda p: box(p, [0]),
    "square": lambda p: box(p, [0, 1]),
    "cube": lambda p: box(p, [0, 1, 2]),
    "disc": lambda p: [(radius(p) / SIZE) ** 2, turn(p)],
    "ring": lambda p: [turn(p)],
    "ball": lambda p: [(radius(p) / SIZE) ** 3, turn(p), height(p)],
    "shell": lambda p: [turn(p), height(p)],
    "cylinder": lambda p: [(radius(p[:, :2]) / SIZE) ** 2, turn(p), *box(p, [2])],
    "gaussian-disc": lambda p: [gaussian(p, 2), turn(p)],
    "gaussian-ball": lambda p: [gaussian(p, 3), turn(p), height(p)],
    "truncated-disc": lambda p: [gaussian(p, 2, SIZE), turn(p)],
    "truncated-ball": lambda p: [gaussian(p, 3, SIZE), turn(p), height(p)],
}


@pytest.mark.parametrize("name", LAWS)
def test_the_sampler_has_its_distribution(name):
    law = named_law(name, SIZE, SIGMA)
    points = law.sample(40_000, seed=1)
    numbers = UNIFORM[name](points)
    assert min(stats.kstest(column, "uniform").pvalue for column in numbers) > 1e-3
    cells = np.histogramdd(np.transpose(numbers), 5, [(0, 1)] * len(numbers))[0]
    assert stats.chisquare(cells.ravel()).pvalue > 1e-3
    assert points.var(axis=0) == pytest.approx(law.variances, rel=0.03)


@pytest.mark.parametrize("sigma", [0.1, 0.23, 0.7, 3, 1e4])
@pytest.mark.parametrize("q", [0, 1e-4, 0.7, 9, 30, 70, 400])
def test_truncated_laws_agree_with_their_radial_integrals(sigma, q):
    def mean(kernel, power):
        def integral(f):
            return integrate.quad(
                lambda r: f(r) * r**power * np.exp(-r * r / (2 * sigma**2)),
                0,
                2,
                limit=900,
                epsabs=1e-14,
            )[0]

        return integral(kernel) / integral(np.ones_like)

    disc, ball = mean(lambda r: special.j0(q * r), 1), mean(lambda r: np.sinc(q * r / np.pi), 2)
    assert TruncatedDisc(2, sigma).characteristic([0, q, 5]) == pytest.approx(disc, abs=1e-11)
    assert TruncatedBall(2, sigma).characteristic([0, 0, q]) == pytest.approx(ball, abs=1e-11)


def test_periodic_counterparts_have_the_same_count_and_aperture():
    square = named_law("square", 3).periodic(16)
    assert sorted(square.tolist()) == sorted(layouts.rectangle(4, 4, 2).tolist())
    assert np.sort(named_law("line", 3).periodic(7)[:, 0]).tolist() == [-3, -2, -1, 0, 1, 2, 3]
    assert abs(Cylinder(1, 4).periodic(90)[:, 2]).max() <= 4
    for name in ("disc", "ring", "ball", "shell", "gaussian-ball"):
        points = named_law(name, 3).periodic(50)
        assert (len(np.unique(points, axis=0)), radius(points).max()) == (50, pytest.approx(3))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("blob", 1), "one of line"),
        (("disc", -1), "from 0 to 10,000"),
        (("gaussian-disc", 1, -2), "sigma"),
    ],
)
def test_a_bad_law_says_why(arguments, cause):
    with pytest.raises(InputError, match=cause):
        named_law(*arguments)
