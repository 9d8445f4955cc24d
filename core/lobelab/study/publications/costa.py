"""Costa and Abrão's paper, and Costa's thesis."""

import math
from functools import partial
from typing import Any

from lobelab import elements, layouts
from lobelab.array import Array
from lobelab.optimize import METHODS, Layout, Oupa, Problem, best, regular
from lobelab.study.publications.rows import Part, Publication, Reason, Row, link

GA_STALL_DBI = {6: "12.35", 8: "13.49", 9: "14.5"}
_BEAM = 101.44, 267.75


def _ten_elements(
    case: str,
    printed: str,
    exponents: tuple[int, int] | None,
    at: tuple[float, float],
    why: Reason | None = None,
) -> Row:
    """With no `exponents`, of half-wave dipoles."""
    settings: dict[str, Any] = {"layout": "costa", "element": "dipole"}
    if exponents:
        settings |= {"element": "sincos", "element.u": exponents[0], "element.v": exponents[1]}
    settings |= {"steer": "false", "observe": "true", "observe_theta": at[0], "observe_phi": at[1]}

    def compute() -> float:
        element = elements.SinCos(*exponents) if exponents else elements.Dipole()
        return Array(*layouts.costa_table(), element=element).directivity_dbi(*at)

    return Row(case, printed, "dBi", compute, why, link("array", settings))


def _dipoles(theta: float, phi: float, printed: str, why: Reason) -> Row:
    return _ten_elements(f"θ {theta}°, φ {phi}°", printed, None, (theta, phi), why)


def _dipole_integral() -> float:
    return 2 / 10 ** (Array([[0, 0, 0]], element=elements.Dipole()).directivity_dbi(90, 0) / 10)


def _problem(count: int) -> Problem:
    return Problem(count, elements.SinCos(0, 1), (45, 45))


def _regular_dbi(count: int, shape: regular.Shape = "square", first: bool = False) -> float:
    return best(_problem(count), Oupa(shape, first)).directivity_dbi


def _lead_of_the_square() -> float:
    square, *others = (_regular_dbi(36, shape) for shape in regular.factorizations(36))
    return square - max(others)


def _first_spacing() -> float:
    return 2 * math.pi * regular.best_spacing(_problem(4), first=True)[0]


def _bound(count: int) -> float:
    return Layout(_problem(count), layouts.line(count)).bound


def _gap(count: int) -> float:
    layout = best(_problem(count), "ga").layout
    return layout.objective - layout.bound


def _searches(
    name: str, method: str, printed: dict[int, str], why: Reason | None = None, **options: Any
) -> list[Row]:
    def compute(count: int) -> float:
        return best(_problem(count), METHODS[method](**options)).directivity_dbi

    settings = {"method": method} | {f"method.{key}": value for key, value in options.items()}
    return [
        Row(
            f"{name}, N = {count}",
            level,
            "dBi",
            partial(compute, count),
            why,
            link("optimizer", {"count": count} | settings),
            slow=method != "oupa",
        )
        for count, level in printed.items()
    ]


def _baselines(shape: str, printed: dict[int, str], why: Reason | None = None) -> list[Row]:
    def compute(count: int) -> float:
        return regular.baselines(_problem(count))[shape].directivity_dbi

    settings = {"element": "sincos", "element.u": 0, "element.v": 1}
    settings |= {"steer_theta": 45, "steer_phi": 45}
    return [
        Row(
            f"Steered {shape}, N = {count}",
            level,
            "dBi",
            partial(compute, count),
            why,
            link("array", {"layout": shape, "layout.count": count} | settings),
        )
        for count, level in printed.items()
    ]


_COSINE = Reason(
    "erratum",
    "The paper's own closed form for this element, eq. 18, gives our value, and so does "
    "brute-force integration.",
)
_COUPLING = Reason(
    "another model",
    "4nec2 solves for the currents on coupled wires. Here each dipole carries a sinusoid, and "
    "they do not couple.",
)
_MEAN_POWER = Reason(
    "approximation",
    "The table comes from eq. 2.61, which approximates the mean power. These three lie the same "
    "0.15 to 0.16 dB above ours, so the patterns agree and only that denominator differs.",
)
_OTHER_DIRECTIONS = Reason(
    "not reproduced",
    "A different mean power would shift all five values alike, so these two do not fit the first "
    "three. We found no cause. Brute-force integration gives our values.",
)
_FIRST_MAXIMUM = Reason(
    "does not generalize",
    "The thesis infers from its examples that the first maximum against spacing is the highest. "
    "On larger grids the second is higher, so our OUPA takes the best one unless told otherwise.",
)
_SPACING = Reason(
    "erratum",
    "The thesis's own eq. 4.19 has its minimum at our value. The peak is flat: the printed "
    "spacing loses only 0.0002 dB.",
)
_HALVED = Reason("erratum", "The thesis's eq. 3.21 gives −N/6, as here. These are half of that.")
_GAPS = Reason(
    "not reproduced",
    "The gap is half the mean power, so the printed ones would mean over 23 dBi, far above the "
    "thesis's own directivities. We found no cause.",
)
_RANDOM = Reason(
    "random search",
    "Each value is one run, ours with seed 0. The thesis gives no seed and does not spell out its "
    "operators, and another seed moves ours by up to 0.2 dB.",
)
_RING = Reason(
    "not reproduced",
    "No ring that we tried gives the printed values: in any coordinate plane, at spacings up to "
    "1.3 λ, with isotropic, sin θ or cos θ elements. Ours lies in the xy plane, as in eq. 5.2.",
)
_BOX = Reason(
    "random search",
    "Each value is one run, ours with seed 0. We keep x and y within the stated box of 0.8 λ, "
    "which holds our runs to about 11.2 dBi, so the printed run of eight may have left it.",
)
_ISOTROPIC = Reason(
    "another element",
    "The printed values are 10 log N, those of isotropic elements. Table 5.4 has the values for "
    "the stated element.",
)

PAPER = Publication(
    "Costa and Abrão",
    "Closed-Form Directivity Expression for Arbitrary Volumetric Antenna Arrays",
    "A closed form for the directivity of elements whose field is sinᵘθ cosᵛθ.",
    [
        Part(
            "Table II",
            "The ten elements of Table I, toward θ {}°, φ {}°.".format(*_BEAM),
            [
                _ten_elements("Isotropic: u = 0, v = 0", "7.75", (0, 0), _BEAM),
                _ten_elements("cos θ: u = 0, v = 1", "5.68", (0, 1), _BEAM, _COSINE),
                _ten_elements("sin θ: u = 1, v = 0", "9.18", (1, 0), _BEAM),
                _ten_elements("sin θ cos θ: u = 1, v = 1", "2.38", (1, 1), _BEAM),
            ],
        )
    ],
)

THESIS = Publication(
    "Costa",
    "Diretividade em Conjuntos Volumétricos de Antenas",
    "Its Table 2.2 repeats the paper's Table II. From chapter 4 on, elements with the field cos θ "
    "are placed for the highest directivity toward θ 45°, φ 45°.",
    [
        Part(
            "Eq. 2.50 and section 2.5.2.2",
            "Half-wave dipoles along z.",
            [
                Row("∫ P sin θ dθ of one dipole", "1.21883", "", _dipole_integral),
                _ten_elements(
                    "The ten elements in 4nec2, θ 101.44°, φ 268°",
                    "9.45",
                    None,
                    (_BEAM[0], 268),
                    _COUPLING,
                ),
            ],
        ),
        Part(
            "Table 2.3",
            "The ten elements as half-wave dipoles along z.",
            [
                _dipoles(45, 45, "−9.60", _MEAN_POWER),
                _dipoles(45, 225, "−1.02", _MEAN_POWER),
                _dipoles(45, 315, "1.45", _MEAN_POWER),
                _dipoles(90, 45, "−4.26", _OTHER_DIRECTIONS),
                _dipoles(135, 45, "−36.46", _OTHER_DIRECTIONS),
            ],
        ),
        Part(
            "Figures 4.2 and 5.2, sections 4.2.1 and 4.2.3",
            "Regular layouts in the plane normal to the target, each at its best spacing.",
            [
                Row(
                    "Lead of a 4 × 4 grid over a ring of 16",
                    "> 0",
                    "dB",
                    lambda: _regular_dbi(16) - _regular_dbi(16, "ring"),
                ),
                Row("Lead of 6 × 6 over the other grids of 36", "> 0", "dB", _lead_of_the_square),
                Row(
                    "Gain from passing the first maximum, 8 × 8",
                    "≤ 0",
                    "dB",
                    lambda: _regular_dbi(64) - _regular_dbi(64, first=True),
                    _FIRST_MAXIMUM,
                ),
                Row(
                    "Spacing kd of 2 × 2, in steps of 0.001", "4.2303", "", _first_spacing, _SPACING
                ),
            ],
        ),
        Part(
            "Section 5.3",
            "The lower bound on the objective G, and how far above it the plain GA ends.",
            [
                Row(f"Bound, N = {count}", printed, "", partial(_bound, count), _HALVED)
                for count, printed in {6: "−1/2", 7: "−7/12", 8: "−2/3"}.items()
            ]
            + [
                Row(f"Gap, N = {count}", printed, "", partial(_gap, count), _GAPS, slow=True)
                for count, printed in {6: "0.0418", 7: "0.0318", 8: "0.0423"}.items()
            ],
        ),
        Part(
            "Table 5.4 and section 6.2",
            "The three methods, and steered baselines whose elements are λ/2 apart.",
            [
                *_searches("OUPA", "oupa", {6: "11.70", 8: "12.91", 9: "14.12", 240: "30"}),
                *_searches(
                    "GA-marginal", "ga-marginal", {6: "11.81", 8: "13.19", 9: "14.12"}, _RANDOM
                ),
                *_searches("GA-stall", "ga-stall", GA_STALL_DBI, _RANDOM),
                *_baselines("ring", {6: "7.96", 7: "8.09", 8: "8.73", 9: "9.17"}, _RING),
                *_baselines("line", {6: "9.17", 7: "9.82", 8: "10.38", 9: "10.88"}),
            ],
        ),
        Part(
            "Appendix A.2, Table II",
            "A GA of 200 layouts, crossover 0.8 and 200N generations. Its rings are Table 5.4's.",
            [
                row
                for count, level in {6: "10.19", 7: "11.25", 8: "12.69"}.items()
                for row in _searches(
                    "GA",
                    "ga",
                    {count: level},
                    _BOX,
                    population=200,
                    crossover=0.8,
                    generations=200 * count,
                )
            ]
            + _baselines("line", {6: "7.78", 7: "8.45", 8: "9.03"}, _ISOTROPIC),
        ),
    ],
)
