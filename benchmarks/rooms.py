"""200×200 points, 16 separate elements and third order, against vectorized NumPy."""

import sys
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.timing import Row, faster, peak_mb, seconds
from lobelab import Array, elements, layouts, rooms

sys.path.append(str(Path(__file__).parents[1] / "tests"))
import room_reference as reference

SIZE, PLACE, FREQUENCY = (6, 4, 3), np.array([1, 2, 2.2]), 2.45e9


def grid(side: int) -> np.ndarray:
    x, y = np.meshgrid(np.linspace(0.01, 5.99, side), np.linspace(0.01, 3.99, side))
    return np.column_stack([x.ravel(), y.ravel(), np.full(x.size, 1.2)])


def panel(side: int) -> Array:
    return Array(layouts.rectangle(side, side), element=elements.Hertzian())


def ours(side: int = 200, count: int = 4, order: int = 3, model: str = "elements") -> np.ndarray:
    room = rooms.Room(SIZE)
    return room.field_strength(panel(count), PLACE, grid(side), FREQUENCY, 1, order, model)


def by_numpy() -> np.ndarray:
    array, wavelength, points = panel(4), reference.LIGHT / FREQUENCY, grid(200)
    walls = [(rooms.MATERIALS["concrete"].complex_permittivity(FREQUENCY), 0)] * 6
    dipole = reference.short_dipole(np.eye(3)[2])
    total = sum(
        sum(reference.paths(SIZE, walls, source, dipole, points, wavelength, 3))
        for source in PLACE + wavelength * array.positions
    )
    return np.sqrt(30 / array.mean_power()) * np.linalg.norm(total, axis=1)


def run() -> Iterator[Row]:
    start = time.perf_counter()
    expected = by_numpy()
    theirs, taken = time.perf_counter() - start, seconds(ours)
    yield faster("room: 200×200 points, 16 elements, order 3", taken, theirs, 10)
    error = float(np.abs(ours() / expected - 1).max())
    yield Row("room: largest relative difference", f"{error:.0e}", "1e-9", error < 1e-9)
    yield faster("room: one source against 16", seconds(partial(ours, model="source")), taken, 1)
    warm_up = partial(ours, 8)
    usual = peak_mb(warm_up, ours)
    measured = f"{usual:.0f} MB against {peak_mb(warm_up, by_numpy):.0f} MB"
    yield Row("room: memory for 200² points, 16 elements, order 3", measured)
    for side, count, order in ((200, 8, 3), (200, 4, 6), (632, 4, 3)):
        memory = peak_mb(warm_up, partial(ours, side, count, order))
        most = 1.25 * usual * (side / 200) ** 2
        job = f"room: memory for {side}² points, {count**2} elements, order {order}"
        yield Row(job, f"{memory:.0f} MB", f"{most:.0f} MB", memory < most)
