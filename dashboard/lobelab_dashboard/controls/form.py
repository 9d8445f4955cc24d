"""A column of controls that shows only the settings that apply."""

from collections.abc import Iterator, Sequence
from typing import Any

import panel as pn

from lobelab.study.settings import Part, Settings
from lobelab_dashboard.controls.inputs import WIDE, Control, control_for


class Form:
    """Controls for `settings`, each made when it is first needed."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._controls: dict[tuple[int, str], Control] = {}
        self._columns: list[tuple[Any, Sequence[str], dict[str, Any]]] = []
        self._last_edit: tuple[int, str] | None = None
        self._blamed: tuple[Control, str] | None = None
        self._visible: list[Control] = []
        settings.on_change(self._changed)

    def column(self, names: Sequence[str], extras: dict[str, Any] | None = None) -> Any:
        """A view of the named settings. `extras` puts other views right under some of them."""
        view = pn.Column(**WIDE)
        self._columns.append((view, names, extras or {}))
        self._arrange()
        return view

    def blame(self, message: str) -> None:
        """Show why the settings fail, beside the control whose edit made them fail."""
        if self._blamed and self._blamed[1] == message and self._blamed[0] in self._visible:
            return
        self.absolve()
        edited = self._controls.get(self._last_edit) if self._last_edit else None
        control = edited if edited and edited in self._visible else self._visible[0]
        control.message.say(message)
        self._blamed = control, message

    def absolve(self) -> None:
        if self._blamed:
            self._blamed[0].message.say("")
            self._blamed = None

    def _changed(self, *events: Any) -> None:
        self._last_edit = id(events[-1].obj), events[-1].name
        self._arrange()

    def _arrange(self) -> None:
        self._visible = []
        for view, names, extras in self._columns:
            wanted = []
            for control in self._applying(self._settings, names):
                self._visible.append(control)
                wanted.append(control.view)
                if control.group is self._settings and control.name in extras:
                    wanted.append(extras[control.name])
            if wanted != view.objects:
                view.objects = wanted

    def _applying(self, group: Settings, names: Sequence[str]) -> Iterator[Control]:
        declared = group.declared()
        for name in names:
            if not group.applies(name) or (declared[name].precedence or 0) < 0:
                continue
            key = id(group), name
            if key not in self._controls:
                self._controls[key] = control_for(group, name, self._settings)
            yield self._controls[key]
            if isinstance(declared[name], Part):
                yield from self._applying(group.part(name), list(group.part(name).declared()))
