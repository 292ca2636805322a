"""Bringing the solver to a rigid column's state at time 0."""

import numpy as np

from hytran.model.link_status import ACTIVE_FLOW, CLOSED, OPEN
from hytran.numerics.graph import net_inflow
from hytran.solvers.hydraulics.diagnosis import unsolved_reason
from hytran.solvers.hydraulics.iteration import HydraulicSolver
from hytran.solvers.hydraulics.snapshot import Snapshot
from hytran.solvers.hydraulics.system import HydraulicSystem
from hytran.solvers.rigid_column.stepper import Stepper
from hytran.solvers.rigid_column.system import RigidColumnSystem
from hytran.support.arrays import Floats, Ints
from hytran.support.errors import NoSolutionError


def failure_reason(solver: HydraulicSolver) -> str:
    """Return why the last solve gave no solution, or "" if it gave one."""
    return unsolved_reason(solver) or ("" if solver.outcome == "converged" else "the heads do not converge")


def start_steady(column: RigidColumnSystem, stepper: Stepper, steady: Snapshot) -> None:
    """Start from a steady state. Raises NoSolutionError if the solver cannot keep it."""
    system, tanks = column.hydraulics, np.asarray(column.tanks.nodes)
    outlet_flow, outlet_status = _outlets_at(system, steady.level)
    flow = np.concatenate([steady.flow, outlet_flow, steady.outflow[tanks]])
    status = np.concatenate([steady.status, outlet_status, np.full(len(tanks), OPEN)])
    potential = np.zeros(system.all_node_count)
    potential[: system.node_count] = np.nan_to_num(steady.level - system.scale.datum)
    stepper.widen_flow_scale(np.abs(flow).max())
    column.solver.start_from(flow, potential, status)
    _solve(column.solver)
    stepper.start()


def start_from_flows(column: RigidColumnSystem, stepper: Stepper, link_flow: Floats, step_s: float) -> bool:
    """Start from the links' flows, and return whether they had to be corrected. Raises NoSolutionError.

    A very short step restores continuity by an impulse, which moves each flow in inverse proportion to its
    inertia. A second gives the heads, and the two are extrapolated back to time 0.
    """
    system, count = column.hydraulics, column.hydraulics.link_count
    given = np.pad(link_flow, (0, system.branch_count - count))
    stepper.widen_flow_scale(np.abs(given).max())
    column.solver.start_from(given, np.zeros(system.all_node_count), np.array(system.status))
    system.losses.time_step_s = step_s
    flows = [given]
    for _ in range(2):
        np.asarray(system.losses.past_flow)[:] = flows[-1][:count]
        _solve(column.solver)
        flows.append(np.array(system.flow))
    flow = np.where(np.asarray(system.status) == CLOSED, 0.0, 2 * flows[1] - flows[2])
    stepper.widen_flow_scale(np.abs(flow).max())
    inflow = net_inflow(system.all_node_count, np.asarray(system.starts), np.asarray(system.ends), given)
    is_feasible = _is_feasible(system, given, inflow, 1e-9 * stepper.flow_scale)
    if is_feasible:
        flow = given
        flow[system.first_boundary :] = inflow[np.asarray(column.tanks.nodes)]
    np.asarray(system.flow)[:] = flow
    stepper.start()
    return not is_feasible


def _solve(solver: HydraulicSolver) -> None:
    solver.solve(solver.system.network.max_iterations)
    if reason := failure_reason(solver):
        raise NoSolutionError(reason)


def _outlets_at(system: HydraulicSystem, head_m: Floats) -> tuple[Floats, Ints]:
    """Return the outlets' flows and statuses at the nodes' heads."""
    outlets = system.outlets
    limit = np.asarray(system.flow_limit)[system.link_count : system.first_boundary]
    flow = np.nan_to_num([system.losses.outlet_flow(*each) for each in enumerate(head_m[outlets.nodes])])
    flow = flow.clip(np.where(outlets.backflow, -np.inf, 0.0), limit)
    flow[np.asarray(system.closed, dtype=bool)[system.link_count : system.first_boundary]] = 0.0
    return flow, np.select([flow >= limit, (flow <= 0) & ~outlets.backflow], [ACTIVE_FLOW, CLOSED], OPEN)


def _is_feasible(system: HydraulicSystem, flow: Floats, inflow: Floats, tolerance: float) -> bool:
    """Return whether the branches' flows keep continuity and their bounds."""
    surplus = (inflow - system.demand)[: system.node_count]
    is_barred = np.logical_or(system.closed, np.where(flow < 0, system.no_reverse, system.no_forward))
    return bool(
        (np.abs(surplus[~system.network.nodes.is_fixed]) <= tolerance).all()
        and (np.abs(flow[is_barred]) <= tolerance).all()
        and (flow <= np.asarray(system.flow_limit) + tolerance).all()
    )
