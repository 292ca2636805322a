"""Changing one value of a network's nodes or links, just as an edit to its file would."""

from dataclasses import replace
from typing import Any

import numpy as np

from hytran.model.network import Device, FixedBy, Network
from hytran.model.patterns import Patterned
from hytran.numerics.graph import sum_at
from hytran.support.arrays import Bools, Floats

# Each function takes a value in SI for every node or link, and `chosen` says which of them are meant.


def with_demands(network: Network, chosen: Bools, demand: Floats) -> Network:
    """Return the network with new base demands. A junction's categories keep their shares and patterns.

    Where they have no shares, being all zero or of mixed signs, the first category takes the whole.
    """
    network = _with_nodes(network, demand=np.where(chosen, demand, network.nodes.demand))
    if network.operation is None:
        return network
    nodes, base = network.operation.demands.nodes, network.operation.demands.base_m3_s
    draws, feeds = (sum_at(nodes, part, len(chosen))[nodes] for part in (base.clip(0), base.clip(None, 0)))
    shares = np.zeros(len(nodes))
    shares[np.unique(nodes, return_index=True)[1]] = 1.0
    np.divide(base, draws + feeds, out=shares, where=(draws == 0) != (feeds == 0))
    return _with_categories(network, np.where(chosen[nodes], demand[nodes] * shares, base))


def with_demands_scaled(network: Network, chosen: Bools, factor: Floats) -> Network:
    """Return the network with the base demand of every category multiplied."""
    factor = np.where(chosen, factor, 1.0)
    network = _with_nodes(network, demand=network.nodes.demand * factor)
    if network.operation is None:
        return network
    demands = network.operation.demands
    return _with_categories(network, demands.base_m3_s * factor[demands.nodes])


def with_elevations(network: Network, chosen: Bools, elevation_m: Floats) -> Network:
    """Return the network with new elevations. A head that the file gives from the elevation moves with it."""
    nodes = network.nodes
    head_m = nodes.fixed
    if not network.is_gas:
        moves = chosen & (nodes.fixed_by_each() != FixedBy.HEAD)
        head_m = np.where(moves, nodes.fixed - nodes.elevation_m + elevation_m, head_m)
    return _with_nodes(network, elevation_m=np.where(chosen, elevation_m, nodes.elevation_m), fixed=head_m)


def with_heads(network: Network, chosen: Bools, head_m: Floats) -> Network:
    """Return the network with new fixed heads, before any pattern. A tank's level changes, not its floor."""
    nodes, fixed_by = network.nodes, network.nodes.fixed_by_each()
    return _with_nodes(
        network,
        fixed=np.where(chosen, head_m, nodes.fixed),
        elevation_m=np.where(chosen & (fixed_by == FixedBy.ELEVATION), head_m, nodes.elevation_m),
        fixed_by=np.where(chosen & (fixed_by == FixedBy.PRESSURE), FixedBy.HEAD, fixed_by),
    )


def with_pressures(network: Network, chosen: Bools, pressure: Floats) -> Network:
    """Return the network with new fixed pressures: a liquid's in m of head, and a gas's in Pa."""
    nodes, fixed_by = network.nodes, network.nodes.fixed_by_each()
    fixed = pressure if network.is_gas else pressure + nodes.elevation_m
    return _with_nodes(
        network,
        fixed=np.where(chosen, fixed, nodes.fixed),
        fixed_by=np.where(chosen & (fixed_by == FixedBy.HEAD), FixedBy.PRESSURE, fixed_by),
    )


def with_lengths(network: Network, chosen: Bools, length_m: Floats) -> Network:
    """Return the network with new lengths. An EPANET file gives leaks by length, so they change too."""
    links = network.links
    length_m = np.where(chosen, length_m, links.length_m)
    if not network.conventions.leaks_by_length:
        return _with_links(network, length_m=length_m)
    growth = np.divide(length_m, links.length_m, out=np.ones(len(chosen)), where=chosen)
    return _with_links(
        network,
        length_m=length_m,
        leak_area_m2=links.leak_area_m2 * growth,
        leak_expansion_m2_m=links.leak_expansion_m2_m * growth,
    )


def with_link_values(field: str, network: Network, chosen: Bools, values: Floats) -> Network:
    """Return the network with new values in a field of its links that nothing else depends on."""
    present = getattr(network.links, field)
    return _with_links(network, **{field: np.where(chosen, values, present).astype(present.dtype)})


def with_pumps_opened(network: Network, chosen: Bools) -> Network:
    """Return the network with the chosen links open, if they are pumps with a speed above zero."""
    links = network.links
    running = chosen & (links.device == Device.PUMP) & (links.setting > 0)
    return _with_links(network, closed=links.closed & ~running)


def with_control(network: Network, chosen: Bools, controlled: Floats) -> Network:
    """Return the network with its links put on or taken off their controls and rules.

    A pump that is taken off them loses its speed pattern too.
    """
    if (operation := network.operation) is None:
        return network
    controls, speeds = operation.controls, operation.speeds
    enabled = np.where(chosen[controls.links], controlled[controls.links] > 0, controls.enabled)
    kept = ~chosen[speeds.elements] | (controlled[speeds.elements] > 0)
    speeds = Patterned(speeds.elements[kept], speeds.patterns[kept])
    freed, restored = (np.flatnonzero(chosen & mask).tolist() for mask in (controlled == 0, controlled > 0))
    operation = replace(
        operation,
        controls=replace(controls, enabled=enabled),
        speeds=speeds,
        uncontrolled_links=operation.uncontrolled_links.union(freed).difference(restored),
    )
    return replace(network, operation=operation)


def _with_categories(network: Network, base_m3_s: Floats) -> Network:
    assert network.operation is not None
    demands = replace(network.operation.demands, base_m3_s=base_m3_s)
    return replace(network, operation=replace(network.operation, demands=demands))


def _with_nodes(network: Network, **fields: Any) -> Network:
    return replace(network, nodes=replace(network.nodes, **fields))


def _with_links(network: Network, **fields: Any) -> Network:
    return replace(network, links=replace(network.links, **fields))
