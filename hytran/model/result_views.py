"""A result as a pandas table, and as a short table in a notebook."""

from collections.abc import Iterator
from html import escape
from importlib import import_module
from typing import Any

import numpy as np

from hytran.model.result import Result, quantities
from hytran.model.selection import parse_selection
from hytran.model.settings import find_id
from hytran.support.errors import DeckError, format_counts, printable
from hytran.support.extras import require_extra

_MOST_NOTES = 5
_TABLES = ("nodes", "links")


def frame_of(result: Result, quantity: str, table: str | None = None) -> Any:
    """Return what `Result.frame` does. Raises DeckError for a quantity or an id that the result lacks."""
    if table is not None and table not in _TABLES:
        raise DeckError.at("frame", f'table must be "nodes" or "links", not {table!r}')
    selection = parse_selection(str(quantity), "frame")
    try:
        found_in = selection.table_in(result)
        table = table or found_in
        columns = getattr(result, table)
        if selection.quantity not in quantities(columns):
            raise ValueError(f"{selection.quantity} is a quantity of the {found_in}, not of the {table}")
        ids, values = columns["id"], columns[selection.quantity]
        if selection.element is not None:
            at = find_id(ids, selection.element, table[:-1])
            ids, values = ids[at : at + 1], values[:, at : at + 1]
    except ValueError as error:
        raise DeckError.at("frame", str(error)) from None
    require_extra("frames", "pandas", "Result.frame")
    pd = import_module("pandas")

    frame = pd.DataFrame(
        values, index=pd.Index(result.time, name="time"), columns=pd.Index(ids, name=table[:-1]), copy=True
    )
    frame.attrs["unit"] = result.units[selection.quantity]
    return frame


def notebook_html(result: Result) -> str:
    """Return HTML with the run's status, each quantity's range, and the first notes."""
    sizes = format_counts(node=len(result.nodes["id"]), link=len(result.links["id"]), time=len(result.time))
    heading = f"<b>{_text(result.title or result.kind)}</b>: {result.status.replace('_', ' ')}; {sizes}"
    rows = [_row("th", ["of", "quantity", "unit", "lowest", "at", "highest", "at"])]
    rows += [_row("td", cells) for cells in _ranges(result)]
    remarks = [result.message] if result.message else []
    remarks += [f"note: {note}" for note in result.notes[:_MOST_NOTES]]
    if len(result.notes) > _MOST_NOTES:
        remarks.append(f"and {len(result.notes) - _MOST_NOTES} more in .notes")
    items = "".join(f"<li>{_text(remark)}</li>" for remark in remarks)
    # The two classes keep Jupyter from reading text between dollar signs as mathematics.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p>{heading}</p>'
        f"<table>{''.join(rows)}</table><ul>{items}</ul></div>"
    )


def _ranges(result: Result) -> Iterator[list[str]]:
    # As in a sweep, a run that converged on a steady state is judged by that state alone.
    first = len(result.time) - 1 if result.status == "converged" else 0
    for table in _TABLES:
        columns = getattr(result, table)
        for name, history in quantities(columns).items():
            values = history[first:]
            if name == "state" or np.isnan(values).all():
                continue
            cells = [table, name, result.units[name]]
            for flat_index in (np.nanargmin(values), np.nanargmax(values)):
                row, element = divmod(int(flat_index), values.shape[1])
                when = f", {result.time[first + row]:g} s" if len(values) > 1 else ""
                cells += [f"{values[row, element]:z.6g}", columns["id"][element] + when]
            yield cells


def _row(tag: str, cells: list[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{_text(cell)}</{tag}>" for cell in cells) + "</tr>"


def _text(text: str) -> str:
    return escape(printable(text))
