"""Comparing a result with a table of reference values."""

import math
from functools import cache

import numpy as np

from hytran.batch.diff.compare import Row, Rules
from hytran.batch.diff.numbers import split_line, value_of
from hytran.batch.diff.tally import Deviation, Tally
from hytran.errors import DeckError, quoted, suggestion
from hytran.labels import Label
from hytran.result import Result, quantities
from hytran.spreadsheet import read_table
from hytran.text import Source

_REQUIRED = ("table", "id", "quantity", "value")


def compare_table(
    reference: Source, result: Result, rules: Rules, tally: Tally, rows: list[Row] | None
) -> None:
    """The columns are those of `--format csv`. With no time, a row is about the final state."""
    table = read_table(
        reference, lambda cells: set(_REQUIRED) <= set(map(str.lower, cells)), ", ".join(_REQUIRED)
    )
    names = [cell.lower() for cell in table.header.cells]
    entries = [(line, dict(zip(names, cells, strict=True))) for line, cells in table.rows()]
    if not entries:
        raise DeckError.at(reference.path, "the table has no rows")
    for quantity in rules.by_quantity.keys() - result.units.keys():
        raise DeckError.at(
            reference.path, f"its tolerances name {quoted(quantity)}; {suggestion(quantity, result.units)}"
        )

    @cache
    def positions(name: str) -> dict[str, int]:
        return {element: at for at, element in enumerate(getattr(result, name)["id"])}

    largest: dict[str, float] = {}
    for line, entry in entries:
        try:
            entry["value"] = table.plain_number(entry["value"])
            entry["time"] = table.plain_number(entry.get("time", ""))
            if entry["value"] and not math.isfinite(value_of(entry["value"])):
                raise ValueError(f"cannot read the value {quoted(entry['value'])}")
            if entry["table"] not in ("nodes", "links"):
                raise ValueError(f'the table must be "nodes" or "links", not {quoted(entry["table"])}')
        except ValueError as error:
            raise DeckError.at(reference.path, str(error), line) from None
        largest[entry["quantity"]] = max(
            largest.get(entry["quantity"], 0.0), abs(value_of(entry["value"] or "0"))
        )

    for line, entry in entries:
        tally.lines += 1
        wanted, quantity, element = entry["value"], entry["quantity"], entry["id"].removeprefix("'")
        label = Label(
            quantity, f"{entry['table'][:-1]} {element}", value_of(entry["time"]) if entry["time"] else None
        )
        try:
            value = _look_up(result, entry, positions(entry["table"]).get(element), label)
        except LookupError as error:
            got, differs = "", True
            tally.differs("values missing", f"line {line}, {label}: {error}")
        else:
            got = "" if math.isnan(value) else f"{value:.10g}"
            size = abs(value - value_of(wanted)) if wanted or got else 0.0
            allowed = rules.by_quantity.get(quantity, rules.tolerance).allowed(
                wanted or "0", largest[quantity]
            )
            differs = tally.judge(
                Deviation(line, label, wanted or "no value", got or "no value", size, allowed)
            )
        if rows is not None:
            text = f"{label} = {wanted}"
            rows.append(
                Row(line, text, line, f"{label} = {got}", differs, (len(split_line(text)) - 2,) * differs)
            )


def _look_up(result: Result, entry: dict[str, str], position: int | None, label: Label) -> float:
    histories = quantities(getattr(result, entry["table"]))
    if label.quantity not in histories:
        raise LookupError(f"there is no such quantity; {suggestion(label.quantity, histories)}")
    if position is None:
        raise LookupError("the result has no such element")
    if entry.get("unit", "") not in ("", result.units[label.quantity]):
        raise LookupError(f"the result is in {result.units[label.quantity]}, not {entry['unit']}")
    moment = -1 if label.time is None else int(np.abs(result.time - label.time).argmin())
    if label.time is not None and not math.isclose(result.time[moment], label.time, rel_tol=1e-9):
        raise LookupError("the result has no such time")
    return float(histories[label.quantity][moment, position])
