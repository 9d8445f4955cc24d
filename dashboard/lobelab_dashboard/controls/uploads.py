"""The buttons that take files. A file that cannot be read changes nothing."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui

from lobelab.elements import Sampled
from lobelab.formats import LayoutTable, read_layout, read_pattern
from lobelab.formats.layout_table import MAX_FILE_BYTES
from lobelab.study.array_design import ArrayDesign
from lobelab.study.settings import Settings
from lobelab_dashboard.controls.widgets import WIDE, Message
from lobelab_dashboard.jobs import Lane, Schedule, Update


class _Upload:
    def __init__(self, design: Settings, schedule: Schedule, what: str) -> None:
        self._design = design
        self.lane = Lane(schedule, self._refuse)
        self._button = pmui.FileInput(
            label=f"Open or drop a {what} file",
            uploaded_label=f"Open or drop a {what} file",
            size="small",
            variant="outlined",
            max_file_size=MAX_FILE_BYTES,
            sx={"textTransform": "none", "py": "2px"},
            **WIDE,
        )
        self._button.param.watch(self._changed, "value", onlychanged=False)
        self._error, self._notes = Message(), Message("notes")
        parts = self._button, self._error, self._notes
        self.view = pn.Column(*parts, css_classes=["upload"], **WIDE | {"margin": (0, 0, 6, 0)})

    def _changed(self, event: Any) -> None:
        if event.new is not None:
            self._received(bytes(event.new), str(self._button.filename))

    def _received(self, data: bytes, name: str) -> None:
        raise NotImplementedError

    def _refuse(self, message: str) -> None:
        self._error.say(message)


class LayoutUpload(_Upload):
    def __init__(self, design: ArrayDesign, schedule: Schedule) -> None:
        super().__init__(design, schedule, "layout")
        self._settings = design.part("layout", "file")
        self._file: tuple[bytes, str] | None = None
        self._settings.param.watch(self._read, ["units", "columns"])
        design.param.watch(self._describe, "layout")

    def _received(self, data: bytes, name: str) -> None:
        self._file = None
        # What was chosen for the last file would misread this one without a word.
        self._settings.param.update(units="", columns="")
        self._file = data, name
        self._read()

    def _read(self, *_: Any) -> None:
        if self._file is None:
            return
        units, columns = self._settings.units or None, self._settings.columns
        read = partial(read_layout, *self._file, units=units, columns=columns)

        def job() -> Iterator[Update]:
            table = read()
            table.to_array(frequency=1.0)  # Refuses weights that are all zero.
            yield partial(self._accept, table)

        self.lane.submit(job)

    def _accept(self, table: LayoutTable) -> None:
        self._design.apply({"layout": "file", "layout.table": table})
        self._describe()

    def _refuse(self, message: str) -> None:
        if "yourself" in message and self._design.layout != "file":
            message += ' Choose the layout "From a file" to do that.'
        super()._refuse(message)

    def _describe(self, event: Any = None) -> None:
        table = self._settings.table if self._design.layout == "file" else None
        if event is None or self._design.layout != "file":
            self._error.say("")
        lines = [f"{table.name}: {len(table.positions):,} elements.", *table.notes] if table else []
        self._notes.say(" ".join(lines))


class PatternUpload(_Upload):
    def __init__(self, design: Settings, schedule: Schedule) -> None:
        super().__init__(design, schedule, "pattern")
        self._notes.say(
            "This is an example. A file needs the columns theta, phi and gain_db, or theta, phi, "
            "re_theta, im_theta, re_phi and im_phi."
        )
        self.view.visible = False
        design.param.watch(lambda e: setattr(self.view, "visible", e.new == "sampled"), "element")

    def _received(self, data: bytes, name: str) -> None:
        def job() -> Iterator[Update]:
            yield partial(self._accept, read_pattern(data, name), name)

        self.lane.submit(job)

    def _accept(self, pattern: Sampled, name: str) -> None:
        self._design.part("element", "sampled").pattern = pattern
        self._error.say("")
        self._notes.say(f"{name}: {pattern}.")
