"""Solving a gas network at one time: Newton's method, and around it the valves and laws that it cannot hold."""

import math

import numpy as np

from hytran.solvers.gas.diagnosis import reason_for_no_balance
from hytran.solvers.gas.elements import elements_of
from hytran.solvers.gas.law_search import LawSearch
from hytran.solvers.gas.newton import NewtonSolver
from hytran.solvers.gas.nodes import Node
from hytran.solvers.gas.plan import GasPlan
from hytran.solvers.gas.schedule import Schedule
from hytran.support.errors import NoSolutionError

SWITCHING_TOLERANCE = 1e-7  # of ln(pressure), within which a pop valve has reached its switching pressure

_LEAKAGE = 1e-16  # what a shut link passes, as a share of its capacity
_LEAKAGE_STAGES = (1.0, 1e-1, 1e-2, 1e-3, 1e-4, 1e-6, 1e-8, 1e-10, 1e-13, _LEAKAGE)
_PRESSURE_REACH = math.log(1e6)  # how far beyond the known pressures a demand may take a junction
_MAX_STEP_ITERATIONS = 30


class GasSystem:
    """A network's elements, with what sets them and what solves them. Failure raises NoSolutionError."""

    def __init__(self, plan: GasPlan) -> None:
        self.plan, self.elements = plan, elements_of(plan)
        self.schedule = Schedule(plan, self.elements)
        gas, nodes, links, vessels, _, _ = self.elements
        self.newton = NewtonSolver(gas, nodes, links, vessels)
        self._junctions = [node for node in nodes if node.is_junction]
        self._known = [node for node in nodes if not node.is_junction]
        self._is_step = self._has_guess = False
        self._laws = LawSearch(self.schedule, plan.network.units.pressure, self._balance)

    def solve_instant(self, time_s: float) -> None:
        """Solve the flows with the vessels as they are, and open or shut the pop valves as the pressures ask."""
        self._is_step = False
        self.schedule.set_time(time_s)
        self.newton.set_span(0.0)
        self._require_known_states()
        self._bound_pressures()
        pop_valves, tried = self.elements.pop_valves, set()
        while True:
            is_balanced = self._laws.solve()
            due = [valve for valve in pop_valves if valve.overshoot() > -SWITCHING_TOLERANCE]
            if not due:
                break
            valve = max(due, key=lambda valve: valve.overshoot())
            lifts = tuple(other.link.lift for other in pop_valves)
            if lifts in tried:
                raise NoSolutionError(
                    f"relief valve {valve.name} chatters: once it opens, its inlet is at once below its "
                    "reseat_pressure; make it smaller, or give it a full_open_pressure instead"
                )
            tried.add(lifts)
            valve.link.lift = 1.0 - valve.link.lift
        self._require_balance(is_balanced)

    def solve_step(self, span_s: float) -> None:
        """Solve the end of an implicit step, once the schedule, the vessels' bases and a guess are set."""
        self._is_step = True
        self.newton.set_span(span_s)
        self.newton.bound_pressures(-math.inf, math.inf)
        self._require_balance(self._laws.solve())

    def phase_fault(self) -> str:
        """Return where and how the fluid is no longer a gas, or "" if it is one wherever it is held or flows."""
        plan, gas = self.plan, self.elements.gas
        if not plan.equipment.fluid_name:
            return ""
        flowing = {link.upstream for link in self.elements.links if link.signed_flow()}
        for node in [vessel.node for vessel in self.elements.vessels] + sorted(
            flowing, key=lambda node: node.index
        ):
            if fault := gas.phase_fault(node):
                return f"{plan.equipment.fluid_name} {fault} at {self._place_and_state(node)}"
        return ""

    def _place_and_state(self, node: Node) -> str:
        network = self.plan.network
        pressure = f"{network.units.pressure.from_si(node.pressure):.5g} {network.units.pressure.name}"
        return f"node {network.nodes.ids[node.index]} ({pressure}, {node.temperature:.5g} K)"

    def _require_known_states(self) -> None:
        for node in self._known:
            if not 0 < node.density < math.inf:
                raise NoSolutionError(
                    f"the fluid's properties are not known at {self._place_and_state(node)}"
                )

    def _require_balance(self, is_balanced: bool) -> None:
        if not is_balanced:
            raise NoSolutionError(reason_for_no_balance(self.plan, self.elements, self.newton.worst_node))

    def _bound_pressures(self) -> None:
        """Only a demand can take a junction outside the range of the known pressures."""
        known = [node.log_pressure for node in self._known]
        demands = [0.0, *(node.demand for node in self._junctions)]
        self.newton.bound_pressures(
            min(known) - (_PRESSURE_REACH if max(demands) > 0 else 1e-3),
            max(known) + (_PRESSURE_REACH if min(demands) < 0 else 1e-3),
        )

    def _balance(self) -> bool:
        """Return whether it solves with the present openings. A step gets one attempt, as it can be shortened."""
        if self._is_step:
            return self._attempt(_MAX_STEP_ITERATIONS, _LEAKAGE)
        limit = self.plan.network.max_iterations
        self._has_guess = (
            (self._has_guess and self._attempt(min(limit, _MAX_STEP_ITERATIONS), _LEAKAGE))
            or self._attempt(limit, _LEAKAGE, from_nothing=True)
            or self._tighten_leaks(limit)
        )
        return self._has_guess

    def _tighten_leaks(self, limit: int) -> bool:
        """Let the check valves and shut links leak freely, and then less and less."""
        is_balanced = False
        for leakage in _LEAKAGE_STAGES:
            is_balanced = self._attempt(limit, leakage, from_nothing=leakage == _LEAKAGE_STAGES[0])
        return is_balanced

    def _attempt(self, max_iterations: int, leakage: float, from_nothing: bool = False) -> bool:
        if from_nothing:
            highest = max(node.log_pressure for node in self._known)
            for node in self._junctions:
                node.guess_pressure(highest)
        try:
            with np.errstate(all="ignore"):
                return self.newton.solve(max_iterations, leakage, from_nothing)
        except (ArithmeticError, ValueError):  # uncompiled arithmetic raises where C's gives NaN
            return False
