"""A check of continuity, losses and statuses, recomputed from the heads and flows that are reported."""

import math

from hytran.model.link_status import OPEN
from hytran.numerics import scalar
from hytran.solvers.hydraulics.system import HydraulicSystem
from hytran.support.views import BoolView, FloatView, IntView

_LOOSEST_TOLERANCE = 0.05
_OUTLET_HEAD_TOLERANCE_M = 1e-3
_INFINITY = math.inf


class FinalCheck:
    """Judges a snapshot against a system's equations, without using the solver's own residuals.

    Nodes marked in `excused` are known not to get their demands.
    """

    def __init__(self, system: HydraulicSystem) -> None:
        self._system = system
        arrays = self._system.arrays
        self._tolerance = 10 * min(max(system.network.tolerance or 0.0, 1e-6), _LOOSEST_TOLERANCE)
        self.excused: BoolView = arrays.flags(system.node_count)
        self._potential: FloatView = arrays.floats(system.node_count)
        self._surplus: FloatView = arrays.floats(system.node_count)
        self._min_outflow: FloatView = arrays.floats(system.node_count)
        self._max_outflow: FloatView = arrays.floats(system.node_count)
        self._loss: FloatView = arrays.floats(system.link_count)
        self._gradient: FloatView = arrays.floats(system.link_count)

    def fault(self, level: FloatView, outflow: FloatView, flow: FloatView, status: IntView) -> str:
        """Return what is wrong with the fields of a `Snapshot`, or "" if they are a solution."""
        system = self._system
        if (
            min(len(level), len(outflow)) < system.node_count
            or min(len(flow), len(status)) < system.link_count
        ):
            raise ValueError("the snapshot is of another network")
        is_balanced = self._check_continuity(outflow, flow)
        if not (self._check_links(level, flow, status) and is_balanced):
            return self.worst_residuals()
        if self._link_in_wrong_status >= 0:
            name = system.network.links.ids[self._link_in_wrong_status]
            return f"link {name} is in a state that its heads do not allow"
        node = self._node_with_wrong_outflow(level, outflow)
        if node >= 0:
            return f"the outflow at node {system.network.nodes.ids[node]} does not suit its pressure"
        return ""

    def worst_residuals(self) -> str:
        """Return the largest errors that the last `fault` found, and where, in the file's units."""
        network = self._system.network
        flow_unit, level_unit = (
            network.units.flow,
            network.units.pressure if network.is_gas else network.units.length,
        )
        return (
            f"continuity {self._worst_surplus / flow_unit.size:.2g} {flow_unit.name} "
            f"at node {network.nodes.ids[self._worst_node]}; "
            f"loss {self._worst_loss_error / level_unit.size:.2g} {level_unit.name} "
            f"in link {network.links.ids[self._worst_link]}"
        )

    def _check_continuity(self, outflow: FloatView, flow: FloatView) -> bool:
        system, surplus, largest_flow = self._system, self._surplus, 0.0
        for node in range(system.node_count):
            surplus[node] = -outflow[node]
        for link in range(system.link_count):
            surplus[system.starts[link]] -= flow[link]
            surplus[system.ends[link]] += flow[link]
            largest_flow = max(largest_flow, abs(flow[link]))
        self._flow_tolerance = self._tolerance * largest_flow + 1e-12
        self._worst_node, self._worst_surplus = 0, 0.0
        for node in range(system.node_count):
            size = _INFINITY if scalar.is_nan(surplus[node]) else abs(surplus[node])
            if size > self._worst_surplus and not self.excused[node]:
                self._worst_node, self._worst_surplus = node, size
        return self._worst_surplus <= self._flow_tolerance

    def _check_links(self, level: FloatView, flow: FloatView, status: IntView) -> bool:
        """Return whether every open link loses what its heads say, and note any whose status is wrong."""
        system, span = self._system, 0.0
        for node in range(system.node_count):
            self._potential[node] = (
                0.0 if scalar.is_nan(level[node]) else system.scale.potential_of(level[node])
            )
            span = max(span, abs(self._potential[node]))
        system.losses.evaluate_links(flow, self._potential, self._loss, self._gradient)
        self._worst_link, self._link_in_wrong_status = 0, -1
        worst_error, all_hold = 0.0, scalar.is_finite(span)
        for link in range(system.link_count):
            start, end = system.starts[link], system.ends[link]
            excess = self._potential[start] - self._potential[end] - self._loss[link]
            if scalar.is_nan(level[start] + level[end]):
                excess = 0.0
            margin = 10 * system.scale.tolerance + self._tolerance * abs(self._loss[link]) + 1e-12 * span
            if status[link] == OPEN:
                all_hold = all_hold and abs(excess) <= margin
                if abs(excess) > worst_error:
                    self._worst_link, worst_error = link, abs(excess)
            if self._link_in_wrong_status < 0 and (status[link] != OPEN or system.is_bounded(link)):
                held = system.held_node[link]
                violation = system.setting_violation(link, self._potential[start], self._potential[end])
                if held >= 0 and scalar.is_nan(level[held]):
                    violation = 0.0
                if not self._obeys_its_rules(link, flow[link], excess, violation, margin):
                    self._link_in_wrong_status = link
        if system.scale.is_squared and worst_error > 0:
            worst_error /= (level[system.starts[self._worst_link]] + level[system.ends[self._worst_link]]) / 2
        self._worst_loss_error = worst_error
        return all_hold

    def _obeys_its_rules(
        self, link: int, flow: float, excess: float, violation: float, margin: float
    ) -> bool:
        """A link may lose more head than its law only while it is at a bound, or holding its pressure."""
        system, tolerance = self._system, self._flow_tolerance
        if system.closed[link] or system.stalled[link]:
            return abs(flow) <= tolerance
        lowest = 0.0 if system.no_reverse[link] else -_INFINITY
        highest = 0.0 if system.no_forward[link] else system.flow_limit[link]
        if not lowest - tolerance <= flow <= highest + tolerance:
            return False
        if violation > margin and abs(flow) > tolerance:
            return False
        if excess > margin:
            return flow >= highest - tolerance or violation > -margin
        return excess >= -margin or flow <= lowest + tolerance

    def _node_with_wrong_outflow(self, level: FloatView, outflow: FloatView) -> int:
        system, lowest, highest = self._system, self._min_outflow, self._max_outflow
        for node in range(system.node_count):
            lowest[node] = system.demand[node] - self._flow_tolerance
            highest[node] = system.demand[node] + self._flow_tolerance
        for branch in range(system.link_count, system.first_boundary):
            node = system.starts[branch]
            if not scalar.is_nan(level[node]):
                lowest[node] += self._outlet_flow(branch, level[node] - _OUTLET_HEAD_TOLERANCE_M)
                highest[node] += self._outlet_flow(branch, level[node] + _OUTLET_HEAD_TOLERANCE_M)
        for node in range(system.node_count):
            if not (
                lowest[node] <= outflow[node] <= highest[node] or system.is_source[node] or self.excused[node]
            ):
                return node
        return -1

    def _outlet_flow(self, branch: int, head_m: float) -> float:
        system = self._system
        flow = min(system.losses.outlet_flow(branch - system.link_count, head_m), system.flow_limit[branch])
        return max(flow, 0.0) if system.no_reverse[branch] else flow
