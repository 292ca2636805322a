"""Taking time steps: the start, one trial step, and its error."""

from typing import NamedTuple

import numpy as np

from hytran.numerics.graph import net_inflow
from hytran.numerics.multistep import HIGHEST_ORDER, History
from hytran.solvers.hydraulics.diagnosis import trouble_with
from hytran.solvers.hydraulics.iteration import Measures, Solver, State
from hytran.solvers.hydraulics.snapshot import Snapshot
from hytran.solvers.hydraulics.status_rules import CLOSED, OPEN, arranged, first_modes
from hytran.solvers.rigid_column.system import RigidColumnSystem
from hytran.support.arrays import Floats

# A step's error, as a share of the largest flow. It is small because a surge's errors add up over its swings.
_FLOW_TOLERANCE = 1e-6
_TANK_TOLERANCE = 1e-4  # of the volume that the largest flow brings in the step
_LEAST_SCALE = 1e-3  # of a usual flow
_USUAL_ITERATIONS = 40


class NoStepError(Exception):
    """There is no solution at some time. The message says why."""


class Trial(NamedTuple):
    time_s: float
    order: int
    state: State
    values: Floats  # the branches' flows, but for a tank the volume gained
    error: float  # 1 is just acceptable
    switched: bool  # whether a link changed its mode
    trouble: str


class _Solver(Solver):
    def _has_converged(self, state: State, measures: Measures, residual: Floats, step: Floats) -> bool:
        """Over a short step the least lack of continuity shows as a large head, so it is run to round-off."""
        still_gaining = len(state.history) < 2 or measures.continuity < state.history[-2].continuity / 2
        if measures.continuity > 1e-11 and still_gaining:
            return False
        return super()._has_converged(state, measures, residual, step)


class Stepper:
    """`state` is the network at `time_s`."""

    state: State
    values: Floats
    history: History

    def __init__(self, system: RigidColumnSystem, short_step_s: float) -> None:
        self.system, self.short_step_s = system, short_step_s
        self.time_s = 0.0
        self._solver = _Solver(system)
        self._has_inertia = np.flatnonzero(system.inertia_s2_m2)
        self._flow_scale = 0.0
        self._widen_scale(_LEAST_SCALE * float(np.median(system.initial_flow_guess()[: system.link_count])))
        self._rules = system.rules()

    def start_steady(self, steady: Snapshot) -> None:
        system = self.system
        outlet_flow, outlet_modes = system.outlets_at(steady.level)
        tanks = system.tanks.nodes
        flow = np.concatenate([steady.flow, outlet_flow, steady.outflow[tanks]])
        modes = np.concatenate([steady.modes, outlet_modes, np.full(len(tanks), OPEN)])
        potential = np.nan_to_num(system.fixed_potential)
        potential[: system.node_count] = np.nan_to_num(system.potential_of(steady.level))
        self._widen_scale(flow)
        self._begin(self._solved(State(flow, potential, arranged(system, modes))))

    def start_from(self, link_flow: Floats) -> bool:
        """Returns whether the flows had to be corrected.

        A very short step mends continuity by an impulse, which moves each flow in inverse proportion to
        its inertia. A second gives the heads, and the two together lead back to time 0.
        """
        system, count = self.system, self.system.link_count
        given = np.zeros(len(system.starts))
        given[:count] = link_flow
        self._widen_scale(given)
        modes = first_modes(system)
        system.base, system.span_s = given.copy(), self.short_step_s / 10
        potential = np.nan_to_num(system.fixed_potential)
        first = self._solved(State(given, potential, arranged(system, modes)))
        system.base[:count] = first.flow[:count]
        second = self._solved(first)
        flow = np.where(second.arrangement.modes == CLOSED, 0.0, 2 * first.flow - second.flow)
        self._widen_scale(flow)
        corrected = not self._is_sound(given)
        if not corrected:
            flow = given
            flow[system.tank_branches] = self._inflow(given)[system.tanks.nodes]
        second.flow = flow
        self._begin(second)
        return corrected

    def attempt(self, time_s: float, order: int, last_resort: bool) -> Trial:
        system, history, before = self.system, self.history, self.state
        tanks, count = system.tank_branches, system.link_count
        system.set_time(time_s)
        system.span_s, system.base = history.formula(time_s, order)
        predicted = history.predicted(time_s, order)
        guess, arrangement = predicted.copy(), before.arrangement
        guess[tanks] = before.flow[tanks]
        if (changed := system.rules() != self._rules).any():
            arrangement = arranged(
                system, np.where(changed & (arrangement.modes == CLOSED), OPEN, arrangement.modes)
            )
        state = self._solver.solve(
            State(guess, before.potential, arrangement), None if last_resort else _USUAL_ITERATIONS
        )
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
        switched = bool((state.arrangement.modes[:count] != before.arrangement.modes[:count]).any())
        return Trial(time_s, order, state, values, float(error / scale), switched, self._trouble(state))

    def accept(self, trial: Trial) -> None:
        self.time_s, self.state, self.values = trial.time_s, trial.state, trial.values
        self.history.add(trial.time_s, trial.values, kept=1 if trial.switched else HIGHEST_ORDER)
        self._widen_scale(trial.state.flow)
        self._rules = self.system.rules()

    def apply_limits(self) -> None:
        """What the last step reached now binds the next."""
        self.system.note_state(self.state.arrangement.modes, self.values[self.system.tank_branches])

    def restart(self) -> None:
        self.history = History(self.time_s, self.values)

    def _begin(self, state: State) -> None:
        self.state, self.values = state, state.flow.copy()
        self.values[self.system.tank_branches] = 0.0
        self.restart()

    def _solved(self, guess: State) -> State:
        state = self._solver.solve(guess)
        if trouble := self._trouble(state):
            raise NoStepError(trouble)
        return state

    def _trouble(self, state: State) -> str:
        return trouble_with(self.system, state) or "the heads do not converge" * (state.status != "converged")

    def _widen_scale(self, flow: Floats | float) -> None:
        self._flow_scale = max(self._flow_scale, float(np.abs(flow).max()))
        self.system.least_flow = _LEAST_SCALE * self._flow_scale

    def _inflow(self, flow: Floats) -> Floats:
        return net_inflow(len(self.system.fixed), self.system.starts, self.system.ends, flow)

    def _is_sound(self, flow: Floats) -> bool:
        """Whether the flows keep continuity and every link's rules."""
        system, least = self.system, 1e-9 * self._flow_scale
        surplus = (self._inflow(flow) - system.demand)[: system.node_count]
        barred = system.closed | np.where(flow < 0, system.no_reverse, system.no_forward)
        return bool(
            (np.abs(surplus[~system.network.nodes.is_fixed]) <= least).all()
            and (np.abs(flow[barred]) <= least).all()
            and (flow <= system.limit + least).all()
        )
