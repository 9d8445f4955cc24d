"""Colors and scales that all plots share."""

from dataclasses import dataclass
from html import escape

ACCENT = "#2563c9"
CUT_COLORS = ("#3b82f6", "#e8790c")
CUT_NAMES = ("along θ", "along φ")
DESIGN_COLORS = ("#3b82f6", "#e8790c", "#16a34a", "#c03ad1", "#8a929c")
RUN_COLORS = (*DESIGN_COLORS[:4], "#0d9488", "#ef4444", "#a16207", "#6366f1")
MARK = "#ef4444"
GRID = "rgba(128,128,128,0.28)"
CLEAR = "rgba(0,0,0,0)"
FONT = "Roboto, Helvetica, Arial, sans-serif"


def ink(dark: bool) -> str:
    return "#dfe3e8" if dark else "#2b3138"


@dataclass(frozen=True)
class Scale:
    """The levels that plots show."""

    floor: float
    top: float
    label: str = "Directivity"
    unit: str = "dBi"

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})"


def swatch(color: str, text: str, mark: str = "━", opacity: float = 1) -> str:
    """A key of a legend, as HTML."""
    style = f"color: {color}; opacity: {opacity}; font-weight: 700"
    return f'<span style="{style}">{mark}</span>&nbsp;{escape(text)}'
