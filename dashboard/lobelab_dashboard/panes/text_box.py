"""A box to type in, which stays in step with the server however slow the connection is."""

from collections.abc import Callable
from typing import Any

import param
from panel.custom import JSComponent

from lobelab_dashboard.panes.scripts import script

_STYLE = """
label { display: block; position: relative; }
span {
  position: absolute; top: -8px; left: 9px; padding: 0 5px; max-width: calc(100% - 12px);
  font-size: 12px; line-height: 15px; white-space: nowrap; overflow: hidden;
  text-overflow: ellipsis; color: var(--mui-palette-text-secondary);
  background: var(--mui-palette-background-paper);
}
input {
  width: 100%; height: 33px; box-sizing: border-box; padding: 6px 13px; border-radius: 4px;
  font: inherit; font-size: 14px; color: var(--mui-palette-text-primary); background: none;
  border: 1px solid rgba(128, 128, 128, .47);
}
input:hover { border-color: var(--mui-palette-text-primary); }
input:focus { outline: 2px solid var(--mui-palette-primary-main); outline-offset: -2px; }
input[aria-invalid=true] { border-color: var(--mui-palette-error-main); }
"""


class TextBox(JSComponent):
    """Calls `on_enter` with what was typed, on Enter or when the focus leaves."""

    label = param.String()
    placeholder = param.String()
    help = param.String()
    text = param.String()
    invalid = param.Boolean()
    seen = param.Integer(default=0, doc="The number of the last entry that has arrived.")

    _esm = script("dom", "text_box")
    _stylesheets = [_STYLE]  # noqa: RUF012

    def __init__(self, on_enter: Callable[[str], None] | None = None, **params: Any) -> None:
        super().__init__(**params)
        self._on_enter = on_enter

    def _handle_msg(self, data: Any) -> None:
        with param.parameterized.batch_call_watchers(self):
            self.seen, self.text = int(data[0]), str(data[1])
            if self._on_enter:
                self._on_enter(self.text)
