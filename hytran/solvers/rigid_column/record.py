"""The heads of a rigid column's last step, and the extremes over all its steps."""

import numpy as np

from hytran.solvers.hydraulics.iteration import HydraulicSolver
from hytran.solvers.hydraulics.snapshot import Snapshot, SnapshotReader
from hytran.solvers.rigid_column.stepper import Stepper
from hytran.solvers.transient.extremes import Extremes
from hytran.solvers.transient.pump_flows import PumpFlows
from hytran.support.views import FloatView


class Record:
    """`demand_heads` has the extremes at each node over the times when it met a demand."""

    def __init__(self, solver: HydraulicSolver, stepper: Stepper) -> None:
        self._system, self._stepper, self._reader = solver.system, stepper, SnapshotReader(solver)
        self.heads = Extremes(solver.system.node_count)
        self.demand_heads = Extremes(solver.system.node_count)
        self.pump_flows = PumpFlows(solver.system)
        self.largest_flow: FloatView = np.zeros(solver.system.link_count)
        self.largest_inertia_head_m: FloatView = np.zeros(solver.system.link_count)

    def read_step(self) -> None:
        """Read the heads and outflows of the step that has just been accepted."""
        self._reader.update_outflows()
        self._reader.update_levels()

    def update_extremes(self) -> None:
        """Take account of the step that has just been read."""
        system, stepper, reader = self._system, self._stepper, self._reader
        self.heads.update_all(stepper.time_s, reader.level)
        for node in range(system.node_count):
            if system.demand[node] > 0 and reader.outflow[node] > 0:
                self.demand_heads.update(node, stepper.time_s, reader.level[node])
        for link in range(system.link_count):
            self.largest_flow[link] = max(self.largest_flow[link], abs(stepper.flow[link]))
            inertia_head_m = abs(stepper.inertia_head_m[link])
            self.largest_inertia_head_m[link] = max(self.largest_inertia_head_m[link], inertia_head_m)
        self.pump_flows.update()

    def snapshot(self) -> Snapshot:
        """Return a copy of the last step that was read."""
        count = self._system.link_count
        flow, status = np.array(self._stepper.flow)[:count], np.array(self._stepper.status)[:count]
        return Snapshot(np.array(self._reader.level), np.array(self._reader.outflow), flow, status)
