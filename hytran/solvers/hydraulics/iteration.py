"""The iteration that both steady methods share, for liquids and gases."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from hytran.model.network import Device
from hytran.model.result import Status
from hytran.numerics.conditioning import SMALLEST_SLOPE_SHARE, local_slope_floors
from hytran.numerics.graph import net_inflow, sum_at
from hytran.numerics.linear import SingularMatrixError
from hytran.solvers.hydraulics.corrections import corrections_for, fixed_point
from hytran.solvers.hydraulics.status_rules import (
    ACTIVE_FLOW,
    ACTIVE_PRESSURE,
    CLOSED,
    OPEN,
    Arrangement,
    Switching,
    arranged,
    first_modes,
)
from hytran.solvers.hydraulics.system import HydraulicSystem
from hytran.support.arrays import Floats, Ints

# Early on, modes change after any iteration, which is quick. Later they wait for convergence, which is safe.
_EAGER_ITERATIONS = 12
_MOST_HALVINGS = 30
_HEAD_TOLERANCE_M = 2e-5
_FLOW_TOLERANCE = 1e-4  # of the largest flow, for the last step


class Measures(NamedTuple):
    """The paper's two measures after one iteration (eqs. 48 and 50)."""

    continuity: float
    pressure_drop: float


@dataclass
class State:
    flow: Floats
    potential: Floats
    arrangement: Arrangement
    history: list[Measures] = field(default_factory=list)
    status: Status = "iteration_limit"
    cycling_links: Ints | None = None  # links whose modes were still changing at the end


class Solver:
    """Can be run again from an earlier state after its circuit's demands or losses have changed."""

    def __init__(self, system: HydraulicSystem) -> None:
        self.system = system
        self._corrections = corrections_for(system)
        self._arranged_for: Arrangement | None = None

    def solve(self, earlier: State | None = None, max_iterations: int | None = None) -> State:
        system = self.system
        switching = Switching(system)
        if earlier is None:
            state = State(
                system.initial_flow_guess(),
                np.nan_to_num(system.fixed_potential),
                arranged(system, first_modes(system)),
            )
        else:
            potential = np.where(system.fixed, system.fixed_potential, earlier.potential)
            state = State(earlier.flow.copy(), potential, earlier.arrangement)
        self._impose(state)
        loss, slope = self._chords(state) if earlier is None else system.losses(state.flow, state.potential)
        try:
            self._iterate(state, switching, loss, slope, max_iterations or system.network.max_iterations)
        except (SingularMatrixError, np.linalg.LinAlgError, OverflowError):
            state.status = "failed"
        return state

    def _iterate(self, state: State, switching: Switching, loss: Floats, slope: Floats, limit: int) -> None:
        system = self.system
        surplus, residual = self._residuals(state, loss)
        balanced = False
        for iteration in range(1, limit + 1):
            step, correction = self._step(state.arrangement, residual, surplus, self._floored(state, slope))
            state.potential = system.moved(state.potential, correction)
            loss, slope = self._advance(state, step, slope, careful=balanced)
            surplus, residual = self._residuals(state, loss)
            measures = self._measures(state, surplus, residual, loss)
            state.history.append(measures)
            if not np.isfinite(measures).all():
                state.status = "failed"
                return
            balanced = measures.continuity < 1e-6
            converged = self._has_converged(state, measures, residual, step)
            if not converged and not (1 < iteration <= _EAGER_ITERATIONS and not switching.cycles):
                continue
            modes = switching.proposed(state.arrangement, state.flow, state.potential, loss, surplus)
            if modes is None and not converged:
                continue
            if modes is None and (modes := self._with_stalled_pumps_shut(state)) is None:
                state.status, state.cycling_links = "converged", None
                return
            state.cycling_links = switching.last_changed if limit - iteration < _EAGER_ITERATIONS else None
            self._switch(state, modes)
            switching.note_visit(state.arrangement.modes)
            loss, slope = system.losses(state.flow, state.potential)
            surplus, residual = self._residuals(state, loss)
            balanced = False

    def _floored(self, state: State, slope: Floats) -> Floats:
        """Return the slopes, raised where round-off would otherwise make the linear system singular.

        One floor serves all branches, unless a very steep one, such as a placeholder pipe, lifts it so
        high that it would hold back real flows.
        """
        system, now = self.system, state.arrangement
        is_open = now.is_open
        floor = SMALLEST_SLOPE_SHARE * slope.max(where=is_open, initial=0.0)
        raised = np.where(is_open, np.maximum(slope, floor), 1.0)
        if (raised > slope).any(where=is_open):
            largest_flow = max(np.abs(state.flow).max(), np.abs(system.demand).max())
            if floor * largest_flow > system.margin or not largest_flow:
                floors = local_slope_floors(
                    slope[is_open], system.starts[is_open], system.ends[is_open], now.pinned
                )
                raised[is_open] = np.maximum(slope[is_open], floors)
        return raised

    def _chords(self, state: State) -> tuple[Floats, Floats]:
        """With no guess at a pipe's flow, the first iteration takes the chord of its law from zero."""
        system, flow = self.system, state.flow
        loss, slope = system.losses(flow, state.potential)
        device = system.network.links.device
        plain = np.flatnonzero(
            (device != Device.PUMP) & (device != Device.PBV) & state.arrangement.is_open[: len(device)]
        )
        at_rest = flow.copy()
        at_rest[plain] = 0.0
        static = system.losses(at_rest, state.potential)[0] if system.network.is_gas else np.zeros(len(flow))
        lossy = plain[loss[plain] > static[plain]]
        rise, fall = loss[lossy] - static[lossy], system.first_fall()
        exponent = np.maximum(slope[lossy] * flow[lossy] / rise, 1.0)
        slope[lossy] = fall / (flow[lossy] * (fall / rise) ** (1 / exponent))
        state.flow, loss[plain] = at_rest, static[plain]
        return loss, slope

    def _switch(self, state: State, modes: Ints) -> None:
        system, before = self.system, state.arrangement.modes
        state.arrangement = arranged(system, modes)
        refused = (modes == ACTIVE_PRESSURE) & (state.arrangement.modes == CLOSED) & (before == CLOSED)
        if refused.any():
            # It was to open by degrees, but it has nothing to throttle against.
            state.arrangement = arranged(system, np.where(refused, OPEN, modes))
        reopened = (before == CLOSED) & state.arrangement.is_open
        if reopened.any():
            # At zero flow a loss has no slope, and the next step would be wild.
            state.flow[reopened] = (system.initial_flow_guess() * np.where(system.no_forward, -0.3, 0.3))[
                reopened
            ]
        self._impose(state)

    def _impose(self, state: State) -> None:
        system, now = self.system, state.arrangement
        state.flow[now.modes == CLOSED] = 0.0
        limited = now.modes == ACTIVE_FLOW
        state.flow[limited] = system.limit[limited]
        state.potential[system.held_node[now.holding]] = system.held_level[now.holding]
        if now is not self._arranged_for:
            self._corrections.arrange(now.pinned, now.is_open)
            self._arranged_for = now

    def _residuals(self, state: State, loss: Floats) -> tuple[Floats, Floats]:
        system = self.system
        surplus = net_inflow(len(system.fixed), system.starts, system.ends, state.flow) - system.demand
        fall = state.potential[system.starts] - state.potential[system.ends]
        return surplus, np.where(state.arrangement.is_open, fall - loss, 0.0)

    def _step(
        self, now: Arrangement, residual: Floats, surplus: Floats, slope: Floats
    ) -> tuple[Floats, Floats]:
        """A holding valve passes whatever balances the node that it holds, and so disturbs its far node."""
        system, valves = self.system, now.holding
        self._corrections.factor(slope)
        step, correction = self._corrections.solve(residual, surplus)
        if not valves.size:
            return step, correction
        held, toward = system.held_node[valves], np.where(system.holds_end[valves], 1.0, -1.0)
        far = system.starts[valves] + system.ends[valves] - held

        is_held = np.zeros(len(surplus), dtype=bool)
        is_held[held] = True
        near = np.flatnonzero(is_held[system.starts] | is_held[system.ends])

        def needed(flows: Floats, gain: Floats) -> Floats:
            inflow = net_inflow(len(gain), system.starts[near], system.ends[near], flows[near])
            return -toward * (gain[held] + inflow[held])

        def respond(valve_step: Floats) -> tuple[Floats, Floats]:
            gain = sum_at(far, -toward * valve_step, len(surplus))
            flows, potentials = self._corrections.solve(np.zeros(len(residual)), gain)
            return needed(flows, gain), np.concatenate([flows, potentials])

        first = needed(step, surplus)
        if 0 < np.linalg.norm(first) < np.inf:
            valve_step, both = fixed_point(first, respond)
            step, correction = step + both[: len(step)], correction + both[len(step) :]
            step[valves] = valve_step
        return step, correction

    def _advance(self, state: State, step: Floats, slope: Floats, careful: bool) -> tuple[Floats, Floats]:
        """Take the step, or if `careful` as much of it as does not far overshoot. Returns the new losses."""
        system, earlier, is_open = self.system, state.flow, state.arrangement.is_open
        fall = state.potential[system.starts] - state.potential[system.ends]
        open_step = step * is_open
        allowed = float(open_step @ (slope * open_step)) + 1e-3 * system.margin * float(
            np.abs(open_step).sum()
        )
        for halvings in range(_MOST_HALVINGS + 1):
            flow = earlier + step * 0.5**halvings
            state.flow = np.where(is_open, system.restrained(flow.copy(), earlier, state.potential), flow)
            loss, new_slope = system.losses(state.flow, state.potential)
            if not careful or system.network.is_gas or open_step @ (loss - fall) <= allowed:
                break
        return loss, new_slope

    def _measures(self, state: State, surplus: Floats, residual: Floats, loss: Floats) -> Measures:
        system, now = self.system, state.arrangement
        unpinned = ~now.pinned
        unpinned[system.held_node[now.holding]] = True
        mean_flow = max(float(np.abs(state.flow).mean()), system.least_flow)
        # Eq. 50 is 0/0 on an idle pipe, so its divisor has a floor and round-off is forgiven.
        span = max(float(np.abs(state.potential).max()), system.margin)
        errors = np.maximum(np.abs(residual) - 1e-14 * span, 0.0) / np.maximum(np.abs(loss), 1e-9 * span)
        return Measures(float(np.abs(surplus[unpinned]).max(initial=0.0)) / mean_flow, float(errors.sum()))

    def _has_converged(self, state: State, measures: Measures, residual: Floats, step: Floats) -> bool:
        if (tolerance := self.system.network.tolerance) is not None:
            return max(measures) <= tolerance
        still = (
            np.abs(step).max() <= _FLOW_TOLERANCE * np.abs(state.flow).max() + 1e-9
            or measures.pressure_drop < 1e-6
        )
        allowed_m = max(_HEAD_TOLERANCE_M, 1e-12 * np.abs(state.potential).max())
        return bool(measures.continuity <= 1e-6 and np.abs(residual).max() <= allowed_m and still)

    def _with_stalled_pumps_shut(self, state: State) -> Ints | None:
        """A constant-power pump with nowhere to deliver has no head to settle at."""
        system, pumps = self.system, self.system.by_power
        stalled = pumps[state.arrangement.is_open[pumps] & (state.flow[pumps] < system.stalling_flow)]
        if not stalled.size or not system.shuts_stalled_pumps:
            return None
        system.closed[stalled] = True
        return state.arrangement.modes
