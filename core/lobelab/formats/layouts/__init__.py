"""Layout files. Each format becomes a `Source` of columns, and `reading` gives those a meaning."""

from lobelab.formats.layouts.reading import LayoutPreview, preview_layout, read_layout
from lobelab.formats.layouts.writing import write_layout

__all__ = ["LayoutPreview", "preview_layout", "read_layout", "write_layout"]
