"""Element patterns in solvers' and vendors' files."""

from lobelab.formats.patterns.grid import PatternFile, PatternGrid
from lobelab.formats.patterns.reading import read_pattern, read_pattern_file
from lobelab.formats.patterns.symmetry import SYMMETRIES
from lobelab.formats.patterns.writing import write_pattern

__all__ = [
    "SYMMETRIES",
    "PatternFile",
    "PatternGrid",
    "read_pattern",
    "read_pattern_file",
    "write_pattern",
]
