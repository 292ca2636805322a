"""The text report of a water-hammer transient."""

from collections.abc import Iterator, Mapping

import numpy as np

from hytran.model.envelopes import Envelopes
from hytran.model.result import ExtremeTimes, Result
from hytran.model.surge import Cavity, ProtectionExtremes, SurgeDetails
from hytran.reports.sections import heading
from hytran.reports.transient import extremes_table, histories_and_final_state
from hytran.support.arrays import Floats
from hytran.support.errors import printable
from hytran.support.tables import Column, table

_MAX_CAVITIES = 20
_STORED_LABELS = {"surge_tank_level": "level", "air_volume": "air volume"}


def report(result: Result) -> Iterator[str]:
    """Yield the report's lines, the worst pressures first. A run that could not start has only a heading."""
    yield from heading(result, "steps")
    if result.surge is None or result.envelopes is None or result.extreme_times is None:
        return
    yield f"Grid: {printable(result.surge.grid_summary)}\n"
    yield from _worst_pressures(result, result.extreme_times, result.envelopes, result.surge)
    yield from _cavities(result.surge.cavities, result.units["cavity_volume"])
    yield from _protection(result.surge.protection, result.units)
    yield from histories_and_final_state(result)
    yield from extremes_table(result, result.extreme_times)


def _worst_pressures(
    result: Result, node_times: ExtremeTimes, envelopes: Envelopes, details: SurgeDetails
) -> Iterator[str]:
    """A point inside a link is named only if it passes every junction, beyond round-off."""
    pressures, times_s, places = [], [], []
    for quantity, sign, heads, at_nodes_s, in_links_s in zip(
        ("highest_pressure", "lowest_pressure"),
        (1, -1),
        (envelopes.highest_head, envelopes.lowest_head),
        node_times,
        details.link_extreme_times,
        strict=True,
    ):
        at_nodes = np.nan_to_num(sign * result.nodes[quantity][-1], nan=-np.inf)
        in_links = np.nan_to_num(sign * result.links[quantity][-1], nan=-np.inf)
        node, link = _first_largest(at_nodes), _first_largest(in_links)
        if in_links[link] <= at_nodes[node] + 1e-6 * abs(at_nodes[node]):
            pressures.append(sign * at_nodes[node])
            times_s.append(at_nodes_s[node])
            places.append(f"node {result.nodes['id'][node]}")
            continue
        points = slice(*envelopes.first_point[link : link + 2])
        point = _first_largest(
            np.nan_to_num(sign * (heads[points] - envelopes.elevation[points]), nan=-np.inf)
        )
        distance = f"{envelopes.distance[points][point]:.6g} {result.units['head']}"
        pressures.append(sign * in_links[link])
        times_s.append(in_links_s[link])
        places.append(f"link {result.links['id'][link]}, {distance} from node {result.links['from'][link]}")
    yield from table(
        "Worst pressures",
        [
            ("extreme", ["highest", "lowest"]),
            (f"pressure ({result.units['pressure']})", np.array(pressures)),
            ("time (s)", np.array(times_s)),
            ("place", places),
        ],
    )


def _first_largest(values: Floats) -> int:
    """Return the position of the largest value. Round-off does not decide between equals."""
    largest = values.max()
    return int(np.argmax(values >= largest - 1e-9 * abs(largest)))


def _cavities(cavities: tuple[Cavity, ...] | None, unit: str) -> Iterator[str]:
    if not cavities:
        yield "\nCavitation is off.\n" if cavities is None else "\nNo cavity formed.\n"
        return
    shown, title = cavities[:_MAX_CAVITIES], "Cavities"
    if len(shown) < len(cavities):
        title += f", for the {len(shown)} largest of {len(cavities)} places"
    yield from table(
        title,
        [
            ("place", [cavity.place for cavity in shown]),
            ("first opened (s)", np.array([cavity.first_time_s for cavity in shown])),
            (f"largest volume ({unit})", np.array([cavity.largest_volume for cavity in shown])),
        ],
    )


def _protection(devices: tuple[ProtectionExtremes, ...], units: Mapping[str, str]) -> Iterator[str]:
    if not devices:
        return
    columns: list[Column] = [
        ("node", [device.node for device in devices]),
        ("device", [device.kind.replace("_", " ") for device in devices]),
        (f"peak inflow ({units['flow']})", np.array([device.peak_inflow for device in devices])),
        (f"peak outflow ({units['flow']})", np.array([device.peak_outflow for device in devices])),
    ]
    for quantity, label in _STORED_LABELS.items():
        if quantity in units:
            ranges = np.array([(device.least_stored, device.most_stored) for device in devices])
            ranges[[device.stored_quantity != quantity for device in devices]] = np.nan
            columns.append((f"least {label} ({units[quantity]})", ranges[:, 0]))
            columns.append((f"greatest {label} ({units[quantity]})", ranges[:, 1]))
    yield from table("Surge protection", columns)
