"""The map of the sphere, where a click steers the beam."""

from collections.abc import Callable

from lobelab.study.view_settings import PatternLook
from lobelab_dashboard.controls.inputs import segments_for
from lobelab_dashboard.controls.widgets import card
from lobelab_dashboard.jobs import Update
from lobelab_dashboard.panes.plot import Plot
from lobelab_dashboard.plots import drawings, samples
from lobelab_dashboard.plots.style import Scale


class SteeringMap:
    def __init__(
        self, name: str, settings: PatternLook, steer: Callable[[float, float], None]
    ) -> None:
        self._steer, self._shown = steer, ("angles", True)
        self._plot = Plot(self._clicked)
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
            self._plot.show(drawings.pattern_map(image, projection, scale, observed))

        return show

    def _clicked(self, x: float, y: float) -> None:
        if direction := drawings.direction_on_map(x, y, *self._shown):
            self._steer(round(direction[0], 1), round(direction[1], 1))
