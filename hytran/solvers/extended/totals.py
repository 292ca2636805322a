"""The extremes and the volumes of a run, taken over every step."""

import numpy as np

from hytran.solvers.extended.storage import Storage
from hytran.solvers.extended.supply import Supply
from hytran.solvers.hydraulics.system import HydraulicSystem
from hytran.solvers.transient.extremes import Extremes
from hytran.support.views import BoolView, FloatView


class Totals:
    """`heads` holds every node's extremes, and `heads_at_demand` those while it draws water. Volumes are in m3."""

    def __init__(self, system: HydraulicSystem, supply: Supply, storage: Storage) -> None:
        self._supply, self._storage, self._count = supply, storage, system.node_count
        self._is_source: BoolView = system.network.nodes.is_fixed
        self.heads, self.heads_at_demand = Extremes(self._count), Extremes(self._count)
        self.unmet_m3: FloatView = np.zeros(self._count)
        self.unmet_s: FloatView = np.zeros(self._count)
        self.from_reservoirs_m3 = self.to_reservoirs_m3 = self.from_junctions_m3 = self.to_junctions_m3 = 0.0

    def add(self, time_s: float, step_s: float) -> None:
        """Take account of the present solution, which holds for `step_s`."""
        supply, drawn, fed = self._supply, 0.0, 0.0
        self.heads.update_all(time_s, supply.head_m)
        for node in range(self._count):
            outflow = supply.reader.outflow[node]
            if self._is_source[node]:
                if self._storage.tank_at[node] < 0:
                    self.to_reservoirs_m3 += max(outflow, 0.0) * step_s
                    self.from_reservoirs_m3 += max(-outflow, 0.0) * step_s
                continue
            if outflow <= 0:
                fed -= outflow
            else:
                drawn += outflow
                if supply.required[node] > 0:
                    self.heads_at_demand.update(node, time_s, supply.head_m[node])
            if supply.unmet[node] != 0:
                self.unmet_m3[node] += supply.unmet[node] * step_s
                self.unmet_s[node] += step_s
        self.to_junctions_m3 += drawn * step_s
        self.from_junctions_m3 += fed * step_s
