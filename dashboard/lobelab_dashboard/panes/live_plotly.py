"""A Plotly figure that keeps up with a slider."""

import time
from pathlib import Path
from typing import Any

import param
from panel.custom import JSComponent


class LivePlotly(JSComponent):
    """Shows a figure with Panel's bundled Plotly.

    Panel's own pane redraws a scene whenever anything on the page moves, about three times an
    update, and cannot say when it is done, so a slow browser falls ever further behind.
    """

    figure = param.Dict(default={})
    drawn = param.Integer(default=0, doc="The version of the figure that the browser last drew.")

    _esm = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
    _sent_at = 0.0

    def show(self, figure: dict[str, Any]) -> None:
        self._sent_at = time.monotonic()
        self.figure = {"version": self.figure.get("version", 0) + 1, **figure}

    def wait_until_drawn(self) -> None:
        """For a job, since more figures would only queue up. A hidden tab never draws."""
        while self.drawn < self.figure.get("version", 0) and time.monotonic() < self._sent_at + 4:
            time.sleep(0.005)
