"""Reading TOML, with faults located by line."""

import re
from contextlib import suppress
from itertools import accumulate, pairwise
from typing import Any

from hytran.support.errors import DeckError, Problem
from hytran.support.text import PLAIN_PUNCTUATION, Source

_SHORTEST_FOR_JSON = 20_000
_NUMBER = r"-?(?:0|[1-9][0-9]{0,17})(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?"
_PAIR = rf'[a-z0-9_]+ = (?:{_NUMBER}|"[^"\\=,{{\x00-\x1f\x7f]*"|true|false)'
_FLAT_LIST = rf"(?m)^([a-z]+) = \[\n((?: *\{{ {_PAIR}(?:, {_PAIR})*+ \}},\n)++)\]$"


def parse_toml(source: Source) -> dict[str, Any]:
    """Return the file's top-level table. Raises DeckError, with the line and column, if it is not TOML."""
    import tomllib

    try:
        try:
            return _by_way_of_json(source.text) or tomllib.loads(source.text)
        except tomllib.TOMLDecodeError:
            if source.text.isascii():
                raise
            return tomllib.loads(_with_plain_punctuation(source.text))
    except RecursionError:
        raise DeckError.at(source.path, "not valid TOML: it is nested too deeply") from None
    except ValueError as error:
        raise DeckError([_located(source, str(error))]) from None


def _by_way_of_json(text: str) -> dict[str, Any] | None:
    """A long list of flat tables, one to a line, is all but JSON, which is read ten times as fast."""
    import json
    import tomllib

    if len(text) < _SHORTEST_FOR_JSON or '"""' in text or "'''" in text:
        return None
    lists: dict[str, list[dict[str, Any]]] = {}

    def taken(match: re.Match[str]) -> str:
        rows = match[2].replace("{ ", '{"').replace(", ", ', "').replace(" = ", '": ')
        tables = json.loads(f"[{rows[:-2]}]")
        if sum(map(len, tables)) != match[2].count(" = ") or match[1] in lists:
            return match[0]  # a key is given twice
        lists[match[1]] = tables
        return f"{match[1]} = 1971-01-01"

    with suppress(tomllib.TOMLDecodeError):
        rest = tomllib.loads(re.sub(_FLAT_LIST, taken, text))
        if all(str(rest.get(name)) == "1971-01-01" for name in lists):
            return rest | lists
    return None


def line_of_key(source: Source, key: str) -> int | None:
    """Return the first line on which a key or a table of that name is written, or None."""
    pattern = rf"""(?:^|[\[{{,.])[ \t]*["']?{re.escape(key)}["']?[ \t]*[=\].]"""
    match = re.search(pattern, source.text, re.MULTILINE)
    return source.text.count("\n", 0, match.end()) + 1 if match else None


def entry_starts(source: Source, group: str) -> list[int]:
    """Return the offset in the text of each entry of a list, written as [[group]] or as an inline table."""
    text, group = source.text, re.escape(group)
    if headers := [match.end() for match in re.finditer(rf"(?m)^[ \t]*\[\[ *{group} *\]\]", text)]:
        return headers
    opening = re.search(rf"""(?m)^[ \t]*"?{group}"?[ \t]*=[ \t]*\[""", text)
    starts, depth = [], 1
    for mark in re.compile(r""""[^"\n]*"|'[^'\n]*'|#.*|[][{}]""").finditer(
        text, opening.end() if opening else len(text)
    ):
        if mark[0] == "{" and depth == 1:
            starts.append(mark.start())
        depth += (mark[0] in "[{") - (mark[0] in "]}")
        if not depth:
            break
    return starts


def lines_of_entries(source: Source, group: str) -> tuple[int, ...]:
    """Return the 1-based line on which each entry of the list `group` begins."""
    starts = entry_starts(source, group)
    gaps = (source.text.count("\n", before, start) for before, start in pairwise([0, *starts]))
    return tuple(accumulate(gaps, initial=1))[1:]


def _with_plain_punctuation(text: str) -> str:
    """Return the text with ASCII minus signs and blanks, except inside strings."""
    parts = re.split(r"""("[^"\n]*"|'[^'\n]*')""", text)
    parts[0::2] = [part.translate(PLAIN_PUNCTUATION) for part in parts[0::2]]
    return "".join(parts)


def _located(source: Source, complaint: str) -> Problem:
    lines = source.text.split("\n")
    match = re.search(r" \(at line (\d+), column (\d+)\)$", complaint)
    if not match:
        return Problem(source.path, f"not valid TOML: {complaint}", len(source.lines()))
    line, column = int(match[1]), int(match[2])
    message = f"column {column}: not valid TOML: {complaint[: match.start()]}"
    return Problem(source.path, message, line, lines[line - 1], (column - 1, column))
