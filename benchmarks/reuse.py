"""A step of steering, and a move of one element, against the same array met for the first time."""

from collections.abc import Callable, Iterator
from itertools import count

from benchmarks.arrays import BEAM, Case
from benchmarks.timing import Row, duration, seconds
from lobelab import Array
from lobelab.elements import Cosine

STEERED = (
    Case("lattice", 1024, Cosine(1), 0.5),
    Case("disc", 29_000, Cosine(1)),
    Case("lattice", 1_000_000, Cosine(1), 0.5),
)
MOVED = Case("disc", 5000, Cosine(1)), Case("disc", 100_000, Cosine(1))


def gain(job: str, step: Callable[[int], object]) -> Row:
    """Each call gets a new number, so that no result is simply repeated."""
    steps = count()
    first, later = (seconds(lambda: step(next(steps)), 0.5, reuse=kept) for kept in (False, True))
    return Row(job, f"{duration(later)} against {duration(first)}: {first / later:.1f}× faster")


def steering(case: Case) -> Iterator[Row]:
    def beam(step: int) -> Array:
        return case.array(BEAM[0] + step / 100)

    yield gain(f"{case}: steer, mean power", lambda step: beam(step).mean_power())
    yield gain(f"{case}: steer, all metrics", lambda step: beam(step).metrics())


def moving(case: Case) -> Row:
    def moved(step: int) -> float:
        positions = case.given()[0].copy()
        positions[7, :2] = step / 100
        return Array(positions, None, case.element).steered(*BEAM).mean_power()

    return gain(f"{case}: move one, mean power", moved)


def run() -> Iterator[Row]:
    for case in STEERED:
        yield from steering(case)
    yield from map(moving, MOVED)
