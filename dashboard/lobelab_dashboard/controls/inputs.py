"""One control for each kind of setting."""

import math
from collections.abc import Sequence
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param

from lobelab.errors import InputError
from lobelab.geometry import wavelengths_per_unit
from lobelab.study.settings import (
    Count,
    Directions,
    Extra,
    Frequency,
    Length,
    Quantity,
    Settings,
)
from lobelab_dashboard.controls.widgets import (
    WIDE,
    Message,
    segments,
    select,
    switch,
    toggles,
)
from lobelab_dashboard.panes.text_box import TextBox


class Control:
    """The widgets of one setting, with room under them for the cause of an error."""

    def __init__(self, group: Settings, name: str) -> None:
        self.group, self.name = group, name
        self.setting = group.declared()[name]
        self.message = Message(margin=(3, 0, 0, 2))
        self._showing, self.spacing = False, 6
        self.view = pn.Column(
            self._widgets(),
            self.message,
            css_classes=[f"control-{name}"],
            **WIDE | {"margin": (self.spacing, 0)},
        )
        group.param.watch(self.refresh, name)
        self.refresh()

    def refresh(self, *_: Any) -> None:
        self._showing = True
        try:
            self._show(getattr(self.group, self.name))
        finally:
            self._showing = False

    def _set(self, value: Any) -> None:
        if not self._showing:
            setattr(self.group, self.name, value)

    def _widgets(self) -> Any:
        if isinstance(self.setting, param.Boolean | Extra):
            self.widget = switch(self.setting.label, **WIDE)
            self.spacing = 0
        else:
            self.widget = select(self.setting.label, dict(self.setting.names), **WIDE)
        self.widget.param.watch(lambda event: self._set(event.new), "value")
        return self.widget

    def _show(self, value: Any) -> None:
        self.widget.value = value


class TextControl(Control):
    """A box to type in. What cannot be parsed stays there, with the cause, and changes nothing."""

    def _widgets(self) -> Any:
        return self._box(**WIDE)

    def _box(self, **size: Any) -> Any:
        self.box = TextBox(self._typed, help=self.setting.doc, **size)
        return self.box

    def _typed(self, text: str) -> None:
        try:
            value = self.setting.parse(text, getattr(self.group, self.name))
        except InputError as error:
            self.message.say(str(error))
            self.box.invalid = True
        else:
            self._set(value)
            self.refresh()

    def _show(self, value: Any) -> None:
        text = self.setting.format(value)
        if self.box.invalid:
            self.message.say("")
        label = f"{self.setting.label} ({self._unit})" if self._unit else self.setting.label
        self.box.param.update(text=text, invalid=False, label=label)

    @property
    def _unit(self) -> str:
        return getattr(self.setting, "unit", "")


class NumberControl(TextControl):
    """A box and a slider. A typed value may lie past the slider's ends."""

    def _widgets(self) -> Any:
        self.slider = pmui.FloatSlider(
            label=self.setting.label,
            show_value=False,
            size="small",
            tooltips=False,
            align="center",
            sx={"& .MuiFormLabel-root": {"display": "none"}},
            **WIDE | {"margin": (0, 0, 0, 10)},
        )
        self._dragging = False
        self.slider.param.watch(self._dragged, "value")
        return pn.Row(self._box(width=134, margin=0), self.slider, **WIDE)

    def _dragged(self, event: Any) -> None:
        if self._showing:
            return
        low, high = self.setting.bounds
        self._dragging = True
        try:
            self._set(min(max(self._from_slider(event.new), low), high))
        finally:
            self._dragging = False

    def _show(self, value: float) -> None:
        super()._show(value)
        if not self._dragging:  # An echo would pull the handle back from under the pointer.
            start, end, step = self._range
            position = self._to_slider(value)
            self.slider.param.update(
                start=min(start, math.floor(position / step) * step),
                end=max(end, position),
                step=step,
                value=position,
            )

    @property
    def _range(self) -> tuple[float, float, float]:
        return self.setting.slider

    def _to_slider(self, value: float) -> float:
        return value

    def _from_slider(self, position: float) -> float:
        return round(position) if isinstance(self.setting, Count) else float(f"{position:.9g}")


class FrequencyControl(NumberControl):
    def _to_slider(self, value: float) -> float:
        return math.log10(value)

    def _from_slider(self, position: float) -> float:
        return float(f"{10**position:.3g}")


class LengthControl(NumberControl):
    """Follows the unit and the frequency of `design`."""

    def __init__(self, group: Settings, name: str, design: Settings) -> None:
        self._design = design
        super().__init__(group, name)
        design.param.watch(self.refresh, ["unit", "frequency"], precedence=1)

    @property
    def _unit(self) -> str:
        return self._design.unit.replace("wl", "λ")

    @property
    def _range(self) -> tuple[float, float, float]:
        scale = wavelengths_per_unit(self._design.unit, self._design.frequency)
        start, end, step = (value / scale for value in self.setting.slider)
        step = 10.0 ** round(math.log10(step))
        return round(start / step) * step, round(end / step) * step, step


def control_for(group: Settings, name: str, root: Settings) -> Control:
    setting = group.declared()[name]
    if isinstance(setting, Length):
        return LengthControl(group, name, root)
    if isinstance(setting, Frequency):
        return FrequencyControl(group, name)
    if isinstance(setting, Directions):
        return TextControl(group, name)
    return (NumberControl if isinstance(setting, Quantity) else Control)(group, name)


def segments_for(group: Settings, name: str) -> Any:
    """A `Choice` as small buttons, for the corner of a plot."""
    buttons = segments(
        dict(group.declared()[name].names), lambda value: setattr(group, name, value)
    )
    buttons.value = getattr(group, name)
    group.param.watch(lambda event: setattr(buttons, "value", event.new), name)
    return buttons


def toggles_for(group: Settings, names: Sequence[str]) -> Any:
    """Switches as small buttons, for the corner of a plot."""
    options = {group.declared()[name].label: name for name in names}

    def chosen() -> list[str]:
        return [name for name in names if getattr(group, name)]

    buttons = toggles(options, chosen())
    buttons.param.watch(lambda e: group.param.update({n: n in e.new for n in names}), "value")
    group.param.watch(lambda *_: setattr(buttons, "value", chosen()), list(names))
    return buttons


def inline_control(group: Settings, name: str, width: int) -> Any:
    """A control for a toolbar."""
    view = control_for(group, name, group).view
    view.param.update(sizing_mode=None, width=width, margin=(4, 6, 0, 6))
    return view
