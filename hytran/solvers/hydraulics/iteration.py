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
    HOLDING,
    LIMITED,
    OPEN,
    SHUT,
    Arrangement,
    Switching,
    arranged,
    first_modes,
)
from hytran.solvers.hydraulics.system import Circuit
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
    restless: Ints | None = None  # links whose modes were still changing at the end


class Solver:
    """Can be run again from an earlier state after its circuit's demands or losses have changed."""

    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit
        self._corrections = corrections_for(circuit)
        self._arranged_for: Arrangement | None = None

    def solve(self, earlier: State | None = None, max_iterations: int | None = None) -> State:
        circuit = self.circuit
        switching = Switching(circuit)
        if earlier is None:
            state = State(
                circuit.usual_flows(),
                np.nan_to_num(circuit.fixed_potential),
                arranged(circuit, first_modes(circuit)),
            )
        else:
            potential = np.where(circuit.fixed, circuit.fixed_potential, earlier.potential)
            state = State(earlier.flow.copy(), potential, earlier.arrangement)
        self._impose(state)
        loss, slope = self._chords(state) if earlier is None else circuit.losses(state.flow, state.potential)
        try:
            self._iterate(state, switching, loss, slope, max_iterations or circuit.network.max_iterations)
        except (SingularMatrixError, np.linalg.LinAlgError, OverflowError):
            state.status = "failed"
        return state

    def _iterate(self, state: State, switching: Switching, loss: Floats, slope: Floats, limit: int) -> None:
        circuit = self.circuit
        surplus, residual = self._residuals(state, loss)
        balanced = False
        for iteration in range(1, limit + 1):
            step, correction = self._step(state.arrangement, residual, surplus, self._floored(state, slope))
            state.potential = circuit.moved(state.potential, correction)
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
                state.status, state.restless = "converged", None
                return
            state.restless = switching.last_changed if limit - iteration < _EAGER_ITERATIONS else None
            self._switch(state, modes)
            switching.note_visit(state.arrangement.modes)
            loss, slope = circuit.losses(state.flow, state.potential)
            surplus, residual = self._residuals(state, loss)
            balanced = False

    def _floored(self, state: State, slope: Floats) -> Floats:
        """Return the slopes, raised where round-off would otherwise make the linear system singular.

        One floor serves all branches, unless a very steep one, such as a placeholder pipe, lifts it so
        high that it would hold back real flows.
        """
        circuit, now = self.circuit, state.arrangement
        is_open = now.is_open
        floor = SMALLEST_SLOPE_SHARE * slope.max(where=is_open, initial=0.0)
        raised = np.where(is_open, np.maximum(slope, floor), 1.0)
        if (raised > slope).any(where=is_open):
            largest_flow = max(np.abs(state.flow).max(), np.abs(circuit.demand).max())
            if floor * largest_flow > circuit.margin or not largest_flow:
                floors = local_slope_floors(
                    slope[is_open], circuit.starts[is_open], circuit.ends[is_open], now.pinned
                )
                raised[is_open] = np.maximum(slope[is_open], floors)
        return raised

    def _chords(self, state: State) -> tuple[Floats, Floats]:
        """With no guess at a pipe's flow, the first iteration takes the chord of its law from zero."""
        circuit, flow = self.circuit, state.flow
        loss, slope = circuit.losses(flow, state.potential)
        device = circuit.network.links.device
        plain = np.flatnonzero(
            (device != Device.PUMP) & (device != Device.PBV) & state.arrangement.is_open[: len(device)]
        )
        at_rest = flow.copy()
        at_rest[plain] = 0.0
        static = (
            circuit.losses(at_rest, state.potential)[0] if circuit.network.is_gas else np.zeros(len(flow))
        )
        lossy = plain[loss[plain] > static[plain]]
        rise, fall = loss[lossy] - static[lossy], circuit.first_fall()
        exponent = np.maximum(slope[lossy] * flow[lossy] / rise, 1.0)
        slope[lossy] = fall / (flow[lossy] * (fall / rise) ** (1 / exponent))
        state.flow, loss[plain] = at_rest, static[plain]
        return loss, slope

    def _switch(self, state: State, modes: Ints) -> None:
        circuit, before = self.circuit, state.arrangement.modes
        state.arrangement = arranged(circuit, modes)
        refused = (modes == HOLDING) & (state.arrangement.modes == SHUT) & (before == SHUT)
        if refused.any():
            # It was to open by degrees, but it has nothing to throttle against.
            state.arrangement = arranged(circuit, np.where(refused, OPEN, modes))
        reopened = (before == SHUT) & state.arrangement.is_open
        if reopened.any():
            # At zero flow a loss has no slope, and the next step would be wild.
            state.flow[reopened] = (circuit.usual_flows() * np.where(circuit.no_forward, -0.3, 0.3))[reopened]
        self._impose(state)

    def _impose(self, state: State) -> None:
        circuit, now = self.circuit, state.arrangement
        state.flow[now.modes == SHUT] = 0.0
        limited = now.modes == LIMITED
        state.flow[limited] = circuit.limit[limited]
        state.potential[circuit.held_node[now.holding]] = circuit.held_level[now.holding]
        if now is not self._arranged_for:
            self._corrections.arrange(now.pinned, now.is_open)
            self._arranged_for = now

    def _residuals(self, state: State, loss: Floats) -> tuple[Floats, Floats]:
        circuit = self.circuit
        surplus = net_inflow(len(circuit.fixed), circuit.starts, circuit.ends, state.flow) - circuit.demand
        fall = state.potential[circuit.starts] - state.potential[circuit.ends]
        return surplus, np.where(state.arrangement.is_open, fall - loss, 0.0)

    def _step(
        self, now: Arrangement, residual: Floats, surplus: Floats, slope: Floats
    ) -> tuple[Floats, Floats]:
        """A holding valve passes whatever balances the node that it holds, and so disturbs its far node."""
        circuit, valves = self.circuit, now.holding
        self._corrections.factor(slope)
        step, correction = self._corrections.solve(residual, surplus)
        if not valves.size:
            return step, correction
        held, toward = circuit.held_node[valves], np.where(circuit.holds_end[valves], 1.0, -1.0)
        far = circuit.starts[valves] + circuit.ends[valves] - held

        is_held = np.zeros(len(surplus), dtype=bool)
        is_held[held] = True
        near = np.flatnonzero(is_held[circuit.starts] | is_held[circuit.ends])

        def needed(flows: Floats, gain: Floats) -> Floats:
            inflow = net_inflow(len(gain), circuit.starts[near], circuit.ends[near], flows[near])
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
        circuit, earlier, is_open = self.circuit, state.flow, state.arrangement.is_open
        fall = state.potential[circuit.starts] - state.potential[circuit.ends]
        open_step = step * is_open
        allowed = float(open_step @ (slope * open_step)) + 1e-3 * circuit.margin * float(
            np.abs(open_step).sum()
        )
        for halvings in range(_MOST_HALVINGS + 1):
            flow = earlier + step * 0.5**halvings
            state.flow = np.where(is_open, circuit.restrained(flow.copy(), earlier, state.potential), flow)
            loss, new_slope = circuit.losses(state.flow, state.potential)
            if not careful or circuit.network.is_gas or open_step @ (loss - fall) <= allowed:
                break
        return loss, new_slope

    def _measures(self, state: State, surplus: Floats, residual: Floats, loss: Floats) -> Measures:
        circuit, now = self.circuit, state.arrangement
        unpinned = ~now.pinned
        unpinned[circuit.held_node[now.holding]] = True
        mean_flow = max(float(np.abs(state.flow).mean()), circuit.least_flow)
        # Eq. 50 is 0/0 on an idle pipe, so its divisor has a floor and round-off is forgiven.
        span = max(float(np.abs(state.potential).max()), circuit.margin)
        errors = np.maximum(np.abs(residual) - 1e-14 * span, 0.0) / np.maximum(np.abs(loss), 1e-9 * span)
        return Measures(float(np.abs(surplus[unpinned]).max(initial=0.0)) / mean_flow, float(errors.sum()))

    def _has_converged(self, state: State, measures: Measures, residual: Floats, step: Floats) -> bool:
        if (tolerance := self.circuit.network.tolerance) is not None:
            return max(measures) <= tolerance
        still = (
            np.abs(step).max() <= _FLOW_TOLERANCE * np.abs(state.flow).max() + 1e-9
            or measures.pressure_drop < 1e-6
        )
        allowed_m = max(_HEAD_TOLERANCE_M, 1e-12 * np.abs(state.potential).max())
        return bool(measures.continuity <= 1e-6 and np.abs(residual).max() <= allowed_m and still)

    def _with_stalled_pumps_shut(self, state: State) -> Ints | None:
        """A constant-power pump with nowhere to deliver has no head to settle at."""
        circuit, pumps = self.circuit, self.circuit.by_power
        stalled = pumps[state.arrangement.is_open[pumps] & (state.flow[pumps] < circuit.stalling_flow)]
        if not stalled.size or not circuit.shuts_stalled_pumps:
            return None
        circuit.closed[stalled] = True
        return state.arrangement.modes
