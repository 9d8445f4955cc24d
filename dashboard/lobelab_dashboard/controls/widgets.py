"""Material widgets in the workbench's compact style."""

import html
from collections.abc import Callable, Iterable
from typing import Any

import panel as pn
import panel_material_ui as pmui

from lobelab_dashboard.panes.plot_heading import PlotHeading

WIDE: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": 0}
FILL: dict[str, Any] = {"sizing_mode": "stretch_both", "margin": 0}
DIVIDER = "1px solid var(--mui-palette-divider)"
_SEGMENT = {"textTransform": "none", "whiteSpace": "nowrap", "py": 0, "px": 1, "fontSize": 12}
_MENU_STYLE = (
    ".MuiPaper-root { background: #16294a !important; } li { font-size: 14px !important; }"
)
NARROW = "@media (max-width: 1100px)"
_NARROW_BAND = f"""{NARROW} {{
  :host {{ flex: none !important; flex-direction: column !important; height: auto !important; }}
  :host > div {{ flex: none !important; height: calc(var(--cards, 1) * 340px) !important; }}
}}"""
_NARROW_BAR = f"""{NARROW} {{
  :host {{ flex-wrap: wrap; row-gap: 8px; }}
  :host > .wide {{ flex: 1 0 100% !important; }}
}}"""
_SMALL = {"size": "small", "margin": (0, 0, 0, 10), "sx": {"& button": _SEGMENT}}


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


def button(
    label: str, on_click: Callable[[], None], variant: str = "outlined", **params: Any
) -> Any:
    style = {"textTransform": "none", "whiteSpace": "nowrap"}
    params = {"margin": (0, 4), "align": "center"} | params
    return pmui.Button(
        label=label,
        on_click=lambda _: on_click(),
        variant=variant,
        size="small",
        sx=style,
        **params,
    )


def tabs(names: Iterable[str], on_change: Callable[[str], None], **params: Any) -> Any:
    titles = list(names)
    tab = {"textTransform": "none", "minHeight": 36, "minWidth": 0, "py": 0, "px": 1.7}
    menu = pmui.TabMenu(
        items=titles, active=0, sx={"minHeight": 36, "& .MuiTab-root": tab}, **params
    )
    menu.param.watch(lambda event: on_change(titles[event.new]), "active")
    return menu


def segments(options: dict[str, Any], on_change: Callable[[Any], None]) -> Any:
    """A row of small buttons, of which one is chosen; at first, the first."""
    group = pmui.RadioButtonGroup(options=options, value=next(iter(options.values())), **_SMALL)
    group.param.watch(lambda event: on_change(event.new), "value")
    return group


def toggles(options: dict[str, Any], chosen: list[Any]) -> Any:
    return pmui.CheckButtonGroup(options=options, value=chosen, **_SMALL)


def examples_menu(titles: Iterable[str], on_choice: Callable[[str], None]) -> Any:
    """For the header."""
    menu = pmui.MenuButton(
        label="Examples",
        items=[{"label": title} for title in titles],
        variant="text",
        size="small",
        sx={"color": "#fff", "textTransform": "none", "fontSize": 14},
        stylesheets=[_MENU_STYLE],
        margin=(0, 4),
        align="center",
    )
    menu.on_click(lambda item: on_choice(item["label"]))
    return menu


def progress_bar() -> Any:
    return pmui.LinearProgress(
        styles={"min-width": "80px"},
        value=0,
        variant="determinate",
        align="center",
        **WIDE | {"margin": (0, 10)},
    )


def card(name: str, title: str, body: Any, *tools: Any, grow: float = 1, zoom: float = 1) -> Any:
    """A titled frame that shares its row or column with others in proportion to `grow`.

    If something in `body` has a method `still`, the heading offers to save that.
    """
    still = next((part.still for part in body.select() if hasattr(part, "still")), None)
    heading = PlotHeading(name, still, title=title, height=26, **WIDE)
    heading.styles = {"--type": f"{13 * zoom:.0f}px"}
    head = pn.Row(heading, *tools, height=26, sizing_mode="stretch_width", margin=(4, 6, 0, 10))
    styles = {"flex": f"{grow} 1 0", "min-width": "0", "min-height": "0", "overflow": "hidden"}
    styles |= {"border": DIVIDER, "border-radius": "8px"}
    return pn.Column(
        head, body, styles=styles, css_classes=[f"plot-{name}"], **FILL | {"margin": 4}
    )


def band(*cards: Any, grow: float = 1, least: int = 220) -> Any:
    """A row of cards. On a narrow screen they go under one another."""
    styles = {"flex": f"{grow} 1 0", "min-height": f"{least}px"}
    return pn.Row(*cards, styles=styles, stylesheets=[_NARROW_BAND], **FILL)


def stack(*cards: Any, grow: float = 1) -> Any:
    """Cards under one another, within a band."""
    styles = {"flex": f"{grow} 1 0", "min-width": "0", "--cards": str(len(cards))}
    return pn.Column(*cards, styles=styles, **FILL)


def toolbar(*tools: Any, above: int = 4, below: int = 0) -> Any:
    """A row that wraps on a narrow screen."""
    return pn.Row(*tools, stylesheets=[_NARROW_BAR], **WIDE | {"margin": (above, 0, below, 0)})
