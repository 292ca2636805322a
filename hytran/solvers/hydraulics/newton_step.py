"""One step of Newton's method, with the statuses held as they are."""

from hytran.model.link_status import OPEN
from hytran.numerics.gmres import Gmres
from hytran.solvers.hydraulics.convergence import Convergence
from hytran.solvers.hydraulics.corrections import Corrections
from hytran.solvers.hydraulics.system import HydraulicSystem
from hytran.solvers.hydraulics.zones import Zones
from hytran.support.views import FloatView

_MAX_HALVINGS = 30


class NewtonStep:
    """Moves the system's flows and potentials towards a solution."""

    def __init__(self, system: HydraulicSystem, zones: Zones, corrections: Corrections) -> None:
        self._system, self._zones, self._corrections = system, zones, corrections
        arrays = self._system.arrays
        self.largest_flow_change = 0.0
        self._flow_change: FloatView = arrays.floats(system.branch_count)
        self._potential_change: FloatView = arrays.floats(system.all_node_count)
        self._earlier_flow: FloatView = arrays.floats(system.branch_count)
        self._earlier_gradient: FloatView = arrays.floats(system.branch_count)
        self._gmres = Gmres(len(system.devices))
        self._no_residual: FloatView = arrays.floats(system.branch_count)
        self._valve_inflow: FloatView = arrays.floats(system.all_node_count)
        self._flow_response: FloatView = arrays.floats(system.branch_count)
        self._potential_response: FloatView = arrays.floats(system.all_node_count)

    def take(self, convergence: Convergence, with_line_search: bool) -> None:
        """Take the step, and update the losses and the convergence. A line search shortens one that does harm."""
        system, earlier_residual = self._system, convergence.largest_residual
        self._corrections.factor(self._zones)
        self._corrections.solve(
            convergence.residual, convergence.surplus, self._flow_change, self._potential_change
        )
        if self._zones.active_valve_count > 0:
            self._add_valve_flows(convergence)
        self._move_potentials()
        largest = 0.0
        for branch in range(system.branch_count):
            self._earlier_flow[branch], self._earlier_gradient[branch] = (
                system.flow[branch],
                system.gradient[branch],
            )
            system.flow[branch] += self._flow_change[branch]
            largest = max(largest, abs(self._flow_change[branch]))
        self.largest_flow_change = largest
        self._evaluate(convergence)
        if with_line_search and not convergence.largest_residual < earlier_residual:
            self._search_line(convergence)

    def _search_line(self, convergence: Convergence) -> None:
        """Halve the step until the content, the sum of the losses' integrals, ends less steep than it starts."""
        system, steepness = self._system, 0.0
        for branch in range(system.branch_count):
            if system.status[branch] == OPEN:
                size = abs(self._flow_change[branch])
                steepness += size * (size * self._earlier_gradient[branch] + 1e-3 * system.scale.tolerance)
        share = 1.0
        for _ in range(_MAX_HALVINGS):
            if self._overshoot(convergence.residual) <= steepness:
                break
            share /= 2
            for branch in range(system.branch_count):
                system.flow[branch] = self._earlier_flow[branch] + share * self._flow_change[branch]
            self._evaluate(convergence)

    def _add_valve_flows(self, convergence: Convergence) -> None:
        """An active valve passes whatever balances the node that it holds, and so disturbs its far node.

        That may change what the valves must pass. They seldom affect each other, so GMRES needs far
        fewer solves than there are valves.
        """
        system, gmres, count = self._system, self._gmres, self._zones.active_valve_count
        self._find_balancing_flows(self._flow_change, convergence.surplus, gmres.direction)
        gmres.start(count, convergence.negligible_surplus())
        if gmres.is_done:
            return
        while not gmres.is_done:
            self._respond_to(gmres.direction)
            self._find_balancing_flows(self._flow_response, self._valve_inflow, gmres.product)
            gmres.advance()
        weight = gmres.first_weight
        if gmres.product_count > 1:
            self._respond_to(gmres.solution)
            weight = 1.0
        for branch in range(system.branch_count):
            self._flow_change[branch] += weight * self._flow_response[branch]
        for node in range(system.all_node_count):
            self._potential_change[node] += weight * self._potential_response[node]
        for index in range(count):
            self._flow_change[self._zones.active_valves[index]] = gmres.solution[index]

    def _find_balancing_flows(
        self, flow_change: FloatView, surplus: FloatView, valve_change: FloatView
    ) -> None:
        system, adjacency = self._system, self._system.adjacency
        for index in range(self._zones.active_valve_count):
            valve = self._zones.active_valves[index]
            node = system.held_node[valve]
            gain = surplus[node]
            for place in range(adjacency.first[node], adjacency.first[node + 1]):
                branch = adjacency.edges[place]
                gain += flow_change[branch] if system.ends[branch] == node else -flow_change[branch]
            valve_change[index] = -gain if system.is_prv(valve) else gain

    def _respond_to(self, valve_change: FloatView) -> None:
        system = self._system
        for node in range(system.all_node_count):
            self._valve_inflow[node] = 0.0
        for index in range(self._zones.active_valve_count):
            valve = self._zones.active_valves[index]
            if system.is_prv(valve):
                self._valve_inflow[system.starts[valve]] -= valve_change[index]
            else:
                self._valve_inflow[system.ends[valve]] += valve_change[index]
        self._corrections.solve(
            self._no_residual, self._valve_inflow, self._flow_response, self._potential_response
        )

    def _move_potentials(self) -> None:
        system = self._system
        if system.is_gas and not system.scale.is_squared:
            # The incompressible variant may not more than halve a pressure in one step.
            for node in range(system.all_node_count):
                half_pa = system.scale.level_of(system.potential[node]) / 2
                self._potential_change[node] = max(self._potential_change[node], -half_pa)
        for node in range(system.all_node_count):
            system.potential[node] += self._potential_change[node]

    def _evaluate(self, convergence: Convergence) -> None:
        """Restrain the new flows, and bring the losses and the convergence up to date with them."""
        system, earlier = self._system, self._earlier_flow
        # Newton's method overshoots on a concave loss: a constant-power pump's, or some outlets'.
        for index in range(len(system.devices)):
            pump = system.devices[index]
            if system.status[pump] == OPEN and 0 < system.stalling_flow(pump) < earlier[pump]:
                system.flow[pump] = max(system.flow[pump], earlier[pump] / 4)
        for branch in range(system.link_count, system.first_boundary):
            outlet = branch - system.link_count
            if system.status[branch] == OPEN and system.losses.outlet_exponent[outlet] > 1:
                head_m = system.scale.level_of(system.potential[system.starts[branch]])
                system.flow[branch] = system.losses.outlet_flow(outlet, head_m)
        system.update_losses()
        convergence.update()

    def _overshoot(self, residual: FloatView) -> float:
        """Return how steeply the content rises at the end of the step."""
        slope = 0.0
        for branch in range(self._system.branch_count):
            slope -= self._flow_change[branch] * residual[branch]
        return slope
