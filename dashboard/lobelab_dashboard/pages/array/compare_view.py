"""The current design and the pinned ones: cuts overlaid, and numbers side by side."""

from collections.abc import Callable, Iterator
from html import escape
from typing import Any

import numpy as np
import panel as pn

from lobelab.geometry import wavelength_m
from lobelab.study.comparison import differences
from lobelab.study.readouts import further_readouts, good_digits, readouts
from lobelab_dashboard.controls.inputs import segments_for
from lobelab_dashboard.controls.widgets import FILL, band, card
from lobelab_dashboard.jobs import Lane, Update
from lobelab_dashboard.pages.array.pins import Entry, Pins
from lobelab_dashboard.pages.array.scene import PlotSettings, Scene, swatch
from lobelab_dashboard.panes.live_html import LiveHTML
from lobelab_dashboard.panes.streamed import Streamed
from lobelab_dashboard.plots import samples
from lobelab_dashboard.plots.holoviews_figures import Curve, curves
from lobelab_dashboard.plots.style import CUT_NAMES

_STYLE = """
:host { overflow: auto; }
table { border-collapse: collapse; font-size: 13px; width: 100%; }
th, td { text-align: left; padding: 1px 10px; border-top: 1px solid var(--mui-palette-divider); }
th { font-weight: 400; opacity: .75; white-space: nowrap; }
thead td { font-weight: 500; white-space: nowrap; }
tr.setting { background: rgba(128, 128, 128, .09); }
button {
  font: inherit; font-size: 12px; color: var(--mui-palette-primary-main);
  background: none; border: 0; cursor: pointer; padding: 0 0 0 8px;
}
p { margin: 8px 10px; font-size: 13px; }
"""
_BUTTON = '<button data-action="{0} {1}" aria-label="{0} {1}">{0}</button>'
_HINT = (
    "<p>Press <b>Pin this design</b>, then change a setting, to see both here and in sweeps.</p>"
)


class CompareView:
    def __init__(
        self, settings: PlotSettings, pins: Pins, restore: Callable[[Entry], None]
    ) -> None:
        self._pins, self._restore = pins, restore
        self._cuts = Streamed(curves), Streamed(curves)
        self._table = LiveHTML(on_action=self._act, stylesheets=[_STYLE], **FILL)
        tools = (), (segments_for(settings, "span"),)
        cards = (
            card(f"compare-{index}", f"Cut {name}, through each peak", plot.view, *more)
            for index, (name, plot, more) in enumerate(
                zip(CUT_NAMES, self._cuts, tools, strict=True)
            )
        )
        table = card("comparison", "The settings that differ, and the figures", self._table)
        self.view: Any = pn.Column(band(*cards), band(table, grow=1.25), **FILL)

    def draw(self, scene: Scene, settings: PlotSettings, lane: Lane) -> Iterator[Update]:
        entries = self._pins.with_current(scene.design)
        scenes = [scene, *(entry.scene for entry in entries[1:])]
        scale = scene.scale(settings, max(each.top_dbi for each in scenes))
        span = max(each.span_deg(settings) for each in scenes)
        lines: tuple[list[Curve], list[Curve]] = [], []
        for entry, each in zip(entries, scenes, strict=True):
            for plane, cut in zip(lines, samples.cuts(each.probe(settings.quantity)), strict=True):
                levels = np.maximum(cut.levels, scale.floor)
                plane.append(Curve(entry.name, entry.color, cut.offsets_deg, levels))
        across = "Angle from the beam (°)", -span, span
        up = f"{scale.label} ({scale.unit})", scale.floor, scale.top + 2
        table = _table(entries, scenes) + _HINT * (len(entries) == 1)

        def show() -> None:
            self._table.html = table
            for plot, plane in zip(self._cuts, lines, strict=True):
                plot.show(plane, across, up, kind=up[0])

        yield show

    def _act(self, action: str) -> None:
        verb, _, name = action.partition(" ")
        for entry in self._pins.entries:
            if entry.name == name:
                self._restore(entry) if verb == "Open" else self._pins.remove(name)


def _figures(scene: Scene) -> dict[str, str]:
    found = readouts(scene.metrics, good_digits(scene.array._error_db))
    found += further_readouts(scene.metrics, wavelength_m(scene.design.frequency))
    return {"Elements": f"{len(scene.array):,}"} | {each.label: each.value for each in found}


def _table(entries: list[Entry], scenes: list[Scene]) -> str:
    def row(label: str, texts: list[str], kind: str) -> str:
        cells = "".join(f"<td>{escape(text)}</td>" for text in texts)
        return f'<tr class="{kind}"><th scope="row">{escape(label)}</th>{cells}</tr>'

    def heading(entry: Entry) -> str:
        verbs = ("Open", "Remove") if entry is not entries[0] else ()
        actions = (_BUTTON.format(verb, entry.name) for verb in verbs)
        return f"<td>{swatch(entry.color, entry.name)}{''.join(actions)}</td>"

    figures = [_figures(scene) for scene in scenes]
    labels = dict.fromkeys(label for each in figures for label in each)
    settings = differences([entry.design for entry in entries])
    rows = [row(label, texts, "setting") for label, texts in settings.items()]
    rows += [row(label, [each.get(label, "–") for each in figures], "figure") for label in labels]
    head = "".join(map(heading, entries))
    return f"<table><thead><tr><td></td>{head}</tr></thead><tbody>{''.join(rows)}</tbody></table>"
