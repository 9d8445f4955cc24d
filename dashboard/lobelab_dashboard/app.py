"""One browser tab's workbench."""

from typing import Any

import holoviews as hv
import panel as pn
import panel_material_ui as pmui

from lobelab_dashboard.pages.array.page import ArrayPage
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


def create_app() -> Any:
    document = pn.state.curdoc
    page = ArrayPage(document.add_next_tick_callback)
    shell = pmui.Page(
        title="lobelab",
        site_url="",
        header=[page.header],
        sidebar=[page.sidebar],
        main=[page.main],
        sidebar_width=310,
        theme_config=_THEME,
        busy_indicator=None,
        sx=_FRAME,
    )
    page.plot_settings.dark = shell.dark_theme
    shell.param.watch(lambda event: setattr(page.plot_settings, "dark", event.new), "dark_theme")
    pn.state.on_session_destroyed(lambda _: page.close())
    pn.state.onload(page.compute)
    return shell
