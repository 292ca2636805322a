"""The text report of a rigid-column transient."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hytran.model.result import ExtremeTimes, Result
from hytran.reports.sections import final_tables, heading
from hytran.support.tables import Column, table

_MOST_HISTORIES = 6
_EXTREMES = ("highest_pressure", "lowest_pressure")


def report(result: Result) -> Iterator[str]:
    """Yield the report's lines. A run that could not start has only a heading."""
    yield from heading(result, "steps")
    if result.extreme_times is None:
        return
    yield from history_table(result, "Flows", "links", "flow")
    yield from history_table(result, "Pressures", "nodes", "pressure")
    plain = {name: values for name, values in result.nodes.items() if name not in _EXTREMES}
    yield from final_tables(replace(result, nodes=plain), f" at {result.time[-1]:g} s")
    yield from extremes_table(result, result.extreme_times)


def history_table(result: Result, title: str, table_name: str, quantity: str) -> Iterator[str]:
    """Yield a quantity against time, for the elements that events name and then those that change most."""
    columns, noun = getattr(result, table_name), table_name.removesuffix("s")
    history, ids = columns[quantity], columns["id"]
    change = np.nan_to_num(np.fmax.reduce(history) - np.fmin.reduce(history))
    change[[ids.index(event.element) for event in result.events if event.table == table_name]] = np.inf
    shown = sorted(np.argsort(-change.astype(np.float32), kind="stable")[:_MOST_HISTORIES].tolist())
    title = f"{title} ({result.units[quantity]})"
    if len(shown) < len(ids):
        title += f", for the {len(shown)} {table_name} that matter most"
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
