"""Parsing a network file's text, with its long lists read by columns."""

import re
import tomllib
from typing import Any

from hytran.formats.toml.entries import TableList
from hytran.support.kernels import is_compiled
from hytran.support.text import Source
from hytran.support.tomlfile import parse_toml

_MIN_LENGTH_TO_SCAN = 20_000  # characters
_NAMES = "(nodes|pipes|pumps|fans|valves)"
_LIST_OPENING = re.compile(rf"\n[ \t]*(?:{_NAMES}[ \t]*=[ \t]*\[|(\[\[{_NAMES}\]\]))")
# Takes the place of a list that has been scanned, to show whether the list stood at the top level.
_MARK = {"scanned": "\0"}
_MARK_TEXT = r'scanned = "\u0000"'


def parse_document(source: Source) -> dict[str, Any]:
    """Return a file's top-level table, in which a list of nodes or links may be a TableList."""
    # Uncompiled, the scanner is no quicker than tomllib.
    if len(source.text) >= _MIN_LENGTH_TO_SCAN and is_compiled() and (document := scan_document(source.text)):
        return document
    return parse_toml(source)


def scan_document(text: str) -> dict[str, Any] | None:
    """Return the top-level table with its lists as columns, or None if the text is unusual or invalid."""
    from hytran.formats.decimals import as_codes
    from hytran.formats.toml.scanner import ListScanner, UnusualTomlError

    if _MARK_TEXT in text:
        return None
    text, at, rest = "\n" + text, 0, []
    codes = as_codes(text)
    scanners: dict[str, ListScanner] = {}
    marks: dict[str, list[dict[str, str]]] = {}
    try:
        while opening := _LIST_OPENING.search(text, max(at - 1, 0)):
            name, heading = opening[1] or opening[3], opening[2]
            scanner = scanners.setdefault(name, ListScanner(text, codes))
            marks.setdefault(name, []).append(_MARK)
            rest.append(text[at : opening.end()])
            if heading:
                at = scanner.read_headed(opening.start(2), heading.encode())
                rest.append(f"\n{_MARK_TEXT}\n")
            else:
                at = scanner.read_inline(opening.end())
                rest.append(f"{{ {_MARK_TEXT} }}]")
        document = tomllib.loads("".join([*rest, text[at:]]))
    except (UnusualTomlError, ValueError, RecursionError):
        return None
    if any(document.get(name) != marks[name] for name in marks):
        return None
    for name, scanner in scanners.items():
        columns = {key: (column.rows, column.values) for key, column in scanner.columns.items()}
        document[name] = TableList(scanner.count, columns)
    return document
