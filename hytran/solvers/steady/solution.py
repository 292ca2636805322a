"""A network's steady state in SI, with its verdict."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hytran.model.link_status import OPEN
from hytran.model.network import Network
from hytran.model.result import Verdict
from hytran.solvers.hydraulics.diagnosis import (
    failure_of,
    too_narrow_links,
    unmet_demand_message,
    zone_imbalance,
)
from hytran.solvers.hydraulics.final_check import FinalCheck
from hytran.solvers.hydraulics.gas_limits import choking_message
from hytran.solvers.hydraulics.iteration import HydraulicSolver
from hytran.solvers.hydraulics.notes import steady_notes
from hytran.solvers.hydraulics.snapshot import Snapshot, SnapshotReader
from hytran.solvers.hydraulics.system import HydraulicSystem
from hytran.solvers.steady.idle_check_valves import close_idle_check_valves
from hytran.support.arrays import Bools, Floats, Ints

_MAX_CONTROL_ROUNDS = 20


class Solution(NamedTuple):
    """A steady state, and the solver that still holds it."""

    network: Network  # as its controls left it
    snapshot: Snapshot
    verdict: Verdict
    history: list[tuple[float, float]]  # each iteration's two measures of convergence
    residuals: str  # the worst that the final check found
    solver: HydraulicSolver


class SolverState(NamedTuple):
    """A system's unknowns, over all its branches and nodes."""

    flow: Floats
    potential: Floats
    status: Ints

    @classmethod
    def of(cls, system: HydraulicSystem) -> "SolverState":
        """Return a copy of the system's present values."""
        return cls(np.array(system.flow), np.array(system.potential), np.array(system.status))


def solve_steady(network: Network, start: SolverState | None = None) -> Solution:
    """Return the steady state, solving again whenever a control on a junction's pressure changes a link.

    If a demand cannot be met the verdict is "failed", but the rest of the network has its checked values.
    The iteration begins from `start`, if that is of a system of the same size.
    """
    history: list[tuple[float, float]] = []
    for _ in range(_MAX_CONTROL_ROUNDS):
        solver, too_narrow = _solve_without_impossible_losses(network, start, history)
        snapshot = SnapshotReader(solver).snapshot()
        controlled = None
        if network.controls and solver.outcome == "converged":
            # To a control, a zone that lacks water is below any level, and one that gains water is above.
            gain = zone_imbalance(solver)[: len(snapshot.level)]
            controlled = after_controls(
                network, np.select([gain < 0, gain > 0], [-np.inf, np.inf], snapshot.level)
            )
        if controlled is None:
            break
        network = controlled

    failure = (
        "the controls on junction pressures keep undoing each other" if controlled else failure_of(solver)
    )
    if solver.outcome == "iteration_limit":
        check = FinalCheck(solver.system)
        check.fault(*snapshot)
        residuals = check.worst_residuals()
        at_limit = f"not converged at the limit of {network.max_iterations} iterations: {residuals}"
        verdict = Verdict("iteration_limit", len(history), (), failure or at_limit)
        return Solution(network, snapshot, verdict, history, residuals, solver)
    if failure:
        unknown = Snapshot(
            network.nodes.fixed, snapshot.outflow * np.nan, snapshot.flow * np.nan, snapshot.status
        )
        return Solution(network, unknown, Verdict("failed", len(history), (), failure), history, "", solver)
    return _checked_solution(solver, snapshot, too_narrow, history)


def _solve_without_impossible_losses(
    network: Network, start: SolverState | None, history: list[tuple[float, float]]
) -> tuple[HydraulicSolver, Bools]:
    """Solve, closing links that would lose an impossible head. Returns those too, and adds to `history`."""
    solver = HydraulicSolver(HydraulicSystem(network))
    if start and len(start.flow) == solver.system.branch_count:
        solver.start_from(*start)
    too_narrow = np.zeros(len(network.links.ids), dtype=bool)
    while True:
        converged = solver.solve(network.max_iterations)
        history += solver.history
        if converged and network.conventions.closes_idle_check_valves:
            history += close_idle_check_valves(solver)
        found = too_narrow_links(solver)
        if not found.any():
            return solver, too_narrow
        too_narrow |= found
        np.asarray(solver.system.closed)[: len(found)] |= found
        solver.start_without_guess()


def _checked_solution(
    solver: HydraulicSolver, snapshot: Snapshot, too_narrow: Bools, history: list[tuple[float, float]]
) -> Solution:
    """Check all but the zones that cannot balance. Their outflows, and the flows in them, become NaN."""
    system, network = solver.system, solver.system.network
    check, unbalanced = FinalCheck(system), zone_imbalance(solver)[: system.node_count] != 0
    np.asarray(check.excused)[:] = unbalanced
    check_fault = check.fault(*snapshot)
    if unbalanced.any():
        snapshot.outflow[unbalanced] = np.nan
        snapshot.flow[unbalanced[network.links.starts] & (snapshot.status == OPEN)] = np.nan
    faults = [unmet_demand_message(solver, too_narrow)]
    if network.is_gas:
        faults.append(choking_message(network, system.losses.head_loss, snapshot.level, snapshot.flow))
    if check_fault:
        faults.append(f"the result fails its check: {check_fault}")
    message = "; ".join(filter(None, faults))
    notes = () if check_fault else tuple(steady_notes(system, snapshot))
    verdict = Verdict("failed" if message else "converged", len(history), notes, message)
    return Solution(network, snapshot, verdict, history, check.worst_residuals(), solver)


def after_controls(network: Network, heads_m: Floats) -> Network | None:
    """Return the network as its controls leave it at these heads, or None if they change nothing."""
    links = network.links
    closed, setting = links.closed.copy(), links.setting.copy()
    for control in network.controls:
        head_m = heads_m[control.node]
        if head_m >= control.head_m - 1e-4 if control.above else head_m <= control.head_m + 1e-4:
            closed[control.link], setting[control.link] = control.closed, control.setting
    if (closed == links.closed).all() and np.array_equal(setting, links.setting, equal_nan=True):
        return None
    return replace(network, links=replace(links, closed=closed, setting=setting))
