"""The words on a picture or a page."""

from hytran.model.result import Result
from hytran.support.errors import printable

_NOUNS = {"hytran": ("node", "branch"), "loop": ("junction", "line"), "comp": ("junction", "section")}
_GAS_WORDS = {"tank": "vessel", "reservoir": "fixed pressure"}
_MAX_ID_LENGTH = 20


def noun_for(result: Result, table: str) -> str:
    """Return what the result's kind of deck calls one of its "nodes" or "links"."""
    return _NOUNS.get(result.kind, ("node", "link"))[table == "links"]


def symbol_words(result: Result, symbol: str) -> str:
    """Return what a symbol, such as "tank", stands for in this result."""
    is_gas_network = "head" not in result.nodes and result.kind != "comp"
    return _GAS_WORDS.get(symbol, symbol) if is_gas_network else symbol


def element_name(result: Result, table: str, element: str, symbol: str | None) -> str:
    """Return a name such as "pump 9". An id that says what it is, such as "PUMP-9", stands alone."""
    noun = noun_for(result, table)
    if symbol:
        words = symbol_words(result, symbol)
        # A card deck numbers the line that a pump is on, and not the pump. Only COMP's tanks have numbers.
        if " " in words or (result.kind in _NOUNS and (result.kind, table) != ("comp", "nodes")):
            return f"{noun} {element} ({words})"
        noun = words
    return element if element.lower().startswith(noun) else f"{noun} {element}"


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
