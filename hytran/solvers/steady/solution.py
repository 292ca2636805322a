"""A network's steady state in SI, with its verdict."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hytran.model.network import Network
from hytran.model.result import Verdict
from hytran.numerics.graph import net_inflow
from hytran.solvers.hydraulics.diagnosis import (
    failure_of,
    too_narrow_links,
    unmet_demand_message,
    zone_imbalance,
)
from hytran.solvers.hydraulics.final_check import Residuals, residuals_of
from hytran.solvers.hydraulics.gas_limits import choking_message
from hytran.solvers.hydraulics.iteration import Measures, Solver, State
from hytran.solvers.hydraulics.notes import steady_notes
from hytran.solvers.hydraulics.snapshot import Snapshot, snapshot_of
from hytran.solvers.hydraulics.system import HydraulicSystem, system_of
from hytran.solvers.steady.idle_check_valves import with_idle_check_valves_closed
from hytran.support.arrays import Bools, Floats

_MOST_CONTROL_ROUNDS = 20


class Solution(NamedTuple):
    network: Network  # as its controls left it
    snapshot: Snapshot
    verdict: Verdict
    history: list[Measures]
    residuals: Residuals | None
    state: State


def solve_steady(network: Network) -> Solution:
    """Return the steady state, solving again whenever a control on a junction's pressure changes a link.

    If a demand cannot be met the verdict is "failed", but the rest of the network has its checked values.
    """
    history: list[Measures] = []
    for _ in range(_MOST_CONTROL_ROUNDS):
        system, state, too_narrow = _solve_without_impossible_losses(network, history)
        snapshot = snapshot_of(system, state)
        gain = zone_imbalance(system, state)[: system.node_count]
        # To a control, a zone that lacks water is below any level, and one that gains water is above.
        sensed = np.select([gain < 0, gain > 0], [-np.inf, np.inf], snapshot.level)
        controlled = _after_controls(network, sensed) if state.status == "converged" else None
        if controlled is None:
            break
        network = controlled

    message = failure_of(system, state)
    if controlled:
        message = "the controls on junction pressures keep undoing each other"
    if state.status == "iteration_limit":
        residuals = residuals_of(system, *snapshot)
        at_limit = f"not converged at the limit of {network.max_iterations} iterations: {residuals.summary}"
        verdict = Verdict("iteration_limit", len(history), (), message or at_limit)
        return Solution(network, snapshot, verdict, history, residuals, state)
    if message:
        unknown = Snapshot(
            network.nodes.fixed, snapshot.outflow * np.nan, snapshot.flow * np.nan, snapshot.modes
        )
        return Solution(network, unknown, Verdict("failed", len(history), (), message), history, None, state)

    snapshot, residuals = _checked_outside(gain != 0, system, state, snapshot)
    faults = [unmet_demand_message(system, state, too_narrow)]
    if network.is_gas:
        faults.append(choking_message(network, system.laws, snapshot.level, snapshot.flow))
    if residuals.fault:
        faults.append(f"the result fails its check: {residuals.fault}")
    message = "; ".join(filter(None, faults))
    notes = () if residuals.fault else tuple(steady_notes(system, state, snapshot))
    verdict = Verdict("failed" if message else "converged", len(history), notes, message)
    return Solution(network, snapshot, verdict, history, residuals, state)


def _solve_without_impossible_losses(
    network: Network, history: list[Measures]
) -> tuple[HydraulicSystem, State, Bools]:
    """Solve, closing links that would lose an impossible head. Returns those too, and adds to `history`."""
    too_narrow = np.zeros(len(network.links.ids), dtype=bool)
    while True:
        system = system_of(network)
        system.closed[: system.link_count] |= too_narrow
        solver = Solver(system)
        state = solver.solve()
        if network.conventions.closes_idle_check_valves and state.status == "converged":
            state = with_idle_check_valves_closed(solver, state)
        history += state.history
        found = too_narrow_links(system, state)
        if not found.any():
            return system, state, too_narrow
        too_narrow |= found


def _checked_outside(
    unbalanced: Bools, system: HydraulicSystem, state: State, snapshot: Snapshot
) -> tuple[Snapshot, Residuals]:
    """Check all but the `unbalanced` nodes. Their outflows, and the flows among them, become NaN."""
    links = system.network.links
    inflow = net_inflow(system.node_count, links.starts, links.ends, snapshot.flow)
    balanced = snapshot._replace(outflow=np.where(unbalanced, inflow, snapshot.outflow))
    residuals = residuals_of(system, *balanced, excused=unbalanced)
    inside = unbalanced[links.starts] & state.arrangement.is_open[: system.link_count]
    known = snapshot._replace(
        outflow=np.where(unbalanced, np.nan, snapshot.outflow), flow=np.where(inside, np.nan, snapshot.flow)
    )
    return known, residuals


def _after_controls(network: Network, heads_m: Floats) -> Network | None:
    links = network.links
    closed, setting = links.closed.copy(), links.setting.copy()
    for control in network.controls:
        head_m = heads_m[control.node]
        if head_m >= control.head_m - 1e-4 if control.above else head_m <= control.head_m + 1e-4:
            closed[control.link], setting[control.link] = control.closed, control.setting
    if not network.controls or (
        (closed == links.closed).all() and np.array_equal(setting, links.setting, equal_nan=True)
    ):
        return None
    return replace(network, links=replace(links, closed=closed, setting=setting))
