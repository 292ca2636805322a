"""The text report of a gas analysis."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hytran.model.gas import CHOKES, COLDEST, REACHES, STOPS_CHOKING
from hytran.model.result import Result
from hytran.reports.sections import final_tables, heading
from hytran.reports.transient import history_table
from hytran.support.tables import table

_OF_THE_WHOLE_RUN = ("highest_pressure", "lowest_temperature", "highest_temperature", "target_time")


def report(result: Result) -> Iterator[str]:
    """Yield the report's lines. A run that could not start has only a heading."""
    is_transient = result.diagnostics.method.startswith("Transient")
    yield from heading(result, "steps" if is_transient else "iterations")
    if not result.diagnostics.worst_residuals:
        return
    if is_transient:
        yield from _vessels(result)
        yield from _targets(result)
        yield from _choked_periods(result)
        yield from _other_events(result)
        yield from _histories(result)
    nodes = {name: values for name, values in result.nodes.items() if name not in _OF_THE_WHOLE_RUN}
    yield from final_tables(
        replace(result, nodes=nodes), f" at {result.time[-1]:g} s" if is_transient else ""
    )
    yield f"\nWorst residuals: {result.diagnostics.worst_residuals}\n"


def _vessel_indexes(result: Result) -> list[int]:
    return np.flatnonzero(~np.isnan(result.nodes["volume"][0])).tolist() if "volume" in result.nodes else []


def _vessels(result: Result) -> Iterator[str]:
    if not (vessels := _vessel_indexes(result)):
        return
    nodes, unit = result.nodes, result.units["pressure"]
    ids = [nodes["id"][at] for at in vessels]
    coldest_s = {event.element: event.time_s for event in result.events if event.description == COLDEST}
    yield from table(
        "Vessels",
        [
            ("vessel", ids),
            (f"first pressure ({unit})", nodes["pressure"][0, vessels]),
            (f"last pressure ({unit})", nodes["pressure"][-1, vessels]),
            (f"highest pressure ({unit})", nodes["highest_pressure"][-1, vessels]),
            ("lowest temperature (K)", nodes["lowest_temperature"][-1, vessels]),
            ("time of lowest (s)", np.array([coldest_s.get(name, 0.0) for name in ids])),
            ("highest temperature (K)", nodes["highest_temperature"][-1, vessels]),
        ],
    )


def _targets(result: Result) -> Iterator[str]:
    if reached := [event for event in result.events if event.description.startswith(REACHES)]:
        yield from table(
            "Target pressures",
            [
                ("node", [event.element for event in reached]),
                ("target", [event.description.removeprefix(REACHES).strip() for event in reached]),
                ("time reached (s)", np.array([event.time_s for event in reached])),
            ],
        )


def _choked_periods(result: Result) -> Iterator[str]:
    periods: dict[str, list[list[float]]] = {name: [] for name in result.links["id"]}
    for event in result.events:
        if event.description == CHOKES:
            periods[event.element].append([event.time_s, result.time[-1]])
        elif event.description == STOPS_CHOKING:
            periods[event.element][-1][1] = event.time_s
    ids = [name for name, spans in periods.items() for _ in spans]
    if not ids:
        yield "\nNo link was choked.\n"
        return
    starts_s, ends_s = np.array([span for spans in periods.values() for span in spans]).T
    yield from table(
        "Choked flow", [("link", ids), ("choked from (s)", starts_s), ("choked until (s)", ends_s)]
    )


def _other_events(result: Result) -> Iterator[str]:
    tabulated = (CHOKES, STOPS_CHOKING, COLDEST, REACHES)
    if events := [event for event in result.events if not event.description.startswith(tabulated)]:
        yield from table(
            "Events",
            [
                ("element", [f"{event.table[:-1]} {event.element}" for event in events]),
                ("event", [event.description for event in events]),
                ("time (s)", np.array([event.time_s for event in events])),
            ],
        )


def _histories(result: Result) -> Iterator[str]:
    nodes = _vessel_indexes(result) or list(range(len(result.nodes["id"])))
    yield from history_table(result, "Pressures", "nodes", "pressure", nodes)
    yield from history_table(result, "Temperatures", "nodes", "temperature", nodes)
    yield from history_table(result, "Flows", "links", "mass_flow", list(range(len(result.links["id"]))))
