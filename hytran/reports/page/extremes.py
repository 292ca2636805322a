"""The highest and lowest values of a run, with their places and times."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hytran.model.result import Layout, Result
from hytran.reports.names import quantity_words
from hytran.reports.shown import DIRECTED_QUANTITIES, elements_of_type, flow_quantity, is_timed
from hytran.support.arrays import Floats

_LOWEST, _HIGHEST = -1, 1
_WORDS = {_LOWEST: "Lowest", _HIGHEST: "Highest"}


class Extreme(NamedTuple):
    """One extreme value, in the result's unit for `quantity`."""

    label: str
    table: str
    quantity: str
    element: int
    value: float
    time_s: float | None  # None if the run is steady, or the time is not known


class _Peaks(NamedTuple):
    """Each element's own lowest or highest value of a quantity, and when it first had it."""

    table: str
    quantity: str
    sign: int
    values: Floats
    times_s: Floats | None

    def extreme(self, label: str, skipped: list[int] | None = None) -> Iterator[Extreme]:
        """Yield the most extreme of the values, if there are any."""
        is_known = np.isfinite(self.values)
        is_known[skipped or []] = False
        if is_known.any():
            at = int(np.where(is_known, self.sign * self.values, -np.inf).argmax())
            time_s = None if self.times_s is None or np.isnan(self.times_s[at]) else float(self.times_s[at])
            yield Extreme(label, self.table, self.quantity, at, float(self.values[at]), time_s)


def extremes_of(result: Result, layout: Layout) -> list[Extreme]:
    """Return the extremes over every step where the analysis keeps them, or else over the reported times."""
    return [*_pressures(result, layout), *_temperatures(result), *_maxima(result), *_largest_cavity(result)]


def _pressures(result: Result, layout: Layout) -> Iterator[Extreme]:
    # The pressure at a liquid's free surface says nothing about the network.
    surfaces = elements_of_type(result, layout, "nodes", "reservoir", "tank")
    if "head" not in result.nodes or len(surfaces) == len(result.nodes["id"]):
        surfaces = []
    for sign, word in _WORDS.items():
        at_nodes = _kept_pressures(result, "nodes", sign)
        yield from at_nodes.extreme(f"{word} pressure", surfaces)
        if result.surge:
            # A link's extreme is news only if no node has it, not even a free surface.
            limit = np.fmax.reduce(sign * at_nodes.values)
            in_links = _kept_pressures(result, "links", sign).extreme(f"{word} pressure in a link")
            yield from (each for each in in_links if sign * each.value > limit + 1e-5 * abs(limit))
    if period := result.period:
        values, times_s = period.lowest_pressure_at_demand, period.time_of_lowest_at_demand_s
        peaks = _Peaks("nodes", "pressure", _LOWEST, values, times_s)
        yield from peaks.extreme("Lowest at a demand", surfaces)


def _kept_pressures(result: Result, table: str, sign: int) -> _Peaks:
    """Return each element's extreme pressure, over every step if the analysis has kept it."""
    name = f"{_WORDS[sign].lower()}_pressure"
    times = result.surge.link_extreme_times if table == "links" and result.surge else result.extreme_times
    if times is None or not (result.period or name in getattr(result, table)):
        return _reported(result, "nodes", "pressure", sign, running=name)
    values = getattr(result.period, name) if result.period else getattr(result, table)[name][-1]
    times_s = times.lowest_s if sign == _LOWEST else times.highest_s
    return _Peaks(table, "pressure" if table == "nodes" else name, sign, values, times_s)


def _temperatures(result: Result) -> list[Extreme]:
    """Return the lowest and highest temperatures, unless they differ only by round-off."""
    if "temperature" not in result.nodes:
        return []
    found: list[Extreme] = []
    for sign, word in _WORDS.items():
        peaks = _reported(result, "nodes", "temperature", sign, running=f"{word.lower()}_temperature")
        found += peaks.extreme(f"{word} temperature")
    return found if found and not np.isclose(found[0].value, found[-1].value, rtol=1e-6) else []


def _maxima(result: Result) -> Iterator[Extreme]:
    """Yield the highest of each other quantity that the result has, unless it is zero."""
    for table, quantity, label in (
        ("links", flow_quantity(result), "Largest flow"),
        ("links", "velocity", "Highest velocity"),
        ("links", "mach", "Highest Mach number"),
        ("links", "exit_mach", "Highest Mach number"),
        ("nodes", "unmet_demand", "Largest unmet demand"),
        ("nodes", "quality", f"{quantity_words(result, 'quality')}, highest"),
    ):
        # A trace is always 100 % at its source.
        if quantity in getattr(result, table) and result.units[quantity] != "%":
            extremes = _reported(result, table, quantity, _HIGHEST).extreme(label)
            yield from (extreme for extreme in extremes if extreme.value)


def _largest_cavity(result: Result) -> Iterator[Extreme]:
    if result.surge and result.surge.cavities:
        cavity = result.surge.cavities[0]
        noun, _, element = cavity.place.partition(" ")
        at = getattr(result, f"{noun}s")["id"].index(element)
        yield Extreme("Largest cavity", f"{noun}s", "cavity_volume", at, cavity.largest_volume, None)


def _reported(result: Result, table: str, quantity: str, sign: int, running: str = "") -> _Peaks:
    """Return each element's extreme over the reported times.

    `running` names a quantity that holds the extreme so far, at those elements that keep one between reports.
    """
    columns, first = getattr(result, table), 0 if is_timed(result) else len(result.time) - 1
    history = columns[quantity][first:]
    scores = np.abs(history) if quantity in DIRECTED_QUANTITIES else sign * history
    if running in columns:
        scores = np.fmax(scores, sign * columns[running][first:])
    best = np.fmax.reduce(scores)
    is_best = scores >= best - 1e-9 * np.abs(best)  # round-off must not pick the time of a steady value
    times_s = result.time[first + is_best.argmax(axis=0)] if is_timed(result) else None
    return _Peaks(table, quantity, sign, sign * best, times_s)
