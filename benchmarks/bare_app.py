"""The least that Panel needs for a slider, a readout and a 3-D surface. It computes nothing.

Run as `python -m benchmarks.bare_app PORT FILE.npy`, where the file holds ready surfaces.
"""

import sys
from typing import Any

import numpy as np
import panel as pn
import plotly.graph_objects as go

pn.extension("plotly")


def create() -> Any:
    surfaces = [dict(zip(("x", "y", "z", "surfacecolor"), s, strict=True)) for s in SURFACES]
    figure = go.Figure(go.Surface(**surfaces[0]), {"uirevision": "kept", "margin": {"t": 0}})
    slider, readout = pn.widgets.IntSlider(end=1000), pn.pane.HTML('<b class="value">0</b>')
    plot = pn.pane.Plotly(figure, link_figure=False, width=370, height=290)

    def show(event: Any) -> None:
        with pn.io.hold():
            readout.object = f'<b class="value">{event.new}</b>'
            figure.data[0].update(**surfaces[event.new % len(surfaces)])
            plot.param.trigger("object")  # Sends the arrays alone, as binary.

    slider.param.watch(show, "value")
    return pn.Column(slider, readout, plot)


if __name__ == "__main__":
    SURFACES = np.load(sys.argv[2])
    pn.serve(create, address="127.0.0.1", port=int(sys.argv[1]), show=False, verbose=False)
