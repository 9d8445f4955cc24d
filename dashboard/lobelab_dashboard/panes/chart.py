"""A chart of lines and bands, with its legend above it."""

from collections.abc import Sequence

import panel as pn

from lobelab_dashboard.jobs import Update
from lobelab_dashboard.panes.live_html import LiveHTML
from lobelab_dashboard.panes.plot import Plot
from lobelab_dashboard.plots.charts import Axis, Band, Curve, Drawing
from lobelab_dashboard.plots.style import swatch

_STYLE = """
.legend { font-size: 12px; min-height: 17px; }
.legend > span { margin-right: 14px; display: inline-block; }
"""


class Chart:
    def __init__(self, *, log: bool = False, log_x: bool = False, legend: bool = True) -> None:
        self._logs, self._plot = (log_x, log), Plot()
        self._legend = LiveHTML(stylesheets=[_STYLE], sizing_mode="stretch_width", margin=(0, 10))
        parts = [self._legend] * legend + [self._plot.view]
        self.view = pn.Column(*parts, sizing_mode="stretch_both", margin=0)

    def update(
        self, lines: Sequence[Curve], across: Axis, up: Axis, bands: Sequence[Band] = ()
    ) -> Update:
        """What to do on the event loop to show these."""
        keys = {
            line.name: swatch(line.color, line.name, "╍" if line.dashed else "━") for line in lines
        }
        keys |= {line.name: swatch(line.color, line.name) for line in lines if not line.dashed}
        keys |= {band.name: swatch(band.color, band.name, "■", 2 * band.alpha) for band in bands}
        legend = "".join(f"<span>{key}</span>" for key in keys.values())

        def show() -> None:
            self._legend.html = f'<div class="legend">{legend}</div>'
            self._plot.show(Drawing(across, up, lines, bands, None, *self._logs))

        return show
