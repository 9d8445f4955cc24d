"""The map of the sphere, where a click steers the beam."""

from collections.abc import Callable
from functools import partial

from lobelab.study.settings import Choice, Quantity, Settings, Switch
from lobelab_dashboard.controls.inputs import segments_for
from lobelab_dashboard.controls.widgets import card
from lobelab_dashboard.jobs import Update
from lobelab_dashboard.panes.streamed import Streamed
from lobelab_dashboard.plots import holoviews_figures, samples
from lobelab_dashboard.plots.style import Scale


class LookSettings(Settings):
    """How patterns are plotted, on any page."""

    range_db = Quantity(
        40, "Plot range", "How far below the peak.", bounds=(3, 150), slider=(10, 80, 1), unit="dB"
    )
    span = Choice({"all": "Full", "beam": "Beam"}, "Span", "Of the Cartesian cuts.")
    projection = Choice({"angles": "θ–φ", "uv": "u–v"}, "Projection", "Of the map.")
    dark = Switch(False, "Dark", "Follows the page's theme.")


class SteeringMap:
    def __init__(
        self, name: str, settings: LookSettings, steer: Callable[[float, float], None]
    ) -> None:
        self._steer, self._shown = steer, ("angles", True)
        self._plot = Streamed(partial(holoviews_figures.pattern_map, on_click=self._clicked))
        chooser = segments_for(settings, "projection")
        self.view = card(name, "Map: click to steer", self._plot.view, chooser)

    def update(
        self,
        probe: samples.Source,
        projection: str,
        scale: Scale,
        observed: tuple[float, float],
        fine: bool,
    ) -> Update:
        image = samples.sphere_map(probe, fine, projection)

        def show() -> None:
            self._shown = projection, probe.beam[0] <= 90
            self._plot.show(image, projection, scale, observed, kind=(projection, scale.unit))

        return show

    def _clicked(self, x: float, y: float) -> None:
        if direction := holoviews_figures.direction_on_map(x, y, *self._shown):
            self._steer(round(direction[0], 1), round(direction[1], 1))
