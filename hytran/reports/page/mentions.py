"""Finding the nodes and links that a note names, so that the page can link to them."""

import re
from collections.abc import Iterator
from typing import Any

from hytran.model.result import Result
from hytran.reports.shown import TABLES
from hytran.support.errors import printable

_NOUN = re.compile(
    r"\b(?:(?P<nodes>node|junction|tank|reservoir|vessel)|link|pipe|branch|line|section|pump|fan|valve|orifice"
    r"|PRV|PSV|FCV)(?P<plural>e?s)? ",
    re.IGNORECASE,
)
_SEPARATOR = re.compile(r", | and ")
_WORD_END = re.compile(r"""[.,;:)'"]*(?: |$)""")
_NOT_AN_ID = re.compile(r" more\b")
_MAX_ID_LENGTH = 60
# Nouns whose numbers are not ids of links. Outside a loop deck, a line is a line of the file.
_NOT_LINKS = {"loop": (), "comp": ("line", "pipe", "valve", "orifice"), "hytran": ("line", "pump")}


class Mentions:
    """The ids of one result, to be looked for in its notes."""

    def __init__(self, result: Result) -> None:
        self._indexes = {
            table: {name: at for at, name in enumerate(getattr(result, table)["id"])} for table in TABLES
        }
        self._other_nouns = _NOT_LINKS.get(result.kind, ("line",))

    def split(self, text: str) -> list[Any]:
        """Return the text in parts. An id after a noun, as in "nodes 3 and 4", is {text, table, index}."""
        text, parts, done = printable(text), list[Any](), 0
        for start, end, table in self._spans(text):
            if start >= done:
                name = text[start:end]
                parts += [
                    text[done:start],
                    {"text": name, "table": table, "index": self._indexes[table][name]},
                ]
                done = end
        return [*parts, text[done:]]

    def _spans(self, text: str) -> Iterator[tuple[int, int, str]]:
        for noun in _NOUN.finditer(text):
            if noun[0].lower().startswith(self._other_nouns):
                continue
            table, start = "nodes" if noun["nodes"] else "links", noun.end()
            while end := self._end_of_id(text, start, table):
                yield start, end, table
                separator = _SEPARATOR.match(text, end)
                if not (separator and noun["plural"]):
                    break
                start = separator.end()

    def _end_of_id(self, text: str, start: int, table: str) -> int:
        """Return where the longest id that starts here ends, or 0 if none does."""
        for end in range(min(start + _MAX_ID_LENGTH, len(text)), start, -1):
            if text[start:end] in self._indexes[table] and _WORD_END.match(text, end):
                return 0 if _NOT_AN_ID.match(text, end) else end
        return 0
