"""The words on a picture."""

from hytran.model.result import Result
from hytran.support.errors import printable

_NOUNS = {"hytran": ("node", "branch"), "loop": ("junction", "line"), "comp": ("node", "section")}
_LONGEST_ID = 20


def noun_for(result: Result, table: str) -> str:
    return _NOUNS.get(result.kind, ("node", "link"))[table == "links"]


def element_label(result: Result, table: str, name: str) -> str:
    if (result.kind, table) == ("comp", "nodes"):
        return f"{'tank' if name.isdigit() else 'junction'} {name}"
    return f"{noun_for(result, table)} {short(name)}"


def axis_label(result: Result, quantity: str) -> str:
    unit = result.units[quantity]
    return quantity.replace("_", " ") + f" ({unit})" * bool(unit)


def short(name: str) -> str:
    return printable(name if len(name) <= _LONGEST_ID else name[: _LONGEST_ID - 1] + "…")
