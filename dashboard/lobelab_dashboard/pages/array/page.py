"""The Array page: settings → Array → results → figures."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui

from lobelab import Array, InputError
from lobelab.geometry import wavelength_m
from lobelab.grating import grating_diagram
from lobelab.study import readouts as words
from lobelab.study.array_design import ArrayDesign
from lobelab.study.examples import EXAMPLES
from lobelab.study.readouts import Readout
from lobelab_dashboard.controls.form import Form
from lobelab_dashboard.controls.inputs import control_for
from lobelab_dashboard.controls.uploads import LayoutUpload, PatternUpload
from lobelab_dashboard.controls.widgets import DIVIDER, FILL, WIDE, Message, button, tabs
from lobelab_dashboard.jobs import Lane, Schedule, Update
from lobelab_dashboard.pages.array.compare_view import CompareView
from lobelab_dashboard.pages.array.edit_view import EditView
from lobelab_dashboard.pages.array.grating_view import GratingView
from lobelab_dashboard.pages.array.pattern_view import PatternView
from lobelab_dashboard.pages.array.pins import Entry, Pins
from lobelab_dashboard.pages.array.scene import QUANTITIES, PlotSettings, Scene, View
from lobelab_dashboard.pages.array.sweep_view import SweepView
from lobelab_dashboard.pages.readout_bar import ReadoutBar
from lobelab_dashboard.plots.plotly_figures import MAX_MARKERS

_MENU_STYLE = (
    ".MuiPaper-root { background: #16294a !important; } li { font-size: 14px !important; }"
)
_METHODS = {
    "pairs": "Exact, by the closed-form pair sum.",
    "lags": "Exact, by the closed-form sum over the lattice's lags.",
    "quadrature": "Exact, by band-limited quadrature.",
    "lunes": "Exact, by integrating each pair of elements between their horizons.",
}


@dataclass(frozen=True)
class _Built:
    design: ArrayDesign
    array: Array
    unit: str


class ArrayPage:
    """The directivity has a lane of its own, so it never waits for the lobe search or a plot."""

    def __init__(self, schedule: Schedule) -> None:
        self.design, self.plot_settings = ArrayDesign(), PlotSettings()
        self.design.keep_consistent()
        self._numbers, self._pictures = Lane(schedule, self._fail), Lane(schedule, self._fail)
        self._built: _Built | None = None
        self._failure = ""
        self._pins = Pins(self._pins_changed)
        self._bar = ReadoutBar(words.LABELS)
        self._uploads = LayoutUpload(self.design, schedule), PatternUpload(self.design, schedule)
        self._makers: dict[str, Callable[[], View]] = {
            "Pattern": partial(PatternView, self.plot_settings, self._steer),
            "Sweep": partial(SweepView, self.design, self._pins, schedule),
            "Compare": partial(CompareView, self.plot_settings, self._pins, self._restore),
            "Grating lobes": partial(GratingView, self.plot_settings, self._steer),
            "Edit": partial(EditView, self.design, schedule),
        }
        self._views: dict[str, Any] = {}
        self.header, self.sidebar, self.main = self._header(), self._sidebar(), self._main()
        self._open("Pattern")
        self.design.on_change(self.compute)
        self.plot_settings.on_change(self._redraw)

    def _header(self) -> Any:
        menu = pmui.MenuButton(
            label="Examples",
            items=[{"label": example.title} for example in EXAMPLES],
            variant="text",
            size="small",
            sx={"color": "#fff", "textTransform": "none", "fontSize": 14},
            stylesheets=[_MENU_STYLE],
            margin=(0, 20),
            align="center",
        )
        menu.on_click(self._load_example)
        return menu

    def _sidebar(self) -> Any:
        sections = self.design.sections
        self._form = Form(
            self.design, {"layout": self._uploads[0].view, "element": self._uploads[1].view}
        )
        section, beam = self._form.column(sections["Layout"]), self._form.column(self.design.beam)
        chooser = tabs(sections, lambda name: self._form.fill(section, sections[name]), **WIDE)
        chooser.styles = {"border-bottom": DIVIDER}
        section.param.update(
            margin=0, styles={"padding": "8px 14px", "overflow-y": "auto", "flex": "1 1 0"}
        )
        beam.styles = {"border-top": DIVIDER, "padding": "4px 14px"}
        return pn.Column(chooser, section, beam, styles={"height": "calc(100vh - 54px)"}, **WIDE)

    def _main(self) -> Any:
        self._tabs = tabs(self._makers, self._open, **WIDE | {"align": "center"})
        self._pin = button("Pin this design", self._pin_current)
        self._pin_error = Message(margin=(0, 6))
        settings = self.plot_settings
        self._plot_controls = [
            control_for(settings, name, settings).view for name in ("quantity", "range_db")
        ]
        for control, width in zip(self._plot_controls, (150, 235), strict=True):
            control.param.update(sizing_mode=None, width=width, margin=(4, 6, 0, 6))
        toolbar = pn.Row(
            self._tabs, *self._plot_controls, self._pin, **WIDE | {"margin": (4, 0, 0, 0)}
        )
        self._stage = pn.Column(**FILL)
        return pn.Column(
            self._bar.view, toolbar, self._pin_error, self._stage, **FILL | {"margin": 8}
        )

    def close(self) -> None:
        owners = [*self._uploads, *(view for view in self._views.values() if hasattr(view, "lane"))]
        for lane in (self._numbers, self._pictures, *(owner.lane for owner in owners)):
            lane.close()

    def _open(self, name: str) -> None:
        """A view is made when first opened, and then only hidden, so that it keeps its camera."""
        if name not in self._views:
            self._views[name] = self._makers[name]()
            self._stage.append(self._views[name].view)
        for other, view in self._views.items():
            view.view.visible = other == name
        for control in self._plot_controls:
            control.visible = name != "Sweep"
        self._view: View = self._views[name]
        self._redraw()

    def compute(self, *_: Any) -> None:
        self._numbers.submit(partial(self._directivity_job, self.design.snapshot()))

    def _directivity_job(self, design: ArrayDesign) -> Iterator[Update]:
        last = self._built
        if last and last.design.array_values() == design.array_values():
            built = _Built(design, last.array, last.unit)
        else:
            built = _Built(design, *design.build())
        digits = words.good_digits(built.array._error_db)
        found = []
        if at := design.observed:
            found.append(words.directivity_readout(built.array.directivity_dbi(*at), *at, digits))
        yield partial(self._show_directivity, built, found)

    def _show_directivity(self, built: _Built, found: list[Readout]) -> None:
        self._built, self._failure = built, ""
        self._form.absolve()
        self._bar.dim()
        self._bar.show(found)
        self._redraw()

    def _redraw(self, *_: Any) -> None:
        if self._built:
            settings = self.plot_settings.snapshot()
            self._pictures.submit(partial(self._pictures_job, self._built, self._view, settings))

    def _pictures_job(self, built: _Built, view: View, settings: PlotSettings) -> Iterator[Update]:
        scene = Scene(
            built.design, built.array, built.unit, built.array.metrics(built.design.observed)
        )
        yield partial(self._show_metrics, built, scene, _further(scene, settings), _warnings(scene))
        yield from view.draw(scene, settings, self._pictures)

    def _show_metrics(
        self, built: _Built, scene: Scene, further: list[Readout], warnings: list[str]
    ) -> None:
        self._bar.describe(further, _status(scene), [self._failure] if self._failure else warnings)
        # During a drag the directivity on show is newer than these.
        is_newest = built is self._built or built.design.observed is None
        found = words.readouts(scene.metrics, words.good_digits(scene.array._error_db))
        self._bar.show(found[0 if is_newest else 1 :])

    def _fail(self, message: str) -> None:
        self._form.blame(message)
        self._failure = f"This is the last good result. {message}"
        self._bar.warn(self._failure)

    def _steer(self, theta: float, phi: float) -> None:
        self.design.apply(
            {"steer": True, "steer_theta": round(theta, 1), "steer_phi": round(phi, 1)}
        )

    def _pin_current(self) -> None:
        """Pin the design on show, which after an error is the last good one."""
        if self._built:
            self._add_pin(self._built.design)

    def _add_pin(self, design: ArrayDesign, from_example: bool = False) -> None:
        try:
            self._pins.add(design, from_example)
        except InputError as error:
            self._pin_error.say(str(error))

    def _pins_changed(self) -> None:
        count = len(self._pins.entries)
        self._pin.label = f"Pin this design ({count})" if count else "Pin this design"
        self._pin_error.say("")
        self._redraw()

    def _restore(self, entry: Entry) -> None:
        self.design.restore(entry.design.values())

    def _load_example(self, item: Any) -> None:
        example = next(example for example in EXAMPLES if example.title == item["label"])
        design, *pinned = example.designs()
        self.design.restore(
            {name: getattr(design, name) for name in design.declared()} | design.values()
        )
        for entry in self._pins.entries:
            if entry.from_example:
                self._pins.remove(entry.name)
        for other in pinned:
            self._add_pin(other, from_example=True)
        self._tabs.active = list(self._makers).index(example.view)
        if example.sweep:
            self._views["Sweep"].start(*example.sweep)


def _further(scene: Scene, settings: PlotSettings) -> list[Readout]:
    array = scene.array
    found = words.further_readouts(scene.metrics, wavelength_m(scene.design.frequency))
    if not array.element._is_scalar or settings.quantity != "total":
        found.append(words.polarization_readout(*map(complex, array.field(*scene.observed))))
    if settings.quantity not in ("total", "axial"):
        name = scene.probe(settings.quantity).quantity
        label = QUANTITIES[settings.quantity] + f" ({name})" * (name in "xy")
        level = words.directivity_readout(array.directivity_dbi(*scene.observed, name), 0, 0, 3)
        found.append(Readout(label, level.value))
    return found


def _status(scene: Scene) -> str:
    array = scene.array
    on = int((array.weights != 0).sum())
    status = (
        f"{len(array):,} element{'s' * (len(array) > 1)}{f' ({on:,} on)' * (on < len(array))}, "
        f"taken as uncoupled; {array._pattern.factor.extents[0]:,.4g} λ across, "
        f"λ = {wavelength_m(scene.design.frequency):.4g} m. "
    )
    status += _METHODS.get(
        array.method, f"Summed on fine grids, to about {array._error_db:.0e} dB."
    )
    return status + f" {MAX_MARKERS:,} of the elements are drawn." * (len(array) > MAX_MARKERS)


def _warnings(scene: Scene) -> list[str]:
    metrics = scene.metrics
    warnings = [scene.array._precision_note or ""]
    if not metrics.searched:
        warnings += [*metrics.notes, "The plots may miss lobes other than the steered beam."]
    try:
        diagram = grating_diagram(scene.array)
    except InputError:
        diagram = None
    if diagram is not None and len(diagram.visible) and not scene.array._is_conformal:
        warnings.append(words.visible_grating_words(diagram))
    elif metrics.grating_lobe:
        warnings.append("The highest sidelobe is a grating lobe.")
    return [warning for warning in warnings if warning]
