"""Our search: L-BFGS from patches of lattices, alternating with moves of single elements."""

import math
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np

from lobelab import _checks
from lobelab._threads import check_wanted, in_order
from lobelab.errors import LimitError
from lobelab.geometry import Floats
from lobelab.optimize.objective import Model, descend, evaluate, model_of, work_of
from lobelab.optimize.problem import Problem
from lobelab.optimize.progress import Layout, Method, Step
from lobelab.optimize.starts import lattice_patch, one_moved

DB_PER_NEPER = 10 / math.log(10)
STIFFNESSES = (10.0, 500.0, 50_000.0)
_ROUND = 8
_KEPT = 6
_MOST_WORK = 2.5e7
_MOST_WITH_CEILING = 256


@dataclass(frozen=True, eq=False)
class _Minimum:
    coordinates: Floats
    value: float
    dbi: float
    evaluations: int


@dataclass(frozen=True)
class Gradient(Method):
    """`descents` is how many local minima to visit. By default it falls as each gets dearer."""

    descents: int | None = None

    def __post_init__(self) -> None:
        if self.descents is not None:
            vars(self)["descents"] = _checks.whole("The number of descents", self.descents, 1, 1e7)

    def _check(self, problem: Problem, start: Floats | None) -> None:
        too_many = problem.max_sidelobe_db is not None and problem.count > _MOST_WITH_CEILING
        if too_many or work_of(problem, _model(problem, start)) > _MOST_WORK:
            raise LimitError(
                f"With these limits a search of {problem.count:,} elements would take hours. Use "
                "fewer, a narrower scan range or band, or no ceiling on sidelobes."
            )

    def _steps(
        self, problem: Problem, seed: int, start: Floats | None, executor: Executor | None
    ) -> Iterator[Step]:
        model = _model(problem, start)
        total = self.descents or _usual_descents(problem, model)
        kept: list[_Minimum] = []
        latest: deque[float] = deque(maxlen=2 * _ROUND)
        best: tuple[tuple[bool, float], Layout, float] | None = None
        evaluations = 0
        for first in range(0, total, _ROUND):
            # Fresh lattices come first and then ever more rarely, as moves take over.
            numbers = range(first, min(first + _ROUND, total))
            fresh = 1.0 if first < total / 5 and start is None else 0.25
            parents = [
                minimum.coordinates for minimum in kept[: 1 + int(_KEPT * (1 - first / total))]
            ]
            work = partial(_descent, problem, model, seed, parents, fresh, start)
            for number, found in zip(numbers, in_order(work, numbers, executor), strict=True):
                evaluations += found.evaluations
                latest.append(found.dbi)
                if all(abs(found.value - other.value) > 3e-5 for other in kept):
                    kept = sorted([*kept, found], key=lambda minimum: minimum.value)[:_KEPT]
                if best is None or _may_beat(found.value, best[0], kept):
                    layout = Layout(problem, _placed(problem, found.coordinates))
                    rank = bool(layout.missed), found.value
                    if best is None or rank < best[0]:
                        best = rank, layout, found.dbi
                yield best[1], best[2], float(np.mean(latest)), evaluations, (number + 1) / total


def _may_beat(value: float, rank: tuple[bool, float], kept: list[_Minimum]) -> bool:
    """While the best misses a limit, a slightly worse layout may be the better one."""
    return value <= kept[-1].value if rank[0] else value < rank[1] - 1e-9


def _model(problem: Problem, start: Floats | None) -> Model:
    if start is None:
        return model_of(problem)
    return model_of(problem, np.maximum(problem._room(), np.ptp(start, axis=0) + 1))


def _usual_descents(problem: Problem, model: Model) -> int:
    affordable = 2e6 / (work_of(problem, model) + 1) ** 0.75 / len(_stages(model)) / _ROUND
    return _ROUND * int(np.clip(affordable, 6, min(250, 12 * problem.count)))


def _stages(model: Model) -> tuple[float, ...]:
    """Limits stiffen in stages, so that elements can first slip past each other."""
    is_limited = model.nearest > 0 or np.isfinite([model.farthest, *model.half_sides]).any()
    return STIFFNESSES if is_limited or len(model.sidelobe_q) else STIFFNESSES[-1:]


def _descent(
    problem: Problem,
    model: Model,
    seed: int,
    parents: list[Floats],
    fresh: float,
    start: Floats | None,
    number: int,
) -> _Minimum:
    random = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(number,)))
    if start is not None and not parents:
        # The nudge parts elements that the allowed plane has put on one spot.
        x = (
            one_moved(problem, start, random)
            if number
            else start + random.normal(0, 1e-6, start.shape)
        )
    elif not parents or random.random() < fresh:
        x = lattice_patch(problem, random)
    else:
        x = one_moved(problem, parents[random.integers(len(parents))], random)
    x = np.ascontiguousarray(x * np.minimum(model.reach / (np.ptp(x, axis=0) + 1e-9), 1))
    stages, evaluations = _stages(model), 0
    for stiffness in stages:
        check_wanted()
        evaluations += descend(x, model, stiffness, 300, 2e-7 if stiffness == stages[-1] else 1e-5)
    value, level = evaluate(x, model, stages[-1], np.empty_like(x))
    return _Minimum(x, value, DB_PER_NEPER * level, evaluations + 1)


def _placed(problem: Problem, coordinates: Floats) -> Floats:
    if isinstance(problem.space, str):
        coordinates = coordinates - coordinates.mean(axis=0)
    return problem._positions(np.clip(coordinates, -problem._half_sides, problem._half_sides))
