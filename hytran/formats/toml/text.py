"""Writing tables as the text of a network file. None, and a number that is not finite, mark a key to leave out."""

import json
import math
import re
from collections.abc import Collection, Iterator, Mapping
from typing import Any

_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")
_ITEMS_PER_LINE = 12


def document_text(top: Mapping[str, Any], headed: Collection[str] = ()) -> str:
    """Return a whole file, with a line for each entry of a list of tables.

    The tables and lists named in `headed` come last, under headings, with a line for each key.
    """
    given, lines = _given(top), []
    inline = {key: value for key, value in given.items() if key not in headed}
    lists = {key: value for key, value in inline.items() if isinstance(value, list)}
    lines += [f"{key} = {toml_value(value)}" for key, value in inline.items() if key not in lists]
    for key, entries in lists.items():
        if entries:
            lines += [f"\n{key} = [", *(f"  {toml_value(entry)}," for entry in entries), "]"]
    for key in filter(given.get, headed):
        if isinstance(given[key], list):
            lines += [line for table in given[key] for line in _headed_lines(f"[[{key}]]", table)]
        elif _given(given[key]):
            lines += _headed_lines(f"[{key}]", given[key])
    return "\n".join(lines) + "\n"


def _headed_lines(heading: str, table: Mapping[str, Any]) -> Iterator[str]:
    yield f"\n{heading}"
    for key, value in _given(table).items():
        per_line = 1 if isinstance(value, list) and value and isinstance(value[0], str) else _ITEMS_PER_LINE
        if isinstance(value, list) and len(value) > per_line:
            yield f"{toml_key(key)} = ["
            for first in range(0, len(value), per_line):
                yield f"  {', '.join(map(toml_value, value[first : first + per_line]))},"
            yield "]"
        else:
            yield f"{toml_key(key)} = {toml_value(value)}"


def toml_key(key: str) -> str:
    """Return a key, in quotes if it needs them."""
    return key if _BARE_KEY.fullmatch(key) else toml_value(key)


def toml_value(value: Any) -> str:
    """Return a value on one line. A float has 12 significant digits.

    >>> toml_value({"id": "J 1", "head": 0.1 + 0.2, "x": math.nan, "closed": True})
    '{ id = "J 1", head = 0.3, closed = true }'
    """
    if isinstance(value, float):
        return f"{value:z.12g}"
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml_value(item)}" for key, item in _given(value).items()) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    # JSON's escapes are TOML's too, but JSON leaves DEL as it is.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _given(table: Mapping[str, Any]) -> dict[str, Any]:
    return {
        key: value
        for key, value in table.items()
        if value is not None and (not isinstance(value, float) or math.isfinite(value))
    }
