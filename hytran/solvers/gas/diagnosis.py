"""Saying why a gas network has no solution."""

import numpy as np

from hytran.numerics.graph import reached_from
from hytran.solvers.gas.elements import Elements
from hytran.solvers.gas.plan import GasPlan, links_named
from hytran.support.arrays import Bools
from hytran.support.errors import format_ids


def reason_for_no_balance(plan: GasPlan, elements: Elements, worst_node: int) -> str:
    """Return the reason, from the state in which Newton's method gave up. `worst_node` is the least balanced."""
    network, ids = plan.network, plan.network.nodes.ids
    starts, ends, is_known = network.links.starts, network.links.ends, network.nodes.is_fixed
    demand = np.array([node.demand if node.is_junction else 0.0 for node in elements.nodes])
    is_open = np.array([not link.is_shut for link in elements.links])
    is_choked = is_open & np.array([link.drop >= link.choking_drop for link in elements.links])

    def named(chosen: Bools) -> str:
        return format_ids("node", [ids[node] for node in np.flatnonzero(chosen).tolist()])

    cut_off = ~reached_from(is_known, starts[is_open], ends[is_open])
    if (cut_off & (demand != 0)).any():
        return (
            f"shut links or check valves leave no way to meet the demand at {named(cut_off & (demand != 0))}"
        )
    is_free = is_open & ~is_choked
    starved = ~reached_from(is_known, starts[is_free], ends[is_free])
    limiting = is_choked & np.array([starved[link.downstream.index] for link in elements.links])
    if (starved & (demand > 0)).any() and limiting.any():
        outer = limiting & (starved[starts] != starved[ends])
        limiting = outer if outer.any() else limiting
        flow = sum(elements.links[link].flow for link in np.flatnonzero(limiting).tolist())
        return (
            f"the demand at {named(starved & (demand > 0))} cannot be met: the flow chokes in "
            f"{links_named(network, limiting)} at {flow / network.units.flow.size:.4g} {network.units.flow.name}"
        )
    return f"the flows do not converge; node {ids[worst_node]} is the furthest out of balance"
