"""A HoloViews figure that is fed through a stream."""

from collections.abc import Callable, Hashable
from typing import Any

import holoviews as hv
import panel as pn

from lobelab_dashboard.plots.stills import Still


class Streamed:
    """Shows `figure(*data)`. A stream cannot change the axes, so another `kind` redraws.

    `still` takes the same data, for saving.
    """

    def __init__(self, figure: Callable[..., Any], still: Callable[..., Still]) -> None:
        self._figure = figure
        self._pipe: Any = None
        self._kind: Hashable = None
        self.view = pn.pane.HoloViews(linked_axes=False, sizing_mode="stretch_both", margin=0)
        self.view.still = lambda: self._pipe and still(*self._pipe.data)

    def show(self, *data: Any, kind: Hashable = None) -> None:
        if self._pipe is not None and kind == self._kind:
            self._pipe.send(data)
            return
        self._pipe, self._kind = hv.streams.Pipe(data=data), kind
        self.view.object = hv.DynamicMap(lambda data: self._figure(*data), streams=[self._pipe])
