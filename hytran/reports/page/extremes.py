"""The highest and lowest values of a run, with their places and times."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hytran.model.result import ExtremeTimes, Layout, Result
from hytran.reports.names import quantity_words
from hytran.reports.shown import DIRECTED_QUANTITIES, elements_of_type, flow_quantity, is_timed

# Each is shown if the result has the quantity and it is not zero everywhere.
_HIGHEST_ONLY = (
    ("links", "velocity", "Highest velocity"),
    ("links", "mach", "Highest Mach number"),
    ("links", "exit_mach", "Highest Mach number"),
    ("nodes", "unmet_demand", "Largest unmet demand"),
    ("nodes", "cavity_volume", "Largest cavity"),
)


class Extreme(NamedTuple):
    """One extreme value, in the result's unit for `quantity`."""

    label: str
    table: str
    quantity: str
    element: int
    value: float
    time_s: float | None  # None if the run is steady, or the time is not known


def extremes_of(result: Result, layout: Layout) -> list[Extreme]:
    """Return the extremes over every reported time, or over every step where the analysis keeps them."""
    found = [*_pressure_extremes(result, layout)]
    if "temperature" in result.nodes:
        # Only vessels keep their lowest temperature between the reported times.
        names = [name for name in ("temperature", "lowest_temperature") if name in result.nodes]
        lows = [_extreme(result, "Lowest temperature", "nodes", name, lowest=True) for name in names]
        found.append(min(filter(None, lows), key=lambda low: low.value, default=None))
        found.append(_extreme(result, "Highest temperature", "nodes", "temperature"))
    flow = ("links", flow_quantity(result), "Largest flow")
    quality = ("nodes", "quality", f"{quantity_words(result, 'quality')}, highest")
    for table, quantity, label in (flow, *_HIGHEST_ONLY, quality):
        if quantity in getattr(result, table):
            extreme = _extreme(result, label, table, quantity)
            if extreme and extreme.value:
                found.append(extreme)
    return [extreme for extreme in found if extreme]


def _pressure_extremes(result: Result, layout: Layout) -> Iterator[Extreme | None]:
    # The pressure at a liquid's free surface says nothing about the network.
    surfaces = (
        elements_of_type(result, layout, "nodes", "reservoir", "tank") if "head" in result.nodes else []
    )
    if len(surfaces) == len(result.nodes["id"]):
        surfaces = []
    for word, lowest in (("lowest", True), ("highest", False)):
        label, kept = f"{word.title()} pressure", f"{word}_pressure"
        if kept not in result.nodes or result.extreme_times is None:
            yield _extreme(result, label, "nodes", "pressure", lowest, surfaces)
            continue
        at_node = _extreme(result, label, "nodes", kept, lowest, surfaces)
        if at_node is None:
            continue
        yield _at_its_step(at_node, result.extreme_times, lowest)._replace(quantity="pressure")
        in_link = (
            _extreme(result, f"{label} in a pipe", "links", kept, lowest) if kept in result.links else None
        )
        if in_link and not np.isclose(in_link.value, at_node.value, rtol=1e-5):
            is_beyond = in_link.value < at_node.value if lowest else in_link.value > at_node.value
            if is_beyond:
                yield (
                    _at_its_step(in_link, result.surge.link_extreme_times, lowest)
                    if result.surge
                    else in_link
                )


def _at_its_step(extreme: Extreme, times: ExtremeTimes, lowest: bool) -> Extreme:
    """Return the extreme with the time of its own step, in place of the next reported time."""
    return extreme._replace(time_s=float((times.lowest_s if lowest else times.highest_s)[extreme.element]))


def _extreme(
    result: Result,
    label: str,
    table: str,
    quantity: str,
    lowest: bool = False,
    skipped: list[int] | None = None,
) -> Extreme | None:
    """Return the first occurrence of a quantity's highest or lowest value, or None if it has no values."""
    first = 0 if is_timed(result) else len(result.time) - 1
    history = getattr(result, table)[quantity][first:]
    if not history.size:
        return None
    least, greatest = np.fmin.reduce(history), np.fmax.reduce(history)
    is_directed = quantity in DIRECTED_QUANTITIES
    scores = -least if lowest else np.fmax(greatest, -least) if is_directed else greatest
    scores[skipped or []] = np.nan
    if not np.isfinite(scores).any():
        return None
    element = int(np.where(np.isfinite(scores), scores, -np.inf).argmax())
    value = float(-scores[element] if lowest else scores[element])
    column = np.abs(history[:, element]) if is_directed else history[:, element]
    time_s = float(result.time[first + (column == value).argmax()]) if is_timed(result) else None
    return Extreme(label, table, quantity, element, value, time_s)
