"""The points into which the pipes are divided, and their state at time 0."""

from dataclasses import dataclass

import numpy as np

from hytran.physics.pipe import pipe_area
from hytran.solvers.water_hammer.cavity import CAVITY_MARGIN_M, GAS_CONTENT_M
from hytran.solvers.water_hammer.layout import Layout
from hytran.solvers.water_hammer.plan import WaterHammerPlan
from hytran.solvers.water_hammer.time_step import reach_counts
from hytran.support.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Grid:
    """Each array has a value for each of the layout's pipes, in SI.

    Pipe k has the points `first_point[k]` to `first_point[k + 1] - 1`, and a wave crosses a reach in one step.
    """

    first_point: Ints
    reaches: Ints
    reach_length_m: Floats
    area_m2: Floats
    impedance_s_m2: Floats  # a / (g A)
    travel_time_change: Floats  # relative, from rounding the number of reaches
    gas_content_m4: Floats  # at each point; 0 where there can be no cavity
    starts_boiling: Bools

    @property
    def point_count(self) -> int:
        """Return the number of points, counting both ends of every pipe."""
        return int(self.first_point[-1])

    def along_pipes(self, at_starts: Floats, at_ends: Floats) -> Floats:
        """Return a value for every point, which varies linearly along each pipe."""
        counts = self.reaches + 1
        values = np.arange(self.point_count, dtype=float)
        values -= np.repeat(self.first_point[:-1], counts)
        values *= np.repeat((at_ends - at_starts) / self.reaches, counts)
        values += np.repeat(at_starts, counts)
        return values


def grid_for(plan: WaterHammerPlan, layout: Layout) -> Grid:
    """Return the grid for the plan's time step.

    A pipe's travel time is rounded to whole steps, but its impedance keeps the true wave speed. So a wave has
    its true height, and a very short pipe does not act as a tank.
    """
    network, pipes = layout.network, layout.pipes
    length_m = network.links.length_m[pipes.links] * pipes.share
    area_m2 = pipe_area(network.links.diameter_m[pipes.links])
    speed_m_s = plan.transient.wave_speeds_m_s[pipes.links]
    reaches = reach_counts(length_m / speed_m_s, plan.time_step_s).astype(np.intp)
    boiling = layout.head_m - layout.elevation_m < plan.transient.vapour_head_m + CAVITY_MARGIN_M
    starts_boiling = boiling[pipes.starts] | boiling[pipes.ends]
    return Grid(
        np.concatenate([[0], np.cumsum(reaches + 1)]).astype(np.intp),
        reaches,
        length_m / reaches,
        area_m2,
        speed_m_s / (network.gravity_m_s2 * area_m2),
        reaches * plan.time_step_s * speed_m_s / length_m - 1,
        np.where(plan.cavitation & ~starts_boiling, GAS_CONTENT_M * area_m2 * length_m / reaches, 0.0),
        starts_boiling,
    )
