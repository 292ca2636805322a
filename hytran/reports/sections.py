"""The parts that the text reports of all the modern analyses share."""

from collections.abc import Iterator, Mapping
from typing import Any

from hytran.model.result import LABEL_KEYS, Result, quantities
from hytran.support.errors import printable
from hytran.support.tables import Column, table

_WORDS = {"state": {0.0: "shut", 1.0: "open", 2.0: "active"}, "choked": {0.0: "no", 1.0: "yes"}}


def heading(result: Result, counted: str) -> Iterator[str]:
    """Yield the title, the method and the status. `counted` says what `result.iterations` counts."""
    if result.title:
        yield printable(result.title) + "\n"
    yield f"{result.diagnostics.method}: {len(result.nodes['id'])} nodes, {len(result.links['id'])} links\n"
    noun = counted.removesuffix("s") if result.iterations == 1 else counted
    yield f"Status: {result.status.replace('_', ' ')}, after {result.iterations} {noun}\n"


def final_tables(result: Result, when: str = "") -> Iterator[str]:
    """Yield the tables of the nodes and the links at the last time. `when` is added to their titles."""
    for noun, columns in (("node", result.nodes), ("link", result.links)):
        yield from table(f"{noun.title()}s{when}", _columns(noun, columns, result.units))


def _columns(noun: str, values: Mapping[str, Any], units: Mapping[str, str]) -> list[Column]:
    columns: list[Column] = [
        (noun if key == "id" else key, values[key]) for key in LABEL_KEYS if key in values
    ]
    for name, history in quantities(values).items():
        if name in _WORDS:
            columns.append((name, [_WORDS[name].get(code, "-") for code in history[-1].tolist()]))
        else:
            label = name.replace("_mach", " Mach").replace("_", " ")
            columns.append((f"{label} ({units[name]})" if units[name] else label, history[-1]))
    return columns
