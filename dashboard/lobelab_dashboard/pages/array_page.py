"""The Array page: settings → Array → results → figures."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import panel as pn

from lobelab import Array
from lobelab.geometry import wavelength_m, wavelengths_per_unit
from lobelab.study.array_design import ArrayDesign
from lobelab.study.readouts import LABELS, Readout, directivity_readout, readouts
from lobelab_dashboard.controls.form import Form
from lobelab_dashboard.controls.inputs import WIDE
from lobelab_dashboard.controls.layout_upload import LayoutUpload
from lobelab_dashboard.jobs import Lane, Schedule, Update
from lobelab_dashboard.pages.pattern_plots import PatternPlots, PlotSettings, Scene, draw
from lobelab_dashboard.pages.readout_bar import ReadoutBar
from lobelab_dashboard.plots.plotly_figures import MAX_MARKERS

_DIGITS = 6
_REST_SECONDS = 0.35
_METHODS = {"pairs": "the closed-form pair sum", "quadrature": "band-limited quadrature"}


@dataclass(frozen=True)
class _Built:
    design: ArrayDesign
    array: Array
    unit: str


class ArrayPage:
    """The directivity has a lane of its own, so it never waits for the lobe search or a plot."""

    def __init__(self, schedule: Schedule) -> None:
        self.design = ArrayDesign()
        self.design.keep_consistent()
        self.bar = ReadoutBar(LABELS)
        self.plots = PatternPlots(self._steer)
        self.form = Form(self.design)
        self.upload = LayoutUpload(self.design, schedule)
        self._numbers, self._pictures = Lane(schedule, self._fail), Lane(schedule, self._fail)
        self._built: _Built | None = None
        self._failure = ""

        sections = [
            self.form.column(names, {"layout": self.upload.view})
            for names in self.design.sections.values()
        ]
        sections.append(Form(self.plots.settings).column(["range_db"]))
        rule = {"border-top": "1px solid var(--mui-palette-divider)", "padding-top": "4px"}
        for section in sections[1:]:
            section.param.update(styles=rule, margin=(4, 0, 0, 0))
        self.sidebar = pn.Column(*sections, **WIDE | {"margin": (8, 14)})
        self.main = pn.Column(self.bar.view, self.plots.view, sizing_mode="stretch_both", margin=8)
        self.design.on_change(self.compute)
        self.plots.settings.on_change(self._redraw)

    def close(self) -> None:
        for lane in (self._numbers, self._pictures, self.upload.lane):
            lane.close()

    def compute(self, *_: Any) -> None:
        self._numbers.submit(partial(self._directivity_job, self.design.snapshot()))

    def _directivity_job(self, design: ArrayDesign) -> Iterator[Update]:
        last = self._built
        if last and last.design.array_values() == design.array_values():
            built = _Built(design, last.array, last.unit)
        else:
            built = _Built(design, *design.build())
        built.array.mean_power()
        found = []
        if at := design.observed:
            found.append(directivity_readout(built.array.directivity_dbi(*at), *at, _DIGITS))
        yield partial(self._show_directivity, built, found)

    def _show_directivity(self, built: _Built, found: list[Readout]) -> None:
        self._built, self._failure = built, ""
        self.form.absolve()
        self.bar.dim()
        self.bar.show(found)
        self._redraw()

    def _redraw(self, *_: Any) -> None:
        if self._built:
            self._pictures.submit(
                partial(self._pictures_job, self._built, self.plots.settings.snapshot())
            )

    def _pictures_job(self, built: _Built, settings: PlotSettings) -> Iterator[Update]:
        metrics = built.array.metrics(built.design.observed)
        per_wavelength = 1 / wavelengths_per_unit(built.unit, built.design.frequency)
        scene = Scene(built.array, metrics, built.unit.replace("wl", "λ"), per_wavelength)
        yield partial(self._show_metrics, built, scene)
        yield from self._plot(draw(scene, settings, fine=False))
        if self._pictures.rests(_REST_SECONDS):
            figures = draw(scene, settings, fine=True)
            if not self._pictures.outdated:
                yield from self._plot(figures)

    def _plot(self, figures: dict[str, Any]) -> Iterator[Update]:
        yield partial(self.plots.show, figures)
        while self.plots.is_drawing:  # More would only queue up in the browser.
            time.sleep(0.005)

    def _show_metrics(self, built: _Built, scene: Scene) -> None:
        array = built.array
        status = (
            f"{len(array):,} uncoupled element{'s' * (len(array) > 1)}, "
            f"{array._pattern.factor.extents[0]:,.4g} λ across, "
            f"λ = {wavelength_m(built.design.frequency):.4g} m. Exact, by {_METHODS[array.method]}."
        )
        if len(array) > MAX_MARKERS:
            status += f" {MAX_MARKERS:,} of the elements are drawn."
        warnings = [self._failure, array._precision_note or ""]
        if scene.metrics.grating_lobe or not scene.metrics.searched:
            warnings += scene.metrics.notes
        if not scene.metrics.searched:
            warnings.append("The plots may miss lobes other than the steered beam.")
        self.bar.describe(status, [warning for warning in warnings if warning])
        # During a drag the directivity on show is newer than these.
        is_newest = built is self._built or built.design.observed is None
        self.bar.show(readouts(scene.metrics, _DIGITS)[0 if is_newest else 1 :])

    def _fail(self, message: str) -> None:
        self.form.blame(message)
        self._failure = "The settings have an error: this is the last good result."
        self.bar.warn(self._failure)

    def _steer(self, theta: float, phi: float) -> None:
        self.design.param.update(steer=True, steer_theta=round(theta, 1), steer_phi=round(phi, 1))
