"""Why the solver's state is no solution, or none for a part of the network."""

import numpy as np

from hytran.model.link_status import OPEN
from hytran.model.naming import link_names, node_names
from hytran.solvers.hydraulics.gas_limits import choked_flows
from hytran.solvers.hydraulics.iteration import HydraulicSolver
from hytran.solvers.hydraulics.system import HydraulicSystem
from hytran.support.arrays import Bools, Floats
from hytran.support.errors import join_with_and

# In water this is 10,000 bar, far more than any pipe holds.
IMPOSSIBLE_LOSS_M = 1e5

# An iteration that was stopped sooner says nothing about the network.
_TELLING_ITERATIONS = 50


def unsolved_reason(solver: HydraulicSolver) -> str:
    """Return why a solve gave no solution, other than by simply not converging; "" if nothing shows."""
    if failure := failure_of(solver):
        return failure
    if solver.outcome != "converged":
        return ""
    if not (solver.zones.any_isolated or may_have_impossible_losses(solver)):
        return ""
    too_narrow = too_narrow_links(solver)
    if too_narrow.any():
        return f"the demand cannot be met: {_too_narrow_text(solver.system, too_narrow)}"
    return unmet_demand_message(solver, too_narrow)


def failure_of(solver: HydraulicSolver) -> str:
    """Return why no part of the last solve can be trusted, or ""."""
    network = solver.system.network
    if solver.outcome == "failed":
        return "the equations are singular or their values out of range; check the sizes of the pipes"
    if network.is_gas and (message := _exhausted_pressure_message(solver.system)):
        return message
    if solver.outcome == "converged" or len(solver.history) < _TELLING_ITERATIONS:
        return ""
    cycling = np.isin(np.arange(solver.system.link_count), solver.cycling_links)
    if not cycling.any():
        return ""
    return f"no steady state was found: the state of {link_names(network, cycling)} keeps changing"


def may_have_impossible_losses(solver: HydraulicSolver) -> bool:
    """Return whether a liquid's heads are so far apart that `too_narrow_links` may find some."""
    return not solver.system.is_gas and 2 * solver.convergence.largest_potential > _impossible_loss_m(solver)


def _impossible_loss_m(solver: HydraulicSolver) -> float:
    return IMPOSSIBLE_LOSS_M + 10 * solver.system.scale.spread


def too_narrow_links(solver: HydraulicSolver) -> Bools:
    """Return which links lose an impossible head, as a placeholder pipe does if a demand depends on it."""
    system, count = solver.system, solver.system.link_count
    is_telling = solver.outcome == "converged" or len(solver.history) >= _TELLING_ITERATIONS
    if not (is_telling and may_have_impossible_losses(solver)):
        return np.zeros(count, dtype=bool)
    loss_m = system.losses.head_loss.pipe_losses_m(np.asarray(system.flow)[:count], with_minor=True)
    too_narrow: Bools = (np.asarray(system.status)[:count] == OPEN) & (
        np.abs(loss_m) > _impossible_loss_m(solver)
    )
    return too_narrow


def zone_imbalance(solver: HydraulicSolver) -> Floats:
    """Return, for each node, the flow that its zone gains; zero unless the zone is isolated and unbalanced."""
    zones = solver.zones
    if not zones.any_isolated:
        return np.zeros(len(zones.zone))
    zone, surplus = np.asarray(zones.zone), np.asarray(solver.convergence.surplus)
    gain = np.bincount(zone, surplus * np.asarray(zones.is_isolated))[zone]
    negligible = 1e-8 * max(solver.convergence.largest_flow, np.abs(solver.system.demand).max())
    return np.where(np.abs(gain) > negligible, gain, 0.0)


def unmet_demand_message(solver: HydraulicSolver, too_narrow: Bools) -> str:
    """Return a message that names every demand and inflow that cannot be met, and the links in the way."""
    system, zone = solver.system, np.asarray(solver.zones.zone)
    if not (solver.zones.any_isolated or too_narrow.any()):
        return ""
    network, gain = system.network, zone_imbalance(solver)
    starts, ends = network.links.starts, network.links.ends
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
        with_demand = unbalanced & (np.asarray(system.demand) != 0)
        nodes = node_names(network, with_demand if with_demand.any() else unbalanced)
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


def _exhausted_pressure_message(system: HydraulicSystem) -> str:
    network, potential = system.network, np.asarray(system.potential)
    empty = potential <= system.scale.potential_of(1e-6 * system.scale.datum)
    if not empty.any():
        return ""
    starts, ends = network.links.starts, network.links.ends
    pipe = int((np.abs(potential[starts] - potential[ends]) * (empty[starts] != empty[ends])).argmax())
    pressure_pa = np.array([system.scale.level_of(value) for value in potential.tolist()])
    choked = choked_flows(network, system.losses.head_loss, pressure_pa, np.asarray(system.flow))[pipe]
    unit = network.units.flow
    capacity = f" (it chokes at {choked / unit.size:.4g} {unit.name})" if choked > 0 else ""
    return (
        f"the demand is more than pipe {network.links.ids[pipe]} can carry{capacity}: "
        f"no pressure is left at {node_names(network, empty)}"
    )
