"""The map of the sphere, where a click steers the beam."""

from collections.abc import Callable
from functools import partial

from lobelab.study.view_settings import PatternLook
from lobelab_dashboard.controls.inputs import segments_for
from lobelab_dashboard.controls.widgets import card
from lobelab_dashboard.jobs import Update
from lobelab_dashboard.panes.streamed import Streamed
from lobelab_dashboard.plots import holoviews_figures, samples, stills
from lobelab_dashboard.plots.style import Scale


class SteeringMap:
    def __init__(
        self, name: str, settings: PatternLook, steer: Callable[[float, float], None]
    ) -> None:
        self._steer, self._shown = steer, ("angles", True)
        self._plot = Streamed(
            partial(holoviews_figures.pattern_map, on_click=self._clicked), stills.of_map
        )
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
