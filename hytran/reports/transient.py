"""The sections that the reports of all transients share."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hytran.model.result import ExtremeTimes, Result
from hytran.reports.sections import final_tables
from hytran.support.tables import Column, table

_MAX_HISTORIES = 6
_EXTREMES = ("highest_pressure", "lowest_pressure")


def histories_and_final_state(result: Result) -> Iterator[str]:
    """Yield the chief flows and pressures against time, then every node and link at the last time."""
    yield from history_table(result, "Flows", "links", "flow")
    yield from history_table(result, "Pressures", "nodes", "pressure")
    plain = replace(result, nodes=_without_extremes(result.nodes), links=_without_extremes(result.links))
    yield from final_tables(plain, f" at {result.time[-1]:g} s")


def _without_extremes(columns: Mapping[str, Any]) -> dict[str, Any]:
    return {name: values for name, values in columns.items() if name not in _EXTREMES}


def history_table(
    result: Result, title: str, table_name: str, quantity: str, candidates: Sequence[int] | None = None
) -> Iterator[str]:
    """Yield a quantity against time, for the candidates at which it changes most.

    With no candidates given, it is for the elements that events name, and then for those that change most.
    """
    columns, noun = getattr(result, table_name), table_name.removesuffix("s")
    history, ids = columns[quantity], columns["id"]
    change = np.nan_to_num(np.fmax.reduce(history) - np.fmin.reduce(history)).astype(np.float32)
    if candidates is None:
        change[[ids.index(event.element) for event in result.events if event.table == table_name]] = np.inf
    among = np.arange(len(ids)) if candidates is None else np.array(candidates, dtype=np.intp)
    shown = sorted(among[np.argsort(-change[among], kind="stable")[:_MAX_HISTORIES]].tolist())
    title = f"{title} ({result.units[quantity]})"
    if len(shown) < len(among):
        title += (
            f", for the {len(shown)} {table_name} that {'matter' if candidates is None else 'change'} most"
        )
    histories: list[Column] = [(f"{noun} {ids[at]}", history[:, at]) for at in shown]
    yield from table(title, [("time (s)", result.time), *histories])


def extremes_table(result: Result, times: ExtremeTimes) -> Iterator[str]:
    """Yield each node's highest and lowest pressures, with their times."""
    unit = result.units["pressure"]
    yield from table(
        "Extreme pressures",
        [
            ("node", result.nodes["id"]),
            (f"highest ({unit})", result.nodes["highest_pressure"][-1]),
            ("time of highest (s)", times.highest_s),
            (f"lowest ({unit})", result.nodes["lowest_pressure"][-1]),
            ("time of lowest (s)", times.lowest_s),
        ],
    )
