"""One control for each kind of setting."""

import html
import math
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param

from lobelab.errors import InputError
from lobelab.geometry import wavelengths_per_unit
from lobelab.study.settings import Choice, Count, Frequency, Length, Quantity, Settings

WIDE = {"sizing_mode": "stretch_width", "margin": 0}
_FIELD = {
    "& .MuiInputBase-input": {"fontSize": 14, "py": "6px"},
    "& .MuiSelect-select": {"fontSize": 14, "py": "6px"},
}


class Message(pn.pane.HTML):
    """A line of plain text that takes no room while it is empty."""

    def __init__(self, kind: str = "error", **params: Any) -> None:
        color = "var(--mui-palette-error-main)" if kind == "error" else "inherit"
        styles = {"color": color, "font-size": "12.5px", "overflow-wrap": "anywhere"}
        super().__init__(visible=False, styles=styles, css_classes=[kind], **WIDE | params)
        self._role = "alert" if kind == "error" else "status"

    def say(self, text: str) -> None:
        escaped = html.escape(text).replace("\n", "<br>")
        self.param.update(object=f'<div role="{self._role}">{escaped}</div>', visible=bool(text))


class Control:
    """The widgets of one setting, with room under them for the cause of an error."""

    def __init__(self, group: Settings, name: str) -> None:
        self.group, self.name = group, name
        self.setting = group.declared()[name]
        self.message = Message(margin=(3, 0, 0, 2))
        self._showing = False
        self.view = pn.Column(
            self._widgets(),
            self.message,
            css_classes=[f"control-{name}"],
            **WIDE | {"margin": (6, 0)},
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
        options = {"label": self.setting.label, **WIDE}
        if isinstance(self.setting, Choice):
            titled = dict(self.setting.names)
            self.widget = pmui.Select(options=titled, size="small", sx=_FIELD, **options)
        elif isinstance(self.setting, param.Boolean):
            label = {"& .MuiFormControlLabel-label": {"fontSize": 14}, "ml": 0}
            self.widget = pmui.Switch(size="small", sx=label, **options)
        else:
            hint = self.setting.doc
            self.widget = pmui.TextInput(size="small", placeholder=hint, sx=_FIELD, **options)
        self.widget.param.watch(lambda event: self._set(event.new), "value")
        return self.widget

    def _show(self, value: Any) -> None:
        self.widget.value = value


class NumberControl(Control):
    """A box to type in and a slider. A typed value may lie past the slider's ends."""

    def _widgets(self) -> Any:
        self.box = pmui.TextInput(size="small", width=124, margin=0, sx=_FIELD)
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
        self.box.param.watch(self._typed, "value")
        self.slider.param.watch(self._dragged, "value")
        return pn.Row(self.box, self.slider, **WIDE)

    def _typed(self, event: Any) -> None:
        if self._showing:
            return
        try:
            value = self.setting.parse(event.new, getattr(self.group, self.name))
        except InputError as error:
            self.message.say(str(error))
            self.box.error_state = True
        else:
            self._set(value)
            self.refresh()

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
        text = self.setting.format(value)
        if self.box.error_state:
            self.message.say("")
        label = f"{self.setting.label} ({self._unit})" if self._unit else self.setting.label
        self.box.param.update(value=text, value_input=text, error_state=False, label=label)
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
    def _unit(self) -> str:
        return self.setting.unit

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
    return (NumberControl if isinstance(setting, Quantity) else Control)(group, name)
