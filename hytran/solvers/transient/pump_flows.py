"""How far along its curve each pump runs during a transient."""

import numpy as np

from hytran.model.network import Device
from hytran.solvers.hydraulics.system import HydraulicSystem
from hytran.support.views import FloatView, IntView

MIN_SPEED = 1e-6  # stands for rest, where the affinity laws have a limit but no value
_MIN_SPEED = MIN_SPEED


class PumpFlows:
    """`largest_scaled_flow` is each link's largest flow (m3/s) over its relative speed, and 0 but for pumps.

    Only steps at a steady speed count. A pump that is starting or stopping leaves its curve as a matter of course.
    """

    def __init__(self, system: HydraulicSystem) -> None:
        self._system = system
        self._pumps: IntView = np.flatnonzero(system.network.links.device == Device.PUMP)
        self._last_speed: FloatView = np.array(system.losses.head_loss.setting)
        self.largest_scaled_flow: FloatView = np.zeros(system.link_count)

    def update(self) -> None:
        """Take account of the system's present flows and speeds."""
        for index in range(len(self._pumps)):
            pump = self._pumps[index]
            speed = self._system.losses.head_loss.setting[pump]
            if speed > _MIN_SPEED and speed == self._last_speed[pump]:
                scaled_flow = self._system.flow[pump] / speed
                self.largest_scaled_flow[pump] = max(self.largest_scaled_flow[pump], scaled_flow)
            self._last_speed[pump] = speed
