"""The parts into which the links' statuses divide a network, and which nodes have a known potential."""

from hytran.model.link_status import ACTIVE_PRESSURE, CLOSED, OPEN
from hytran.model.network import Device
from hytran.solvers.hydraulics.system import HydraulicSystem
from hytran.support.views import BoolView, IntView

_PRV, _PSV = Device.PRV.value, Device.PSV.value


class Zones:
    """A zone is a set of nodes that open branches join, and is named by its lowest node.

    A zone with no fixed node and no node that a valve holds is isolated. A node is `pinned`, and keeps its
    potential in a Newton step, if it is fixed, or held, or names an isolated zone. The first
    `active_valve_count` of `active_valves` are the pressure valves that hold a node, and the first
    `pinned_count` of `pinned_nodes` are the pinned ones.
    """

    def __init__(self, system: HydraulicSystem) -> None:
        self._system, count = system, system.all_node_count
        arrays = self._system.arrays
        self.zone: IntView = arrays.integers(count)
        self.is_isolated: BoolView = arrays.flags(count)
        self.pinned: BoolView = arrays.flags(count)
        self.active_valves: IntView = arrays.integers(len(system.devices))
        self.pinned_nodes: IntView = arrays.integers(count)
        self.pinned_count, self.active_valve_count, self.any_isolated = 0, 0, False
        self._holder: IntView = arrays.integers(count, -1)  # the valve that holds each node
        self._reached: BoolView = arrays.flags(count)
        self._core: IntView = arrays.integers(count)
        self._is_switching: BoolView = arrays.flags(system.branch_count)
        self._switching: IntView = arrays.integers(system.branch_count)
        self._switching_count = -1
        self._mark_branches_that_may_switch()

    def update(self) -> None:
        """Find the zones, first changing the status of any pressure valve that cannot hold its node."""
        self._give_each_node_one_valve()
        self._update_cores()
        self._join_open_branches()
        while True:
            self._find_isolated_zones()
            valve = self._valve_without_supply()
            if valve < 0:
                break
            self._system.status[valve] = CLOSED
            self._give_each_node_one_valve()
        for index in range(self.active_valve_count):
            self.pinned[self._system.held_node[self.active_valves[index]]] = True
        self.pinned_count = 0
        for node in range(self._system.all_node_count):
            if self.pinned[node]:
                self.pinned_nodes[self.pinned_count] = node
                self.pinned_count += 1

    def _give_each_node_one_valve(self) -> None:
        """The highest setting wins. No valve can hold a fixed node."""
        system, holder = self._system, self._holder
        for index in range(len(system.devices)):
            holder[system.starts[system.devices[index]]] = holder[system.ends[system.devices[index]]] = -1
        for index in range(len(system.devices)):
            valve = system.devices[index]
            if system.status[valve] == ACTIVE_PRESSURE:
                rival = holder[system.held_node[valve]]
                if rival < 0 or system.held_potential[valve] > system.held_potential[rival]:
                    holder[system.held_node[valve]] = valve
        self.active_valve_count = 0
        for index in range(len(system.devices)):
            valve = system.devices[index]
            if system.status[valve] != ACTIVE_PRESSURE:
                continue
            node = system.held_node[valve]
            if holder[node] != valve:
                system.status[valve] = CLOSED if system.is_prv(valve) else OPEN
            elif system.is_fixed[node]:
                system.status[valve], holder[node] = CLOSED, -1
            else:
                self.active_valves[self.active_valve_count] = valve
                self.active_valve_count += 1

    def _update_cores(self) -> None:
        """A core is a set of nodes joined by branches that have always been open, and that no valve can hold.

        The cores outlast changes of status, so that only the few `_switching` branches need be looked at.
        """
        system, is_stale = self._system, self._switching_count < 0
        for branch in range(system.branch_count):
            if system.status[branch] != OPEN and not self._is_switching[branch]:
                self._is_switching[branch] = is_stale = True
        if not is_stale:
            return
        self._switching_count = 0
        for node in range(system.all_node_count):
            self._core[node] = node
        for branch in range(system.branch_count):
            if self._is_switching[branch]:
                self._switching[self._switching_count] = branch
                self._switching_count += 1
            else:
                _join(self._core, system.starts[branch], system.ends[branch])
        for node in range(system.all_node_count):
            self._core[node] = self._core[self._core[node]]

    def _mark_branches_that_may_switch(self) -> None:
        system, adjacency = self._system, self._system.adjacency
        for branch in range(system.branch_count):
            self._is_switching[branch] = system.no_forward[branch] or system.no_reverse[branch]
        for index in range(len(system.devices)):
            link = system.devices[index]
            device, self._is_switching[link] = system.losses.head_loss.device[link], True
            if device in (_PRV, _PSV):
                node = system.ends[link] if device == _PRV else system.starts[link]
                for place in range(adjacency.first[node], adjacency.first[node + 1]):
                    self._is_switching[adjacency.edges[place]] = True

    def _join_open_branches(self) -> None:
        system, zone = self._system, self.zone
        for node in range(system.all_node_count):
            zone[node] = self._core[node]
        for index in range(self._switching_count):
            branch = self._switching[index]
            if system.status[branch] == OPEN:
                _join(zone, system.starts[branch], system.ends[branch])
        for node in range(system.all_node_count):
            zone[node] = zone[zone[node]]

    def _find_isolated_zones(self) -> None:
        system, zone, is_isolated = self._system, self.zone, self.is_isolated
        for node in range(system.all_node_count):
            is_isolated[node] = True
        for node in range(system.all_node_count):
            if system.is_fixed[node] or self._holder[node] >= 0:
                is_isolated[zone[node]] = False
        self.any_isolated = False
        for node in range(system.all_node_count):
            is_isolated[node] = is_isolated[zone[node]]
            self.pinned[node] = system.is_fixed[node] or (is_isolated[node] and zone[node] == node)
            if is_isolated[node]:
                self.any_isolated = True

    def _valve_without_supply(self) -> int:
        """Return an active valve that has nothing to throttle against, or -1.

        A valve's far side must reach a pinned node without passing through the node that the valve holds.
        The way may lead through a node that another valve holds, if that valve has a supply itself.
        """
        system, reached = self._system, self._reached
        if self.active_valve_count == 0:
            return -1
        for node in range(system.all_node_count):
            reached[node] = False
        for node in range(system.all_node_count):
            if self.pinned[node]:
                reached[self._core[node]] = True
        spreading, forwards = True, True
        while spreading:
            spreading, forwards = False, not forwards
            for index in range(self._switching_count):
                branch = self._switching[index if forwards else self._switching_count - 1 - index]
                start, end = self._core[system.starts[branch]], self._core[system.ends[branch]]
                if reached[start] != reached[end]:
                    beyond = end if reached[start] else start
                    holder = self._holder[beyond]
                    if system.status[branch] == OPEN if holder < 0 else branch == holder:
                        reached[beyond] = spreading = True
        for index in range(self.active_valve_count):
            if not reached[system.held_node[self.active_valves[index]]]:
                return self.active_valves[index]
        return -1


def _join(parent: IntView, first: int, second: int) -> None:
    """Merge two nodes' sets. Each node's parent is a lower node of its set, or itself."""
    while parent[first] != parent[second]:
        if parent[first] < parent[second]:
            first, second = second, first
        former, parent[first] = parent[first], parent[second]
        if former == first:
            return
        first = former
