"""Readers of users' files: bytes in, engine objects out."""

from lobelab.formats.layout_table import LayoutTable, read_layout

__all__ = ["LayoutTable", "read_layout"]
