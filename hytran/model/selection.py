"""Picking values out of a result by name: `head[5]`, `flow`, `max(abs(velocity))`."""

import re
from typing import NamedTuple

import numpy as np

from hytran.model.result import Result, quantities
from hytran.model.settings import find_id
from hytran.support.arrays import Floats
from hytran.support.errors import DeckError, quoted, suggestion

_CALL = re.compile(r"\s*(min|max|abs)\s*\((.*)\)\s*", re.IGNORECASE | re.DOTALL)
_NAME = re.compile(r"\s*(\w+)\s*(?:\[(.+)\]\s*)?")
_OF_THE_PUMPS = ("energy_kwh", "peak_kw", "cost", "cost_per_day")
_OF_THE_RUN = ("iterations", "time", *_OF_THE_PUMPS)


class Selection(NamedTuple):
    """A quantity of one element, or of all if `element` is None."""

    quantity: str
    element: str | None

    def table_in(self, result: Result) -> str:
        """Return "nodes" or "links", whichever has the quantity. Raises ValueError if neither does."""
        for table in ("nodes", "links"):
            if isinstance(getattr(result, table).get(self.quantity), np.ndarray):
                return table
        known = [*quantities(result.nodes), *quantities(result.links)]
        raise ValueError(f"there is no quantity {quoted(self.quantity)}; {suggestion(self.quantity, known)}")

    def history_in(self, result: Result) -> Floats:
        """Return the values in the result's units, indexed [time][element]."""
        name = self.table_in(result)
        table = getattr(result, name)
        history: Floats = table[self.quantity]
        if self.element is None:
            return history
        at = find_id(table["id"], self.element, name[:-1])
        return history[:, at : at + 1]


class Figure(NamedTuple):
    """One number from a result."""

    text: str
    selection: Selection
    extreme: str | None
    absolute: bool

    def value_in(self, result: Result) -> float:
        """Return the number, or NaN if there is none. A run that ends in a steady state is judged by that alone."""
        if self.selection.quantity in _OF_THE_PUMPS:
            return self._energy_figure_in(result)
        if self.selection.quantity in _OF_THE_RUN:
            return result.iterations if self.selection.quantity == "iterations" else float(result.time[-1])
        history = self.selection.history_in(result)
        values = history if self.extreme and result.status == "finished" else history[-1]
        values = np.abs(values) if self.absolute else values
        return float((np.fmin if self.extreme == "min" else np.fmax).reduce(values, axis=None)) + 0.0

    def _energy_figure_in(self, result: Result) -> float:
        name, pump = self.selection
        if result.energy is None:
            raise ValueError("only an extended period has this; add --extended")
        pumps = result.energy["pumps"]
        if pump is not None:
            return float(pumps[find_id([each["id"] for each in pumps], pump, "pump")][name])
        if self.extreme:
            values = [each[name] for each in pumps]
            return float((min if self.extreme == "min" else max)(values, default=np.nan))
        return float(result.energy[name])


def parse_selection(text: str, option: str) -> Selection:
    """Return what a text such as head[5] selects. Raises DeckError, naming `option`, if it cannot be read."""
    if not (match := _NAME.fullmatch(text)):
        raise DeckError.at(option, f"cannot read {quoted(text)}; write QUANTITY or QUANTITY[ID]")
    return Selection(match[1].lower(), match[2] and match[2].strip())


def parse_figure(text: str, option: str) -> Figure:
    """Return the number that a text such as max(abs(flow)) asks for. Raises DeckError, naming `option`."""
    rest, extreme, absolute = text, None, False
    if (call := _CALL.fullmatch(rest)) and call[1].lower() != "abs":
        rest, extreme = call[2], call[1].lower()
    if (call := _CALL.fullmatch(rest)) and call[1].lower() == "abs":
        rest, absolute = call[2], True
    selection = parse_selection(rest, option) if _NAME.fullmatch(rest) else None
    if selection is None or not (extreme or selection.element or selection.quantity in _OF_THE_RUN):
        raise DeckError.at(
            option, f"{quoted(text)} is not one value; write QUANTITY[ID], min(QUANTITY) or max(QUANTITY)"
        )
    return Figure(text, selection, extreme, absolute)
