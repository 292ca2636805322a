"""The power that the pumps draw, and its sums over a run."""

import numpy as np

from hytran.model.curves import PiecewiseLinear
from hytran.model.energy import Energy
from hytran.model.link_status import CLOSED
from hytran.model.network import Device
from hytran.numerics import scalar
from hytran.numerics.tables import Tables
from hytran.physics.units import STANDARD_GRAVITY_M_S2
from hytran.solvers.hydraulics.system import HydraulicSystem
from hytran.support.views import BoolView, FloatView, IntView

_HOUR_S = 3600.0
_MIN_EFFICIENCY = 0.01


class EnergyMeter:
    """Each array has an entry for each of the `pumps`. A pump's power is held from the start of a step."""

    def __init__(self, system: HydraulicSystem, energy: Energy) -> None:
        network, self._system = system.network, system
        pumps = np.flatnonzero(network.links.device == Device.PUMP)
        own, count = [energy.of_pump(link) for link in pumps.tolist()], len(pumps)
        self.pumps: IntView = pumps
        self._weight_kn_m3 = network.fluid.density_kg_m3 * STANDARD_GRAVITY_M_S2 / 1000
        self._usual_efficiency = energy.efficiency
        self._curves = Tables([_level_beyond_its_ends(each.efficiency_curve) for each in own])
        self._price_per_kwh: FloatView = np.array([each.price_per_kwh for each in own], dtype=float)
        self._price_pattern: IntView = np.array([each.price_pattern for each in own], dtype=np.intp)
        self.power_kw: FloatView = np.zeros(count)
        self._efficiency: FloatView = np.zeros(count)
        self._is_running: BoolView = np.zeros(count, dtype=bool)
        self._has_measured = False
        self.starts: IntView = np.zeros(count, dtype=np.intp)
        self.running_h: FloatView = np.zeros(count)
        self.efficiency_h: FloatView = np.zeros(count)
        self.energy_kwh: FloatView = np.zeros(count)
        self.volume_m3: FloatView = np.zeros(count)
        self.cost: FloatView = np.zeros(count)
        self.peak_kw: FloatView = np.zeros(count)
        self.largest_flow_at_full_speed: FloatView = np.zeros(count)
        self.total_peak_kw = 0.0

    def measure(self) -> list[tuple[int, bool]]:
        """Set `power_kw` from the present solution: P = rho g Q H / efficiency.

        Return the link of each pump that has just started or stopped, with whether it now runs.
        """
        system, head_loss, switched = self._system, self._system.losses.head_loss, []
        for pump in range(len(self.pumps)):
            link = self.pumps[pump]
            flow, speed = system.flow[link], head_loss.setting[link]
            is_running = system.status[link] != CLOSED and speed > 0
            if self._has_measured and is_running != self._is_running[pump]:
                switched.append((link, bool(is_running)))
                self.starts[pump] += 1 if is_running else 0
            self._is_running[pump], self.power_kw[pump] = is_running, 0.0
            if is_running:
                head_m = head_loss.pipe_loss_m(link, flow, head_loss.density_kg_m3, True) - system.loss[link]
                self._efficiency[pump] = self._efficiency_at(pump, abs(flow), speed)
                self.power_kw[pump] = self._weight_kn_m3 * abs(flow * head_m) / self._efficiency[pump]
                self.largest_flow_at_full_speed[pump] = max(
                    self.largest_flow_at_full_speed[pump], flow / speed
                )
        self._has_measured = True
        return switched

    def add(self, step_s: float, multipliers: FloatView) -> None:
        """Add a step at the measured powers. `multipliers` holds each pattern's present value."""
        hours, total_kw = step_s / _HOUR_S, 0.0
        for pump in range(len(self.pumps)):
            if self._is_running[pump]:
                power_kw = self.power_kw[pump]
                self.running_h[pump] += hours
                self.efficiency_h[pump] += self._efficiency[pump] * hours
                self.energy_kwh[pump] += power_kw * hours
                self.volume_m3[pump] += abs(self._system.flow[self.pumps[pump]]) * step_s
                price_per_kwh = self._price_per_kwh[pump] * multipliers[self._price_pattern[pump]]
                self.cost[pump] += price_per_kwh * power_kw * hours
                self.peak_kw[pump] = max(self.peak_kw[pump], power_kw)
                total_kw += power_kw
        self.total_peak_kw = max(self.total_peak_kw, total_kw)

    def _efficiency_at(self, pump: int, flow: float, speed: float) -> float:
        """A curve is read at flow/speed, and its shortfall from 1 goes as speed^-0.1 (Sarbu and Borza, 1998)."""
        efficiency = self._usual_efficiency
        if self._curves.has(pump):
            efficiency = 1 - (1 - self._curves.at(pump, flow / speed)[0]) * scalar.power(speed, -0.1)
        return min(max(efficiency, _MIN_EFFICIENCY), 1.0)


def _level_beyond_its_ends(curve: PiecewiseLinear | None) -> tuple[tuple[float, ...], tuple[float, ...]]:
    if curve is None:
        return (), ()
    flows, efficiencies = map(tuple, curve)
    last = len(flows) - 1
    return (flows[0] - 1, *flows, flows[last] + 1), (efficiencies[0], *efficiencies, efficiencies[last])
