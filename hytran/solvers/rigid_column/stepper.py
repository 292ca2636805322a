"""One implicit time step of a rigid column: trying it, estimating its error, and accepting it."""

import numpy as np

from hytran.model.link_status import CLOSED, OPEN
from hytran.numerics.bdf import BdfHistory
from hytran.solvers.hydraulics.iteration import HydraulicSolver
from hytran.solvers.rigid_column.tank_boundaries import TankBoundaries
from hytran.support.views import FloatView, IntView

# A step's error, as a share of the largest flow. It is small because a surge's errors add up over its swings.
_FLOW_TOLERANCE = 1e-6
_TANK_TOLERANCE = 1e-4  # of the volume that the largest flow brings in the step
_MIN_FLOW_SCALE_SHARE = 1e-3
_TANK_HEAD_TOLERANCE_M = 1e-6
_MAX_TANK_ROUNDS = 20


class Stepper:
    """`flow` and `status` are those of the last accepted step, which ended at `time_s`.

    The solver holds the last trial. For that, `error` is 1 if it is just acceptable, `has_switched` says
    whether a link changed its status, and `share_within_tank_limits` how much of it passed before a tank
    filled or emptied. The integrated variables are the branches' flows, but for a tank the volume gained.
    """

    def __init__(self, solver: HydraulicSolver, tanks: TankBoundaries, min_filling_time_s: float) -> None:
        self._solver, self._system, self._tanks = solver, solver.system, tanks
        self._min_filling_time_s, count = min_filling_time_s, solver.system.branch_count
        self.time_s = self._trial_time_s = self.flow_scale = self.error = 0.0
        self.has_switched, self.share_within_tank_limits = False, 1.0
        self.history = BdfHistory(count)
        self.flow: FloatView = np.zeros(count)
        self.status: IntView = np.zeros(count, dtype=np.intp)
        self.inertia_head_m: FloatView = np.zeros(solver.system.link_count)  # what accelerates each link
        self._potential: FloatView = np.zeros(solver.system.all_node_count)
        self._restrictions: IntView = np.zeros(count, dtype=np.intp)
        self._values: FloatView = np.zeros(count)
        self._trial_values: FloatView = np.zeros(count)
        self._history_term: FloatView = np.zeros(count)
        self._prediction: FloatView = np.zeros(count)
        link_flow = np.asarray(solver.system.flow)[: solver.system.link_count]
        self.widen_flow_scale(_MIN_FLOW_SCALE_SHARE * float(np.median(link_flow)))

    def widen_flow_scale(self, flow: float) -> None:
        """Take account of a flow's size in `flow_scale`, the largest so far, by which errors are measured."""
        self.flow_scale = max(self.flow_scale, flow)
        self._solver.convergence.min_flow_scale = _MIN_FLOW_SCALE_SHARE * self.flow_scale

    def start(self) -> None:
        """Accept the solver's present state as that at time 0."""
        for branch in range(self._system.first_boundary):
            self._values[branch] = self._system.flow[branch]
        self._keep_state()
        self.restart()

    def restart(self) -> None:
        """Forget the earlier steps, after something that breaks the smooth course of the flows."""
        self.history.restart(self.time_s, self._values)

    def attempt(self, time_s: float, order: int, max_iterations: int) -> None:
        """Try a step to a time, for which the system must already have its settings."""
        system = self._system
        self._trial_time_s = time_s
        h_beta_s = self.history.coefficients(time_s, order, self._history_term)
        system.losses.time_step_s = self._tanks.time_step_s = h_beta_s
        for link in range(system.link_count):
            system.losses.past_flow[link] = self._history_term[link]
        for tank in range(len(self._tanks.nodes)):
            self._tanks.past_gain_m3[tank] = self._history_term[system.first_boundary + tank]
        self.history.predict(time_s, order, self._prediction)
        self._start_from_prediction()
        self._update_tank_tangents()
        for _ in range(_MAX_TANK_ROUNDS):
            if (
                not self._solver.solve(max_iterations)
                or self._update_tank_tangents() <= _TANK_HEAD_TOLERANCE_M
            ):
                break
        self._measure_trial(self.history.error_factor(time_s, order))

    def accept(self) -> None:
        """Take the last trial as the next step, and note which tanks are now full or empty."""
        system, levels = self._system, self._tanks.levels
        self.time_s = self._trial_time_s
        self._values, self._trial_values = self._trial_values, self._values
        if self.has_switched:
            self.history.keep_newest(1)
        self.history.add(self.time_s, self._values)
        self._keep_state()
        for tank in range(len(self._tanks.nodes)):
            levels.update_limits(tank, self.time_s, self._values[system.first_boundary + tank])

    def apply_tank_limits(self) -> None:
        """Stop the links from filling a tank that the last step left full, or draining one that it left empty."""
        levels = self._tanks.levels
        for tank in range(len(self._tanks.nodes)):
            self._system.set_tank_limits(self._tanks.nodes[tank], levels.is_full[tank], levels.is_empty[tank])

    def _start_from_prediction(self) -> None:
        system = self._system
        for branch in range(system.branch_count):
            system.flow[branch] = (
                self._prediction[branch] if branch < system.first_boundary else self.flow[branch]
            )
            system.status[branch] = self.status[branch]
            if self.status[branch] == CLOSED and self._restrictions_on(branch) != self._restrictions[branch]:
                system.status[branch] = OPEN
        for node in range(system.all_node_count):
            system.potential[node] = self._potential[node]

    def _update_tank_tangents(self) -> float:
        """Return the largest error (m) of the last tangents, at the system's present flows."""
        system, error_m = self._system, 0.0
        for tank in range(len(self._tanks.nodes)):
            error_m = max(error_m, self._tanks.take_tangent(tank, system.flow[system.first_boundary + tank]))
        return error_m

    def _measure_trial(self, error_factor: float) -> None:
        system, values = self._system, self._trial_values
        scale, flow_miss, volume_miss = self.flow_scale, 0.0, 0.0
        self.has_switched, self.share_within_tank_limits = False, 1.0
        for branch in range(system.first_boundary):
            values[branch] = system.flow[branch]
        for link in range(system.link_count):
            scale = max(scale, abs(values[link]))
            if system.losses.inertia_s2_m2[link] != 0:
                flow_miss = max(flow_miss, abs(values[link] - self._prediction[link]))
            if system.status[link] != self.status[link]:
                self.has_switched = True
        for tank in range(len(self._tanks.nodes)):
            branch = system.first_boundary + tank
            values[branch] = self._tanks.gain_m3(tank, system.flow[branch])
            volume_miss = max(volume_miss, abs(values[branch] - self._prediction[branch]))
            share = self._tanks.levels.share_within_limits(tank, self._values[branch], values[branch])
            self.share_within_tank_limits = min(self.share_within_tank_limits, share)
        filling_s = max(self._trial_time_s - self.time_s, self._min_filling_time_s)
        miss = max(flow_miss / _FLOW_TOLERANCE, volume_miss / (_TANK_TOLERANCE * filling_s))
        self.error = miss * error_factor / scale

    def _keep_state(self) -> None:
        system, losses, largest_flow = self._system, self._system.losses, 0.0
        for branch in range(system.branch_count):
            self.flow[branch], self.status[branch] = system.flow[branch], system.status[branch]
            largest_flow = max(largest_flow, abs(system.flow[branch]))
            if system.status[branch] == CLOSED:
                self._restrictions[branch] = self._restrictions_on(branch)
        self.widen_flow_scale(largest_flow)
        for node in range(system.all_node_count):
            self._potential[node] = system.potential[node]
        per_step = 1 / losses.time_step_s if losses.time_step_s > 0 else 0.0
        for link in range(system.link_count):
            change = system.flow[link] - losses.past_flow[link]
            self.inertia_head_m[link] = losses.inertia_s2_m2[link] * change * per_step

    def _restrictions_on(self, branch: int) -> int:
        """Return a bit mask: 1 closed, 2 no forward flow, 4 no reverse flow. A change may let a branch reopen."""
        system = self._system
        return system.closed[branch] + 2 * system.no_forward[branch] + 4 * system.no_reverse[branch]
