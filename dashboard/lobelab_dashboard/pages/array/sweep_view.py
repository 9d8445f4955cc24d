"""Directivity, beamwidth and sidelobe level against any one setting."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import panel as pn

from lobelab import InputError
from lobelab.geometry import HERTZ_PER_UNIT, Floats, frequency_unit
from lobelab.study.array_design import ArrayDesign
from lobelab.study.comparison import unit_of
from lobelab.study.design_sweep import MAX_POINTS, DesignSweep, sweep_values, sweepable, usual_range
from lobelab.study.settings import Count, Frequency
from lobelab_dashboard.controls import widgets
from lobelab_dashboard.controls.widgets import FILL, WIDE, Message, band, card
from lobelab_dashboard.jobs import Lane, Schedule, Update
from lobelab_dashboard.pages.array.scene import PlotSettings, Scene
from lobelab_dashboard.pages.pins import Entry, Pins, captions
from lobelab_dashboard.panes.chart import Chart
from lobelab_dashboard.plots.charts import Curve, padded_range

_POINTS = Count(41, "Points", "", bounds=(2, MAX_POINTS), slider=(2, MAX_POINTS, 1))
_KEEPS_SIZE = (
    "The array keeps the physical size that it has now. The Frequency box does so only if "
    "lengths are not in wavelengths."
)
_SHOW_EVERY_SECONDS = 1.0


@dataclass(frozen=True, eq=False)
class _Run:
    path: str
    values: Floats
    axis: tuple[str, float]
    """The label, and the size of its unit."""
    lobes: bool
    entries: list[Entry]


class SweepView:
    """Sweeps the current design and the pinned ones, on a lane of its own."""

    def __init__(self, design: ArrayDesign, pins: Pins, schedule: Schedule) -> None:
        self._design, self._pins = design, pins
        self.lane = Lane(schedule, self._fail)
        self._run: _Run | None = None
        self._swept: object = None
        self._running = False
        field = {"margin": (0, 4), "width": 104}
        self._setting = widgets.select(
            "Sweep", {}, css_classes=["control-sweep"], **field | {"width": 210}
        )
        self._from, self._to, self._points = (
            widgets.text_box(label, css_classes=[f"control-sweep_{label.lower()}"], **field)
            for label in ("From", "To", "Points")
        )
        _fill(self._points, _POINTS.format(_POINTS.default))
        self._lobes = widgets.switch(
            "Beamwidths and sidelobes", value=True, margin=(0, 8), align="center"
        )
        self._button = widgets.button("Run", self._run_or_stop, "contained", width=70)
        self._progress = widgets.progress_bar()
        self._error, self._note = Message(margin=(0, 6)), Message("notes", margin=(0, 6))
        self._plots = [Chart(legend=not index) for index in range(3)]
        self._lower = band(
            card("sweep-width", "Beamwidth: solid along θ, dashed along φ", self._plots[1].view),
            card("sweep-sidelobe", "Sidelobe level", self._plots[2].view),
            least=150,
        )
        fields = self._setting, self._from, self._to, self._points, self._lobes
        self.view: Any = pn.Column(
            pn.Row(*fields, self._button, self._progress, **WIDE | {"margin": (10, 0, 4, 0)}),
            self._error,
            self._note,
            band(card("sweep", "Directivity", self._plots[0].view), grow=1.25, least=170),
            self._lower,
            css_classes=["sweep"],
            **FILL,
        )
        self._offer()
        self._setting.param.watch(self._suggest_range, "value")

    def draw(self, scene: Scene, settings: PlotSettings, lane: Lane) -> Iterator[Update]:
        yield self._follow

    def start(self, path: str, start: float, stop: float, points: int) -> None:
        self._offer()
        self._setting.value = path
        self._show_range(start, stop)
        _fill(self._points, str(points))
        self._start()

    def _follow(self) -> None:
        self._offer()
        if self._run is None:
            self._start()
        elif not self._running and self._swept != self._state(self._run.path):
            self._note.say(
                "The designs have changed since this sweep. Run it again to follow them."
            )

    def _state(self, path: str) -> object:
        return {**self._design.values(), path: None}, self._pins.entries

    def _offer(self) -> None:
        """List the numbers that apply now."""
        options = {label: path for path, (label, _) in sweepable(self._design).items()}
        chosen = self._setting.value
        if chosen not in options.values():
            liked = ("layout.spacing", "layout.radius", "frequency")
            chosen = next(path for path in liked if path in options.values())
        changed = chosen != self._setting.value
        self._setting.param.update(options=options, value=chosen)
        if changed or self._from.label != self._end_label("From"):
            self._suggest_range()

    @property
    def _declared(self) -> Any:
        return sweepable(self._design)[self._setting.value][1]

    def _end_label(self, end: str) -> str:
        unit = unit_of(self._declared, self._design)
        return f"{end} ({unit})" if unit else end

    def _suggest_range(self, *_: Any) -> None:
        if self._setting.value in sweepable(self._design):
            self._show_range(*usual_range(self._design, self._setting.value))

    def _show_range(self, start: float, stop: float) -> None:
        for box, end, value in ((self._from, "From", start), (self._to, "To", stop)):
            _fill(box, self._declared.format(value), label=self._end_label(end))

    def _run_or_stop(self) -> None:
        if self._running:
            self._swept, self._running = None, False
            self.lane.cancel()
            self._button.label = "Run"
            self._note.say("Stopped. The curves show what was done.")
        else:
            self._start()

    def _start(self) -> None:
        self._offer()
        design, path, setting = self._design.snapshot(), self._setting.value, self._declared
        try:
            ends = [
                setting.parse(box.value, design.values()[path]) for box in (self._from, self._to)
            ]
            values = sweep_values(setting, ends[0], ends[1], _POINTS.parse(self._points.value, 0))
        except InputError as error:
            self._error.say(str(error))
            return
        unit, size = unit_of(setting, design), 1.0
        if isinstance(setting, Frequency):
            unit = frequency_unit(values[-1])
            size = HERTZ_PER_UNIT[unit]
        label = sweepable(design)[path][0] + (f" ({unit})" if unit else "")
        entries = [e for e in self._pins.with_current(design) if path in sweepable(e.design)]
        self._run = _Run(path, values, (label, size), self._lobes.value, entries)
        self._swept, self._running = self._state(path), True
        self._button.label, self._progress.value = "Stop", 0
        self._lower.visible = self._lobes.value
        self._error.say("")
        left_out = [entry.name for entry in self._pins.entries if entry not in entries]
        notes = [f"Left out, for lack of this setting: {', '.join(left_out)}."] * bool(left_out)
        notes += [_KEEPS_SIZE] * (path == "frequency" and design.unit == "wl")
        self._note.say(" ".join(notes))
        self.lane.submit(partial(self._job, self._run))

    def _job(self, run: _Run) -> Iterator[Update]:
        # For each design: directivity, two beamwidths and sidelobe level at each value.
        found = np.full((len(run.entries), 4, len(run.values)), np.nan)
        sweeps = [
            DesignSweep(entry.design, run.path, run.entries[0].design) for entry in run.entries
        ]
        quick = [sweep.quick_directivity(run.values) for sweep in sweeps]
        for rows, levels in zip(found, quick, strict=True):
            rows[0] = np.nan if levels is None else levels
        slow = [index for index, levels in enumerate(quick) if run.lobes or levels is None]
        points = [sweeps[index].points(run.values, run.lobes) for index in slow]
        failures, shown = [], 0.0
        for step, batch in enumerate(zip(*points, strict=True)):
            if self.lane.outdated:
                return
            for index, point in zip(slow, batch, strict=True):
                lobes = [*m.beamwidths_deg, m.sidelobe_db] if (m := point.metrics) else [None] * 3
                found[index, :, step] = np.array([point.directivity_dbi, *lobes], dtype=float)
                if point.error:
                    failures.append(f"at {point.value / run.axis[1]:.6g}: {point.error}")
            if time.monotonic() > shown + _SHOW_EVERY_SECONDS:
                yield partial(self._show, run, found.copy(), (step + 1) / len(run.values))
                shown = time.monotonic()
        yield partial(self._finish, run, found, failures)

    def _show(self, run: _Run, found: Floats, share: float) -> None:
        if run is not self._run:
            return
        self._progress.value = round(100 * share)
        x, names = run.values / run.axis[1], captions(run.entries)
        found[np.isinf(found)] = np.nan
        kinds = ("Directivity (dBi)", [0]), ("Beamwidth (°)", [1, 2]), ("Sidelobe level (dB)", [3])
        for plot, (label, rows) in zip(
            self._plots, kinds if run.lobes else kinds[:1], strict=False
        ):
            lines = [
                Curve(name, entry.color, x, levels[row], dashed=row == 2)
                for name, entry, levels in zip(names, run.entries, found, strict=True)
                for row in rows
            ]
            plot.update(lines, (run.axis[0], x[0], x[-1]), (label, *padded_range(found[:, rows])))()

    def _finish(self, run: _Run, found: Floats, failures: list[str]) -> None:
        self._show(run, found, 1)
        if run is self._run:
            self._running, self._button.label = False, "Run"
            if failures:
                self._error.say(
                    f"{len(failures)} of the points have no result. First {failures[0]}"
                )

    def _fail(self, message: str) -> None:
        self._running, self._button.label = False, "Run"
        self._error.say(message)


def _fill(box: Any, text: str, **more: Any) -> None:
    box.param.update(value=text, value_input=text, **more)
