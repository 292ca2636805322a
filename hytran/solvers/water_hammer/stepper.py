"""One time step of the whole network."""

import numpy as np

from hytran.numerics.graph import net_inflow
from hytran.solvers.hydraulics.iteration import HydraulicSolver
from hytran.solvers.transient.pump_flows import PumpFlows
from hytran.solvers.transient.tanks import TankLevels
from hytran.solvers.water_hammer.layout import Layout
from hytran.solvers.water_hammer.nodes import Nodes
from hytran.solvers.water_hammer.pipes import ElasticPipes
from hytran.support.arrays import Ints
from hytran.support.views import BoolView, FloatView, IntView

_HEAD_TOLERANCE_M = 1e-6
_MAX_ROUNDS = 200
_UNDAMPED_ROUNDS = 6
_DAMPING_RECOVERY = 1.2
_MAX_UNCONVERGED_ROUNDS = 3
_MAX_SOLVER_ITERATIONS = 200
_MIN_ADMITTANCE_M2_S = 1e-8
_PROJECTION_SHARE = 1e-2  # of the pipes' admittance
_PIPELESS_PROJECTION_M2_S = 1e-3


class Stepper:
    """A step is `start_step`, then `solve_lumped_links` one or more times, then `finish_step`.

    Node k of the solver's system is node `solver_nodes[k]` of the layout.
    """

    def __init__(
        self,
        layout: Layout,
        pipes: ElasticPipes,
        nodes: Nodes,
        tanks: TankLevels,
        solver: HydraulicSolver,
        solver_nodes: Ints,
    ) -> None:
        self._pipes, self._nodes, self._tanks, self._solver = pipes, nodes, tanks, solver
        self._system, self._boundaries = solver.system, solver.system.losses.boundaries
        lumped, links = layout.lumped, layout.network.links
        coupled = solver_nodes[np.asarray(self._boundaries.nodes)]
        self._coupled: IntView = coupled
        inflow = net_inflow(len(layout.head_m), lumped.starts, lumped.ends, layout.flow_m3_s[lumped.links])
        self._link_inflow: FloatView = inflow[coupled]
        self._damping: FloatView = np.ones(len(coupled))
        self._last_change_m: FloatView = np.zeros(len(coupled))
        tank_at = np.full(len(layout.head_m), -1, dtype=np.intp)
        tank_at[np.asarray(tanks.tanks.nodes)] = np.arange(tanks.tanks.count)
        self._start_tank: IntView = tank_at[links.starts[lumped.links]]
        self._end_tank: IntView = tank_at[links.ends[lumped.links]]
        self._is_check_valve: BoolView = links.check_valve[lumped.links]
        self._lumped_links: IntView = lumped.links
        self._lumped_starts: IntView = lumped.starts
        self._lumped_ends: IntView = lumped.ends
        self._elevation_m: FloatView = layout.elevation_m
        self.pump_flows = PumpFlows(solver.system)
        self._record_lumped_links(0.0)

    def start_step(self, time_s: float) -> None:
        """Advance the points inside the pipes, and the nodes that only pipes join."""
        self._nodes.start_step()
        self._pipes.advance_interiors(time_s, self._nodes.admittance_m2_s, self._nodes.inflow_m3_s)
        self._nodes.solve_explicit()

    def solve_lumped_links(self) -> bool:
        """Solve the pumps and valves with their nodes, and return whether that converged.

        The solver sees each node as the tangent of the flow that it takes against its head. The node is then
        balanced exactly for the solver's answer, which gives the next tangent, until the two agree.
        """
        if self._system.link_count == 0:
            return True
        self._apply_tank_limits()
        for boundary in range(len(self._coupled)):
            self._linearise(
                boundary, self._nodes.head_m[self._coupled[boundary]], self._link_inflow[boundary]
            )
            self._damping[boundary], self._last_change_m[boundary] = 1.0, 0.0
        unconverged_rounds = 0
        for round_number in range(_MAX_ROUNDS):
            agree = self._solver.solve(_MAX_SOLVER_ITERATIONS)
            if not agree:
                # The solver creeps between two cavities, whose tangents are flat. New tangents may free it.
                unconverged_rounds += 1
                if unconverged_rounds > _MAX_UNCONVERGED_ROUNDS or self._solver.outcome == "failed":
                    return False
            for boundary in range(len(self._coupled)):
                if not self._follow_solver(boundary, round_number >= _UNDAMPED_ROUNDS):
                    agree = False
            if agree:
                return True
        return False

    def finish_step(self, time_s: float) -> None:
        """Accept the nodes' heads, and send their waves into the pipes."""
        self._nodes.finish_step(time_s)
        self._pipes.set_ends(time_s, self._nodes.head_m)
        self._record_lumped_links(time_s)

    def _record_lumped_links(self, time_s: float) -> None:
        extremes = self._pipes.pressure_extremes
        for link in range(self._system.link_count):
            start, end = self._lumped_starts[link], self._lumped_ends[link]
            extremes.update(
                self._lumped_links[link], time_s, self._nodes.head_m[start] - self._elevation_m[start]
            )
            extremes.update(
                self._lumped_links[link], time_s, self._nodes.head_m[end] - self._elevation_m[end]
            )
        self.pump_flows.update()

    def _apply_tank_limits(self) -> None:
        system, is_full, is_empty = self._system, self._tanks.is_full, self._tanks.is_empty
        for link in range(system.link_count):
            start, end = self._start_tank[link], self._end_tank[link]
            if start >= 0 or end >= 0:
                one_way = self._is_check_valve[link] or system.held_node[link] >= 0
                system.no_forward[link] = (end >= 0 and is_full[end]) or (start >= 0 and is_empty[start])
                system.no_reverse[link] = (
                    one_way or (start >= 0 and is_full[start]) or (end >= 0 and is_empty[end])
                )

    def _follow_solver(self, boundary: int, is_damped: bool) -> bool:
        """Take a new tangent from the solver's answer, and return whether the node already agrees with that.

        Tangents may jump to and fro across a steep stretch, such as a relief valve's opening. So a damped node
        goes only part of the way to the answer, and halves that part each time that it turns back.
        """
        node = self._boundaries.nodes[boundary]
        head_m = self._system.potential[node] + self._system.scale.datum
        last_head_m, last_inflow = self._boundaries.head_m[boundary], self._link_inflow[boundary]
        change_m = head_m - last_head_m
        inflow_change = change_m / self._boundaries.resistance_s_m2[boundary]
        self._linearise(boundary, head_m, last_inflow + inflow_change)
        if abs(self._boundaries.head_m[boundary] - head_m) <= _HEAD_TOLERANCE_M + 1e-10 * abs(head_m):
            return True
        if is_damped:
            turns_back = change_m * self._last_change_m[boundary] < 0
            share = min(self._damping[boundary] * (0.5 if turns_back else _DAMPING_RECOVERY), 1.0)
            self._damping[boundary], self._last_change_m[boundary] = share, change_m
            self._linearise(boundary, last_head_m + share * change_m, last_inflow + share * inflow_change)
        return False

    def _linearise(self, boundary: int, head_m: float, inflow: float) -> None:
        """Balance a node for a trial head and inflow from the links, and give the solver the tangent there.

        The trial inflow yields a little to the head, so that even a node with no pipe has a solution.
        """
        node = self._coupled[boundary]
        projection = _PROJECTION_SHARE * self._nodes.admittance_m2_s[node]
        if projection == 0:
            projection = _PIPELESS_PROJECTION_M2_S
        slope = self._nodes.balance(node, inflow + projection * head_m, projection)
        new_head_m = self._nodes.head_m[node]
        new_inflow = inflow + projection * (head_m - new_head_m)
        self._boundaries.head_m[boundary] = new_head_m
        self._boundaries.resistance_s_m2[boundary] = 1 / max(slope, _MIN_ADMITTANCE_M2_S)
        self._link_inflow[boundary] = self._system.demand[self._boundaries.nodes[boundary]] = new_inflow
        self._system.flow[self._system.first_boundary + boundary] = 0.0
