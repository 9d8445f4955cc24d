"""Readers of users' files: bytes in, engine objects out."""

from lobelab.formats.columns import ROLES
from lobelab.formats.layout_table import LayoutTable
from lobelab.formats.layouts import LayoutPreview, preview_layout, read_layout, write_layout
from lobelab.formats.nec import nec_deck
from lobelab.formats.patterns import (
    SYMMETRIES,
    PatternFile,
    PatternGrid,
    read_pattern,
    read_pattern_file,
    write_pattern,
)

__all__ = [
    "ROLES",
    "SYMMETRIES",
    "LayoutPreview",
    "LayoutTable",
    "PatternFile",
    "PatternGrid",
    "nec_deck",
    "preview_layout",
    "read_layout",
    "read_pattern",
    "read_pattern_file",
    "write_layout",
    "write_pattern",
]
