"""Ageing and chemical reactions in the pipes and tanks, by explicit Euler steps."""

import numpy as np

from hytran.physics import reactions
from hytran.physics.pipe import reynolds_number
from hytran.solvers.quality.plan import QualityPlan
from hytran.solvers.quality.segments import SegmentQueues
from hytran.support.views import FloatView, IntView

_HOUR_S = 3600.0
_UNLIMITED_TRANSFER_M_S = 1e10


class Reactor:
    """Reacts the water in the queues, and totals the mass that decays, as concentration times m3."""

    def __init__(self, plan: QualityPlan, queues: SegmentQueues) -> None:
        pipes, tanks, given = plan.pipes, plan.tanks, plan.quality.reactions
        self._queues = queues
        self._is_age = plan.quality.parameter == "age"
        self._bulk: FloatView = np.concatenate([pipes.bulk_coefficient, tanks.bulk_coefficient])
        self._wall: FloatView = pipes.wall_coefficient
        self._diameter: FloatView = pipes.diameter_m
        self._length: FloatView = pipes.length_m
        reacts = (pipes.bulk_coefficient != 0) | (pipes.wall_coefficient != 0) | self._is_age
        self._pipe_queues: IntView = np.flatnonzero(reacts & (pipes.volume_m3 > 0))
        self._tank_queues: IntView = len(reacts) + np.flatnonzero(
            (tanks.bulk_coefficient != 0) | self._is_age
        )
        self._bulk_order, self._tank_order = given.bulk_order, given.tank_order
        self._wall_order, self._limit = given.wall_order, given.limiting_concentration
        self._diffusivity, self._viscosity = plan.quality.diffusivity_m2_s, plan.kinematic_viscosity_m2_s
        # A volume flow with a kinematic viscosity gives the same number as a mass flow with a dynamic one.
        bore_m = np.where(pipes.volume_m3 > 0, pipes.diameter_m, np.inf)
        self._reynolds_per_flow: FloatView = reynolds_number(np.ones(len(bore_m)), bore_m, self._viscosity)
        self._may_be_negative = plan.has_negative_source
        self._transfer: FloatView = np.full(len(reacts), _UNLIMITED_TRANSFER_M_S)
        self._wall_constant: FloatView = np.zeros(len(reacts))
        self.reacted_in_bulk = self.reacted_at_walls = self.reacted_in_tanks = 0.0
        self.largest_step_change = 0.0  # as a fraction, by a first-order reaction in a pipe

    def set_flows(self, flow_size: FloatView) -> None:
        """Find the pipes' rates of mass transfer to the wall, from their unsigned flows (m3/s)."""
        if self._is_age:
            return
        for place in range(len(self._pipe_queues)):
            pipe = self._pipe_queues[place]
            if self._wall[pipe] == 0.0:
                continue
            diameter = self._diameter[pipe]
            if self._diffusivity > 0.0:
                reynolds = flow_size[pipe] * self._reynolds_per_flow[pipe]
                schmidt = self._viscosity / self._diffusivity
                sherwood = reactions.sherwood_number(reynolds, schmidt, diameter / self._length[pipe])
                self._transfer[pipe] = sherwood * self._diffusivity / diameter
            if self._wall_order == 1:
                self._wall_constant[pipe] = reactions.first_order_wall_constant(
                    self._wall[pipe], self._transfer[pipe], diameter
                )

    def react(self, step_s: float) -> None:
        """React all the water for one step. No concentration falls below zero."""
        if self._is_age:
            self.reacted_in_bulk -= self._queues.add_to_all(self._pipe_queues, step_s / _HOUR_S)
            self.reacted_in_tanks -= self._queues.add_to_all(self._tank_queues, step_s / _HOUR_S)
            return
        for place in range(len(self._pipe_queues)):
            pipe = self._pipe_queues[place]
            if self._is_first_order(pipe):
                self._react_whole_pipe(pipe, step_s)
            else:
                self._react_pipe_segments(pipe, step_s)
        for place in range(len(self._tank_queues)):
            self._react_tank(self._tank_queues[place], step_s)

    def _is_first_order(self, pipe: int) -> bool:
        """Return whether the pipe's whole rate is a constant times the concentration."""
        in_bulk = self._bulk[pipe] == 0.0 or (self._bulk_order == 1.0 and self._limit == 0.0)
        at_wall = self._wall[pipe] == 0.0 or self._wall_order == 1
        return in_bulk and at_wall and not self._may_be_negative

    def _react_whole_pipe(self, pipe: int, step_s: float) -> None:
        bulk_change, mass = self._bulk[pipe] * step_s, self._queues.mass[pipe]
        factor = max(1.0 + bulk_change + self._wall_constant[pipe] * step_s, 0.0)
        self._queues.multiply(pipe, factor)
        if mass > 0.0:
            self.largest_step_change = max(self.largest_step_change, abs(factor - 1.0))
        bulk_change = max(bulk_change, -1.0) if factor == 0.0 else bulk_change
        self.reacted_in_bulk -= bulk_change * mass
        if self._wall[pipe] != 0.0:
            self.reacted_at_walls -= (factor - 1.0 - bulk_change) * mass

    def _react_pipe_segments(self, pipe: int, step_s: float) -> None:
        queues = self._queues
        segment = queues.front[pipe]
        while segment >= 0:
            volume, before = queues.segment_volume[segment], queues.concentration(pipe, segment)
            bulk_change = step_s * reactions.bulk_rate(
                before, self._bulk[pipe], self._bulk_order, self._limit
            )
            after = max(before + bulk_change + step_s * self._wall_rate(pipe, before), 0.0)
            bulk_change = max(bulk_change, -before) if after == 0.0 else bulk_change
            self.reacted_in_bulk -= bulk_change * volume
            if self._wall[pipe] != 0.0:
                self.reacted_at_walls -= (after - before - bulk_change) * volume
            queues.set_segment(pipe, segment, volume, after)
            segment = queues.behind[segment]

    def _wall_rate(self, pipe: int, concentration: float) -> float:
        if self._wall_order == 1:
            return self._wall_constant[pipe] * concentration
        return reactions.zero_order_wall_rate(
            concentration, self._wall[pipe], self._transfer[pipe], self._diameter[pipe]
        )

    def _react_tank(self, queue: int, step_s: float) -> None:
        queues = self._queues
        segment = queues.front[queue]
        while segment >= 0:
            volume, before = queues.segment_volume[segment], queues.concentration(queue, segment)
            rate = reactions.bulk_rate(before, self._bulk[queue], self._tank_order, self._limit)
            after = max(before + step_s * rate, 0.0)
            self.reacted_in_tanks -= (after - before) * volume
            queues.set_segment(queue, segment, volume, after)
            segment = queues.behind[segment]
