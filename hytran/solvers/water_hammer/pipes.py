"""The method of characteristics inside the pipes.

With B = a/(gA), and F the steady loss of one reach over its flow, each point sends H + BQ to its neighbour
downstream and H - BQ to the one upstream. Where two such values Cp and Cm meet one step later,
H = Cp - (B + Fu) Q = Cm + (B + Fd) Q (Wylie and Streeter, 1993).
"""

import numpy as np

from hytran.physics.pipe import reynolds_number
from hytran.solvers.transient.extremes import Extremes
from hytran.solvers.water_hammer import cavity
from hytran.solvers.water_hammer.cavity import ATMOSPHERE_M, CAVITY_MARGIN_M
from hytran.solvers.water_hammer.cavity_record import CavityRecord
from hytran.solvers.water_hammer.grid import Grid
from hytran.solvers.water_hammer.layout import Layout
from hytran.solvers.water_hammer.plan import WaterHammerPlan
from hytran.solvers.water_hammer.unsteady_friction import UnsteadyFriction
from hytran.support.views import FloatView, IntView

# F follows its tangent until the flow has moved by this share, plus this velocity, from where the loss law
# was last evaluated. That is exact for a square law, and within 0.01 % for Hazen and Williams's.
_TANGENT_FLOW_SHARE = 0.03
_TANGENT_VELOCITY_M_S = 1e-3
_CAVITY_MARGIN_M = CAVITY_MARGIN_M
_INFINITY = float("inf")


class ElasticPipes:
    """The state of every grid point. A step is `advance_interiors`, the nodes' solution, then `set_ends`."""

    def __init__(self, plan: WaterHammerPlan, layout: Layout, grid: Grid) -> None:
        pipes, count = layout.pipes, grid.point_count
        self._time_step_s, self._vapour_head_m = plan.time_step_s, plan.transient.vapour_head_m
        self._losses = layout.pipe_losses
        self._links: IntView = pipes.links
        self._starts: IntView = pipes.starts
        self._ends: IntView = pipes.ends
        self._first_point: IntView = grid.first_point
        self._impedance: FloatView = grid.impedance_s_m2
        self._reach_share: FloatView = pipes.share / grid.reaches
        self._tangent_flow_range: FloatView = _TANGENT_VELOCITY_M_S * grid.area_m2
        self._gas_content: FloatView = grid.gas_content_m4
        self._node_elevation_m: FloatView = layout.elevation_m

        self._forward_m: FloatView = np.empty(count)
        self._backward_m: FloatView = np.empty(count)
        self._resistance: FloatView = np.empty(count)  # B + F
        self._tangent_flow: FloatView = np.full(count, np.nan)
        self._tangent_resistance: FloatView = np.empty(count)  # B + F, extended to no flow
        self._tangent_slope: FloatView = np.empty(count)
        # Along the one pipe that is being advanced.
        self._head_m: FloatView = np.empty(grid.reaches.max(initial=0))
        self._flow: FloatView = np.empty(len(self._head_m))
        # What reaches each pipe's start and end in this step.
        self._at_start_m: FloatView = np.empty(len(pipes.links))
        self._at_start_resistance: FloatView = np.empty(len(pipes.links))
        self._at_end_m: FloatView = np.empty(len(pipes.links))
        self._at_end_resistance: FloatView = np.empty(len(pipes.links))
        self.start_flow_m3_s: FloatView = layout.flow_m3_s[pipes.links]
        self.end_flow_m3_s: FloatView = layout.flow_m3_s[pipes.links]

        head_m = grid.along_pipes(layout.head_m[pipes.starts], layout.head_m[pipes.ends])
        self.highest_head_m: FloatView = head_m
        self.lowest_head_m: FloatView = head_m.copy()
        self.pressure_extremes = Extremes(len(layout.network.links.ids))
        self.cavities = CavityRecord(len(layout.network.links.ids))
        self._gas_m3: FloatView = np.zeros(count if plan.cavitation else 0)
        if plan.cavitation:
            self._fill_with_gas()
        self._other_gas_m3: FloatView = np.array(self._gas_m3)
        self._gas_acts_below_m = self._vapour_head_m + ATMOSPHERE_M
        self._last_gas_change_s: FloatView = np.zeros(len(pipes.links))  # of any gas volume in each pipe
        self._unsteady = _unsteady_friction(plan, layout, grid) if plan.unsteady_friction else None
        self._start_steady()

    def _start_steady(self) -> None:
        for pipe in range(len(self._links)):
            flow, first, last = self.start_flow_m3_s[pipe], self._first_point[pipe], self._last_point(pipe)
            for point in range(first, last + 1):
                self._set_point(pipe, point, self.highest_head_m[point], flow)
            self._record_end_pressures(pipe, 0.0, self.highest_head_m[first], self.highest_head_m[last])

    def _fill_with_gas(self) -> None:
        for pipe in range(len(self._links)):
            elevation_m, rise_m = self._node_elevation_m[self._starts[pipe]], self._rise_per_reach_m(pipe)
            for point in range(self._first_point[pipe], self._last_point(pipe)):
                if self._gas_content[pipe] > 0:
                    above_vapour_m = self.highest_head_m[point] - elevation_m - self._vapour_head_m
                    self._gas_m3[point] = cavity.gas_growth_m3(above_vapour_m, self._gas_content[pipe])
                elevation_m += rise_m

    def advance_interiors(self, time_s: float, admittance_m2_s: FloatView, inflow_m3_s: FloatView) -> None:
        """Advance all points but the pipes' ends by one step, and add what the pipes offer to each node.

        At a head H, the pipes deliver `inflow_m3_s - admittance_m2_s * H` to a node.
        """
        # Odd and even steps form two separate grids, so a cavity goes on from its volume two steps ago.
        self._gas_m3, self._other_gas_m3 = self._other_gas_m3, self._gas_m3
        for pipe in range(len(self._links)):
            second, next_to_last = self._first_point[pipe] + 1, self._last_point(pipe) - 1
            self._at_start_m[pipe], self._at_end_m[pipe] = (
                self._backward_m[second],
                self._forward_m[next_to_last],
            )
            self._at_start_resistance[pipe] = self._resistance[second]
            self._at_end_resistance[pipe] = self._resistance[next_to_last]
            start_admittance, end_admittance = (
                1 / self._resistance[second],
                1 / self._resistance[next_to_last],
            )
            admittance_m2_s[self._starts[pipe]] += start_admittance
            inflow_m3_s[self._starts[pipe]] += start_admittance * self._at_start_m[pipe]
            admittance_m2_s[self._ends[pipe]] += end_admittance
            inflow_m3_s[self._ends[pipe]] += end_admittance * self._at_end_m[pipe]
            if second <= next_to_last:
                self._advance_interior(pipe, time_s)

    def _advance_interior(self, pipe: int, time_s: float) -> None:
        """Each stage has its own loop, since the compiler vectorises only those with no branch."""
        first, impedance = self._first_point[pipe], self._impedance[pipe]
        reaches = self._last_point(pipe) - first
        for place in range(1, reaches):
            before, after = first + place - 1, first + place + 1
            self._flow[place] = (self._forward_m[before] - self._backward_m[after]) / (
                self._resistance[before] + self._resistance[after]
            )
        for place in range(1, reaches):
            before = first + place - 1
            self._head_m[place] = self._forward_m[before] - self._resistance[before] * self._flow[place]
        for place in range(1, reaches):
            self._send(first + place, impedance, self._head_m[place], self._flow[place], self._flow[place])
        highest_m, lowest_m = self._interior_pressure_range_m(pipe)
        # A cavity changes at every second step, so a pipe with no such change in the last two has none.
        may_have_cavity = time_s < self._last_gas_change_s[pipe] + 2.5 * self._time_step_s
        if self._gas_content[pipe] > 0 and (lowest_m < self._gas_acts_below_m or may_have_cavity):
            self._apply_gas(pipe, time_s)
            highest_m, lowest_m = self._interior_pressure_range_m(pipe)
        self.pressure_extremes.update(self._links[pipe], time_s, highest_m)
        self.pressure_extremes.update(self._links[pipe], time_s, lowest_m)
        for place in range(1, reaches):
            self._keep_extremes(first + place, self._head_m[place])
        for place in range(1, reaches):
            self._update_tangent(pipe, first + place, self._flow[place])
        for place in range(1, reaches):
            self._update_resistance(first + place, self._flow[place])

    def _interior_pressure_range_m(self, pipe: int) -> tuple[float, float]:
        elevation_m, rise_m = self._node_elevation_m[self._starts[pipe]], self._rise_per_reach_m(pipe)
        highest_m, lowest_m = -_INFINITY, _INFINITY
        for place in range(1, self._last_point(pipe) - self._first_point[pipe]):
            elevation_m += rise_m
            pressure_m = self._head_m[place] - elevation_m
            highest_m, lowest_m = max(highest_m, pressure_m), min(lowest_m, pressure_m)
        return highest_m, lowest_m

    def _apply_gas(self, pipe: int, time_s: float) -> None:
        """Correct the points whose gas grows or shrinks, where the flows in and out differ."""
        first = self._first_point[pipe]
        elevation_m, rise_m = self._node_elevation_m[self._starts[pipe]], self._rise_per_reach_m(pipe)
        for place in range(1, self._last_point(pipe) - first):
            elevation_m += rise_m
            point, pressure_m = first + place, self._head_m[place] - elevation_m
            if pressure_m < self._gas_acts_below_m or self._gas_m3[point] > 0:
                upstream, downstream = self._resistance[point - 1], self._resistance[point + 1]
                gain_m = self._expand_gas(pipe, point, time_s, pressure_m, upstream, downstream) - pressure_m
                inflow, outflow = (
                    self._flow[place] - gain_m / upstream,
                    self._flow[place] + gain_m / downstream,
                )
                self._head_m[place] += gain_m
                self._flow[place] = 0.5 * (inflow + outflow)
                self._send(point, self._impedance[pipe], self._head_m[place], inflow, outflow)
                self._last_gas_change_s[pipe] = time_s

    def _expand_gas(
        self, pipe: int, point: int, time_s: float, pressure_m: float, upstream: float, downstream: float
    ) -> float:
        """Let a point's gas grow or shrink, and return what that makes of its pressure head."""
        stiffness = upstream * downstream / ((upstream + downstream) * 2 * self._time_step_s)
        content_m4, without_gas_m = self._gas_content[pipe], pressure_m - self._vapour_head_m
        above_m = cavity.head_above_vapour(without_gas_m, self._gas_m3[point], content_m4, stiffness)
        self._gas_m3[point] = cavity.gas_growth_m3(above_m, content_m4)
        if above_m < _CAVITY_MARGIN_M:
            self.cavities.update(self._links[pipe], time_s, self._gas_m3[point])
        return self._vapour_head_m + above_m

    def set_ends(self, time_s: float, node_head_m: FloatView) -> None:
        """Finish the step, with the heads that the nodes have reached."""
        for pipe in range(len(self._links)):
            start_m, end_m = node_head_m[self._starts[pipe]], node_head_m[self._ends[pipe]]
            start_flow = (start_m - self._at_start_m[pipe]) / self._at_start_resistance[pipe]
            end_flow = (self._at_end_m[pipe] - end_m) / self._at_end_resistance[pipe]
            self.start_flow_m3_s[pipe], self.end_flow_m3_s[pipe] = start_flow, end_flow
            self._set_point(pipe, self._first_point[pipe], start_m, start_flow)
            self._set_point(pipe, self._last_point(pipe), end_m, end_flow)
            self._record_end_pressures(pipe, time_s, start_m, end_m)
        if self._unsteady is not None:
            self._unsteady.add_losses(self._forward_m, self._backward_m)

    def _set_point(self, pipe: int, point: int, head_m: float, flow: float) -> None:
        self._send(point, self._impedance[pipe], head_m, flow, flow)
        self._keep_extremes(point, head_m)
        self._update_tangent(pipe, point, flow)
        self._update_resistance(point, flow)

    def _send(self, point: int, impedance: float, head_m: float, inflow: float, outflow: float) -> None:
        """Store what a point sends to its neighbours in the next step."""
        self._forward_m[point] = head_m + impedance * outflow
        self._backward_m[point] = head_m - impedance * inflow

    def _keep_extremes(self, point: int, head_m: float) -> None:
        self.highest_head_m[point] = max(self.highest_head_m[point], head_m)
        self.lowest_head_m[point] = min(self.lowest_head_m[point], head_m)

    def _update_resistance(self, point: int, flow: float) -> None:
        self._resistance[point] = self._tangent_resistance[point] + self._tangent_slope[point] * abs(flow)

    def _update_tangent(self, pipe: int, point: int, flow: float) -> None:
        moved = abs(flow - self._tangent_flow[point])
        if not moved <= _TANGENT_FLOW_SHARE * abs(flow) + self._tangent_flow_range[pipe]:
            self._take_tangent(pipe, point, flow)

    def _take_tangent(self, pipe: int, point: int, flow: float) -> None:
        losses, link = self._losses, self._links[pipe]
        size = max(abs(flow), losses.linear_below_m3_s[link])
        per_flow, gradient = losses.friction(link, flow, size, losses.density_kg_m3)
        share = self._reach_share[pipe]
        self._tangent_flow[point] = flow
        self._tangent_slope[point] = share * ((gradient - per_flow) / size + losses.minor_resistance[link])
        self._tangent_resistance[point] = self._impedance[pipe] + share * (2 * per_flow - gradient)

    def _record_end_pressures(self, pipe: int, time_s: float, start_m: float, end_m: float) -> None:
        link = self._links[pipe]
        self.pressure_extremes.update(link, time_s, start_m - self._node_elevation_m[self._starts[pipe]])
        self.pressure_extremes.update(link, time_s, end_m - self._node_elevation_m[self._ends[pipe]])

    def _last_point(self, pipe: int) -> int:
        return self._first_point[pipe + 1] - 1

    def _rise_per_reach_m(self, pipe: int) -> float:
        rise_m = self._node_elevation_m[self._ends[pipe]] - self._node_elevation_m[self._starts[pipe]]
        return rise_m / (self._last_point(pipe) - self._first_point[pipe])


def _unsteady_friction(plan: WaterHammerPlan, layout: Layout, grid: Grid) -> UnsteadyFriction:
    network, links = layout.network, layout.pipes.links
    fluid, diameter_m, flow = network.fluid, network.links.diameter_m[links], layout.flow_m3_s[links]
    diffusion_per_s = 4 * fluid.viscosity_pa_s / fluid.density_kg_m3 / diameter_m**2
    return UnsteadyFriction(
        reynolds_number(np.abs(flow) * fluid.density_kg_m3, diameter_m, fluid.viscosity_pa_s),
        diffusion_per_s * plan.time_step_s,
        4 * diffusion_per_s * grid.reach_length_m / (network.gravity_m_s2 * grid.area_m2),
        grid,
        flow,
    )
