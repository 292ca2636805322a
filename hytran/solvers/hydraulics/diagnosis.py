"""Why the solver's state is no solution, or none for a part of the network."""

import numpy as np

from hytran.model.naming import link_names, node_names
from hytran.numerics.graph import net_inflow
from hytran.solvers.hydraulics.gas_limits import choked_flows
from hytran.solvers.hydraulics.iteration import State
from hytran.solvers.hydraulics.system import HydraulicSystem
from hytran.support.arrays import Bools, Floats
from hytran.support.errors import join_with_and

# In water this is 10,000 bar, far more than any pipe holds.
IMPOSSIBLE_LOSS_M = 1e5

# An iteration that was stopped sooner says nothing about the network.
_TELLING_ITERATIONS = 50


def trouble_with(system: HydraulicSystem, state: State) -> str:
    """Return why a state is no solution, other than by simply not having converged; "" if nothing shows."""
    if failure := failure_of(system, state):
        return failure
    if state.status != "converged":
        return ""
    too_narrow = too_narrow_links(system, state)
    if too_narrow.any():
        return f"the demand cannot be met: {_too_narrow_text(system, too_narrow)}"
    return unmet_demand_message(system, state, too_narrow)


def failure_of(system: HydraulicSystem, state: State) -> str:
    """Return why no part of a state can be trusted, or ""."""
    network = system.network
    if state.status == "failed":
        return "the equations are singular or their values out of range; check the sizes of the pipes"
    if network.is_gas and (message := _exhausted_pressure_message(system, state)):
        return message
    if state.status == "converged" or state.cycling_links is None or len(state.history) < _TELLING_ITERATIONS:
        return ""
    cycling = np.isin(np.arange(system.link_count), state.cycling_links)
    if not cycling.any():
        return ""
    return f"no steady state was found: the state of {link_names(network, cycling)} keeps changing"


def too_narrow_links(system: HydraulicSystem, state: State) -> Bools:
    """Return which links lose an impossible head, as a placeholder pipe does if a demand depends on it."""
    count = system.link_count
    too_narrow = np.zeros(count, dtype=bool)
    if system.network.is_gas or (state.status != "converged" and len(state.history) < _TELLING_ITERATIONS):
        return too_narrow
    limit_m = IMPOSSIBLE_LOSS_M + 10 * system.spread
    if np.ptp(state.potential) <= limit_m:
        return too_narrow
    size = np.maximum(np.abs(state.flow[:count]), system.laws.creeping)
    loss_m = (system.laws.friction(state.flow[:count], size)[0] + system.laws.minor * size) * size
    too_narrow[state.arrangement.is_open[:count] & (loss_m > limit_m)] = True
    return too_narrow


def zone_imbalance(system: HydraulicSystem, state: State) -> Floats:
    """Return, for each node, the flow that its zone gains; zero unless the zone is cut off and unbalanced."""
    now = state.arrangement
    if not now.floating.any():
        return np.zeros(len(now.zone))
    surplus = net_inflow(len(now.zone), system.starts, system.ends, state.flow) - system.demand
    gain = np.bincount(now.zone, surplus * now.floating)[now.zone]
    negligible = 1e-8 * max(np.abs(state.flow).max(), np.abs(system.demand).max())
    return np.where(np.abs(gain) > negligible, gain, 0.0)


def unmet_demand_message(system: HydraulicSystem, state: State, too_narrow: Bools) -> str:
    """Return a message that names every demand and inflow that cannot be met, and the links in the way."""
    network, zone = system.network, state.arrangement.zone
    starts, ends = network.links.starts, network.links.ends
    gain = zone_imbalance(system, state)
    messages = []
    for noun, unbalanced in (("demand", gain < 0), ("inflow", gain > 0)):
        if not unbalanced.any():
            continue
        touching = unbalanced[starts] | unbalanced[ends]
        barriers = touching & (zone[starts] != zone[ends]) & ~too_narrow
        reasons = []
        if barriers.any():
            reasons.append(f"{link_names(network, barriers)} cannot pass it")
        if (touching & too_narrow).any():
            reasons.append(_too_narrow_text(system, touching & too_narrow))
        needy = unbalanced & (system.demand != 0)
        nodes = node_names(network, needy if needy.any() else unbalanced)
        reason = ", and ".join(reasons) or "no link joins it to a fixed head"
        messages.append(f"the {noun} at {nodes} cannot be met: {reason}")
    if not messages and too_narrow.any():
        return _too_narrow_text(system, too_narrow)
    return "; ".join(messages)


def _too_narrow_text(system: HydraulicSystem, too_narrow: Bools) -> str:
    network = system.network
    unit, diameters_m = network.units.diameter, np.unique(network.links.diameter_m[too_narrow])
    sizes = [f"{diameter_m / unit.size:.4g}" for diameter_m in diameters_m[~np.isnan(diameters_m)]]
    size = f", at a diameter of {join_with_and(sizes)} {unit.name}," if sizes else ""
    return f"{link_names(network, too_narrow)}{size} would lose an impossible head"


def _exhausted_pressure_message(system: HydraulicSystem, state: State) -> str:
    network, pressure_pa = system.network, system.level_of(state.potential)
    empty = pressure_pa <= 1e-6 * system.datum
    if not empty.any():
        return ""
    fall = state.potential[system.starts] - state.potential[system.ends]
    pipe = int((np.abs(fall) * (empty[system.starts] != empty[system.ends])).argmax())
    choked, unit = choked_flows(network, system.laws, pressure_pa, state.flow)[pipe], network.units.flow
    capacity = f" (it chokes at {choked / unit.size:.4g} {unit.name})" if choked > 0 else ""
    return (
        f"the demand is more than pipe {network.links.ids[pipe]} can carry{capacity}: "
        f"no pressure is left at {node_names(network, empty)}"
    )
