"""XML as a stream of events, with no entities and no tree."""

from collections.abc import Callable, Iterable
from xml.parsers import expat

from lobelab.errors import InputError, LimitError

__all__ = ["Scanner"]

_DEEPEST = 100
_LONGEST_TAG = 2_000_000


class Scanner:
    """Subclasses take the events. Tags come without their namespace prefix."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.is_done = False
        """Set it to stop early."""
        self._depth = 0
        self._parser = expat.ParserCreate()

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        """An element opens."""

    def end(self, tag: str) -> None:
        """An element closes."""

    @property
    def line(self) -> int:
        return self._parser.CurrentLineNumber

    def listen(self, take: Callable[[str], object] | None) -> None:
        """Pass the text between tags to `take`, from here on."""
        self._parser.CharacterDataHandler = take

    def scan(self, pieces: Iterable[bytes | str]) -> None:
        """Raises `expat.ExpatError` where the XML is not well formed."""
        parser, unfinished = self._parser, 0
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.StartDoctypeDeclHandler = self._doctype
        for piece in pieces:
            before = parser.CurrentByteIndex
            parser.Parse(piece)
            if self.is_done:
                return
            # The parser starts an unfinished tag anew with each piece, which would be quadratic.
            unfinished = unfinished + len(piece) if parser.CurrentByteIndex == before else 0
            if unfinished > _LONGEST_TAG:
                raise LimitError(f"{self.name} has an XML tag of over {_LONGEST_TAG:,} characters.")
        parser.Parse(b"", True)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if self._depth > _DEEPEST:
            raise LimitError(f"{self.name} nests XML deeper than the limit of {_DEEPEST}.")
        self.start(tag.rpartition(":")[2] if ":" in tag else tag, attributes)

    def _end(self, tag: str) -> None:
        self._depth -= 1
        self.end(tag.rpartition(":")[2] if ":" in tag else tag)

    def _doctype(self, root: str, system: str | None, public: str | None, inner: bool) -> None:
        if inner:
            raise InputError(
                f"{self.name} declares XML entities or defaults, which lobelab does not expand. "
                "Remove its DOCTYPE."
            )
