"""Continuity at each node: what its pipes deliver is what its demand, devices and cavity take."""

import numpy as np

from hytran.model.outlets import fixed_demands
from hytran.numerics.graph import sum_at
from hytran.solvers.transient.extremes import Extremes
from hytran.solvers.water_hammer import cavity
from hytran.solvers.water_hammer.cavity import ATMOSPHERE_M, CAVITY_MARGIN_M, GAS_CONTENT_M
from hytran.solvers.water_hammer.cavity_record import CavityRecord
from hytran.solvers.water_hammer.grid import Grid
from hytran.solvers.water_hammer.layout import Layout
from hytran.solvers.water_hammer.node_devices import NodeDevice
from hytran.solvers.water_hammer.plan import WaterHammerPlan
from hytran.support.arrays import Bools, Floats
from hytran.support.views import BoolView, FloatView, IntView

_ATMOSPHERE_M, _CAVITY_MARGIN_M = ATMOSPHERE_M, CAVITY_MARGIN_M
_INFINITY = float("inf")
_HEAD_TOLERANCE_M = 1e-10
_MAX_ITERATIONS = 200
_MIN_NODE_VOLUME_M3 = 1e-3  # so that a cavity can also open between a pump and a valve with no pipe


class Nodes:
    """The heads at the layout's nodes. At a head H, the pipes deliver `inflow_m3_s - admittance_m2_s * H`."""

    def __init__(self, plan: WaterHammerPlan, layout: Layout, grid: Grid, is_fixed: Bools) -> None:
        count, lumped = len(layout.head_m), layout.lumped
        is_free = ~is_fixed & ~np.isnan(layout.head_m)
        is_explicit = is_free.copy()
        is_explicit[lumped.starts] = is_explicit[lumped.ends] = False
        self._free: IntView = np.flatnonzero(is_free)
        self._explicit: IntView = np.flatnonzero(is_explicit)
        self.head_m: FloatView = layout.head_m.copy()
        self.admittance_m2_s: FloatView = np.zeros(count)
        self.inflow_m3_s: FloatView = np.zeros(count)
        demand = fixed_demands(layout.network)
        self.demand_m3_s: FloatView = np.pad(demand, (0, count - len(demand)))
        self.outlet_flow_m3_s: FloatView = np.zeros(count)
        self.protection_flow_m3_s: FloatView = np.zeros(count)
        self._first_device: list[NodeDevice | None] = [None] * count
        self._has_device: BoolView = np.zeros(count, dtype=bool)

        self._cavity_step_s = 2 * plan.time_step_s
        above_vapour_m = layout.head_m - layout.elevation_m - plan.transient.vapour_head_m
        may_part = plan.cavitation & is_free & (above_vapour_m >= CAVITY_MARGIN_M)
        content_m4 = np.where(may_part, GAS_CONTENT_M * _liquid_volumes_m3(layout, grid), 0.0)
        self._vapour_head_m: FloatView = layout.elevation_m + plan.transient.vapour_head_m
        self._gas_content: FloatView = content_m4
        self._gas_m3: FloatView = np.zeros(count)
        for node in np.flatnonzero(may_part).tolist():
            self._gas_m3[node] = cavity.gas_growth_m3(above_vapour_m[node], content_m4[node])
        self._other_gas_m3: FloatView = np.array(self._gas_m3)
        self.cavity_m3: FloatView = np.zeros(count)
        self.cavities = CavityRecord(count)
        self.head_extremes = Extremes(count)
        self.head_extremes.update_all(0.0, self.head_m)

    def attach(self, node: int, device: NodeDevice) -> None:
        """Add a device to a node."""
        device.next_at_node, self._first_device[node] = self._first_device[node], device
        self._has_device[node] = True

    def start_step(self) -> None:
        """Make ready for what the pipes offer in the next step."""
        self._gas_m3, self._other_gas_m3 = self._other_gas_m3, self._gas_m3
        for node in range(len(self.head_m)):
            self.admittance_m2_s[node] = self.inflow_m3_s[node] = 0.0

    def solve_explicit(self) -> None:
        """Find the head of each node that only pipes join."""
        for index in range(len(self._explicit)):
            self.balance(self._explicit[index], 0.0, 0.0)

    def balance(self, node: int, extra_inflow: float, extra_admittance: float) -> float:
        """Set a node's head, given one more supply of `extra_inflow - extra_admittance * H`.

        Returns how much more the node would take (m3/s) for each metre more, leaving that supply out.
        """
        inflow = self.inflow_m3_s[node] + extra_inflow - self.demand_m3_s[node]
        admittance, slope = self.admittance_m2_s[node] + extra_admittance, 0.0
        if self._has_device[node]:
            slope = self._balance_with_devices(node, inflow, admittance)
        else:
            self.head_m[node] = self._head_with_gas(node, inflow / admittance, admittance)
        if extra_admittance > 0 and self._gas_content[node] > 0:
            above_m = self.head_m[node] - self._vapour_head_m[node]
            if above_m < _ATMOSPHERE_M:
                slope += self._gas_content[node] / (above_m * above_m * self._cavity_step_s)
        return self.admittance_m2_s[node] + slope

    def finish_step(self, time_s: float) -> None:
        """Advance the cavities and devices to the heads that have been found, and keep the extremes."""
        for index in range(len(self._free)):
            node = self._free[index]
            if self._gas_content[node] > 0:
                above_m = self.head_m[node] - self._vapour_head_m[node]
                self._gas_m3[node] = cavity.gas_growth_m3(above_m, self._gas_content[node])
                self.cavity_m3[node] = 0.0
                if above_m < _CAVITY_MARGIN_M:
                    self.cavity_m3[node] = self._gas_m3[node]
                    self.cavities.update(node, time_s, self._gas_m3[node])
            if self._has_device[node]:
                self._finish_devices(node, time_s)
        self.head_extremes.update_all(time_s, self.head_m)

    def _head_with_gas(self, node: int, without_gas_m: float, admittance: float) -> float:
        if self._gas_content[node] == 0:
            return without_gas_m
        vapour_m, stiffness = self._vapour_head_m[node], 1 / (admittance * self._cavity_step_s)
        return vapour_m + cavity.head_above_vapour(
            without_gas_m - vapour_m, self._gas_m3[node], self._gas_content[node], stiffness
        )

    def _balance_with_devices(self, node: int, inflow: float, admittance: float) -> float:
        """Newton's method, with bisection where it strays or is slow. Returns the devices' slope."""
        head_m, low_m, high_m = self.head_m[node], -_INFINITY, _INFINITY
        slope, last_change_m = 0.0, _INFINITY
        for _ in range(_MAX_ITERATIONS):
            outflow, slope = self._device_outflow(node, head_m)
            surplus = inflow - admittance * head_m - outflow
            next_m = self._head_with_gas(node, head_m + surplus / (admittance + slope), admittance + slope)
            if next_m > head_m:
                low_m = head_m
            else:
                high_m = head_m
            change_m = abs(next_m - head_m)
            if not min(change_m, high_m - low_m) > _HEAD_TOLERANCE_M:
                head_m = min(max(next_m, low_m), high_m)
                break
            is_bracketed = high_m - low_m < _INFINITY
            if is_bracketed and not (low_m < next_m < high_m and change_m < 0.5 * last_change_m):
                next_m = 0.5 * (low_m + high_m)
            last_change_m, head_m = abs(next_m - head_m), next_m
        self.head_m[node] = head_m
        return slope

    def _device_outflow(self, node: int, head_m: float) -> tuple[float, float]:
        total_flow, total_slope, device = 0.0, 0.0, self._first_device[node]
        while device is not None:
            flow, slope = device.outflow(head_m)
            total_flow, total_slope, device = total_flow + flow, total_slope + slope, device.next_at_node
        return total_flow, total_slope

    def _finish_devices(self, node: int, time_s: float) -> None:
        self.outlet_flow_m3_s[node] = self.protection_flow_m3_s[node] = 0.0
        device = self._first_device[node]
        while device is not None:
            flow = device.finish_step(time_s, self.head_m[node])
            if device.is_protection:
                self.protection_flow_m3_s[node] += flow
                device.update_extremes(flow)
            else:
                self.outlet_flow_m3_s[node] += flow
            device = device.next_at_node


def _liquid_volumes_m3(layout: Layout, grid: Grid) -> Floats:
    """Return the volume that each node stands for: half a reach of each of its pipes."""
    count, half_m3 = len(layout.head_m), grid.area_m2 * grid.reach_length_m / 2
    volume_m3 = sum_at(layout.pipes.starts, half_m3, count) + sum_at(layout.pipes.ends, half_m3, count)
    return np.where(volume_m3 > 0, volume_m3, _MIN_NODE_VOLUME_M3)
