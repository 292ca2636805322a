"""The water-quality part of an extended period's text report."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from hytran.model.period_summary import elapsed_time
from hytran.model.result import Result, layout_of
from hytran.support.errors import printable
from hytran.support.tables import table


def quality_tables(result: Result) -> Iterator[str]:
    """Yield the extremes of the reported qualities, and the mass balance. A run without quality yields nothing."""
    if result.quality is None:
        return
    yield from _extremes_table(result, result.quality["name"])
    yield from _mass_balance_table(result.quality)


def _extremes_table(result: Result, name: str) -> Iterator[str]:
    """The last report has rows of its own, since the first ones show little but the initial qualities."""
    ids, types, history = result.nodes["id"], layout_of(result).node_types, result.nodes["quality"]
    nodes = np.flatnonzero([types.get(node) != "reservoir" for node in ids])
    if not (nodes.size and history.size and np.isfinite(history).all()):
        return
    lowest, highest = nodes[history.min(axis=0)[nodes].argmin()], nodes[history.max(axis=0)[nodes].argmax()]
    rows: dict[str, tuple[Any, Any]] = {
        "lowest": (history[:, lowest].argmin(), lowest),
        "highest": (history[:, highest].argmax(), highest),
    }
    if len(history) > 1:
        rows["lowest at the end"] = (-1, nodes[history[-1, nodes].argmin()])
        rows["highest at the end"] = (-1, nodes[history[-1, nodes].argmax()])
    reports, places = np.array(list(rows.values())).T
    yield from table(
        f"{printable(name)} at junctions and tanks",
        [
            ("extreme", list(rows)),
            ("node", [ids[node] for node in places]),
            ("time", [elapsed_time(time_s) for time_s in result.time[reports]]),
            (f"quality ({result.units['quality']})", history[reports, places]),
        ],
    )


def _mass_balance_table(summary: Mapping[str, Any]) -> Iterator[str]:
    balance = summary["mass_balance"]
    terms = {"initial mass": balance["initial"], "inflow": balance["inflow"], "outflow": balance["outflow"]}
    if summary["parameter"] == "age":
        terms["gained by ageing"] = -balance["reacted_in_bulk"] - balance["reacted_in_tanks"]
    elif summary["parameter"] == "chemical":
        terms["decayed in bulk"] = balance["reacted_in_bulk"]
        terms["decayed at walls"] = balance["reacted_at_walls"]
        terms["decayed in tanks"] = balance["reacted_in_tanks"]
    if balance["lost_in_merging"]:
        terms["lost in merging"] = balance["lost_in_merging"]
    terms["final mass"] = balance["final"]
    masses = np.array(list(terms.values()))
    yield from table("Mass balance", [("term", list(terms)), (f"mass ({summary['mass_unit']})", masses)])
    yield f"Mass ratio: {balance['ratio']:.5f}\n"
