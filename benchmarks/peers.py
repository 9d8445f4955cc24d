"""The grid, time and memory that each peer needs to come within 0.01 dB; and time against N.

Both peers sum a sampled pattern, and get every advantage: only the upper half of the sphere, a
node on the beam, pieces that fit the processor's cache, and the coarsest grid that will do.
"""

import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import count, pairwise
from pathlib import Path

import numpy as np
import phased_array
import pyant
from matplotlib import rc_context
from matplotlib.figure import Figure
from scipy.constants import speed_of_light
from scipy.special import roots_legendre

from benchmarks.arrays import BEAM, Case
from benchmarks.timing import Row, duration, once, peak_mb, seconds
from lobelab import Array
from lobelab.geometry import unit_vectors

PLOT = Path(__file__).parents[1] / "assets" / "time-against-count.svg"
COUNTS = 64, 256, 1024, 4096, 29_000
MOST_RUN = 4096  # Past this, a peer's time is extrapolated by elements × directions.
_TERMS = 100_000

Power = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""|AF|² toward θ and φ in degrees."""


def in_pieces(power: Power, array: Array, theta: np.ndarray, phi: np.ndarray) -> np.ndarray:
    pieces = -(-theta.size * len(array) // _TERMS)
    angles = (np.array_split(angle.ravel(), pieces) for angle in (theta, phi))
    return np.concatenate([*map(power, *angles)]).reshape(theta.shape)


def phased_array_power(array: Array) -> Power:
    x, y, _ = array.positions.T.copy()

    def power(theta: np.ndarray, phi: np.ndarray) -> np.ndarray:
        angles = np.radians([theta, phi])
        return abs(phased_array.total_pattern(*angles, x, y, array.weights, 2 * np.pi)) ** 2

    return partial(in_pieces, power, array)


def phased_array_sum(power: Power, fineness: int) -> tuple[float, tuple[int, ...]]:
    """Steps that divide 15° put a node on the beam, whose level it reads from the grid."""
    axes = np.linspace(0, 90, 6 * fineness + 1), np.linspace(0, 360, 24 * fineness + 1)
    theta, phi = np.meshgrid(*axes, indexing="ij")
    upper = phased_array.compute_directivity(*np.radians([theta, phi]), np.sqrt(power(theta, phi)))
    return 10 * np.log10(upper / 2), theta.shape


def pyant_power(array: Array) -> Power:
    along_x = np.array([1, 0j])
    beam = pyant.models.Array(
        array.positions.T[:, :, None].copy(),
        antenna_element=lambda k, _: np.ones((2, k.shape[1])),
        polarization=along_x,
    )
    settings = pyant.models.ArrayParams(unit_vectors(*BEAM), speed_of_light, along_x)
    return partial(in_pieces, lambda *angles: beam.gain(unit_vectors(*angles).T, settings), array)


def pyant_sum(power: Power, fineness: int) -> tuple[float, tuple[int, ...]]:
    """It has no directivity of its own, so its gain is summed by a Gauss rule."""
    cosines, shares = (part[4 * fineness :] for part in roots_legendre(8 * fineness))
    axes = np.degrees(np.arccos(cosines)), np.arange(16 * fineness) * (22.5 / fineness)
    theta, phi = np.meshgrid(*axes, indexing="ij")
    peak = power(*np.array(BEAM)[:, None])[0]
    return 10 * np.log10(peak / (shares @ power(theta, phi).mean(axis=1))), theta.shape


@dataclass(frozen=True)
class Peer:
    name: str
    power: Callable[[Array], Power]
    integrate: Callable[[Power, int], tuple[float, tuple[int, ...]]]

    def directivity(self, case: Case, fineness: int) -> float:
        return self.integrate(self.power(case.array()), fineness)[0]

    def coarsest(self, case: Case) -> tuple[int, tuple[int, ...]]:
        """The first grid within 0.01 dB whose successor is too, found with our quicker pattern."""
        array, exact = case.array(), case.directivity()
        ladder = (round(1.1**rung) + rung for rung in count())
        ours = partial(self.integrate, lambda *at: 10 ** (array.directivity_dbi(*at) / 10))
        for one, following in pairwise((fineness, *ours(fineness)) for fineness in ladder):
            if max(abs(one[1] - exact), abs(following[1] - exact)) < 0.01:
                return one[0], one[2]
        raise AssertionError


PEERS = (
    Peer("phased-array-modeling", phased_array_power, phased_array_sum),
    Peer("pyant", pyant_power, pyant_sum),
)


def memory(job: Callable[[], object]) -> str:
    warm_up = Case("disc", 2000).directivity
    return f", {peak_mb(warm_up, job):.0f} MB" if sys.platform == "linux" else ""


def compare(times: dict[str, dict[int, float]]) -> Iterator[Row]:
    rates = {}
    for size in COUNTS:
        case = Case("disc", size)
        ours, exact = seconds(case.directivity, 0.2), case.directivity()
        used = memory(case.directivity) if size == 1024 else ""
        error = abs(case.mean_db("pairs") - case.mean_db("quadrature"))
        yield Row(f"{case}: lobelab", f"{duration(ours)}, {error:.0e} dB between paths{used}")
        for peer in PEERS:
            fineness, (rows, columns) = peer.coarsest(case)
            job, terms = partial(peer.directivity, case, fineness), size * rows * columns
            if size <= MOST_RUN:
                taken, found = once(job)
                rates[peer] = taken / terms
                detail = f"{abs(found - exact):.4f} dB{memory(job) if used else ''}"
            else:
                taken, detail = rates[peer] * terms, "extrapolated"
            times.setdefault(peer.name, {})[size] = taken
            measured = f"{duration(taken)} ({taken / ours:,.0f}×) on {rows}×{columns}, {detail}"
            yield Row(f"{case}: {peer.name}", measured)


def draw(times: dict[str, dict[int, float]]) -> None:
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for name, curve in times.items():
        points = np.array([*curve.items()])
        run = len(points) if name.startswith("lobelab") else int((points[:, 0] <= MOST_RUN).sum())
        (line,) = axes.loglog(*points[:run].T, "o-", markersize=4, label=name)
        axes.loglog(*points[run - 1 :].T, ":", color=line.get_color())
    axes.set(xlabel="elements", ylabel="seconds for one directivity")
    axes.minorticks_off()
    axes.grid(alpha=0.3)
    axes.legend(frameon=False, fontsize="small")
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "lobelab"}):
        figure.savefig(PLOT, metadata={"Date": None, "Creator": None})


def run() -> Iterator[Row]:
    times: dict[str, dict[int, float]] = {}
    yield from compare(times)
    sizes = *COUNTS, 100_000, 1_000_000
    times["lobelab, pair sum only"] = {
        size: seconds(partial(Case("disc", size).mean_db, "pairs"), 0.1) for size in COUNTS
    }
    for name, layout in (("lobelab, irregular", "disc"), ("lobelab, lattice", "lattice")):
        jobs = {size: Case(layout, size).directivity for size in sizes}
        times[name] = {
            size: seconds(job, 0.1) if size < 1e6 else once(job)[0] for size, job in jobs.items()
        }
        yield Row(f"a million elements: {name}", duration(times[name][sizes[-1]]))
    draw(times)
