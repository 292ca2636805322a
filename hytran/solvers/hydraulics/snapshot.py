"""The heads and flows of a network at one moment, taken from the solver's state."""

from typing import NamedTuple

import numpy as np

from hytran.numerics.graph import net_inflow, reached_from, sum_at
from hytran.solvers.hydraulics.iteration import State
from hytran.solvers.hydraulics.status_rules import CLOSED
from hytran.solvers.hydraulics.system import HydraulicSystem
from hytran.support.arrays import Floats, Ints


class Snapshot(NamedTuple):
    """One moment of a network."""

    level: Floats  # heads, or a gas's pressures; NaN where there is none
    outflow: Floats  # at each node; at a fixed one, what it takes in
    flow: Floats
    modes: Ints


def snapshot_of(system: HydraulicSystem, state: State) -> Snapshot:
    """Return the values at the network's own nodes and links, in SI."""
    network, nodes, links = system.network, system.node_count, system.link_count
    starts, ends = network.links.starts, network.links.ends
    flow, modes = state.flow[:links], state.arrangement.modes[:links]
    outlet_flow = state.flow[links : links + len(system.outlets.nodes)]
    outflow = system.demand[:nodes] + sum_at(system.outlets.nodes, outlet_flow, nodes)
    unknown = state.arrangement.floating[:nodes]
    if len(outlet_flow):
        # An outlet at rest holds a cut-off zone at its own level, which is no real head.
        supplied = network.nodes.is_fixed | (outflow < -1e-9 * np.abs(flow).max())
        unknown = unknown | ~reached_from(supplied, starts[modes != CLOSED], ends[modes != CLOSED])
    level = np.where(unknown, np.nan, system.level_of(state.potential[:nodes]))
    outflow = np.where(network.nodes.is_fixed, net_inflow(nodes, starts, ends, flow), outflow)
    return Snapshot(level, outflow, flow.copy(), modes)
