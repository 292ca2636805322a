"""What the result of any liquid transient holds, in the deck's own units."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hytran.model.head_loss import HeadLossModel
from hytran.model.link_status import CLOSED
from hytran.model.network import Device, Network
from hytran.model.result import Diagnostics, ExtremeTimes, Result, Verdict
from hytran.physics.units import POUND_KG
from hytran.solvers.hydraulics.results import result_event, result_of
from hytran.solvers.hydraulics.snapshot import Snapshot
from hytran.solvers.transient.extremes import Extremes
from hytran.solvers.transient.schedule import Schedule
from hytran.support.arrays import Floats

Quantities = Mapping[str, tuple[Floats, str]]


class Frame(NamedTuple):
    """A network at one of the result's times, in SI."""

    time_s: float
    snapshot: Snapshot
    speed: Floats  # NaN but for pumps
    pipe_fall_m: Floats | None  # along each link's pipe, without its pump or valve; only a card deck needs it
    highest_head_m: Floats  # at each node, so far
    lowest_head_m: Floats


def transient_result(
    network: Network, frames: Sequence[Frame], verdict: Verdict, method: str, schedule: Schedule
) -> Result:
    """Return the result for these frames. With none, it has one time at which nothing is known."""
    frames = frames or [_unknown_frame(network)]
    times_s = np.array([frame.time_s for frame in frames])
    result = result_of(network, times_s, [frame.snapshot for frame in frames], verdict)
    pressure, elevation_m = network.units.pressure, network.nodes.elevation_m
    highest_m, lowest_m = np.array([(f.highest_head_m, f.lowest_head_m) for f in frames]).transpose(1, 0, 2)
    of_nodes = {
        "highest_pressure": (pressure.from_si(highest_m - elevation_m), pressure.name),
        "lowest_pressure": (pressure.from_si(lowest_m - elevation_m), pressure.name),
    }
    of_links: dict[str, tuple[Floats, str]] = {}
    if (network.links.device == Device.PUMP).any():
        of_links["speed"] = (np.array([frame.speed for frame in frames]), "")
    if network.conventions.device_head_key:
        of_links |= _card_deck_quantities(network, result, frames)
    events = tuple(result_event(network, event) for event in schedule.events)
    return replace(
        with_quantities(result, of_nodes, of_links), events=events, diagnostics=Diagnostics(method)
    )


def with_quantities(result: Result, of_nodes: Quantities, of_links: Quantities) -> Result:
    """Return the result with more quantities, each given as its history and its unit."""
    return replace(
        result,
        nodes={**result.nodes, **{name: values for name, (values, _) in of_nodes.items()}},
        links={**result.links, **{name: values for name, (values, _) in of_links.items()}},
        units={**result.units, **{name: unit for name, (_, unit) in {**of_nodes, **of_links}.items()}},
    )


def extreme_times(extremes: Extremes, count: int) -> ExtremeTimes:
    """Return the times of the extremes at the first `count` places."""
    return ExtremeTimes(
        np.array(extremes.time_of_highest_s)[:count], np.array(extremes.time_of_lowest_s)[:count]
    )


def _card_deck_quantities(network: Network, result: Result, frames: Sequence[Frame]) -> Quantities:
    """A card deck's data keep their steady meanings: `head_loss` is friction, and devices stand apart."""
    length, diameter, conventions = network.units.length, network.units.diameter, network.conventions
    losses, flow = HeadLossModel(network), np.array([frame.snapshot.flow for frame in frames])
    friction = np.array([losses.pipe_losses_m(flows) for flows in flow]) / length.size
    pipe_fall = np.array([frame.pipe_fall_m for frame in frames]) / length.size
    working = (network.links.device != Device.NONE) & (result.links["state"] != CLOSED)
    added = {"head_loss": (friction, length.name)}
    if "mass_flow" in conventions.extra_link_quantities:
        added["mass_flow"] = (flow * network.fluid.density_kg_m3 / POUND_KG, "lb/s")
    if "diameter" in conventions.extra_link_quantities:
        added["diameter"] = (np.tile(network.links.diameter_m / diameter.size, (len(flow), 1)), diameter.name)
    gain = np.where(working, pipe_fall - result.links["head_loss"], 0.0 * flow)
    return added | {conventions.device_head_key: (gain, length.name)}


def _unknown_frame(network: Network) -> Frame:
    nodes, links = network.nodes, network.links
    of_nodes, of_links = np.full(len(nodes.ids), np.nan), np.full(len(links.ids), np.nan)
    snapshot = Snapshot(nodes.fixed, of_nodes, of_links, np.full(len(links.ids), CLOSED))
    return Frame(0.0, snapshot, of_links, of_links, of_nodes, of_nodes)
