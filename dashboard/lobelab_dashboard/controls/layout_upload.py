"""The button that takes a layout file."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui

from lobelab.formats import LayoutTable, read_layout
from lobelab.formats.layout_table import MAX_FILE_BYTES
from lobelab.study.array_design import ArrayDesign
from lobelab_dashboard.controls.inputs import WIDE, Message
from lobelab_dashboard.jobs import Lane, Schedule, Update


class LayoutUpload:
    """Reads a file into the design. A file that cannot be read changes nothing."""

    def __init__(self, design: ArrayDesign, schedule: Schedule) -> None:
        self._design = design
        self._settings = design.part("layout", "file")
        self._file: tuple[bytes, str] | None = None
        self.lane = Lane(schedule, self._refuse)
        self.button = pmui.FileInput(
            label="Open or drop a layout file",
            uploaded_label="Open or drop another file",
            size="small",
            variant="outlined",
            max_file_size=MAX_FILE_BYTES,
            sx={"textTransform": "none"},
            **WIDE,
        )
        self.error, self.notes = Message(), Message("notes")
        self.view = pn.Column(
            self.button,
            self.error,
            self.notes,
            css_classes=["upload"],
            **WIDE | {"margin": (0, 0, 6, 0)},
        )
        self.button.param.watch(self._received, "value", onlychanged=False)
        self._settings.param.watch(self._read, ["units", "columns"])
        design.param.watch(self._describe, "layout")

    def _received(self, event: Any) -> None:
        if event.new is None:
            return
        self._file = None
        # What was chosen for the last file would misread this one without a word.
        self._settings.param.update(units="", columns="")
        self._file = bytes(event.new), str(self.button.filename)
        self._read()

    def _read(self, *_: Any) -> None:
        if self._file is None:
            return
        read = partial(
            read_layout,
            *self._file,
            units=self._settings.units or None,
            columns=self._settings.columns,
        )

        def job() -> Iterator[Update]:
            table = read()
            table.to_array(frequency=1.0)  # Refuses weights that are all zero.
            yield partial(self._accept, table)

        self.lane.submit(job)

    def _accept(self, table: LayoutTable) -> None:
        self._settings.table = table
        self._design.param.update(layout="file")
        self._describe()

    def _refuse(self, message: str) -> None:
        if "yourself" in message and self._design.layout != "file":
            message += ' Choose the layout "From a file" to do that.'
        self.error.say(message)

    def _describe(self, event: Any = None) -> None:
        table = self._settings.table if self._design.layout == "file" else None
        if event is None or self._design.layout != "file":
            self.error.say("")
        lines = [f"{table.name}: {len(table.positions):,} elements.", *table.notes] if table else []
        self.notes.say(" ".join(lines))
