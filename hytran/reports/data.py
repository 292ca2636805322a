"""A result as JSON or CSV, streamed a time at a time."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from hytran.model.result import LABEL_KEYS, Result, quantities
from hytran.support.arrays import Floats

FORMAT_VERSION = 1

# The JSON of the analyses of release 0.1.0 has exactly the keys that it had then. None is a deck's own program.
_ANALYSES_WITHOUT_EVENTS = (None, "steady", "rigid-column")
_PLAIN_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def json_text(result: Result) -> Iterator[str]:
    """Yield the result as one JSON object, with `null` for each value that does not exist."""
    head = {
        "version": FORMAT_VERSION,
        "kind": result.kind,
        "title": result.title,
        "status": result.status,
        "iterations": result.iterations,
        "message": result.message,
        "notes": result.notes,
        "units": dict(result.units),
        "time": json_numbers(result.time),
    }
    yield "{\n" + "".join(f' "{key}": {json.dumps(value)},\n' for key, value in head.items())
    yield from _json_table("nodes", result.nodes)
    yield ",\n"
    yield from _json_table("links", result.links)
    if result.analysis not in _ANALYSES_WITHOUT_EVENTS:
        yield from _json_run(result)
    yield "\n}\n"


def _json_run(result: Result) -> Iterator[str]:
    yield f',\n "analysis": {json.dumps(result.analysis)},\n "events": ['
    for index, (time_s, table, element, description) in enumerate(result.events):
        event = {"time": float(time_s), "table": table, "id": element, "description": description}
        yield ("," if index else "") + "\n  " + json.dumps(event)
    yield "]"
    for key, summary in (("energy", result.energy), ("quality", result.quality)):
        if summary is not None:
            yield f',\n "{key}": {json.dumps(_with_nulls(summary))}'


def _with_nulls(data: Any) -> Any:
    """Return nested data with None for each number that JSON cannot hold."""
    if isinstance(data, Mapping):
        return {key: _with_nulls(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [_with_nulls(item) for item in data]
    return None if isinstance(data, float) and not np.isfinite(data) else data


def _json_table(name: str, table: Mapping[str, Any]) -> Iterator[str]:
    labels = (f'  "{key}": {json.dumps(table[key])}' for key in LABEL_KEYS if key in table)
    yield f' "{name}": {{\n' + ",\n".join(labels)
    for quantity, history in quantities(table).items():
        yield f',\n  "{quantity}": ['
        for index, row in enumerate(history):
            yield (",\n   " if index else "") + json.dumps(json_numbers(row))
        yield "]"
    yield "\n }"


def csv_text(result: Result) -> Iterator[str]:
    """Yield the result in long form: a row for each time, element and quantity."""
    yield "time,table,id,quantity,value,unit\n"
    tables = [
        (name, [csv_cell(element) for element in table["id"]], quantities(table))
        for name, table in (("nodes", result.nodes), ("links", result.links))
    ]
    for index, time in enumerate(result.time.tolist()):
        for name, ids, histories in tables:
            for quantity, history in histories.items():
                unit = csv_cell(result.units[quantity])
                yield "".join(
                    f"{time},{name},{element},{quantity},{'' if value is None else value},{unit}\n"
                    for element, value in zip(ids, json_numbers(history[index]), strict=True)
                )


def csv_cell(text: str) -> str:
    """Return the text for one cell. A leading apostrophe keeps a spreadsheet from running it as a formula."""
    if text.lstrip().startswith(("=", "+", "-", "@")) and not _PLAIN_NUMBER.fullmatch(text):
        text = "'" + text
    if any(mark in text for mark in ',"\n\r'):
        return '"' + text.replace('"', '""') + '"'
    return text


def json_numbers(row: Floats) -> list[float | None]:
    """Return the values as a list, with None for each that is not finite."""
    values: list[float | None] = (row + 0.0).tolist()  # adding zero unsigns -0.0
    for index in np.flatnonzero(~np.isfinite(row)):
        values[index] = None
    return values
