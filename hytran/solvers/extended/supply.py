"""What each junction asks for and gets, where a part of the network may be cut off from all its sources."""

import math

import numpy as np

from hytran.numerics import scalar
from hytran.solvers.hydraulics.iteration import HydraulicSolver
from hytran.solvers.hydraulics.snapshot import SnapshotReader
from hytran.support.views import BoolView, FloatView

_INFINITY, _NAN = math.inf, math.nan
_NEGLIGIBLE_SHARE = 1e-8  # of the largest flow


class Supply:
    """Sets the demands, rations those of a zone that cannot balance, and reads the solution.

    After `read`, `head_m` is NaN where there is no head. To a control, a zone that lacks water is below any
    level and one that gains water is above, which is how `sensed_head_m` differs. A node `is_cut_off` if
    it has no head and does not get its demand.
    """

    def __init__(self, solver: HydraulicSolver) -> None:
        self._solver, self._system, self.reader = solver, solver.system, SnapshotReader(solver)
        count = solver.system.node_count
        self._is_source: BoolView = solver.system.network.nodes.is_fixed
        self.required: FloatView = np.zeros(count)
        self.unmet: FloatView = np.zeros(count)
        self.head_m: FloatView = np.zeros(count)
        self.sensed_head_m: FloatView = np.zeros(count)
        self.is_cut_off: BoolView = np.zeros(count, dtype=bool)
        self.cut_off_count, self.is_rationed = 0, False
        self._imbalance: FloatView = np.zeros(count)  # of the zone of each node that has been rationed
        self._zone_surplus: FloatView = np.zeros(solver.system.all_node_count)
        self._zone_rationable: FloatView = np.zeros(solver.system.all_node_count)

    def set_demands(self, demand: FloatView) -> None:
        """Give every junction its demand (m3/s) in full."""
        for node in range(self._system.node_count):
            if not self._is_source[node]:
                self.required[node], self._imbalance[node] = demand[node], 0.0
                self._system.set_demand(node, demand[node])
        self.is_rationed = False

    def ration(self) -> bool:
        """Balance each isolated zone by cutting its demands, or its inflows, in proportion. Return whether any was."""
        system, zones, convergence = self._system, self._solver.zones, self._solver.convergence
        if not zones.any_isolated:
            return False
        surplus, rationable, largest = self._zone_surplus, self._zone_rationable, convergence.largest_flow
        for node in range(system.all_node_count):
            surplus[node] = rationable[node] = 0.0
            surplus[zones.zone[node]] += convergence.surplus[node]
            largest = max(largest, abs(system.demand[node]))
        for node in range(system.node_count):
            if surplus[zones.zone[node]] * system.demand[node] < 0:
                rationable[zones.zone[node]] += system.demand[node]
        any_cut = False
        for node in range(system.node_count):
            zone = zones.zone[node]
            if zones.is_isolated[node] and abs(surplus[zone]) > _NEGLIGIBLE_SHARE * largest:
                self._imbalance[node] = surplus[zone]
                if surplus[zone] * system.demand[node] < 0:
                    system.demand[node] *= max(1 + surplus[zone] / rationable[zone], 0.0)
                    self.is_rationed = any_cut = True
        return any_cut

    def read(self) -> None:
        """Bring the reader, the heads and the unmet demands up to date with the solver."""
        system, reader = self._system, self.reader
        reader.update_outflows()
        reader.update_levels()
        self.cut_off_count = 0
        for node in range(system.node_count):
            branch = system.demand_branch(node)
            unmet = self.required[node] - system.demand[node] - (system.flow[branch] if branch >= 0 else 0.0)
            self.unmet[node] = (
                unmet if abs(unmet) > _NEGLIGIBLE_SHARE * abs(self.required[node]) + 1e-14 else 0.0
            )
            self.head_m[node] = self.sensed_head_m[node] = reader.level[node]
            if self._imbalance[node] != 0:
                self.head_m[node] = _NAN
                self.sensed_head_m[node] = _INFINITY if self._imbalance[node] > 0 else -_INFINITY
            self.is_cut_off[node] = self.unmet[node] != 0 and scalar.is_nan(self.head_m[node])
            if self.is_cut_off[node]:
                self.cut_off_count += 1
                self.sensed_head_m[node] = _INFINITY if self.unmet[node] < 0 else -_INFINITY
