"""The text report of an extended period. It opens with what an engineer asks first."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from hytran.model.period_summary import PeriodSummary, elapsed_time
from hytran.model.result import ExtremeTimes, Result, quantities
from hytran.physics.units import FOOT_M
from hytran.reports.quality import quality_tables
from hytran.reports.sections import final_tables, heading
from hytran.support.arrays import Floats
from hytran.support.tables import Column, table

_MAX_EVENTS = 200
_MAX_SHORT_JUNCTIONS = 20
_MAX_HISTORIES = 8
_STATISTICS: dict[str, Callable[[Floats], Floats]] = {
    "average": lambda values: np.nansum(values, axis=0) / np.isfinite(values).sum(axis=0),
    "minimum": np.fmin.reduce,
    "maximum": np.fmax.reduce,
    "range": lambda values: np.fmax.reduce(values) - np.fmin.reduce(values),
}


def report(result: Result) -> Iterator[str]:
    """Yield the report's lines. A run that could not solve time 0 has only a heading."""
    yield from heading(result, "steps")
    period = result.period
    if period is None or result.extreme_times is None or result.energy is None:
        return
    yield f"Duration: {elapsed_time(period.duration_s)}\n"
    yield from _pressures(result, period, result.extreme_times)
    yield from _tanks(result, period, result.extreme_times)
    yield from _pumps(result.energy)
    yield from _unmet_demand(result, period)
    yield from _events(result)
    yield from _volumes(result, period)
    yield from quality_tables(result)
    yield from _histories(result, period, result.energy)
    if period.statistic == "none":
        yield from final_tables(result, f" at {elapsed_time(result.time[-1])}")
    else:
        nodes, links = (_statistic_of(each, period.statistic) for each in (result.nodes, result.links))
        yield from final_tables(
            replace(result, nodes=nodes, links=links), f": {period.statistic} over the reports"
        )


def _pressures(result: Result, period: PeriodSummary, times: ExtremeTimes) -> Iterator[str]:
    rows = []
    for label, values, times_s, sign in (
        ("lowest", period.lowest_pressure, times.lowest_s, 1),
        ("lowest at a demand", period.lowest_pressure_at_demand, period.time_of_lowest_at_demand_s, 1),
        ("highest", period.highest_pressure, times.highest_s, -1),
    ):
        is_known = period.is_junction & ~np.isnan(values)
        if is_known.any():
            node = int(np.where(is_known, sign * values, np.inf).argmin())
            rows.append((label, values[node], result.nodes["id"][node], elapsed_time(times_s[node])))
    if rows:
        labels, pressures, ids, when = zip(*rows, strict=True)
        pressure = (f"pressure ({result.units['pressure']})", np.array(pressures))
        yield from table(
            "Pressures at junctions", [("extreme", labels), pressure, ("node", ids), ("time", when)]
        )


def _tanks(result: Result, period: PeriodSummary, times: ExtremeTimes) -> Iterator[str]:
    if not len(period.tanks):
        return
    initial, lowest, highest, final = period.tank_levels
    yield from table(
        f"Tank levels ({result.units['head']})",
        [
            ("tank", [result.nodes["id"][node] for node in period.tanks]),
            ("initial", initial),
            ("lowest", lowest),
            ("time of lowest", _times(times.lowest_s[period.tanks])),
            ("highest", highest),
            ("time of highest", _times(times.highest_s[period.tanks])),
            ("final", final),
        ],
    )


def _pumps(energy: Mapping[str, Any]) -> Iterator[str]:
    pumps = energy["pumps"]
    if not pumps:
        return
    labels = {
        "hours": "hours",
        "average_efficiency_percent": "efficiency (%)",
        "average_kw": "average (kW)",
        "peak_kw": "peak (kW)",
        "energy_kwh": "energy (kWh)",
        "cost_per_day": "cost a day",
    }
    figures: list[Column] = [
        (label, np.array([pump[key] for pump in pumps])) for key, label in labels.items()
    ]
    ids, starts = ([str(pump[key]) for pump in pumps] for key in ("id", "starts"))
    yield from table("Pumps", [("pump", ids), ("starts", starts), *figures])
    cost = "" if np.isnan(energy["cost_per_day"]) else f", at a cost of {energy['cost_per_day']:.2f} a day"
    charge = f"; the demand charge is {energy['demand_charge']:.2f}" if energy["demand_charge"] else ""
    yield f"In all: {energy['energy_kwh']:.1f} kWh{cost}; the peak is {energy['peak_kw']:.1f} kW{charge}\n"


def _unmet_demand(result: Result, period: PeriodSummary) -> Iterator[str]:
    short = np.flatnonzero(period.unmet_s)
    if not short.size:
        yield "\nUnmet demand: none\n"
        return
    unit, size_m3 = _volume_unit(result)
    shown = short[np.argsort(-np.abs(period.unmet_m3[short]), kind="stable")[:_MAX_SHORT_JUNCTIONS]]
    title = f"Unmet demand: {period.unmet_m3.clip(min=0).sum() / size_m3:.6g} {unit}"
    if len(shown) < len(short):
        title += f", at {len(short)} junctions, of which these lack most"
    yield from table(
        title,
        [
            ("node", [result.nodes["id"][node] for node in shown]),
            (f"volume ({unit})", period.unmet_m3[shown] / size_m3),
            ("hours", period.unmet_s[shown] / 3600),
        ],
    )


def _events(result: Result) -> Iterator[str]:
    shown = result.events[:_MAX_EVENTS]
    if not shown:
        yield "\nEvents: none\n"
        return
    is_whole = len(shown) == len(result.events)
    yield from table(
        "Events"
        if is_whole
        else f"Events: the first {len(shown)} of {len(result.events)}; --format json has all",
        [
            ("time", [elapsed_time(event.time_s) for event in shown]),
            ("element", [f"{event.table.removesuffix('s')} {event.element}" for event in shown]),
            ("event", [event.description for event in shown]),
        ],
    )


def _volumes(result: Result, period: PeriodSummary) -> Iterator[str]:
    unit, size_m3 = _volume_unit(result)
    labels = [
        "in from reservoirs",
        "in at junctions",
        "in by rounding to whole seconds",
        "out at junctions",
        "out to reservoirs",
        "spilled from tanks",
        "gained by tanks",
    ]
    yield from table(
        "Volume balance", [("water", labels), (f"volume ({unit})", np.array(period.volumes) / size_m3)]
    )
    yield f"Relative error: {abs(period.volumes.error()):.1e}\n"


def _histories(result: Result, period: PeriodSummary, energy: Mapping[str, Any]) -> Iterator[str]:
    ids, units = result.links["id"], result.units
    levels = result.nodes["head"][:, period.tanks] - period.tank_elevations
    tank_names = [f"tank {result.nodes['id'][node]}" for node in period.tanks]
    yield from _history_table(
        f"Tank levels at each report ({units['head']})", result.time, tank_names, levels
    )
    pumps = [pump["id"] for pump in energy["pumps"]]
    flows = result.links["flow"][:, [ids.index(pump) for pump in pumps]]
    pump_names = [f"pump {pump}" for pump in pumps]
    yield from _history_table(f"Pump flows at each report ({units['flow']})", result.time, pump_names, flows)


def _history_table(title: str, times_s: Floats, names: list[str], values: Floats) -> Iterator[str]:
    if not names or len(times_s) < 2:
        return
    if len(names) > _MAX_HISTORIES:
        title += f", for the first {_MAX_HISTORIES} of {len(names)}"
    columns: list[Column] = [(name, values[:, at]) for at, name in enumerate(names[:_MAX_HISTORIES])]
    yield from table(title, [("time", _times(times_s)), *columns])


def _statistic_of(columns: Mapping[str, Any], statistic: str) -> dict[str, Any]:
    """As in EPANET, every report has the same weight, and a link's direction is left out."""
    reduced = {name: values for name, values in columns.items() if name != "state"}
    for name, values in quantities(reduced).items():
        is_directed = name in ("flow", "velocity", "head_loss")
        reduced[name] = _STATISTICS[statistic](np.abs(values) if is_directed else values)[None]
    return reduced


def _times(times_s: Floats) -> list[str]:
    return ["-" if np.isnan(time_s) else elapsed_time(time_s) for time_s in times_s.tolist()]


def _volume_unit(result: Result) -> tuple[str, float]:
    return ("ft3", FOOT_M**3) if result.units["head"] == "ft" else ("m3", 1.0)
