"""A network under its patterns, controls and rules: its state at one time, and the way to the next."""

from dataclasses import replace

import numpy as np

from hytran.model.network import Network
from hytran.model.rules import Variable
from hytran.model.time_zero import at_time_zero
from hytran.solvers.extended.controls import ControlRunner
from hytran.solvers.extended.event_log import BY_PATTERN, EventLog
from hytran.solvers.extended.link_settings import LinkSettings
from hytran.solvers.extended.plan import ExtendedPlan
from hytran.solvers.extended.premises import PremiseTester
from hytran.solvers.extended.rules import RuleRunner
from hytran.solvers.extended.starting_states import StartingStates
from hytran.solvers.extended.storage import Storage
from hytran.solvers.extended.supply import Supply
from hytran.solvers.hydraulics.diagnosis import (
    failure_of,
    may_have_impossible_losses,
    too_narrow_links,
    unmet_demand_message,
)
from hytran.solvers.hydraulics.final_check import FinalCheck
from hytran.solvers.hydraulics.iteration import HydraulicSolver
from hytran.solvers.hydraulics.system import HydraulicSystem
from hytran.solvers.steady.idle_check_valves import close_idle_check_valves
from hytran.support.views import FloatView, IntView

_MAX_CONTROL_ROUNDS = 20
_MAX_RATIONING_ROUNDS = 20


class NoStateError(Exception):
    """The network has no solution at some time. The message says why."""


class OperatedNetwork:
    """Holds the solver's state between steps. `multipliers` are the patterns' present values."""

    def __init__(self, plan: ExtendedPlan) -> None:
        self._operation, self._times, times = plan.operation, plan.times, plan.times
        self.network = network = _initial_network(plan)
        self.system = HydraulicSystem(network)
        self._solver, self._check = HydraulicSolver(self.system), FinalCheck(self.system)
        self._solver.convergence.estimates_flow_error = network.tolerance is None
        self.supply, self.storage = Supply(self._solver), Storage(self.system)
        self.links = links = LinkSettings(self._solver)
        controls, rules, clock_s = plan.operation.controls, plan.inputs.rules, times.start_clock_time_s
        self._controls = ControlRunner(network, controls, clock_s, self.storage, links)
        head_m, outflow = self.supply.sensed_head_m, self.supply.reader.outflow
        self._premises = PremiseTester(
            rules.premises, clock_s, self.system, self.storage, links, head_m, outflow
        )
        self._rules = RuleRunner(
            rules, times.rule_step_s, self._premises, self.storage, links, len(controls.links)
        )
        self._starts = StartingStates(self._solver, links)
        self.log = EventLog(plan, links, self.supply)
        self._period, self._is_first_solve = -1, True
        heads, speeds = plan.operation.heads, plan.operation.speeds
        self._patterned_heads = list(zip(*heads, plan.network.nodes.fixed[heads.elements], strict=True))
        self._patterned_pumps: IntView = np.array(speeds.elements, dtype=np.intp)
        self._speed_patterns: IntView = np.array(speeds.patterns, dtype=np.intp)
        self._tests_system_demand = Variable.SYSTEM_DEMAND.value in rules.premises.variable
        self._too_narrow = np.zeros(self.system.link_count, dtype=bool)
        self._closed_too_narrow: list[int] = []

    def solve(self, time_s: int) -> None:
        """Apply the patterns and controls of a time, and solve. Raises NoStateError if there is no solution."""
        self._apply_patterns(time_s)
        self._controls.apply(time_s)
        self._commit(time_s)
        rounds = 0
        while True:
            if reached := self.storage.impose():
                self.log.tanks_at_limits(time_s, reached)
            self._balance()
            if not self.storage.take_inflows(self.supply.reader.outflow):
                continue
            if rounds == _MAX_CONTROL_ROUNDS:
                break
            self._controls.apply_to_pressures(self.supply.sensed_head_m)
            if not (changed := self._commit(time_s)):
                break
            rounds += 1
            if rounds == _MAX_CONTROL_ROUNDS:
                self.log.controls_undecided(time_s, changed)
        self.log.supply_solved(time_s)

    def check(self) -> None:
        """Raise NoStateError unless the present state passes the final check."""
        reader = self.supply.reader
        if fault := self._check.fault(reader.level, reader.outflow, self.system.flow, self.system.status):
            raise NoStateError(f"the result fails its check: {fault}")

    def advance(self, time_s: int, longest_step_s: int) -> int:
        """Advance the tanks until one fills or empties, or a control or rule acts. Return the time taken."""
        step_s = self._controls.time_to_next_s(time_s, self.storage.time_to_limit_s(longest_step_s))
        return self._rules.advance(time_s, step_s)

    def _commit(self, time_s: int) -> list[int]:
        if not self.links.has_changes():
            return self.links.commit(time_s)
        changed = self._starts.commit(time_s)
        self.log.links_changed(time_s, changed)
        return changed

    def _apply_patterns(self, time_s: int) -> None:
        period = self._times.pattern_period(time_s)
        if period != self._period:
            self._begin_period(period)
        # A speed pattern acts at every step, and so undoes whatever a control did at an earlier one.
        for index in range(len(self._patterned_pumps)):
            speed = self.multipliers[self._speed_patterns[index]]
            self.links.set(self._patterned_pumps[index], speed == 0, speed, BY_PATTERN)

    def _begin_period(self, period: int) -> None:
        operation, multipliers = self._operation, self._operation.patterns.in_period(period)
        self._period = period
        self.multipliers: FloatView = multipliers
        self._demand: FloatView = operation.demands.totals(multipliers, self.system.node_count)
        self.supply.set_demands(self._demand)
        if self._tests_system_demand:
            self._premises.system_demand_m3_s = operation.demands.positive_sum(multipliers)
        for node, pattern, base_head_m in self._patterned_heads:
            self.system.set_fixed_level(node, base_head_m * multipliers[pattern])

    def _balance(self) -> None:
        """Solve with every demand in full, and again with less for any zone that cannot have it."""
        solver, supply = self._solver, self.supply
        if supply.is_rationed:
            supply.set_demands(self._demand)
        self._reopen_too_narrow_links()
        solver.release_stalled_pumps()
        self._iterate()
        for _ in range(_MAX_RATIONING_ROUNDS):
            if solver.zones.any_isolated and not self.log.first_cut_off:
                self.log.explain_cut_off(unmet_demand_message(solver, self._too_narrow))
            if not supply.ration():
                break
            self._iterate()
        supply.read()

    def _iterate(self) -> None:
        solver, limit = self._solver, self.network.max_iterations
        while True:
            converged = solver.solve(limit)
            if not (converged or self._is_first_solve):
                solver.start_without_guess()
                converged = solver.solve(limit)
            if converged and self._is_first_solve and self.network.conventions.closes_idle_check_valves:
                close_idle_check_valves(solver)
            self._is_first_solve = False
            if not (may_have_impossible_losses(solver) and self._close_too_narrow_links()):
                break
        if not converged:
            raise NoStateError(failure_of(solver) or f"not converged at the limit of {limit} iterations")

    def _close_too_narrow_links(self) -> bool:
        found = too_narrow_links(self._solver)
        if not found.any():
            return False
        self._too_narrow |= found
        self._closed_too_narrow = np.flatnonzero(self._too_narrow).tolist()
        for link in self._closed_too_narrow:
            self.system.closed[link] = True
        self._solver.start_without_guess()
        return True

    def _reopen_too_narrow_links(self) -> None:
        while self._closed_too_narrow:
            link = self._closed_too_narrow.pop()
            self._too_narrow[link] = False
            self.system.set_link(link, self.links.closed[link], self.links.setting[link])


def _initial_network(plan: ExtendedPlan) -> Network:
    """The network at time 0. Each junction that may ever have a pressure-driven demand is given one."""
    network, demands = at_time_zero(plan.network), plan.operation.demands
    if not network.pressure_driven:
        return network
    demand = network.nodes.demand.copy()
    ever = demands.nodes[demands.base_m3_s != 0]
    demand[ever] = np.where(demand[ever] > 0, demand[ever], 1e-3)
    return replace(network, nodes=replace(network.nodes, demand=demand))
