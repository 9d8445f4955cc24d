"""What all pages are made of: a sidebar in sections, and views of which one shows."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import panel as pn

from lobelab_dashboard.controls.form import Form
from lobelab_dashboard.controls.widgets import DIVIDER, FILL, WIDE, tabs


def sidebar(form: Form, sections: Mapping[str, Sequence[str]], always: Sequence[str]) -> Any:
    """A tab for each section, over the settings that are `always` at hand."""
    section, below = form.column(next(iter(sections.values()))), form.column(always)
    chooser = tabs(sections, lambda name: form.fill(section, sections[name]), **WIDE)
    chooser.styles = {"border-bottom": DIVIDER}
    section.styles = {"padding": "8px 14px", "overflow-y": "auto", "flex": "1 1 0"}
    below.styles = {"border-top": DIVIDER, "padding": "4px 14px"}
    return pn.Column(chooser, section, below, styles={"height": "calc(100vh - 54px)"}, **WIDE)


class Stage:
    """A view is made when first opened, and then only hidden, so that it keeps its camera."""

    def __init__(
        self, makers: Mapping[str, Callable[[], Any]], on_open: Callable[[], None]
    ) -> None:
        self._makers, self._on_open = makers, on_open
        self.views: dict[str, Any] = {}
        self.view = pn.Column(**FILL)
        self.tabs = tabs(makers, self._chosen, **WIDE | {"align": "center"})
        self._show(next(iter(makers)))

    @property
    def current(self) -> Any:
        return self.views[self.name]

    def open(self, name: str) -> None:
        self.tabs.active = list(self._makers).index(name)

    def close(self) -> None:
        for view in self.views.values():
            if hasattr(view, "lane"):
                view.lane.close()

    def _chosen(self, name: str) -> None:
        self._show(name)
        self._on_open()

    def _show(self, name: str) -> None:
        if name not in self.views:
            self.views[name] = self._makers[name]()
            self.view.append(self.views[name].view)
        for other, view in self.views.items():
            view.view.visible = other == name
        self.name = name
