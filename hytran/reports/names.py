"""The words on a picture or a page."""

from collections.abc import Mapping

from hytran.model.result import Result
from hytran.support.errors import printable

_NOUNS = {"hytran": ("node", "branch"), "loop": ("junction", "line"), "comp": ("junction", "section")}
_MAX_ID_LENGTH = 20


def noun_for(result: Result, table: str) -> str:
    """Return what the result's kind of deck calls one of its "nodes" or "links"."""
    return _NOUNS.get(result.kind, ("node", "link"))[table == "links"]


def nouns_by_id(result: Result, table: str, types: Mapping[str, str]) -> Mapping[str, str]:
    """Return the types that can stand before an id, as in "pump 9".

    A card deck numbers the line that a pump is on and not the pump, so its elements keep their own nouns.
    """
    if result.kind in _NOUNS and (result.kind, table) != ("comp", "nodes"):
        return {}
    return types


def element_name(noun: str, element: str) -> str:
    """Return a name such as "pump 9". An id that says what it is, such as "PUMP-9", stands alone."""
    return short_id(element) if element.lower().startswith(noun) else f"{noun} {short_id(element)}"


def quantity_words(result: Result, quantity: str) -> str:
    """Return a quantity's name in words. A water quality has its own, such as "Chlorine"."""
    if quantity == "quality" and result.quality:
        return short_id(result.quality["name"])
    return quantity.replace("_", " ").replace(" mach", " Mach")


def axis_label(result: Result, quantity: str) -> str:
    """Return a quantity's name with its unit, such as "head loss (ft)"."""
    name, unit = quantity_words(result, quantity), printable(result.units[quantity])
    return f"{name} ({unit})" if unit else name


def short_id(name: str) -> str:
    """Return an id that is short enough for a label, with no control characters."""
    return printable(name if len(name) <= _MAX_ID_LENGTH else name[: _MAX_ID_LENGTH - 1] + "…")
