"""Taking time steps: the start, one trial step, and its error."""

from typing import NamedTuple

import numpy as np

from hytran.model.link_status import CLOSED, OPEN
from hytran.numerics.graph import net_inflow
from hytran.numerics.multistep import HIGHEST_ORDER, History
from hytran.solvers.hydraulics.diagnosis import trouble_with
from hytran.solvers.hydraulics.snapshot import Snapshot, SnapshotReader
from hytran.solvers.rigid_column.system import RigidColumnSystem
from hytran.support.arrays import Floats, Ints

# A step's error, as a share of the largest flow. It is small because a surge's errors add up over its swings.
_FLOW_TOLERANCE = 1e-6
_TANK_TOLERANCE = 1e-4  # of the volume that the largest flow brings in the step
_LEAST_SCALE = 1e-3  # of a usual flow
_USUAL_ITERATIONS = 40


class NoStepError(Exception):
    """There is no solution at some time. The message says why."""


class State(NamedTuple):
    """The solver's values for all its branches and nodes, and the network's own snapshot of them."""

    flow: Floats
    potential: Floats
    modes: Ints
    snapshot: Snapshot


class Trial(NamedTuple):
    time_s: float
    order: int
    state: State
    values: Floats  # the branches' flows, but for a tank the volume gained
    error: float  # 1 is just acceptable
    switched: bool  # whether a link changed its mode
    trouble: str


class Stepper:
    """`state` is the network at `time_s`."""

    state: State
    values: Floats
    history: History

    def __init__(self, system: RigidColumnSystem, short_step_s: float) -> None:
        self.system, self.short_step_s = system, short_step_s
        self.time_s = 0.0
        self._solver, self._reader = system.solver, SnapshotReader(system.solver)
        self._has_inertia = np.flatnonzero(system.inertia_s2_m2)
        self._flow_scale = 0.0
        self._widen_scale(
            _LEAST_SCALE * float(np.median(np.asarray(system.hydraulics.flow)[: system.link_count]))
        )
        self._rules = system.rules()

    def start_steady(self, steady: Snapshot) -> None:
        system = self.system
        outlet_flow, outlet_modes = system.outlets_at(steady.level)
        tanks = system.tanks.nodes
        flow = np.concatenate([steady.flow, outlet_flow, steady.outflow[tanks]])
        modes = np.concatenate([steady.status, outlet_modes, np.full(len(tanks), OPEN)])
        potential = np.zeros(system.hydraulics.all_node_count)
        potential[: system.node_count] = np.nan_to_num(steady.level - system.hydraulics.scale.datum)
        self._widen_scale(flow)
        self._begin(self._solved(flow, potential, modes))

    def start_from(self, link_flow: Floats) -> bool:
        """Returns whether the flows had to be corrected.

        A very short step mends continuity by an impulse, which moves each flow in inverse proportion to
        its inertia. A second gives the heads, and the two together lead back to time 0.
        """
        system, count = self.system, self.system.link_count
        given = np.zeros(system.hydraulics.branch_count)
        given[:count] = link_flow
        self._widen_scale(given)
        base = given.copy()
        system.set_step(self.short_step_s / 10, base)
        first = self._solved(
            given, np.zeros(system.hydraulics.all_node_count), np.array(system.hydraulics.status)
        )
        base[:count] = first.flow[:count]
        system.set_step(system.span_s, base)
        second = self._solved(first.flow, first.potential, first.modes)
        flow = np.where(second.modes == CLOSED, 0.0, 2 * first.flow - second.flow)
        self._widen_scale(flow)
        corrected = not self._is_sound(given)
        if not corrected:
            flow = given
            flow[system.tank_branches] = self._inflow(given)[system.tanks.nodes]
        np.asarray(system.hydraulics.flow)[:] = flow
        self._begin(self._state())
        return corrected

    def attempt(self, time_s: float, order: int, last_resort: bool) -> Trial:
        system, history, before = self.system, self.history, self.state
        tanks, count = system.tank_branches, system.link_count
        system.set_time(time_s)
        system.set_step(*history.formula(time_s, order))
        predicted = history.predicted(time_s, order)
        guess = predicted.copy()
        guess[tanks] = before.flow[tanks]
        reopened = (system.rules() != self._rules) & (before.modes == CLOSED)
        self._solver.start_from(guess, before.potential, np.where(reopened, OPEN, before.modes))
        self._solver.solve(system.network.max_iterations if last_resort else _USUAL_ITERATIONS)
        state = self._state()
        values = state.flow.copy()
        values[tanks] = system.base[tanks] + system.span_s * state.flow[tanks]
        values[tanks] = system.tanks.kept(values[tanks])
        miss = np.abs(values - predicted) * history.error_share(time_s, order)
        scale = max(self._flow_scale, float(np.abs(values[:count]).max()))
        filling_s = max(time_s - self.time_s, 10 * self.short_step_s)
        error = max(
            miss[self._has_inertia].max(initial=0.0) / _FLOW_TOLERANCE,
            miss[tanks].max(initial=0.0) / (_TANK_TOLERANCE * filling_s),
        )
        switched = bool((state.modes[:count] != before.modes[:count]).any())
        return Trial(time_s, order, state, values, float(error / scale), switched, self._trouble())

    def accept(self, trial: Trial) -> None:
        self.time_s, self.state, self.values = trial.time_s, trial.state, trial.values
        self.history.add(trial.time_s, trial.values, kept=1 if trial.switched else HIGHEST_ORDER)
        self._widen_scale(trial.state.flow)
        self._rules = self.system.rules()

    def apply_limits(self) -> None:
        """What the last step reached now binds the next."""
        self.system.note_state(self.state.modes, self.values[self.system.tank_branches])

    def restart(self) -> None:
        self.history = History(self.time_s, self.values)

    def _begin(self, state: State) -> None:
        self.state, self.values = state, state.flow.copy()
        self.values[self.system.tank_branches] = 0.0
        self.restart()

    def _solved(self, flow: Floats, potential: Floats, modes: Ints) -> State:
        self._solver.start_from(flow, potential, modes)
        self._solver.solve(self.system.network.max_iterations)
        if trouble := self._trouble():
            raise NoStepError(trouble)
        return self._state()

    def _state(self) -> State:
        system = self.system.hydraulics
        return State(
            np.array(system.flow),
            np.array(system.potential),
            np.array(system.status),
            self._reader.snapshot(),
        )

    def _trouble(self) -> str:
        converged = self._solver.outcome == "converged"
        return trouble_with(self._solver) or ("" if converged else "the heads do not converge")

    def _widen_scale(self, flow: Floats | float) -> None:
        self._flow_scale = max(self._flow_scale, float(np.abs(flow).max()))
        self._solver.convergence.min_flow_scale = _LEAST_SCALE * self._flow_scale

    def _inflow(self, flow: Floats) -> Floats:
        system = self.system.hydraulics
        return net_inflow(system.all_node_count, np.asarray(system.starts), np.asarray(system.ends), flow)

    def _is_sound(self, flow: Floats) -> bool:
        """Whether the flows keep continuity and every link's rules."""
        system, least = self.system, 1e-9 * self._flow_scale
        surplus = (self._inflow(flow) - system.demand)[: system.node_count]
        barred = system.closed | (
            np.where(flow < 0, system.hydraulics.no_reverse, system.hydraulics.no_forward) != 0
        )
        return bool(
            (np.abs(surplus[~system.network.nodes.is_fixed]) <= least).all()
            and (np.abs(flow[barred]) <= least).all()
            and (flow <= np.asarray(system.hydraulics.flow_limit) + least).all()
        )
