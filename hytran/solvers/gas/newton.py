"""Newton's method on the mass and energy balances of a gas network's nodes.

One iteration follows the flow from the highest pressure to the lowest, mixing each junction's inflows and
evaluating its outflows. A linear solution then corrects the pressures, and the vessels' enthalpies.
"""

import math

import numpy as np

from hytran.numerics import scalar
from hytran.numerics.block_flow import BlockFlowSolver
from hytran.solvers.gas.links import Link
from hytran.solvers.gas.nodes import Gas, Node
from hytran.solvers.gas.vessels import Vessel
from hytran.support.views import FloatView, IntView

_SMOOTHING_DROP = 1e-8
_INFINITY = float("inf")
_TOLERANCE = 1e-10  # of the flow through a node
_NEGLIGIBLE_FLOW = 1e-15  # of the capacity of a node's links
_FLUSHING_WEIGHT = 1e-3  # allows for round-off where a step's flow dwarfs what a vessel holds
_FIRST_SMOOTHING_DROP = 0.1  # makes a first iteration from nothing that of a linear network
_COUPLING_STEP = 0.05  # the step of ln(pressure) below which temperatures join the linear system
_SETTLED_STEP = 1e-4
_MAX_STEP = 1.0
_MAX_STALLS = 4
_MAX_REOPENINGS = 4


class NewtonSolver:
    """Solves the network at one instant: with its vessels held, or at the end of an implicit step."""

    def __init__(self, gas: Gas, nodes: list[Node], links: list[Link], vessels: list[Vessel]) -> None:
        self._gas, self._nodes, self._links, self._vessels = gas, nodes, links, vessels
        self._unknowns = [node for node in nodes if node.is_junction] + [vessel.node for vessel in vessels]
        self._order = list(nodes)
        self._links_at: list[list[Link]] = [[] for _ in nodes]
        for link in links:
            self._links_at[link.start.index].append(link)
            self._links_at[link.end.index].append(link)
        place = np.full(len(nodes), -1, dtype=np.intp)
        place[[node.index for node in self._unknowns]] = np.arange(len(self._unknowns))
        self._place: IntView = place
        starts, ends = place[[link.start.index for link in links]], place[[link.end.index for link in links]]
        self._linear = BlockFlowSolver(len(self._unknowns), starts, ends)
        self._steps: FloatView = np.zeros(2 * len(self._unknowns))
        self._span = 0.0
        self._min_log_pressure, self._max_log_pressure = -_INFINITY, _INFINITY
        self.iterations = 0  # of all its solutions together
        self.worst_node = 0  # the one furthest out of balance at the last iteration

    def set_span(self, span: float) -> None:
        """Say how long the implicit step is, as `Vessel.balance` takes it. Zero holds the vessels as they are."""
        self._span = span
        for vessel in self._vessels:
            vessel.node.is_held = span == 0

    def bound_pressures(self, min_log_pressure: float, max_log_pressure: float) -> None:
        """Keep the junctions' ln(pressure) within a range that is known to hold the solution."""
        self._min_log_pressure, self._max_log_pressure = min_log_pressure, max_log_pressure

    def solve(self, max_iterations: int, leakage: float, from_nothing: bool) -> bool:
        """Iterate from the nodes' present pressures, and return whether every node came into balance."""
        step, best_error, stalls, balanced_iterations = _INFINITY, _INFINITY, 0, 0
        for iteration in range(max_iterations):
            scalar.check_signals()
            is_linear = from_nothing and iteration == 0
            self._sweep(_FIRST_SMOOTHING_DROP if is_linear else _SMOOTHING_DROP, leakage, iteration > 0)
            error = self._error()
            if not math.isfinite(error):
                return False
            # Nodes that shut links cut off are in balance at any pressure, so their steps must end too.
            balanced_iterations = balanced_iterations + 1 if error <= _TOLERANCE else 0
            if balanced_iterations and (step < _SETTLED_STEP or balanced_iterations > 20):
                return True
            self.iterations += 1
            opens_valves = self._find_steps(step < _COUPLING_STEP or (iteration == 0 and not from_nothing))
            size = self._largest_step()
            if not math.isfinite(size):
                return False
            if size < 0.9 * best_error:
                best_error, stalls = size, 0
            else:
                stalls += 1
            share = 1.0 if stalls < _MAX_STALLS or opens_valves or iteration % 3 == 0 else 0.4
            self._advance(share)
            step = size
        return False

    def _sweep(self, smoothing_drop: float, leakage: float, has_forecast: bool) -> None:
        """Evaluate every node and link, each after all that flows into it (Kahn's topological order)."""
        for node in self._nodes:
            node.inflow = node.outflow = node.enthalpy_inflow = node.capacity = 0.0
            node.unknown_inflows = 0
        for link in self._links:
            link.orient()
            link.downstream.unknown_inflows += 1
        ready = 0
        for node in self._nodes:
            if node.unknown_inflows == 0:
                self._order[ready] = node
                ready += 1
        for turn in range(len(self._order)):
            node = self._order[turn]
            if node.is_junction:
                node.mix(self._gas, _NEGLIGIBLE_FLOW * node.capacity)
            links = self._links_at[node.index]
            for link in links:
                if link.upstream is node:
                    link.evaluate(smoothing_drop, leakage, has_forecast)
                    downstream = link.downstream
                    node.outflow += link.flow
                    downstream.inflow += link.flow
                    downstream.enthalpy_inflow += link.flow * node.enthalpy
                    downstream.unknown_inflows -= 1
                    if downstream.unknown_inflows == 0 and ready < len(self._order):
                        self._order[ready] = downstream
                        ready += 1
            node.balance(self._gas)
        if self._span > 0:
            for vessel in self._vessels:
                vessel.balance(self._span)

    def _error(self) -> float:
        """Return the largest residual as a share of its node's flow, and note that node."""
        worst = 0.0
        for node in self._unknowns:
            scale = (
                node.inflow
                + node.outflow
                + abs(node.demand)
                + node.capacity * (_NEGLIGIBLE_FLOW / _TOLERANCE)
            )
            error = abs(node.mass_residual) / scale if node.is_junction else 0.0
            if not error <= worst and math.isfinite(worst):
                worst, self.worst_node = error, node.index
        if self._span > 0:
            for vessel in self._vessels:
                node = vessel.node
                scale = node.density * vessel.volume / self._span + _FLUSHING_WEIGHT * node.outflow
                energy_error = abs(node.energy_residual - node.enthalpy * node.mass_residual)
                if vessel.is_isothermal:
                    energy_error = 0.0
                error = (abs(node.mass_residual) + energy_error * node.density / node.pressure) / scale
                if not vessel.volume > 0:
                    error = _INFINITY
                if not error <= worst and math.isfinite(worst):
                    worst, self.worst_node = error, node.index
        return worst

    def _find_steps(self, couples_temperatures: bool) -> bool:
        """Solve the linear equations, again as long as that opens check valves. Return whether it opened any."""
        reopenings = 0
        while True:
            self._assemble(couples_temperatures)
            self._linear.factor()
            self._linear.solve(self._steps, _MAX_STEP)
            for place in range(len(self._unknowns)):
                node = self._unknowns[place]
                node.pressure_step = self._steps[2 * place]
            first = _INFINITY
            for link in self._links:
                first = min(first, link.opening_share())
            if first >= 1 or reopenings == _MAX_REOPENINGS:
                return reopenings > 0
            reopenings += 1
            for link in self._links:
                if link.opening_share() <= min(2 * first, 1.0):
                    link.reopen(_SMOOTHING_DROP)

    def _assemble(self, couples_temperatures: bool) -> None:
        """Fill in the Jacobian and the residuals. A link carries its flow m, and with it the energy m h."""
        linear = self._linear
        linear.clear()
        for edge in range(len(self._links)):
            link = self._links[edge]
            upstream, downstream = link.upstream, link.downstream
            if upstream.is_junction and not couples_temperatures:
                link.by_enthalpy = 0.0
            self._add_flow(edge, upstream, downstream, link.by_upstream, link.by_enthalpy, link.flow)
            self._add_flow(edge, downstream, upstream, link.slope, 0.0, 0.0)
            if downstream.heat_by_inflow > 0 and not downstream.is_held:
                self._add_stirring(edge)
        for place in range(len(self._unknowns)):
            node = self._unknowns[place]
            self._steps[2 * place] = node.mass_residual
            self._steps[2 * place + 1] = node.energy_residual
            if node.is_junction:
                # Its inflows are mixed already. The ground term makes its pivot their sum, and never zero.
                self._steps[2 * place + 1] = node.enthalpy * node.mass_residual
                surplus = node.inflow - node.outflow - min(node.demand, 0.0)
                linear.add_ground(
                    place, 0.0, 0.0, 0.0, max(surplus, node.demand, 0.0) + 1e-12 * node.capacity
                )
        for vessel in self._vessels:
            place = self._place[vessel.node.index]
            if self._span > 0:
                linear.add_ground(
                    place,
                    vessel.mass_by_pressure,
                    vessel.mass_by_enthalpy,
                    vessel.energy_by_pressure,
                    vessel.energy_by_enthalpy,
                )
            else:
                linear.add_ground(place, 1.0, 0.0, 0.0, 1.0)

    def _add_flow(
        self, edge: int, source: Node, target: Node, by_pressure: float, by_enthalpy: float, flow: float
    ) -> None:
        """Add the block by which the source's unknowns drive mass and energy along a link to the target."""
        if source.is_held:
            return
        link = self._links[edge]
        enthalpy = link.upstream.enthalpy
        energy_by_pressure, energy_by_enthalpy = by_pressure * enthalpy, by_enthalpy * enthalpy + flow
        if target.is_held:
            place = self._place[source.index]
            self._linear.add_ground(place, by_pressure, by_enthalpy, energy_by_pressure, energy_by_enthalpy)
        else:
            from_start = source is link.start
            self._linear.add_edge(
                edge, from_start, by_pressure, by_enthalpy, energy_by_pressure, energy_by_enthalpy
            )

    def _add_stirring(self, edge: int) -> None:
        """Add the slopes of the heat that a link's flow draws from the wall of the vessel that it enters."""
        link, linear = self._links[edge], self._linear
        upstream, heat = link.upstream, link.downstream.heat_by_inflow
        linear.add_ground(self._place[link.downstream.index], 0.0, 0.0, heat * link.slope, 0.0)
        if not upstream.is_held:
            by_pressure, by_enthalpy = heat * link.by_upstream, heat * link.by_enthalpy
            linear.add_edge(edge, link.is_forward, 0.0, 0.0, by_pressure, by_enthalpy)
            # The upstream node does not lose this heat, as an edge alone would have it.
            linear.add_ground(self._place[upstream.index], 0.0, 0.0, -by_pressure, -by_enthalpy)

    def _largest_step(self) -> float:
        total = largest = 0.0
        for place in range(len(self._unknowns)):
            total += self._steps[2 * place]
            largest = max(largest, abs(self._steps[2 * place]))
        return largest if math.isfinite(total) else _INFINITY

    def _advance(self, share: float) -> None:
        """Take a share of the step. A junction's enthalpy is left for the next sweep to mix."""
        for place in range(len(self._unknowns)):
            node = self._unknowns[place]
            step = share * min(max(self._steps[2 * place], -2 * _MAX_STEP), 2 * _MAX_STEP)
            node.enthalpy_step = share * self._steps[2 * place + 1]
            if node.is_junction:
                room_below = self._min_log_pressure - node.log_pressure
                step = min(max(step, room_below), self._max_log_pressure - node.log_pressure)
            node.pressure_step = step
            node.raise_pressure(step)
        if self._span > 0:
            for vessel in self._vessels:
                node = vessel.node
                warming = node.temperature_by_pressure * node.pressure_step
                warming += node.temperature_by_enthalpy * node.enthalpy_step
                warming = (
                    0.0
                    if vessel.is_isothermal
                    else min(max(warming, -0.3 * node.temperature), node.temperature)
                )
                self._gas.set_temperature(node, math.exp(node.log_pressure), node.temperature + warming)
        for link in self._links:
            link.make_forecast()
