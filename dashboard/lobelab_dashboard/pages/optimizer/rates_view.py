"""The thesis's trial of crossover and mutation rates."""

import time
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import panel as pn

from lobelab.geometry import Floats
from lobelab.optimize import rate_sweep
from lobelab.study.optimization_design import OptimizationDesign
from lobelab.study.view_settings import OptimizerLook
from lobelab_dashboard import limits
from lobelab_dashboard.controls.widgets import (
    FILL,
    Message,
    band,
    button,
    card,
    progress_bar,
    toolbar,
)
from lobelab_dashboard.jobs import Lane, Schedule, Update, cluster_note, heavy
from lobelab_dashboard.pages.optimizer.run_view import Scene
from lobelab_dashboard.panes.plot import Plot
from lobelab_dashboard.plots.charts import Drawing, padded_range
from lobelab_dashboard.plots.style import Scale


def _about() -> str:
    about = "The GA runs 100 generations for each of 100 pairs of rates"
    note = cluster_note("The trials")
    return f"{about}. {note}" if note else f"{about}: minutes, for N = 16."


class RatesView:
    def __init__(self, design: OptimizationDesign, schedule: Schedule) -> None:
        self._design, self.lane = design, Lane(schedule, self._end)
        self._plot, self._progress = Plot(), progress_bar()
        self._note = Message("notes", margin=(0, 6))
        self._best: dict[str, Any] = {}
        self._button = button("Try all pairs", self._start_or_stop, "contained", width=110)
        self._use = button(
            "Use the best in GA-stall", lambda: design.apply(self._best), disabled=True
        )
        self._note.say(_about())
        self._plot.show(_heat_map(np.full((10, 10), np.nan)))
        self.view: Any = pn.Column(
            toolbar(self._button, self._progress, self._use, above=6, below=6),
            self._note,
            band(card("rates", "Directivity reached", self._plot.view)),
            css_classes=["rates"],
            **FILL,
        )

    def draw(self, scene: Scene, settings: OptimizerLook, lane: Lane) -> Iterator[Update]:
        return iter(())

    def _start_or_stop(self) -> None:
        if self._button.label == "Stop trying":
            self.lane.cancel()
            self._end("Stopped.")
        else:
            self._button.label = "Stop trying"
            self._note.say(_about())
            self.lane.submit(partial(self._job, self._design.snapshot()))

    def _job(self, design: OptimizationDesign) -> Iterator[Update]:
        limits.check(design)
        levels, shown = np.full((10, 10), np.nan), 0.0
        with heavy() as executor:
            trials = rate_sweep(design.problem(), seed=design.seed, executor=executor)
            for done, (*_, level) in enumerate(trials, start=1):
                levels.flat[done - 1] = level
                if self.lane.outdated:
                    return
                if done == levels.size or time.monotonic() > shown + 1:
                    yield partial(self._show, levels.copy(), done, design.count)
                    shown = time.monotonic()

    def _show(self, levels: Floats, done: int, count: int) -> None:
        self._plot.show(_heat_map(levels))
        crossover, mutation = ((int(index) + 1) / 10 for index in divmod(np.nanargmax(levels), 10))
        self._best = {
            "method": "ga-stall",
            "method.crossover": crossover,
            "method.mutation": mutation,
        }
        self._progress.value, self._use.disabled = done, False
        if done == levels.size:
            best = f"crossover {crossover:g} and mutation {mutation:g}: {np.nanmax(levels):.3f} dBi"
            self._end(f"For N = {count} the best are {best}.")

    def _end(self, words: str) -> None:
        self._button.label = "Try all pairs"
        self._note.say(words)


def _heat_map(levels: Floats) -> Drawing:
    axes = ("Mutation rate", 0.05, 1.05), ("Crossover fraction", 0.05, 1.05)
    return Drawing(*axes, image=(levels, Scale(*padded_range(levels))), step=0.1)
