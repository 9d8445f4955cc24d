"""A Plotly figure that keeps up with a slider."""

import time
from typing import Any

import param
from panel.custom import JSComponent

from lobelab_dashboard.panes.scripts import script
from lobelab_dashboard.plots.stills import Still


class LivePlotly(JSComponent):
    """Shows a figure with Panel's bundled Plotly.

    Panel's own pane redraws a scene whenever anything on the page moves, about three times an
    update, and cannot say when it is done, so a slow browser falls ever further behind.
    """

    figure = param.Dict(default={})
    drawn = param.Integer(default=0, doc="The version of the figure that the browser last drew.")

    _esm = script("for_plotly", "live_plotly")
    _sent_at, _columns = 0.0, None

    def show(self, figure: dict[str, Any]) -> None:
        self._sent_at, self._columns = time.monotonic(), figure.get("columns")
        version = self.figure.get("version", 0) + 1
        self.figure = {"version": version, "data": figure["data"], "layout": figure["layout"]}

    def still(self) -> Still | None:
        return Still(self.figure, self._columns()) if self._columns else None

    def wait_until_drawn(self) -> None:
        """For a job, since more figures would only queue up. A hidden tab never draws."""
        deadline = self._sent_at + 4 * bool(self._models)
        while self.drawn < self.figure.get("version", 0) and time.monotonic() < deadline:
            time.sleep(0.005)
