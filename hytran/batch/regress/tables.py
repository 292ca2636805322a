"""Comparing a result with a table of reference values."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal
from functools import cache

import numpy as np

from hytran.batch.diff.compare import Row, Rules
from hytran.batch.diff.numbers import split_line, value_of
from hytran.batch.diff.tally import Deviation, Tally
from hytran.model.result import Result, quantities
from hytran.support.errors import DeckError, quoted, suggestion
from hytran.support.labels import Label
from hytran.support.spreadsheet import read_table
from hytran.support.text import Source
from hytran.support.unit_names import same_unit

_REQUIRED = ("table", "id", "quantity", "value")
_TABLES = {"nodes": "nodes", "node": "nodes", "links": "links", "link": "links"}
_NUMERAL = re.compile(r"\d+([.,]\d*)?([eE][+-]?\d{1,3})?")


class _Elements:
    """An index of ids that also finds one that a spreadsheet has changed: 1.0 for 1, 7 for 007, or another
    case.
    """

    def __init__(self, ids: Sequence[str]) -> None:
        self._exact = {element: at for at, element in enumerate(ids)}
        self._alike: dict[str | Decimal, list[int]] = {}
        for at, element in enumerate(ids):
            self._alike.setdefault(self._key(element), []).append(at)

    def position_of(self, element: str) -> int | None:
        """Return the element's position, or None if no one id is meant."""
        if element in self._exact:
            return self._exact[element]
        alike = self._alike.get(self._key(element), [])
        return alike[0] if len(alike) == 1 else None

    @staticmethod
    def _key(element: str) -> str | Decimal:
        return Decimal(element.replace(",", ".")) if _NUMERAL.fullmatch(element) else element.lower()


def compare_table(
    reference: Source, result: Result, rules: Rules, tally: Tally, rows: list[Row] | None
) -> None:
    """Compare a result with a table of values, and record the differences in `tally`.

    The columns are those of `--format csv`. A row with no time refers to the final state.
    """
    entries = _read_entries(reference, result)
    largest: dict[str, float] = {}
    for _, entry in entries:
        size = abs(value_of(entry["value"] or "0"))
        largest[entry["quantity"]] = max(largest.get(entry["quantity"], 0.0), size)
    tally.note_unused_tolerances(rules.by_quantity, largest)

    @cache
    def elements(name: str) -> _Elements:
        return _Elements(getattr(result, name)["id"])

    for line, entry in entries:
        tally.lines += 1
        wanted, quantity, element = entry["value"], entry["quantity"], entry["id"].removeprefix("'")
        label = Label(
            quantity, f"{entry['table'][:-1]} {element}", value_of(entry["time"]) if entry["time"] else None
        )
        try:
            value = _look_up(result, entry, elements(entry["table"]).position_of(element), label)
        except LookupError as error:
            got, differs = "", True
            tally.differs("values missing", f"line {line}, {label}: {error}")
        else:
            got = "" if math.isnan(value) else f"{value:.10g}"
            size = abs(value - value_of(wanted)) if wanted or got else 0.0
            allowed = rules.by_quantity.get(quantity, rules.tolerance).allowed(
                wanted or "0", largest[quantity]
            )
            differs = tally.record(
                Deviation(line, label, wanted or "no value", got or "no value", size, allowed)
            )
        if rows is not None:
            text = f"{label} = {wanted}"
            marked = (len(split_line(text)) - 2,) if differs else ()
            rows.append(Row(line, text, line, f"{label} = {got}", differs, marked))


def _read_entries(reference: Source, result: Result) -> list[tuple[int, dict[str, str]]]:
    """Return each row's line and its cells by column, with numbers and names spelt as the result has them."""
    table = read_table(
        reference, lambda cells: set(_REQUIRED) <= set(map(str.lower, cells)), ", ".join(_REQUIRED)
    )
    names = [cell.lower() for cell in table.header.cells]
    entries = [(line, dict(zip(names, cells, strict=True))) for line, cells in table.rows()]
    if not entries:
        raise DeckError.at(reference.path, "the table has no rows")
    style = table.number_style(entry.get(name, "") for _, entry in entries for name in ("value", "time"))
    if style.point == "unknown":
        style = style._replace(point="decimal")  # safe to assume: if wrong, the comparison fails
    if style.comma == "unknown" and table.delimiter == ";":
        style = style._replace(comma="decimal")
    known_quantities = {quantity.lower(): quantity for quantity in result.units}
    for line, entry in entries:
        try:
            entry["value"] = style.plain_number(entry["value"])
            entry["time"] = style.plain_number(entry.get("time", ""))
            if entry["value"] and not math.isfinite(value_of(entry["value"])):
                raise ValueError(f"cannot read the value {quoted(entry['value'])}")
            if entry["time"] and not math.isfinite(value_of(entry["time"])):
                raise ValueError(f"cannot read the time {quoted(entry['time'])}")
            if entry["table"].lower() not in _TABLES:
                raise ValueError(f'the table must be "nodes" or "links", not {quoted(entry["table"])}')
        except ValueError as error:
            raise DeckError.at(reference.path, str(error), line) from None
        entry["table"] = _TABLES[entry["table"].lower()]
        entry["quantity"] = known_quantities.get(
            entry["quantity"].lower().replace(" ", "_"), entry["quantity"]
        )
    return entries


def _look_up(result: Result, entry: dict[str, str], position: int | None, label: Label) -> float:
    histories = quantities(getattr(result, entry["table"]))
    if label.quantity not in histories:
        raise LookupError(f"there is no such quantity; {suggestion(label.quantity, histories)}")
    if position is None:
        raise LookupError("the result has no such element")
    if entry.get("unit") and not same_unit(entry["unit"], result.units[label.quantity]):
        raise LookupError(f"the result is in {result.units[label.quantity]}, not {entry['unit']}")
    moment = -1 if label.time is None else int(np.abs(result.time - label.time).argmin())
    if label.time is not None and not math.isclose(result.time[moment], label.time, rel_tol=1e-9):
        raise LookupError("the result has no such time")
    return float(histories[label.quantity][moment, position])
