"""The parts into which the links' statuses divide a network, and which nodes have a known potential."""

import numpy as np

from hytran.model.link_status import ACTIVE_PRESSURE, CLOSED, OPEN
from hytran.solvers.hydraulics.system import HydraulicSystem
from hytran.support.views import BoolView, IntView


class Zones:
    """A zone is a set of nodes that open branches join, and is named by its lowest node.

    A zone with no fixed node and no node that a valve holds is isolated. A node is `pinned`, and keeps its
    potential in a Newton step, if it is fixed, or held, or names an isolated zone. The first
    `active_valve_count` of `active_valves` are the pressure valves that hold a node, and the first
    `pinned_count` of `pinned_nodes` are the pinned ones.
    """

    def __init__(self, system: HydraulicSystem) -> None:
        self._system, count = system, system.all_node_count
        self.zone: IntView = np.zeros(count, dtype=np.intp)
        self.is_isolated: BoolView = np.zeros(count, dtype=bool)
        self.pinned: BoolView = np.zeros(count, dtype=bool)
        self.active_valves: IntView = np.zeros(len(system.devices), dtype=np.intp)
        self.pinned_nodes: IntView = np.zeros(count, dtype=np.intp)
        self.pinned_count, self.active_valve_count, self.any_isolated = 0, 0, False
        self._holder: IntView = np.full(count, -1, dtype=np.intp)  # the valve that holds each node
        self._reached: BoolView = np.zeros(count, dtype=bool)
        self._stack: IntView = np.zeros(count, dtype=np.intp)

    def update(self) -> None:
        """Find the zones, first changing the status of any pressure valve that cannot hold its node."""
        self._give_each_node_one_valve()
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

    def _join_open_branches(self) -> None:
        system, zone = self._system, self.zone
        for node in range(system.all_node_count):
            zone[node] = node
        for branch in range(system.branch_count):
            if system.status[branch] == OPEN:
                first, second = self._root(system.starts[branch]), self._root(system.ends[branch])
                zone[max(first, second)] = min(first, second)
        for node in range(system.all_node_count):
            zone[node] = zone[zone[node]]

    def _root(self, node: int) -> int:
        while self.zone[node] != node:
            self.zone[node] = self.zone[self.zone[node]]
            node = self.zone[node]
        return node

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

    def _has_valve_fed_by_a_held_zone(self) -> bool:
        """Any other zone has a pinned node that its valves can reach."""
        system, has_held_node = self._system, self._reached
        for node in range(system.all_node_count):
            has_held_node[node] = False
        for index in range(self.active_valve_count):
            has_held_node[self.zone[system.held_node[self.active_valves[index]]]] = True
        for index in range(self.active_valve_count):
            valve = self.active_valves[index]
            if has_held_node[self.zone[system.starts[valve] if system.is_prv(valve) else system.ends[valve]]]:
                return True
        return False

    def _valve_without_supply(self) -> int:
        """Return an active valve that has nothing to throttle against, or -1.

        A valve's far side must reach a pinned node without passing through the node that the valve holds.
        The way may lead through a node that another valve holds, if that valve has a supply itself.
        """
        system, adjacency, reached = self._system, self._system.adjacency, self._reached
        if not self._has_valve_fed_by_a_held_zone():
            return -1
        waiting = 0
        for node in range(system.all_node_count):
            reached[node] = self.pinned[node]
            if reached[node]:
                self._stack[waiting] = node
                waiting += 1
        while waiting > 0:
            waiting -= 1
            node = self._stack[waiting]
            for place in range(adjacency.first[node], adjacency.first[node + 1]):
                branch, neighbour = adjacency.edges[place], adjacency.neighbours[place]
                holder = self._holder[neighbour]
                if not reached[neighbour] and (
                    system.status[branch] == OPEN if holder < 0 else branch == holder
                ):
                    reached[neighbour], self._stack[waiting] = True, neighbour
                    waiting += 1
        for index in range(self.active_valve_count):
            if not reached[system.held_node[self.active_valves[index]]]:
                return self.active_valves[index]
        return -1
