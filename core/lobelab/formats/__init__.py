"""Readers of users' files: bytes in, engine objects out."""

from lobelab.formats.layout_table import LayoutTable, read_layout
from lobelab.formats.pattern_table import read_pattern

__all__ = ["LayoutTable", "read_layout", "read_pattern"]
