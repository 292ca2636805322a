"""Solving many variants of one network, each from the solution of the network itself.

No variant starts from another, so an answer does not depend on which were solved before it.
"""

from dataclasses import replace

import numpy as np

from hytran.model.network import Device, Network
from hytran.solvers.hydraulics.diagnosis import IMPOSSIBLE_LOSS_M, zone_imbalance
from hytran.solvers.hydraulics.final_check import FinalCheck
from hytran.solvers.hydraulics.iteration import HydraulicSolver
from hytran.solvers.hydraulics.notes import steady_notes
from hytran.solvers.hydraulics.snapshot import Snapshot, SnapshotReader
from hytran.solvers.hydraulics.system import HydraulicSystem
from hytran.solvers.steady.idle_check_valves import close_idle_check_valves
from hytran.solvers.steady.solution import Solution, SolverState, after_controls, solve_steady

_PRESSURE_ROUND_OFF_M = 1e-9


class PreparedNetwork:
    """A network at time 0, and its `base` solution."""

    def __init__(self, network: Network) -> None:
        self.network, self.base = network, solve_steady(network)
        system = self.base.solver.system
        # Which of several constant-power pumps stall depends on where the iteration starts.
        self._start = SolverState.of(system) if self.base.verdict.ok and not np.any(system.stalled) else None

    def solve(self, variant: Network) -> Solution:
        """Return the steady state of the network with other values. Any failure is that of a single run."""
        if self._start is not None:
            solution = solve_steady(variant, self._start)
            if solution.verdict.ok:
                return solution
        return solve_steady(variant)

    def in_place_solver(self) -> "InPlaceSolver | None":
        """Return a quicker solver for variants in demands and pipe sizes, if this network allows one."""
        network = self.network
        if self._start is None or network.is_gas or network.pressure_driven:
            return None
        has_control_acted = self.base.network is not network
        return None if has_control_acted else InPlaceSolver(network, self._start)


class InPlaceSolver:
    """Solves one system again and again in place.

    Its `network` has its own demands, diameters and friction coefficients, which the caller changes between
    solves. `snapshot` shows the last solution, and changes with the next.
    """

    def __init__(self, network: Network, start: SolverState) -> None:
        nodes, links = network.nodes, network.links
        self.network = replace(
            network,
            nodes=replace(nodes, demand=nodes.demand.copy()),
            links=replace(links, diameter_m=links.diameter_m.copy(), coefficient=links.coefficient.copy()),
        )
        self._system = system = HydraulicSystem(self.network)
        self._solver = HydraulicSolver(system)
        self._solver.start_from(*start)
        self._reader, self._check = SnapshotReader(self._solver), FinalCheck(system)
        self._resets = [
            (np.asarray(system.flow), start.flow),
            (np.asarray(system.potential), start.potential),
            (np.asarray(system.status), start.status),
            (np.asarray(system.stalled), np.array(system.stalled)),
            (np.asarray(system.demand)[: system.node_count], self.network.nodes.demand),
        ]
        self._views = self._reader.level, self._reader.outflow, system.flow, system.status
        level, outflow, flow, status = map(np.asarray, self._views)
        self.snapshot = Snapshot(level, outflow, flow[: system.link_count], status[: system.link_count])
        self._may_have_idle_valves = network.conventions.closes_idle_check_valves and links.check_valve.any()
        self._has_devices_with_notes = np.isin(links.device, (Device.PUMP, Device.FCV)).any()

    def solve(self, with_new_pipes: bool) -> bool:
        """Return whether the network has a checked solution. If not, `PreparedNetwork.solve` must decide."""
        solver, network = self._solver, self.network
        if with_new_pipes:
            self._system.losses.head_loss.update_pipes()
        for present, first in self._resets:
            present[:] = first
        if solver.solve(network.max_iterations) and self._may_have_idle_valves:
            close_idle_check_valves(solver)
        if solver.outcome != "converged" or 2 * solver.convergence.largest_potential > IMPOSSIBLE_LOSS_M:
            return False
        if solver.zones.any_isolated and zone_imbalance(solver).any():
            return False
        self._reader.update_outflows()
        self._reader.update_levels()
        if network.controls and after_controls(network, self.snapshot.level):
            return False
        return not self._check.fault(*self._views)

    def notes(self) -> tuple[str, ...]:
        """Return the notes on the last solution."""
        if not self._has_devices_with_notes:
            # Pipes alone get a note only if a node has a negative pressure, or none.
            pressure_m = self.snapshot.level - self.network.nodes.elevation_m
            if pressure_m.item(pressure_m.argmin()) > -_PRESSURE_ROUND_OFF_M:
                return ()
        return tuple(steady_notes(self._system, self.snapshot))
