"""The readable report of a transient."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hytran.model.events import LINK_ACTIONS
from hytran.model.result import Result
from hytran.reports.steady import Column, final_tables, heading, table
from hytran.solvers.rigid_column.simulation import RigidColumnSimulation
from hytran.support.arrays import Floats

_MOST_HISTORIES = 6
_EXTREMES = ("highest_pressure", "lowest_pressure")


def transient_report(simulation: RigidColumnSimulation, result: Result) -> Iterator[str]:
    start = {"steady": "the steady state", "rest": "rest", "deck": "the punched flows"}[simulation.plan.start]
    yield from heading(result, f"Transient by the rigid-column method, from {start}", "steps")
    if not simulation.record.times_s:
        return
    for title, noun, columns, quantity in (
        ("Flows", "link", result.links, "flow"),
        ("Pressures", "node", result.nodes, "pressure"),
    ):
        named = [
            e.element for e in simulation.schedule.events if (e.action in LINK_ACTIONS) == (noun == "link")
        ]
        shown = _most_telling(columns[quantity], named)
        histories: list[Column] = [(f"{noun} {columns['id'][at]}", columns[quantity][:, at]) for at in shown]
        which = f", for the {len(shown)} {noun}s that matter most" * (len(shown) < len(columns["id"]))
        yield from table(
            f"{title} ({result.units[quantity]}){which}", [("time (s)", result.time), *histories]
        )

    plain = {name: values for name, values in result.nodes.items() if name not in _EXTREMES}
    yield from final_tables(replace(result, nodes=plain), f" at {result.time[-1]:g} s")
    unit, record = result.units["pressure"], simulation.record
    yield from table(
        "Extreme pressures",
        [
            ("node", result.nodes["id"]),
            (f"highest ({unit})", result.nodes["highest_pressure"][-1]),
            ("time of highest (s)", record.highest.time_s),
            (f"lowest ({unit})", result.nodes["lowest_pressure"][-1]),
            ("time of lowest (s)", record.lowest.time_s),
        ],
    )


def _most_telling(history: Floats, named: list[int]) -> list[int]:
    """Those that events name, then those that change most."""
    change = np.nan_to_num(np.fmax.reduce(history) - np.fmin.reduce(history))
    change[named] = np.inf
    order = np.argsort(-change.astype(np.float32), kind="stable")
    return sorted(order[:_MOST_HISTORIES].tolist())
