"""The heads and flows of a network at one moment, taken from the solver."""

from typing import NamedTuple

import numpy as np

from hytran.model.link_status import CLOSED
from hytran.solvers.hydraulics.iteration import HydraulicSolver
from hytran.support.arrays import Floats, Ints
from hytran.support.views import BoolView, FloatView, IntView

_NAN = float("nan")


class Snapshot(NamedTuple):
    """The values at a network's own nodes and links, in SI."""

    level: Floats  # heads, or a gas's pressures; NaN where there is none
    outflow: Floats  # at each node; at a fixed one, what it takes in
    flow: Floats
    status: Ints


class SnapshotReader:
    """Keeps a solver's `level` and `outflow` at each node, as in a `Snapshot`, without allocating."""

    def __init__(self, solver: HydraulicSolver) -> None:
        self._system, self._zones, self._convergence = solver.system, solver.zones, solver.convergence
        arrays = self._system.arrays
        count = solver.system.node_count
        self.level: FloatView = arrays.floats(count)
        self.outflow: FloatView = arrays.floats(count)
        self._is_supplied: BoolView = np.ones(count, dtype=bool)
        self._stack: IntView = arrays.integers(count)

    def snapshot(self) -> Snapshot:
        """Return a copy of the solver's present values."""
        self.update_outflows()
        self.update_levels()
        system, count = self._system, self._system.link_count
        flow, status = np.asarray(system.flow)[:count], np.asarray(system.status)[:count]
        return Snapshot(np.array(self.level), np.array(self.outflow), flow.copy(), status.copy())

    def update_outflows(self) -> None:
        """Set `outflow` from the solver's present flows."""
        system, adjacency = self._system, self._system.adjacency
        for node in range(system.node_count):
            self.outflow[node] = system.demand[node]
            if system.is_source[node]:
                for place in range(adjacency.first[node], adjacency.first[node + 1]):
                    link = adjacency.edges[place]
                    if link < system.link_count:
                        self.outflow[node] += (
                            system.flow[link] if system.ends[link] == node else -system.flow[link]
                        )
        for branch in range(system.link_count, system.first_boundary):
            self.outflow[system.starts[branch]] += system.flow[branch]

    def update_levels(self) -> None:
        """Set `level` from the solver's present potentials. The outflows must be up to date."""
        system = self._system
        all_supplied = self._do_all_open_outlets_flow()
        if not all_supplied:
            self._find_supplied_nodes()
        for node in range(system.node_count):
            has_level = (all_supplied or self._is_supplied[node]) and not self._zones.is_isolated[node]
            self.level[node] = system.scale.level_of(system.potential[node]) if has_level else _NAN

    def _do_all_open_outlets_flow(self) -> bool:
        system, least = self._system, 1e-6 * self._convergence.largest_flow + 1e-12
        for branch in range(system.link_count, system.first_boundary):
            if system.status[branch] != CLOSED and not system.flow[branch] > least:
                return False
        return True

    def _find_supplied_nodes(self) -> None:
        """An outlet at rest holds a cut-off zone at its own level, which is no real head."""
        system, adjacency, is_supplied = self._system, self._system.adjacency, self._is_supplied
        largest_flow, waiting = 0.0, 0
        for link in range(system.link_count):
            largest_flow = max(largest_flow, abs(system.flow[link]))
        for node in range(system.node_count):
            is_supplied[node] = system.is_source[node] or self.outflow[node] < -1e-9 * largest_flow
            if is_supplied[node]:
                self._stack[waiting] = node
                waiting += 1
        while waiting > 0:
            waiting -= 1
            node = self._stack[waiting]
            for place in range(adjacency.first[node], adjacency.first[node + 1]):
                link, neighbour = adjacency.edges[place], adjacency.neighbours[place]
                if link < system.link_count and system.status[link] != CLOSED and not is_supplied[neighbour]:
                    is_supplied[neighbour], self._stack[waiting] = True, neighbour
                    waiting += 1
