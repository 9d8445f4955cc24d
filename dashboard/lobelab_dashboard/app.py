"""One browser tab's workbench."""

import threading
import time
from collections.abc import Callable
from typing import Any

import holoviews as hv
import panel as pn
import panel_material_ui as pmui

from lobelab import Array
from lobelab.study.settings import Settings
from lobelab_dashboard.controls.widgets import FILL, WIDE, tabs
from lobelab_dashboard.jobs import Schedule, Update
from lobelab_dashboard.pages.array.page import ArrayPage
from lobelab_dashboard.pages.optimizer.page import OptimizerPage
from lobelab_dashboard.pages.random.page import RandomPage
from lobelab_dashboard.plots.style import ACCENT

hv.extension("bokeh")
hv.renderer("bokeh").webgl = False  # A canvas draws these few points faster.
pn.extension("plotly")

_THEME = {
    "light": {"palette": {"primary": {"main": ACCENT}, "warning": {"main": "#b45309"}}},
    "dark": {"palette": {"primary": {"main": "#7fb0ff"}}},
}
_FRAME = {
    "& .MuiToolbar-root": {"minHeight": "46px !important"},
    "& .header": {"backgroundColor": "#16294a", "color": "#fff", "boxShadow": "none"},
    "& .title": {"fontSize": "20px", "fontWeight": 500},
}
_ON_THE_HEADER = """
.MuiTab-root { color: #fff !important; opacity: .7; font-size: 15px !important; }
.Mui-selected { opacity: 1; }
.MuiTabs-indicator { background: #fff !important; }
"""


def _scheduler(document: Any) -> Schedule:
    """Hands updates to the event loop. With no browser connected, a job waits here and uses no CPU.

    A session outlives its tab by half a minute, in case the connection comes back.
    """
    context, loop_thread = document.session_context, threading.current_thread()

    def schedule(update: Update) -> None:
        while threading.current_thread() is not loop_thread and not context.destroyed:
            if context.session is not None and context.session.connection_count:
                break
            time.sleep(0.1)
        if not context.destroyed:
            document.add_next_tick_callback(update)

    return schedule


class Workbench:
    """A page is made when first opened, and then only hidden."""

    def __init__(self) -> None:
        schedule = _scheduler(pn.state.curdoc)
        self._makers: dict[str, Callable[[], Any]] = {
            "Array": lambda: ArrayPage(schedule),
            "Random arrays": lambda: RandomPage(schedule, self._open_array),
            "Optimizer": lambda: OptimizerPage(
                schedule, self._pages["Array"].shown, self._open_array
            ),
        }
        self._pages: dict[str, Any] = {}
        self._tabs = tabs(
            self._makers, self._open, stylesheets=[_ON_THE_HEADER], margin=(0, 24), align="center"
        )
        self._slots = {
            "header": pn.Row(align="center", margin=0),
            "sidebar": pn.Column(**WIDE),
            "main": pn.Column(**FILL),
        }
        self.shell = pmui.Page(
            title="lobelab",
            site_url="",
            header=[pn.Row(self._tabs, self._slots["header"], margin=0)],
            sidebar=[self._slots["sidebar"]],
            main=[self._slots["main"]],
            sidebar_width=310,
            theme_config=_THEME,
            busy_indicator=None,
            sx=_FRAME,
        )
        self.shell.param.watch(self._follow_theme, "dark_theme")
        self._open("Array")

    def close(self) -> None:
        for page in self._pages.values():
            page.close()

    def _open(self, name: str) -> None:
        if name not in self._pages:
            page = self._pages[name] = self._makers[name]()
            for part, slot in self._slots.items():
                if getattr(page, part) is not None:
                    slot.append(getattr(page, part))
            self._follow_theme()
            pn.state.onload(page.compute)
        for other, page in self._pages.items():
            for view in (getattr(page, part) for part in self._slots):
                if view is not None:
                    view.visible = other == name

    def _follow_theme(self, *_: Any) -> None:
        for page in self._pages.values():
            page.plot_settings.dark = self.shell.dark_theme

    def _open_array(self, array: Array, source: Settings) -> None:
        self._pages["Array"].design.adopt(array, source)
        self._tabs.active = list(self._makers).index("Array")


def create_app() -> Any:
    workbench = Workbench()
    pn.state.on_session_destroyed(lambda _: workbench.close())
    return workbench.shell
