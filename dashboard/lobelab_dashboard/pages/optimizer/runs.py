"""A search that can be paused and continued, with its history."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache

from lobelab import optimize
from lobelab._threads import stop_when
from lobelab.geometry import Floats
from lobelab.optimize import Problem, Progress, regular
from lobelab.study.optimization_design import OptimizationDesign
from lobelab_dashboard.plots.style import DESIGN_COLORS

_COLORS = (*DESIGN_COLORS[:4], "#0d9488", "#ef4444", "#a16207", "#6366f1")
MOST_RUNS = len(_COLORS)
_LONGEST_HISTORY = 1500


@dataclass(eq=False)
class Run:
    number: int
    design: OptimizationDesign
    problem: Problem
    steps: Iterator[Progress]
    history: tuple[Progress, ...] = ()
    is_finished: bool = False
    _before: tuple[int, float] = field(default=(0, 0.0))

    @classmethod
    def of(cls, number: int, design: OptimizationDesign, start: Floats | None) -> "Run":
        problem = design.problem()
        steps = optimize.search(problem, design.build_method(), seed=design.seed, start=start)
        return cls(number, design, problem, steps)

    @property
    def name(self) -> str:
        return f"Run {self.number}"

    @property
    def color(self) -> str:
        return _COLORS[(self.number - 1) % len(_COLORS)]

    @property
    def can_continue(self) -> bool:
        return not self.is_finished or self.design.method != "oupa"

    def advance(self) -> bool:
        """Take one step. A finished search starts again from its best layout, with a new seed."""
        if self.is_finished:
            last = self.history[-1]
            method, seed = self.design.build_method(), self.design.seed + last.evaluations
            self.steps = optimize.search(self.problem, method, seed=seed, start=last.positions)
            self.is_finished, self._before = False, (last.evaluations, last.seconds)
        with stop_when(lambda: False):  # A generator that was interrupted could not go on.
            step = next(self.steps)
        if self.history and self._before[0] and _is_worse(step, last := self.history[-1]):
            step = replace(step, layout=last.layout, best_dbi=last.best_dbi)
        step = replace(
            step,
            evaluations=step.evaluations + self._before[0],
            seconds=step.seconds + self._before[1],
        )
        kept = self.history
        if len(kept) > _LONGEST_HISTORY:
            kept = (*kept[:100], *kept[100::2])
        self.history, self.is_finished = (*kept, step), step.share == 1
        return not self.is_finished


def _is_worse(step: Progress, last: Progress) -> bool:
    return (bool(step.missed), -step.best_dbi) > (bool(last.missed), -last.best_dbi)


def in_normal_plane(problem: Problem) -> Problem:
    """The problem as Costa's layouts can take it."""
    return replace(problem, space="normal", max_sidelobe_db=None)


@lru_cache(maxsize=32)
def references(problem: Problem) -> dict[str, float]:
    """The dBi of OUPA and of the steered baselines, or their worst cases."""
    levels = {"OUPA": optimize.best(in_normal_plane(problem), "oupa").best_dbi}
    for name, layout in regular.baselines(problem).items():
        levels[f"Steered {name}"] = layout.worst_dbi
    return levels
