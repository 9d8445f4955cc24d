"""The five plots of an array, and the few choices of how to look at it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import holoviews as hv
import panel as pn
import panel_material_ui as pmui

from lobelab import Array, Metrics
from lobelab.study.settings import Choice, Quantity, Settings, Switch
from lobelab_dashboard.panes.live_plotly import LivePlotly
from lobelab_dashboard.plots import holoviews_figures, plotly_figures, samples
from lobelab_dashboard.plots.style import Scale

_FILL = {"sizing_mode": "stretch_both", "margin": 0}


class PlotSettings(Settings):
    range_db = Quantity(
        40,
        "Plot range",
        "How far below the peak plots reach.",
        bounds=(3, 150),
        slider=(10, 80, 1),
        unit="dB",
    )
    color_by = Choice({"phase": "Phase", "amplitude": "Amplitude"}, "Color", "Of the elements.")
    span = Choice({"all": "Full", "beam": "Beam"}, "Span", "Of the Cartesian cuts.")
    projection = Choice({"angles": "θ–φ", "uv": "u–v"}, "Projection", "Of the map.")
    dark = Switch(False, "Dark", "Follows the page's theme.")


@dataclass(frozen=True)
class Scene:
    """What is plotted."""

    array: Array
    metrics: Metrics
    unit: str
    per_wavelength: float


def draw(scene: Scene, settings: PlotSettings, fine: bool) -> dict[str, Any]:
    """The figures by name; if `fine`, just those with a finer form. For a worker thread."""
    array, metrics, dark = scene.array, scene.metrics, settings.dark
    surface = samples.surface(array, fine)
    top = metrics.peak_dbi if metrics.peak_dbi is not None else float(surface.levels.max())
    scale = Scale(top - settings.range_db, top)
    observed = metrics.theta_deg, metrics.phi_deg
    image = samples.sphere_map(array, fine, settings.projection)
    figures = {
        "pattern": plotly_figures.pattern_3d(surface, scale, observed, dark),
        "map": (image, settings.projection, scale, observed),
        "upper": array._survey.beam[0] <= 90,
    }
    if fine:
        return figures
    cuts = samples.cuts(array)
    widest = max((width for width in metrics.beamwidths_deg if width), default=180)
    span = min(180, 5 * widest) if settings.span == "beam" else 180
    return figures | {
        "elements": plotly_figures.elements_3d(
            array, scene.unit, scene.per_wavelength, settings.color_by, dark
        ),
        "polar": plotly_figures.polar_cuts(cuts, array._survey.beam[0], scale, dark),
        "cuts": (cuts, scale, span),
    }


class PatternPlots:
    def __init__(self, on_click: Callable[[float, float], None]) -> None:
        self.settings = PlotSettings()
        self._on_click = on_click
        self._plotly = {name: LivePlotly(**_FILL) for name in ("pattern", "elements", "polar")}
        self._cuts, self._map = (pn.pane.HoloViews(linked_axes=False, **_FILL) for _ in range(2))
        self._cuts_pipe: Any = None
        self._map_pipe: Any = None
        self._upper = True
        upper = pn.Row(
            self._card("pattern", "3-D pattern", self._plotly["pattern"], grow=1.25),
            self._card("elements", "Elements", self._plotly["elements"], "color_by", grow=1.1),
            self._card("polar", "Polar cuts through the peak", self._plotly["polar"], grow=0.95),
            styles={"flex": "1.25 1 0", "min-height": "290px"},
            **_FILL,
        )
        lower = pn.Row(
            self._card("cuts", "Cuts through the peak", self._cuts, "span"),
            self._card("map", "Map: click to steer", self._map, "projection"),
            styles={"flex": "1 1 0", "min-height": "230px"},
            **_FILL,
        )
        self.view = pn.Column(upper, lower, **_FILL)

    @property
    def is_drawing(self) -> bool:
        """Whether the browser is still busy with the last figures."""
        return self._plotly["pattern"].is_drawing

    def show(self, figures: dict[str, Any]) -> None:
        for name, pane in self._plotly.items():
            if name in figures:
                pane.show(figures[name])
        self._upper = figures["upper"]
        if self._cuts_pipe is None:
            self._cuts_pipe = hv.streams.Pipe(data=figures["cuts"])
            self._cuts.object = _streamed(holoviews_figures.cartesian_cuts, self._cuts_pipe)
        elif "cuts" in figures:
            self._cuts_pipe.send(figures["cuts"])
        # Another projection has other axes, which a stream cannot change.
        if self._map_pipe is None or self._map_pipe.data[1] != figures["map"][1]:
            self._map_pipe = hv.streams.Pipe(data=figures["map"])
            figure = partial(holoviews_figures.pattern_map, on_click=self._clicked)
            self._map.object = _streamed(figure, self._map_pipe)
        else:
            self._map_pipe.send(figures["map"])

    def _clicked(self, x: float, y: float) -> None:
        if direction := holoviews_figures.direction_on_map(
            x, y, self._map_pipe.data[1], self._upper
        ):
            self._on_click(*direction)

    def _card(self, name: str, title: str, plot: Any, choice: str = "", grow: float = 1) -> Any:
        heading = pn.pane.HTML(
            title,
            styles={"font-size": "13px", "font-weight": "500", "white-space": "nowrap"},
            sizing_mode="stretch_width",
            align="center",
            margin=0,
        )
        head = pn.Row(heading, height=26, sizing_mode="stretch_width", margin=(4, 6, 0, 10))
        if choice:
            buttons = pmui.RadioButtonGroup(
                options=dict(self.settings.declared()[choice].names),
                value=getattr(self.settings, choice),
                size="small",
                margin=0,
                sx={
                    "& button": {
                        "textTransform": "none",
                        "whiteSpace": "nowrap",
                        "py": 0,
                        "px": 1,
                        "fontSize": 12,
                    }
                },
            )
            buttons.param.watch(lambda event: setattr(self.settings, choice, event.new), "value")
            head.append(buttons)
        styles = {
            "flex": f"{grow} 1 0",
            "min-width": "0",
            "overflow": "hidden",
            "border": "1px solid var(--mui-palette-divider)",
            "border-radius": "8px",
        }
        return pn.Column(
            head,
            plot,
            styles=styles,
            css_classes=[f"plot-{name}"],
            sizing_mode="stretch_both",
            margin=4,
        )


def _streamed(figure: Callable[..., Any], pipe: Any) -> Any:
    return hv.DynamicMap(lambda data: figure(*data), streams=[pipe])
