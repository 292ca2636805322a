"""The water in the tanks, and how it changes between two hydraulic solutions."""

import numpy as np

from hytran.model.tanks import LEVEL_ROUND_OFF_M
from hytran.physics.units import FOOT_M
from hytran.solvers.hydraulics.system import HydraulicSystem
from hytran.support.views import FloatView, IntView

NEGLIGIBLE_FLOW_M3_S = 1e-6 * FOOT_M**3  # EPANET's


class Storage:
    """Each tank's volume, advanced by Euler's method from the `inflow` of the last solution.

    Steps end at whole seconds, so a tank that is within a second of a limit is put at that limit, as in EPANET.
    `rounded_m3` is the water that this has added, and `spilled_m3` is what each tank could not take.
    """

    def __init__(self, system: HydraulicSystem) -> None:
        self._system, self.tanks, self.count = system, system.tanks, system.tanks.count
        tank_at = np.full(system.node_count, -1, dtype=np.intp)
        tank_at[np.asarray(self.tanks.nodes)] = np.arange(self.count)
        self.tank_at: IntView = tank_at
        self.level_m: FloatView = np.array(self.tanks.initial_level_m)
        self.inflow: FloatView = np.zeros(self.count)
        self.volume_m3: FloatView = np.zeros(self.count)
        self.min_volume_m3: FloatView = np.zeros(self.count)
        self.max_volume_m3: FloatView = np.zeros(self.count)
        self.spilled_m3: FloatView = np.zeros(self.count)
        self.rounded_m3 = 0.0
        self._limit: IntView = np.zeros(self.count, dtype=np.intp)  # 1 when at the top, -1 at the bottom
        for tank in range(self.count):
            self.volume_m3[tank] = self.tanks.volume_m3(tank, self.level_m[tank])
            self.min_volume_m3[tank] = self.tanks.volume_m3(tank, self.tanks.min_level_m[tank])
            self.max_volume_m3[tank] = self.tanks.volume_m3(tank, self.tanks.max_level_m[tank])

    def impose(self) -> list[tuple[int, str]]:
        """Give the system the tanks' heads and limits. Return the nodes that have just filled or emptied."""
        tanks, reached = self.tanks, []
        for tank in range(self.count):
            node, level_m = tanks.nodes[tank], self.level_m[tank]
            full = tanks.is_full(tank, level_m, LEVEL_ROUND_OFF_M)
            empty = tanks.is_empty(tank, level_m, LEVEL_ROUND_OFF_M)
            self._system.set_fixed_level(node, tanks.elevation_m[tank] + level_m)
            self._system.set_tank_limits(node, full, empty)
            limit = 1 if level_m >= tanks.max_level_m[tank] - LEVEL_ROUND_OFF_M else -1 if empty else 0
            if limit != 0 and limit != self._limit[tank]:
                reached.append((node, "is empty" if limit < 0 else "is full"))
            self._limit[tank] = limit
        return reached

    def take_inflows(self, outflow: FloatView) -> bool:
        """Take a solution's flows. Return whether they stand, or some tank has less than half a second's supply.

        Such a tank is now empty, and the network must be solved again. EPANET lets it supply a whole step.
        """
        all_last = True
        for tank in range(self.count):
            inflow = outflow[self.tanks.nodes[tank]]
            self.inflow[tank] = inflow if abs(inflow) > NEGLIGIBLE_FLOW_M3_S else 0.0
            if 0 < self.volume_m3[tank] - self.min_volume_m3[tank] < -0.5 * self.inflow[tank]:
                self._put_at_limit(tank, self.min_volume_m3[tank], self.tanks.min_level_m[tank])
                all_last = False
        return all_last

    def time_to_reach_s(self, tank: int, volume_m3: float, horizon_s: int) -> int:
        """Return the nearest second at which a tank has a volume; `horizon_s` if that is later, or is not ahead."""
        if self.inflow[tank] == 0:
            return horizon_s
        time_s = (volume_m3 - self.volume_m3[tank]) / self.inflow[tank] + 0.5
        return int(time_s) if 1 <= time_s < horizon_s else horizon_s

    def time_to_limit_s(self, horizon_s: int) -> int:
        """Return the time until some tank fills or empties, or `horizon_s` if that is sooner."""
        for tank in range(self.count):
            limit_m3 = self.max_volume_m3[tank] if self.inflow[tank] > 0 else self.min_volume_m3[tank]
            horizon_s = self.time_to_reach_s(tank, limit_m3, horizon_s)
        return horizon_s

    def advance(self, step_s: int) -> None:
        """Fill and drain the tanks for a time."""
        for tank in range(self.count):
            inflow = self.inflow[tank]
            if inflow == 0:
                continue
            self.volume_m3[tank] += inflow * step_s
            excess_m3 = self.volume_m3[tank] - self.max_volume_m3[tank]
            if excess_m3 > inflow > 0:
                self.spilled_m3[tank] += excess_m3
                self.volume_m3[tank] = self.max_volume_m3[tank]
            if inflow > 0 and excess_m3 >= -inflow:
                self._put_at_limit(tank, self.max_volume_m3[tank], self.tanks.max_level_m[tank])
            elif self.volume_m3[tank] + 0.5 * min(inflow, 0.0) <= self.min_volume_m3[tank]:
                self._put_at_limit(tank, self.min_volume_m3[tank], self.tanks.min_level_m[tank])
            else:
                self.level_m[tank] = self.tanks.level_and_rise(tank, self.volume_m3[tank])[0]

    def _put_at_limit(self, tank: int, volume_m3: float, level_m: float) -> None:
        self.rounded_m3 += volume_m3 - self.volume_m3[tank]
        self.volume_m3[tank], self.level_m[tank] = volume_m3, level_m
