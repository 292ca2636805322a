"""A network split into elastic pipes, and the lumped links (pumps and valves) that act at a point."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hytran.model.events import Event
from hytran.model.head_loss import HeadLossModel
from hytran.model.link_status import CLOSED
from hytran.model.network import Device, FrictionLaw, Network
from hytran.model.outlets import outlets_of
from hytran.numerics.graph import components, reached_from
from hytran.solvers.hydraulics.snapshot import Snapshot
from hytran.solvers.transient.wave_speed import has_pipe
from hytran.support.arrays import Bools, Floats, Ints


class Pipes(NamedTuple):
    """Elastic pipes, in the order of their links. One is a whole link, or the part on one side of its valve."""

    links: Ints
    starts: Ints
    ends: Ints
    first_share: Floats  # of the link's length, where the pipe starts
    share: Floats  # of the link's length


class LumpedLinks(NamedTuple):
    """Pumps, valves and other links that act at a point. One that belongs to a pipe has a node on each side."""

    links: Ints
    starts: Ints
    ends: Ints
    is_tank_inlet: Bools  # it is there only to shut when a tank fills or empties


@dataclass(frozen=True, eq=False)
class Layout:
    """The nodes are the network's own, then those added beside valves in pipes. Values are at time 0, in SI."""

    network: Network
    pipe_losses: HeadLossModel  # of each link's pipe alone
    pipes: Pipes
    lumped: LumpedLinks
    elevation_m: Floats
    head_m: Floats  # NaN in a part that is cut off for the whole run
    flow_m3_s: Floats  # of each link
    filled_nodes: Ints  # cut off at the start, and taken to be full of liquid at rest


def layout_for(network: Network, steady: Snapshot, events: list[Event]) -> Layout:
    """Return the layout of a network in its steady state. Links that stay closed have no part in it."""
    links = network.links
    operated = np.isin(np.arange(len(links.ids)), [e.element for e in events if e.acts_on_link])
    in_use = ~links.closed | operated
    head_m, filled = _starting_heads_m(network, steady, in_use)
    in_use &= ~np.isnan(head_m[links.starts] + head_m[links.ends])
    position, is_tank_inlet = _valve_positions(network, steady, events, operated)
    is_elastic, is_lumped = in_use & has_pipe(network), in_use & ~np.isnan(position)
    before = is_elastic & is_lumped & (position > 0)
    after = is_elastic & is_lumped & (position < 1)

    upstream, downstream = links.starts.copy(), links.ends.copy()
    upstream[before] = len(head_m) + np.arange(before.sum())
    downstream[after] = len(head_m) + before.sum() + np.arange(after.sum())
    pipe_losses = HeadLossModel(_pipes_alone(network))
    loss_m = pipe_losses.pipe_losses_m(steady.flow, with_minor=True)
    elevation_m = network.nodes.elevation_m
    valve_elevation_m = elevation_m[links.starts] * (1 - position) + elevation_m[links.ends] * position
    upstream_m = head_m[links.starts] - position * loss_m
    downstream_m = head_m[links.ends] + (1 - position) * loss_m

    zero, lumped = np.zeros(len(links.ids)), np.flatnonzero(is_lumped)
    pipes = _in_order_of_links(
        (is_elastic & ~is_lumped, links.starts, links.ends, zero, zero + 1),
        (before, links.starts, upstream, zero, position),
        (after, downstream, links.ends, position, 1 - position),
    )
    return Layout(
        network,
        pipe_losses,
        pipes,
        LumpedLinks(lumped, upstream[lumped], downstream[lumped], is_tank_inlet[lumped]),
        np.concatenate([elevation_m, valve_elevation_m[before], valve_elevation_m[after]]),
        np.concatenate([head_m, upstream_m[before], downstream_m[after]]),
        steady.flow,
        filled,
    )


def minor_loss_is_spread(network: Network) -> Bools:
    """Return the links whose minor loss is spread along a pipe. In the others it belongs to the valve."""
    links = network.links
    spread: Bools = has_pipe(network) & (links.law != FrictionLaw.NONE) & (links.device != Device.PCV)
    return spread


def _pipes_alone(network: Network) -> Network:
    links = network.links
    minor_loss = np.where(minor_loss_is_spread(network), links.minor_loss, 0.0)
    return replace(
        network, links=replace(links, device=np.zeros_like(links.device), minor_loss=minor_loss, curves={})
    )


def _starting_heads_m(network: Network, steady: Snapshot, in_use: Bools) -> tuple[Floats, Ints]:
    """Return the heads, and the cut-off nodes that get one because a link to them may open.

    Such a part starts with no pressure at its highest node, or has drained to its lowest emitter or leak.
    """
    starts, ends, unknown = network.links.starts, network.links.ends, np.isnan(steady.level)
    filled = np.flatnonzero(unknown & reached_from(~unknown, starts[in_use], ends[in_use]))
    inner = unknown[starts] & unknown[ends] & ~network.links.closed
    zone = components(len(unknown), starts[inner], ends[inner])[filled]
    top_m, head_m = np.full(len(unknown), -np.inf), steady.level.copy()
    np.maximum.at(top_m, zone, network.nodes.elevation_m[filled])
    outlets = outlets_of(network)
    outlet_m = np.full(len(unknown), np.inf)
    np.minimum.at(outlet_m, outlets.nodes, outlets.level_m)
    np.minimum.at(top_m, zone, outlet_m[filled])
    head_m[filled] = top_m[zone]
    return head_m, filled


def _valve_positions(
    network: Network, steady: Snapshot, events: list[Event], operated: Bools
) -> tuple[Floats, Bools]:
    """Return where each link's pump or valve is, as a share of its length or NaN, and which are tank inlets."""
    links, tanks = network.links, list(network.nodes.tanks)
    is_plain = has_pipe(network) & (links.device == Device.NONE) & ~links.check_valve & ~operated
    at_start = np.isin(links.device, (Device.PUMP, Device.PSV)) | (
        links.check_valve & (links.device == Device.NONE) & ~operated
    )
    position = np.select(
        [
            at_start,
            ~is_plain,
            np.isin(links.starts, tanks),
            np.isin(links.ends, tanks),
            steady.status == CLOSED,
        ],
        [0.0, 1.0, 0.0, 1.0, 1.0],
        np.nan,
    )
    for event in events:
        if event.position is not None:
            position[event.element] = event.position
    return position, is_plain


def _in_order_of_links(*groups: tuple[Bools, Ints, Ints, Floats, Floats]) -> Pipes:
    """Join groups of pipes. Each group is a choice of links, then the other fields of `Pipes` for all links."""
    chosen = [(np.flatnonzero(choice), *(field[choice] for field in fields)) for choice, *fields in groups]
    columns = [np.concatenate(column) for column in zip(*chosen, strict=True)]
    order = np.argsort(columns[0], kind="stable")
    return Pipes(*(column[order] for column in columns))
