"""Values that were computed elsewhere, by formula and by brute force."""

import math

import mpmath
import numpy as np
import pytest
from scipy.special import j1, sici
from scipy.stats import ncx2

import reference
from lobelab import InputError, elements
from lobelab.ensembles import (
    LAWS,
    Ball,
    Cut,
    Disc,
    Ensemble,
    GaussianDisc,
    Line,
    Phasing,
    Shell,
    SidelobeRegion,
    exceedance,
    mean_pattern_directivity,
    named_law,
    printed,
)

MANY = 10**9


def zeta(size, angle_deg):
    return 4 * math.pi * size * math.sin(math.radians(angle_deg) / 2)


@pytest.mark.parametrize(
    ("name", "sigma", "expected"),
    [
        ("line", None, 0.484361553),
        ("square", None, 0.196619435),
        ("disc", None, 0.271491865),
        ("ring", None, 0.065828650),
        ("ball", None, 0.074491617),
        ("shell", None, 0.090651855),
        ("cube", None, 0.062502295),
        ("cylinder", None, 0.062503576),
        ("gaussian-disc", None, 0.585331495),
        ("gaussian-ball", None, 0.238705924),
        ("truncated-disc", 2 / 1.5, 0.355661055),
        ("truncated-ball", 2 / 1.5, 0.098673693),
    ],
)
def test_mean_pattern(name, sigma, expected):
    ensemble = Ensemble(named_law(name, 2, sigma), 16, steering=(80, 10))
    assert ensemble.mean_pattern(65, 20) == pytest.approx(expected, abs=5e-10)


def test_half_power_widths():
    def half(law, count=MANY):
        return Cut(Ensemble(law, count)).beamwidth_deg / 2

    assert zeta(5, half(Disc(5))) == pytest.approx(1.6163399, abs=1e-7)
    assert zeta(1000, half(Ball(1000))) == pytest.approx(1.8148230, abs=1e-7)
    assert 3 * math.sin(math.radians(half(GaussianDisc(3))) / 2) == pytest.approx(0.0663, abs=5e-5)
    x = zeta(5, half(Disc(5), 4))
    assert 1 / 4 + 3 / 4 * (2 * j1(x) / x) ** 2 == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("count", "levels", "region"),
    [(32, [-13.169, -14.525, -14.841], 3.15), (128, [-15.991, -19.231, -20.268], 6.04)],
)
def test_sidelobes_nulls_and_the_3_db_region_of_a_disc(count, levels, region):
    ensemble = Ensemble(Disc(5), count)
    lobes = Cut(ensemble).lobes(12)
    assert lobes.peaks_deg[:3] == pytest.approx([9.377, 15.398, 21.315], abs=5e-4)
    assert lobes.peaks_db[:3] == pytest.approx(levels, abs=5e-4)
    assert lobes.nulls_db == pytest.approx([-10 * math.log10(count)] * 12)
    assert zeta(5, lobes.nulls_deg[11]) / math.pi == pytest.approx(12.25, abs=0.01)
    assert zeta(5, lobes.peaks_deg[11]) / math.pi == pytest.approx(12.75, abs=0.02)
    assert zeta(5, SidelobeRegion(ensemble).start_deg) == pytest.approx(region, abs=5e-3)


def test_a_gaussian_has_no_sidelobes_and_a_mirror_beam_is_not_one():
    assert len(Cut(Ensemble(GaussianDisc(2), 16)).lobes().peaks_deg) == 0
    broadside = Ensemble(Line(0.8), 100, steering=(90, 90))
    assert Cut(broadside).lobes(99).peaks_db.max() < -10
    assert not SidelobeRegion(broadside, start="beam").holds(reference.toward(90, 270))
    assert Cut(broadside).lobes().nulls_deg[0] == pytest.approx(math.degrees(math.asin(1 / 1.6)))


@pytest.mark.parametrize(
    ("law", "g"),
    [
        (Disc(1), 0.0867681942),
        (Disc(5), 0.0172092310),
        (Ball(1), 0.0962706359),
        (Ball(5), 0.0191046551),
        (GaussianDisc(0.5), 0.0903793186),
        (Disc(1000), float(mpmath.hyp2f3(0.5, 1.5, 1, 2, 3, -((4000 * mpmath.pi) ** 2)))),
    ],
    ids=str,
)
def test_directivity_over_the_azimuth_circle(law, g):
    found = mean_pattern_directivity(Ensemble(law, 16), "azimuth")
    assert (16 / found - 1) / 15 == pytest.approx(g, abs=5e-11)


def test_directivity_over_the_sphere():
    found = [mean_pattern_directivity(Ensemble(law, 16)) for law in (Disc(2), Ball(2))]
    assert found == pytest.approx([12.10369, 14.45749], abs=5e-6)


@pytest.mark.parametrize(("size", "within"), [(90, 1e-9), (1000, 2e-3)])
@pytest.mark.parametrize("steering", [(90, 0), (35, 70)])
def test_directivity_of_wide_regions_against_closed_forms(size, within, steering):
    def g(law):
        return 1 / mean_pattern_directivity(Ensemble(law, MANY, steering=steering)) - 1 / MANY

    def sinc_squared_integral(x):
        return sici(2 * x)[0] - math.sin(x) ** 2 / x if x else 0

    ka, u = 2 * math.pi * size, reference.toward(*steering)[0]
    line = sum(sinc_squared_integral(ka * (1 + side * u)) for side in (1, -1)) / (2 * ka)
    shell = (np.euler_gamma + math.log(4 * ka) - sici(4 * ka)[1]) / (4 * ka**2)
    x = 2 * ka
    ball = 9 / (8 * ka**2) * (1 - 1 / x**2 + math.sin(2 * x) / x**3 - math.sin(x) ** 2 / x**4)
    found = [g(Line(size)), g(Shell(size)), g(Ball(size))]
    assert found == pytest.approx([line, shell, ball], rel=within + 2e-9, abs=0)


def test_an_element_multiplies_the_pattern_and_enters_the_directivity():
    plain = Ensemble(Disc(1), 8, steering=(20, 30))
    shaped = Ensemble(Disc(1), 8, steering=(20, 30), element=elements.Cosine(0.75))
    directions, shares = reference.sphere_rule(80)
    pattern = plain.mean_pattern(*np.degrees(reference.spherical_frame(directions)[:2]))
    beam = math.cos(math.radians(20)) ** 1.5
    assert shaped.mean_pattern(20, 30) == pytest.approx(beam)
    expected = beam / (shares @ (pattern * reference.cosine(0.75)(directions)))
    assert mean_pattern_directivity(shaped) == pytest.approx(expected, rel=1e-9)


def test_the_distribution_in_four_grades():
    ensemble, levels = Ensemble(Disc(2), 16), np.array([0.02, 0.1, 0.25, 0.4])

    def grade(name):
        return exceedance(ensemble, levels, 90, 45, name)

    drawn = np.array([0.7350, 0.2075, 0.01665, 0.00099])  # from a million draws
    assert (abs(grade("exact") - drawn) < 4 * np.sqrt(drawn * (1 - drawn) / 1e6)).all()
    assert grade("rice") == pytest.approx([0.7291, 0.2060, 0.01925, 0.0018], abs=5e-5)
    x = zeta(2, 45)
    first, second = 2 * j1(x) / x, j1(2 * x) / x
    assert grade("rice") == pytest.approx(ncx2.sf(32 * levels, 2, 32 * first**2), rel=1e-9)
    assert grade("rayleigh") == pytest.approx(np.exp(-16 * levels))
    spreads = np.sqrt([(1 + second) / 2 - first**2, (1 - second) / 2])
    normal = np.random.default_rng(0).normal([4 * first, 0], spreads, (10**6, 2))
    sampled = ((normal**2).sum(axis=1)[:, None] > 16 * levels).mean(axis=0)
    assert (abs(grade("gaussian") - sampled) < 4 * np.sqrt(sampled / 1e6)).all()


def test_exact_distributions_of_two_and_of_many_nodes_in_the_far_sidelobes():
    levels = np.array([0.1, 0.5, 0.9])
    two = exceedance(Ensemble(GaussianDisc(9), 2), levels, 90, 100)
    assert two == pytest.approx(2 / np.pi * np.arccos(np.sqrt(levels)), abs=1e-3)
    many = exceedance(Ensemble(GaussianDisc(9), 10**6), levels * 1e-5, 90, 100)
    assert many == pytest.approx(np.exp(-10 * levels), rel=1e-3)
    # Kluyver: N unit steps end within one step of the start with the chance 1/(N + 1).
    assert exceedance(Ensemble(GaussianDisc(9), 7), 1 / 49, 90, 100) == pytest.approx(
        7 / 8, abs=1e-6
    )


@pytest.mark.parametrize(
    ("law", "expected"),
    [(Disc(5), [0.699, 0.282, 0.112, 0.044]), (Ball(5), [0.625, 0.252, 0.100, 0.039])],
)
def test_the_bound_on_the_peak_sidelobe(law, expected):
    region = SidelobeRegion(Ensemble(law, 128), start=30)
    levels = 10 * np.log10(np.array([5, 6, 7, 8]) / 128)
    assert region.bound(levels) == pytest.approx(expected, abs=5e-4)
    assert region.bound(-40) == 1


def test_the_estimates_in_print():
    assert [printed.peak_index(n) for n in (32, 128)] == pytest.approx(
        [0.615476, 1.434899], abs=5e-7
    )
    found = printed.peak_sidelobe_estimate(5, 128, 30, 10 * np.log10(np.array([5, 6, 7, 8]) / 128))
    assert found == pytest.approx([0.396, 0.160, 0.063, 0.025], abs=5e-4)


def test_by_default_the_bound_starts_at_the_3_db_region():
    region = SidelobeRegion(Ensemble(Disc(5), 128))
    assert region.start_deg == pytest.approx(11, abs=0.05)
    assert region.bound(10 * math.log10(8 / 128)) == pytest.approx(0.050, abs=5e-4)
    assert region.floor_db == pytest.approx(-17.57, abs=5e-3)


@pytest.mark.parametrize("name", LAWS)
@pytest.mark.parametrize(("size", "count"), [(0, 16), (3, 1)])
def test_one_node_or_no_extent_is_isotropic(name, size, count):
    ensemble = Ensemble(named_law(name, size), count, steering=(40, 10))
    assert ensemble.mean_pattern([0, 100], 33) == pytest.approx([1, 1])
    assert [
        mean_pattern_directivity(ensemble, over) for over in ("azimuth", "sphere")
    ] == pytest.approx([1, 1])
    assert (Cut(ensemble).beamwidth_deg, len(Cut(ensemble).lobes().peaks_deg)) == (None, 0)
    assert exceedance(ensemble, [0.99, 1.01], 100, 33).tolist() == [1, 0]
    assert ensemble.draw().directivity_dbi(100, 33) == pytest.approx(0, abs=1e-9)
    assert SidelobeRegion(ensemble).is_empty == (size == 0)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Ensemble(Disc(1), 0), "number of nodes"),
        (lambda: Ensemble("disc", 4), "Expected a Law"),
        (lambda: Ensemble(Disc(1), 4, element=elements.Cosine(1)), "Steer the beam elsewhere"),
        (lambda: Phasing("ajar"), "closed, open"),
        (lambda: exceedance(Ensemble(Disc(1), 4), 0.1, 0, 0, "best"), "exact, gaussian"),
        (lambda: SidelobeRegion(Ensemble(Disc(1), 4), "sphere").bound(-10), "azimuth cut"),
    ],
)
def test_what_is_out_of_range_says_why(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
