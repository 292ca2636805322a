"""A network as the solver sees it: potentials at nodes, and branches with losses and bounds."""

import math

import numpy as np

from hytran.model.curve_formulas import STALLED_HEAD_M
from hytran.model.link_status import ACTIVE_FLOW, ACTIVE_PRESSURE, CLOSED, OPEN
from hytran.model.network import Device, Network
from hytran.model.outlets import Outlets, fixed_demands, outlets_of
from hytran.model.tanks import LEVEL_ROUND_OFF_M, Tanks
from hytran.numerics import scalar
from hytran.numerics.adjacency import Adjacency
from hytran.numerics.array_pool import ArrayPool
from hytran.solvers.hydraulics.boundaries import Boundaries
from hytran.solvers.hydraulics.branch_losses import BranchLosses
from hytran.solvers.hydraulics.potentials import PotentialScale
from hytran.support.views import BoolView, FloatView, IntView

_PUMP, _PRV, _PSV = Device.PUMP.value, Device.PRV.value, Device.PSV.value
_FCV, _PCV = Device.FCV.value, Device.PCV.value
_INFINITY, _NAN = math.inf, math.nan
_NO_BOUNDARIES = Boundaries(np.zeros(0, dtype=np.intp))
_MIN_DEMAND_M3_S = 1e-15  # an outlet's law cannot be scaled back up from zero


class HydraulicSystem:
    """The equations of a liquid or gas network, and the present values of their unknowns.

    The branches are the links, then the outlets (emitters, leaks and pressure-driven demands), then any
    boundaries. Each of the last two kinds leads to a fixed node of its own, after the network's nodes. The
    `set_` methods change the problem between solves, and take their indexes on trust.
    """

    def __init__(self, network: Network, boundaries: Boundaries | None = None) -> None:
        self.network, self.is_gas, self.scale = network, network.is_gas, PotentialScale(network)
        self.outlets, self.tanks = outlets_of(network), Tanks(network)
        boundaries = boundaries or _NO_BOUNDARIES
        self._connect(network, self.outlets, boundaries)
        self.arrays = ArrayPool(self.branch_count)  # for all the parts of the solver
        self.losses = BranchLosses(network, self.scale, self.outlets, boundaries, self.arrays)
        self.status: IntView = self.arrays.integers(self.branch_count, OPEN)
        self.flow: FloatView = self.arrays.floats(self.branch_count)
        self.loss: FloatView = self.arrays.floats(self.branch_count)
        self.gradient: FloatView = self.arrays.floats(self.branch_count)
        self.potential: FloatView = self.arrays.floats(self.all_node_count)
        self._set_up_nodes(network.nodes.fixed, fixed_demands(network))
        self._set_up_links(network)
        self._set_up_outlets(self.outlets.limit, self.outlets.backflow)
        self.closes_stalled_pumps = True

    def _connect(self, network: Network, outlets: Outlets, boundaries: Boundaries) -> None:
        links = network.links
        self.node_count, self.link_count = len(network.nodes.ids), len(links.ids)
        self.first_boundary = self.link_count + len(outlets.nodes)
        self.branch_count = self.first_boundary + len(boundaries.nodes)
        self.all_node_count = self.node_count + self.branch_count - self.link_count
        self.starts: IntView = np.concatenate([links.starts, outlets.nodes, boundaries.nodes], dtype=np.intp)
        own_nodes = np.arange(self.node_count, self.all_node_count)
        self.ends: IntView = np.concatenate([links.ends, own_nodes], dtype=np.intp)
        if not len(self.starts) == len(self.ends) == self.branch_count:
            raise ValueError("each link needs a start and an end")
        for branch in range(self.branch_count):
            if not (
                0 <= self.starts[branch] < self.node_count and 0 <= self.ends[branch] < self.all_node_count
            ):
                raise ValueError("a link or a boundary is at a node that does not exist")
        self.adjacency = Adjacency(self.all_node_count, self.starts, self.ends)

    def _set_up_nodes(self, given_levels: FloatView, demands: FloatView) -> None:
        count, boundaries = self.all_node_count, self.losses.boundaries
        self.is_fixed: BoolView = self.arrays.flags(count)
        self.is_source: BoolView = self.arrays.flags(self.node_count)  # fixed, but for any boundary
        self.fixed_potential: FloatView = self.arrays.floats(count)
        self.demand: FloatView = self.arrays.floats(count)
        self._is_full: BoolView = self.arrays.flags(count)
        self._is_empty: BoolView = self.arrays.flags(count)
        for node in range(self.node_count):
            self.is_fixed[node] = self.is_source[node] = not scalar.is_nan(given_levels[node])
            self.demand[node] = demands[node]
            self.set_fixed_level(node, given_levels[node])
        for node in range(self.node_count, count):
            self.is_fixed[node] = True
        for boundary in range(len(boundaries.nodes)):
            self.is_fixed[boundaries.nodes[boundary]] = False
            self.set_fixed_level(boundaries.nodes[boundary], _NAN)

    def _set_up_outlets(self, limits: FloatView, backflow: BoolView) -> None:
        self._demand_outlet: IntView = self.arrays.integers(self.node_count, -1)
        for outlet in range(len(limits)):
            branch = self.link_count + outlet
            self.set_fixed_level(self.ends[branch], self.losses.outlet_level_m[outlet])
            self.flow_limit[branch], self.no_reverse[branch] = limits[outlet], not backflow[outlet]
            if limits[outlet] < _INFINITY:
                self._demand_outlet[self.starts[branch]] = outlet

    def _set_up_links(self, network: Network) -> None:
        links, count = network.links, self.branch_count
        self._is_one_way: BoolView = np.array(links.check_valve)
        self._is_free_when_stopped: BoolView = np.array(links.free_when_stopped)
        self.no_forward: BoolView = self.arrays.flags(count)
        self.no_reverse: BoolView = self.arrays.flags(count)
        self.closed: BoolView = self.arrays.flags(count)
        self.stalled: BoolView = self.arrays.flags(count)
        self.flow_limit: FloatView = self.arrays.floats(count)
        self.held_node: IntView = self.arrays.integers(count, -1)
        self.held_potential: FloatView = self.arrays.floats(count)
        closed: BoolView = np.array(links.closed)
        for branch in range(count):
            self.flow_limit[branch] = _INFINITY
            if branch < self.link_count:
                self.no_reverse[branch], self.closed[branch] = self._is_one_way[branch], closed[branch]
        self._elevation_m: FloatView = np.array(network.nodes.elevation_m, dtype=float)
        self.devices: IntView = np.flatnonzero(links.device)
        for index in range(len(self.devices)):
            link = self.devices[index]
            self.set_link(link, self.closed[link], self.losses.head_loss.setting[link])
        for tank in range(self.tanks.count):
            level_m = self.tanks.initial_level_m[tank]
            full = self.tanks.is_full(tank, level_m, LEVEL_ROUND_OFF_M)
            empty = self.tanks.is_empty(tank, level_m, LEVEL_ROUND_OFF_M)
            self.set_tank_limits(self.tanks.nodes[tank], full, empty)

    def set_fixed_level(self, node: int, level: float) -> None:
        """Give a fixed node its head (m), or a gas's pressure (Pa)."""
        self.fixed_potential[node] = self.scale.potential_of(level)

    def set_demand(self, node: int, demand: float) -> None:
        """Give a junction its demand. It depends on pressure only if it did when the system was made."""
        outlet = self._demand_outlet[node]
        if outlet < 0:
            self.demand[node] = demand
            return
        branch, wanted = self.link_count + outlet, max(demand, _MIN_DEMAND_M3_S)
        self.demand[node] = min(demand, 0.0)
        self.losses.outlet_coefficient[outlet] *= wanted / self.flow_limit[branch]
        self.flow_limit[branch], self.closed[branch] = wanted, demand <= 0

    def required_demand(self, node: int) -> float:
        """Return the demand that a junction was given, whether or not it depends on pressure."""
        branch = self.demand_branch(node)
        return self.demand[node] + (0.0 if branch < 0 or self.closed[branch] else self.flow_limit[branch])

    def demand_branch(self, node: int) -> int:
        """Return the branch of a junction's pressure-driven demand, or -1 if it has none."""
        return self.link_count + self._demand_outlet[node] if self._demand_outlet[node] >= 0 else -1

    def set_link(self, link: int, closed: bool, setting: float) -> None:
        """Close a link or let it open, and give its device a setting as in `Links.setting`."""
        device = self.losses.head_loss.device[link]
        self.losses.head_loss.set_setting(link, setting)
        stops_at_zero = device == _PCV or (device == _PUMP and not self._is_free_when_stopped[link])
        self.closed[link] = closed or (stops_at_zero and setting == 0)
        is_set = not scalar.is_nan(setting)
        self.flow_limit[link] = setting if device == _FCV and is_set else _INFINITY
        self.held_node[link] = -1
        if is_set and device in (_PRV, _PSV):
            self.held_node[link] = node = self.ends[link] if device == _PRV else self.starts[link]
            self.held_potential[link] = self.scale.potential_of(self._elevation_m[node] + setting)
        self._update_directions(link)

    def set_tank_limits(self, node: int, full: bool, empty: bool) -> None:
        """Stop the links from filling a full tank, or from draining an empty one."""
        if full == self._is_full[node] and empty == self._is_empty[node]:
            return
        self._is_full[node], self._is_empty[node] = full, empty
        for place in range(self.adjacency.first[node], self.adjacency.first[node + 1]):
            if self.adjacency.edges[place] < self.link_count:
                self._update_directions(self.adjacency.edges[place])

    def _update_directions(self, link: int) -> None:
        start, end = self.starts[link], self.ends[link]
        one_way = self._is_one_way[link] or self.held_node[link] >= 0
        self.no_forward[link] = self._is_full[end] or self._is_empty[start]
        self.no_reverse[link] = one_way or self._is_full[start] or self._is_empty[end]

    def is_blocked(self, branch: int) -> bool:
        """Return whether a branch is closed whatever the heads."""
        return (
            self.closed[branch]
            or self.stalled[branch]
            or (self.no_forward[branch] and self.no_reverse[branch])
        )

    def is_bounded(self, branch: int) -> bool:
        """Return whether a branch's flow has a bound, so that the heads decide its status."""
        return self.no_forward[branch] or self.no_reverse[branch] or self.flow_limit[branch] < _INFINITY

    def is_prv(self, branch: int) -> bool:
        """Return whether a branch holds the pressure at its end. A PSV holds that at its start."""
        return self.held_node[branch] == self.ends[branch]

    def setting_violation(self, branch: int, upstream: float, downstream: float) -> float:
        """Return how far a pressure valve's node is on the wrong side of its setting; else minus infinity."""
        if self.held_node[branch] < 0:
            return -_INFINITY
        if self.is_prv(branch):
            return downstream - self.held_potential[branch]
        return self.held_potential[branch] - upstream

    def initial_status(self, branch: int) -> int:
        """Return the status to try first. Pressure valves and demands start active, as most end so."""
        if self.is_blocked(branch):
            return CLOSED
        if self.held_node[branch] >= 0:
            return ACTIVE_PRESSURE
        return ACTIVE_FLOW if branch >= self.link_count and self.flow_limit[branch] < _INFINITY else OPEN

    def initial_flow_guess(self, branch: int) -> float:
        """Return a flow of the right order for a branch."""
        flow = self.losses.initial_flow_guess(branch)
        return flow if branch < self.link_count else min(flow, self.flow_limit[branch])

    def stalling_flow(self, link: int) -> float:
        """Return the flow below which a constant-power pump is stalled, or 0 for any other link."""
        head_flow = self.losses.head_loss.curves.constant_power(link)
        return head_flow * self.losses.head_loss.setting[link] / STALLED_HEAD_M if head_flow != 0 else 0.0

    def update_losses(self) -> None:
        """Set `loss` and `gradient` from the present flows and potentials."""
        self.losses.evaluate(self.flow, self.potential, self.loss, self.gradient)
