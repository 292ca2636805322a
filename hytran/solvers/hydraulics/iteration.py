"""The iteration that every analysis of a liquid network shares, and the steady state of a gas."""

import numpy as np

from hytran.model.link_status import ACTIVE_FLOW, ACTIVE_PRESSURE, CLOSED, OPEN
from hytran.model.network import Device
from hytran.model.result import Status
from hytran.numerics import scalar
from hytran.solvers.hydraulics.convergence import Convergence
from hytran.solvers.hydraulics.corrections import Corrections, PressureCorrections
from hytran.solvers.hydraulics.newton_step import NewtonStep
from hytran.solvers.hydraulics.status_rules import StatusRules
from hytran.solvers.hydraulics.system import HydraulicSystem
from hytran.solvers.hydraulics.zones import Zones
from hytran.support.arrays import Floats, Ints
from hytran.support.views import IntView

_PUMP, _PBV = Device.PUMP.value, Device.PBV.value
# Early on, statuses change after any iteration, which is quick. Later they wait for convergence, which is safe.
_EAGER_ITERATIONS = 12
_REOPENING_SHARE = 0.3  # of the initial guess at a flow


class HydraulicSolver:
    """Solves a `HydraulicSystem` in place, by Newton's method with changes of status between steps.

    Each solve starts where the last ended, unless a `start_` method says otherwise. Afterwards `outcome`
    says how it ended, `history` holds each iteration's two measures of convergence, and `cycling_links`
    lists the links whose statuses were still changing at the limit.
    """

    def __init__(self, system: HydraulicSystem) -> None:
        self.system, self.zones = system, Zones(system)
        self.convergence = Convergence(system, self.zones)
        self._step = NewtonStep(system, self.zones, _corrections_for(system))
        self._rules = StatusRules(system, self.zones)
        self._zoned_status: IntView = self.system.arrays.integers(system.branch_count, -1)
        self.outcome: Status = "iteration_limit"
        self.history: list[tuple[float, float]] = []
        self.cycling_links: list[int] = []
        self.start_without_guess()

    def start_without_guess(self) -> None:
        """Make the next solve start afresh."""
        system = self.system
        for branch in range(system.branch_count):
            system.stalled[branch] = False
            system.status[branch] = system.initial_status(branch)
            system.flow[branch] = system.initial_flow_guess(branch)
        for node in range(system.all_node_count):
            system.potential[node] = 0.0
        self._has_guess = False

    def start_from(self, flow: Floats, potential: Floats, status: Ints) -> None:
        """Make the next solve start from every branch's flow and status, and every node's potential."""
        system = self.system
        np.asarray(system.flow)[:], np.asarray(system.potential)[:] = flow, potential
        np.asarray(system.status)[:] = status
        for branch in range(system.branch_count):
            if system.status[branch] != CLOSED:
                system.stalled[branch] = False
        self._has_guess = True

    def solve(self, max_iterations: int) -> bool:
        """Return whether the iteration converged."""
        self.history, self.cycling_links = [], []
        try:
            self._prepare()
            self.outcome = self._iterate(max_iterations)
        except (ArithmeticError, np.linalg.LinAlgError):
            self.outcome = "failed"
        return self.outcome == "converged"

    def _prepare(self) -> None:
        """Bring the statuses into line with whatever has been changed since the last solve."""
        system = self.system
        self._rules.restart()
        changed = False
        for branch in range(system.branch_count):
            status = system.status[branch]
            if system.is_blocked(branch):
                system.status[branch] = CLOSED
            elif system.is_bounded(branch):
                self._rules.add_branch(branch)
                if status == ACTIVE_PRESSURE and system.held_node[branch] < 0:
                    system.status[branch] = OPEN
                if status == ACTIVE_FLOW and not scalar.is_finite(system.flow_limit[branch]):
                    system.status[branch] = OPEN
            elif status != OPEN:
                self.reopen(branch)
            if system.status[branch] != self._zoned_status[branch]:
                changed = True
        for node in range(system.all_node_count):
            if system.is_fixed[node]:
                system.potential[node] = system.fixed_potential[node]
        if changed:
            self._update_zones()
        self._impose_statuses()
        system.update_losses()
        if not self._has_guess:
            self._linearise_from_rest()
        self._has_guess = True
        self.convergence.update()

    def reopen(self, branch: int) -> None:
        """Give a branch its initial status, and a flow to start from if it had none."""
        system = self.system
        system.status[branch] = system.initial_status(branch)
        if system.flow[branch] == 0:
            self._guess_reopened_flow(branch)

    def release_stalled_pumps(self) -> None:
        """Let each constant-power pump that an earlier solve found stalled try again."""
        system = self.system
        for index in range(len(system.devices)):
            if system.stalled[system.devices[index]]:
                system.stalled[system.devices[index]] = False
                self.reopen(system.devices[index])

    def _guess_reopened_flow(self, branch: int) -> None:
        """At zero flow a loss has almost no gradient, and the next step would be far too long."""
        share = -_REOPENING_SHARE if self.system.no_forward[branch] else _REOPENING_SHARE
        self.system.flow[branch] = share * self.system.initial_flow_guess(branch)

    def _linearise_from_rest(self) -> None:
        """With no guess at a pipe's flow or its direction, the first step takes a secant from zero flow."""
        system = self.system
        for link in range(system.link_count):
            device = system.losses.head_loss.device[link]
            if system.status[link] == OPEN and device != _PUMP and device != _PBV:
                system.loss[link], system.gradient[link] = system.losses.secant_from_rest(
                    link, system.flow[link], system.loss[link], system.gradient[link], system.potential
                )
                system.flow[link] = 0.0

    def _iterate(self, max_iterations: int) -> Status:
        convergence, rules, balanced = self.convergence, self._rules, False
        for iteration in range(1, max_iterations + 1):
            scalar.check_signals()
            self._step.take(convergence, balanced and not self.system.is_gas)
            self.history.append((convergence.continuity, convergence.pressure_drop))
            if not convergence.is_finite:
                return "failed"
            balanced = convergence.is_balanced()
            converged = convergence.has_converged(iteration, self._step.largest_flow_change)
            eager = 1 < iteration <= _EAGER_ITERATIONS and not rules.is_cycling
            if (converged or eager) and (rules.propose(convergence) or (converged and self._stall_pumps())):
                self._change_statuses(max_iterations - iteration < _EAGER_ITERATIONS)
                convergence.update()
                balanced = False
            elif converged:
                self.cycling_links = []
                return "converged"
        return "iteration_limit"

    def _stall_pumps(self) -> bool:
        """Close each constant-power pump that has nowhere to deliver, and return whether there were any."""
        system, found = self.system, False
        for index in range(len(system.devices) if system.closes_stalled_pumps else 0):
            pump = system.devices[index]
            stalling_flow = system.stalling_flow(pump)
            if system.status[pump] == OPEN and stalling_flow > 0 and system.flow[pump] < stalling_flow:
                system.stalled[pump] = found = True
                system.status[pump] = CLOSED
        return found

    def _change_statuses(self, near_limit: bool) -> None:
        system, rules, before = self.system, self._rules, self._zoned_status
        self.cycling_links = []
        for index in range(rules.count):
            branch = rules.branches[index]
            if near_limit and rules.proposed[index] != before[branch]:
                self.cycling_links.append(branch)
            system.status[branch] = CLOSED if system.stalled[branch] else rules.proposed[index]
        self.zones.update()
        refused = False
        for index in range(rules.count):
            branch = rules.branches[index]
            # It was to open by degrees, but it has nothing to throttle against.
            if rules.proposed[index] == ACTIVE_PRESSURE and system.status[branch] == before[branch] == CLOSED:
                rules.proposed[index], refused = OPEN, True
        if refused:
            for index in range(rules.count):
                system.status[rules.branches[index]] = rules.proposed[index]
            self.zones.update()
        for branch in range(system.branch_count):
            if before[branch] == CLOSED and system.status[branch] == OPEN:
                self._guess_reopened_flow(branch)
            before[branch] = system.status[branch]
        rules.note_visit()
        self._impose_statuses()
        self._update_losses_of_bounded_branches()

    def _update_losses_of_bounded_branches(self) -> None:
        system = self.system
        if system.is_gas:  # whose losses also depend on the pressures that valves have just set
            system.update_losses()
            return
        for index in range(self._rules.count):
            branch = self._rules.branches[index]
            system.loss[branch], system.gradient[branch] = system.losses.of_liquid_branch(
                branch, system.flow[branch]
            )

    def _update_zones(self) -> None:
        self.zones.update()
        for branch in range(self.system.branch_count):
            self._zoned_status[branch] = self.system.status[branch]

    def _impose_statuses(self) -> None:
        """Set the flows and potentials that the statuses fix."""
        system = self.system
        for branch in range(system.branch_count):
            status = system.status[branch]
            if status == CLOSED:
                system.flow[branch] = 0.0
            elif status == ACTIVE_FLOW:
                system.flow[branch] = system.flow_limit[branch]
            elif status == ACTIVE_PRESSURE:
                system.potential[system.held_node[branch]] = system.held_potential[branch]


def _corrections_for(system: HydraulicSystem) -> Corrections:
    if system.network.method == "newton":
        from hytran.solvers.hydraulics.loop_corrections import LoopCorrections

        return LoopCorrections(system)
    return PressureCorrections(system)
