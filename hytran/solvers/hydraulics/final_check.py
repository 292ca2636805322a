"""A check of continuity, losses and valve states, made from a result and apart from the solver's own test."""

from typing import NamedTuple

import numpy as np

from hytran.numerics.graph import net_inflow
from hytran.solvers.hydraulics.status_rules import OPEN
from hytran.solvers.hydraulics.system import HydraulicSystem
from hytran.support.arrays import Bools, Floats, Ints

_LOOSEST_TOLERANCE = 0.05


class Residuals(NamedTuple):
    summary: str  # the worst of each, and where
    fault: str  # empty if the result is sound


def residuals_of(
    system: HydraulicSystem,
    level: Floats,
    outflow: Floats,
    flow: Floats,
    modes: Ints,
    excused: Bools | None = None,
) -> Residuals:
    """Return the worst residuals and any fault. `excused` nodes are known not to get their demands."""
    network, count = system.network, system.link_count
    nodes, links, units = network.nodes, network.links, network.units
    tolerance = 10 * min(max(network.tolerance or 0.0, 1e-6), _LOOSEST_TOLERANCE)
    least_flow = tolerance * np.abs(flow).max() + 1e-12
    surplus = np.abs(net_inflow(len(level), links.starts, links.ends, flow) - outflow)

    potential = system.potential_of(level)
    everywhere = np.concatenate([np.nan_to_num(potential), system.fixed_potential[len(level) :]])
    loss = system.losses(np.concatenate([flow, np.zeros(len(system.starts) - count)]), everywhere)[0][:count]
    spare = np.nan_to_num(potential[links.starts] - potential[links.ends] - loss)
    margin = 10 * system.margin + tolerance * np.abs(loss) + 1e-12 * np.nanmax(np.abs(potential))
    error = np.abs(spare) * (modes == OPEN)

    node, link = int(np.nan_to_num(surplus, nan=np.inf).argmax()), int(error.argmax())
    level_unit = units.pressure if network.is_gas else units.length
    per_level = (
        (level[links.starts[link]] + level[links.ends[link]]) / 2
        if network.is_gas and not network.incompressible
        else 1.0
    )
    worst_loss = np.nan_to_num(error[link] / per_level) / level_unit.size
    summary = (
        f"continuity {surplus[node] / units.flow.size:.2g} {units.flow.name} at node {nodes.ids[node]}; "
        f"loss {worst_loss:.2g} {level_unit.name} in link {links.ids[link]}"
    )
    if not surplus[node] <= least_flow or (error > margin).any():
        return Residuals(summary, summary)

    # A link may throw head away only while it is at a bound, or guarding its pressure.
    setting_violation = np.nan_to_num(potential[system.held_node[:count]] - system.held_level[:count])
    setting_violation = np.where(
        system.holds_end[:count],
        setting_violation,
        np.where(system.holds_start[:count], -setting_violation, -np.inf),
    )
    at_rest, limit = np.abs(flow) <= least_flow, system.limit[:count]
    may_waste = (
        (at_rest & system.no_forward[:count]) | (flow >= limit - least_flow) | (setting_violation > -margin)
    )
    may_resist = at_rest & system.no_reverse[:count]
    wrong = ~system.closed[:count] & (
        ((spare > margin) & ~may_waste)
        | ((spare < -margin) & ~may_resist)
        | (system.no_reverse[:count] & (flow < -least_flow))
        | (system.no_forward[:count] & (flow > least_flow))
        | (flow > limit + least_flow)
        | (~at_rest & (setting_violation > margin))
    )
    if wrong.any():
        return Residuals(
            summary, f"link {links.ids[wrong.argmax()]} is in a state that its heads do not allow"
        )
    outlets = system.outlets
    drawn = outlets.flow(np.nan_to_num(level[outlets.nodes], nan=-np.inf)[None] + [[-1e-3], [1e-3]])
    drawn = np.where(
        np.isnan(level[outlets.nodes]),
        0.0,
        drawn.clip(np.where(outlets.backflow, -np.inf, 0.0), outlets.limit),
    )
    low, high = (
        system.demand[: len(level)] + np.bincount(outlets.nodes, bound, len(level)) for bound in drawn
    )
    amiss = ~nodes.is_fixed & ((outflow < low - least_flow) | (outflow > high + least_flow))
    if excused is not None:
        amiss &= ~excused
    if amiss.any():
        return Residuals(
            summary, f"the outflow at node {nodes.ids[amiss.argmax()]} does not suit its pressure"
        )
    return Residuals(summary, "")
