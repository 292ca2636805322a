"""Tanks as boundaries of the hydraulic system, over one implicit time step."""

import numpy as np

from hytran.solvers.hydraulics.boundaries import Boundaries
from hytran.solvers.transient.tanks import TankLevels
from hytran.support.views import FloatView

_MIN_GRADIENT_S_M2 = 1e-7


class TankBoundaries:
    """With an inflow Q, a tank ends the step having gained `past_gain_m3 + time_step_s Q` since time 0.

    The solver sees the tangent of the tank's head against Q, which is exact for a cylinder below its brim.
    """

    def __init__(self, levels: TankLevels) -> None:
        self.levels, self.time_step_s = levels, 0.0
        self.nodes = levels.tanks.nodes
        self.boundaries = Boundaries(np.asarray(self.nodes))
        self.past_gain_m3: FloatView = np.zeros(levels.tanks.count)
        for tank in range(levels.tanks.count):
            self.take_tangent(tank, 0.0)

    def gain_m3(self, tank: int, flow: float) -> float:
        """Return what a tank has gained by the end of the step, less any overflow."""
        return min(self.past_gain_m3[tank] + self.time_step_s * flow, self.levels.brim_gain_m3[tank])

    def take_tangent(self, tank: int, flow: float) -> float:
        """Give the solver the tangent at an inflow, and return how far (m) the last one was out there."""
        boundaries, gain_m3 = self.boundaries, self.gain_m3(tank, flow)
        head_m, rise = self.levels.head_and_rise(tank, gain_m3)
        if gain_m3 == self.levels.brim_gain_m3[tank]:
            rise = 0.0
        error_m = abs(boundaries.head_m[tank] + boundaries.resistance_s_m2[tank] * flow - head_m)
        boundaries.resistance_s_m2[tank] = max(rise * self.time_step_s, _MIN_GRADIENT_S_M2)
        boundaries.head_m[tank] = head_m - boundaries.resistance_s_m2[tank] * flow
        return error_m
