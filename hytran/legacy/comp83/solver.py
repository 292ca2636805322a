"""Integrating the tanks' contents through time, with a steady flow solved at each moment."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from hytran.legacy.comp83.deck import CONSTANT_PRESSURE, Deck
from hytran.legacy.comp83.devices import DeviceSolver
from hytran.legacy.comp83.layout import ENDS, JUNCTIONS, SUPPLIES
from hytran.legacy.comp83.notes import RatioError, StepError, gas_notes, tank_1_notes
from hytran.legacy.comp83.ratio import MATCH_PSI, RatioSolver
from hytran.legacy.comp83.sections import Flows, Piping
from hytran.model.result import Status, Verdict
from hytran.model.time_functions import value_at
from hytran.numerics.search import root_between
from hytran.physics.units import SQUARE_INCHES_PER_FT2
from hytran.support.arrays import Floats
from hytran.support.errors import NoSolutionError, format_counts, format_ids

_EQUAL = 1e-10  # of the pressure
_NEARLY_EQUAL = 1e-7
_MAX_SUBSTEPS = 400
_MAX_RK4_SUBSTEPS = 100


class Frame(NamedTuple):
    """The tanks and the flows at the end of one time step."""

    step: int
    time_s: float
    pressure_psi: Floats
    volume_ft3: Floats
    flows: Flows


class CompSimulation:
    """One run. Go through `frames()`, then read how it ended from `verdict()`.

    A state has two rows: each tank's P V in psi ft3, which is in proportion to its mass, and its V.
    """

    def __init__(self, deck: Deck) -> None:
        self.deck = deck
        self.piping = Piping(deck)
        self._ratio = RatioSolver(self.piping) if deck.method == "ratio" else None
        self._device_solver = DeviceSolver(self.piping)
        self._ratio_error = RatioError(self.piping)
        self._step_error = StepError(deck)
        self._ratio_missed_s: list[float] = []
        self._tank_1_stopped_s: float | None = None
        self._last: Frame | None = None
        self._is_supply = np.isin(deck.tank_ids, SUPPLIES)
        self._is_fixed = deck.tank_types == CONSTANT_PRESSURE
        self._latest: Flows | None = None
        self._iterations = 0
        self._held_from_s: dict[int, float] = {}
        self._notes: list[str] = []
        self._status: Status = "failed"
        self._message = ""
        self._time_s = 0.0

    def frames(self) -> Iterator[Frame]:
        """Yield time 0, each printed step, and the final state."""
        unprinted = None
        try:
            for frame in self._steps():
                unprinted = frame if frame.step % self.deck.print_every else None
                if not unprinted:
                    yield frame
        except NoSolutionError as error:
            self._status, self._message = "failed", f"no solution at time {self._time_s:g} s: {error}"
        except (ArithmeticError, ValueError):
            self._status, self._message = (
                "failed",
                f"no solution at time {self._time_s:g} s: the values are out of range",
            )
        if unprinted:
            yield unprinted

    def verdict(self) -> Verdict:
        """Return how the run ended, with its notes."""
        held = [
            f"the branch of tank {tank} would flow backwards, so it is held at zero (first at time {time_s:g} s)"
            for tank, time_s in sorted(self._held_from_s.items())
        ]
        notes = [*held, *gas_notes(self.deck)]
        if self._ratio_missed_s:
            notes.append(
                "method=ratio cannot match the pressures at a junction, as when tank 1 is idle, so the default "
                f"solver is used in {format_counts(solution=len(self._ratio_missed_s))} "
                f"(first at time {self._ratio_missed_s[0]:g} s)"
            )
        if self._status != "failed":
            notes += [*self._ratio_error.notes(), *self._step_error.notes()]
        if self._status == "finished" and self._last and self._tank_1_stopped_s is not None:
            notes += tank_1_notes(self.deck, self._tank_1_stopped_s, self._last.time_s, self._last.flows)
        return Verdict(self._status, self._iterations, (*notes, *self._notes), self._message)

    def _steps(self) -> Iterator[Frame]:
        deck = self.deck
        step_s, duration_s = deck.step_s or 0.0, deck.duration_s or 0.0
        self._status = "converged" if duration_s in (0, step_s) else "finished"
        state = np.array([deck.pressure_psi * deck.volume_ft3, deck.volume_ft3])
        flows, step = self._flows(0.0, state), 0
        while True:
            self._last = Frame(step, self._time_s, self._pressures(state), state[1], flows)
            yield self._last
            if self._tank_1_stopped_s is None and flows.flow_lbm_s[1] == 0:
                self._tank_1_stopped_s = self._time_s
            self._held_from_s = dict.fromkeys(flows.held, self._time_s) | self._held_from_s
            if self._has_no_driving_pressure(state):
                reason = (
                    "the pressures are equal"
                    if self._driving_pressure_share(state) > -_EQUAL
                    else "the pressures are the wrong way round"
                )
                self._notes.append(
                    f"stopped at time {self._time_s:.6g} s: {reason}, with no receiving tank below tank 1"
                )
                self._finish_estimates(
                    state, flows, pressures_met=self._driving_pressure_share(state) > -_EQUAL
                )
                return
            if self._status == "converged" or self._time_s >= duration_s:
                self._finish_estimates(state, flows, pressures_met=False)
                return
            step += 1
            end_s = float(f"{step * step_s:.15g}")
            end_s = duration_s if end_s > duration_s - 1e-9 * step_s else end_s
            for part in range(_MAX_SUBSTEPS):
                state = self._advance(state, flows, end_s, closing=part >= _MAX_RK4_SUBSTEPS)
                flows = self._flows(self._time_s, state)
                if self._time_s >= end_s or self._has_no_driving_pressure(state):
                    break
            else:
                raise NoSolutionError("dt is far too long for the smallest tank")

    def _finish_estimates(self, state: Floats, flows: Flows, pressures_met: bool) -> None:
        self._ratio_error.finish()
        # The run needs no rate at its last moment, so a law may have no value there.
        with suppress(NoSolutionError):
            self._step_error.add(self._time_s, state, self._rate(self._time_s, state, flows))
        self._step_error.pressures_met = pressures_met

    def _advance(self, state: Floats, flows: Flows, end_s: float, closing: bool) -> Floats:
        """Return the state at `end_s`, or sooner if a supply's and a receiver's pressures would pass each other.

        RK4 nears equal pressures in ever shorter parts, so the last of the gap is closed by Euler's method.
        """
        time_s, step_s = self._time_s, end_s - self._time_s
        first = rate = self._rate(time_s, state, flows)
        self._step_error.add(time_s, state, rate)
        allowed_s, gap = self._time_to_equal_pressures(state, rate, step_s)
        if self.deck.integrator == "rk4" and gap > _NEARLY_EQUAL and not (closing and gap < math.inf):
            second = self._rate_at(time_s + allowed_s / 2, state + allowed_s / 2 * first)
            third = self._rate_at(time_s + allowed_s / 2, state + allowed_s / 2 * second)
            fourth = self._rate_at(time_s + allowed_s, state + allowed_s * third)
            rate = (first + 2 * second + 2 * third + fourth) / 6
            allowed_s = self._time_to_equal_pressures(state, rate, allowed_s)[0]
        self._time_s = end_s if allowed_s == step_s else time_s + allowed_s
        return state + allowed_s * rate

    def _time_to_equal_pressures(self, state: Floats, rate: Floats, step_s: float) -> tuple[float, float]:
        """Return how much of a step may be taken, and if not all, the relative gap that it would close."""
        branch_flow = self._latest.flow_lbm_s if self._latest else {}
        moving = np.array([branch_flow[int(tank)] > 0 for tank in self.deck.tank_ids]) | (rate != 0).any(
            axis=0
        )
        start = self._pressures(state)
        gaps = start[:, None] - start
        pairs = np.outer(moving & self._is_supply, moving & ~self._is_supply) & (
            gaps > _EQUAL * start[:, None]
        )
        shrinking = rate[1] < 0
        room_s = (state[1, shrinking] / -rate[1, shrinking]).min(initial=np.inf) * (1 - 1e-9)

        def overshoot(span_s: float) -> Floats:
            pressures = self._pressures(state + span_s * rate, checked=False)
            passed: Floats = (pressures - pressures[:, None])[pairs]
            return passed

        if not pairs.any() or overshoot(min(step_s, room_s)).max() <= 0:
            return step_s, math.inf
        span_s = root_between(lambda span_s: overshoot(span_s).max(), 0.0, min(step_s, room_s))
        return span_s, float((gaps / start[:, None])[pairs][overshoot(span_s).argmax()])

    def _pressures(self, state: Floats, checked: bool = True) -> Floats:
        emptied = ~self._is_fixed & ~(state[1] > 0)
        if checked and emptied.any():
            tanks = format_ids(
                "tank", [tank for tank, gone in zip(self.deck.tank_ids, emptied, strict=True) if gone]
            )
            raise NoSolutionError(f"dvdt has taken the volume of {tanks} to zero")
        pressures = np.where(self._is_fixed, self.deck.pressure_psi, state[0] / state[1])
        return np.maximum(pressures, 0.0) if checked else pressures

    def _driving_pressure_share(self, state: Floats) -> float:
        """Return how far tank 1 is above the lowest receiver, as a share of the higher pressure."""
        pressures = self._pressures(state)
        lowest = pressures[~self._is_supply].min()
        return float((pressures[0] - lowest) / max(pressures[0], lowest, 1e-300))

    def _has_no_driving_pressure(self, state: Floats) -> bool:
        pressures = self._pressures(state)
        return (
            self._driving_pressure_share(state) <= _EQUAL
            or pressures[0] <= _EQUAL * self.deck.pressure_psi[0]
        )

    def _rate_at(self, time_s: float, state: Floats) -> Floats:
        return self._rate(time_s, state, self._flows(time_s, state))

    def _rate(self, time_s: float, state: Floats, flows: Flows) -> Floats:
        """Return the state's rate of change. The tanks are isothermal, so d(P V)/dt = R T0 dm/dt."""
        deck = self.deck
        inflow = np.array([flows.flow_lbm_s[int(tank)] for tank in deck.tank_ids]) * np.where(
            self._is_supply, -1, 1
        )
        rate = np.zeros((2, len(inflow)))
        rate[0] = (
            np.where(self._is_fixed, 0.0, inflow)
            * deck.gas_constant_ft_degr
            * deck.temperature_degr
            / SQUARE_INCHES_PER_FT2
        )
        for tank, law in zip(deck.variable_tank_ids, deck.volume_rate_ft3_s, strict=True):
            index = deck.tank_ids.index(tank)
            content, volume_ft3 = state[:, index].tolist()
            own = {"VOLUME": volume_ft3, "PRESSURE": content / volume_ft3}
            rate[1, index] = value = value_at(law, time_s, own)
            if not math.isfinite(value):
                raise NoSolutionError(f"dvdt[{tank}] has no value at time {time_s:g} s")
        return rate

    def _flows(self, time_s: float, state: Floats) -> Flows:
        self.piping.set_time(time_s)
        tank_psf = dict(
            zip(self.deck.tank_ids, (self._pressures(state) * SQUARE_INCHES_PER_FT2).tolist(), strict=True)
        )
        flows, slack_psf = None, 1e-6 * max(tank_psf.values())
        # Within its own tolerance of equal pressures, RATIO would accept any flow.
        if (
            self._ratio
            and self._driving_pressure_share(state) * tank_psf["1"] > MATCH_PSI * SQUARE_INCHES_PER_FT2
        ):
            flows = self._by_ratio(self._ratio, time_s, tank_psf, slack_psf)
        if flows is None:
            flows = self._device_solver.solve(time_s, tank_psf, self._latest)
            _check_solution(self.piping, flows, slack_psf)
        self._latest = flows
        self._iterations += flows.iterations
        return flows

    def _by_ratio(
        self, ratio: RatioSolver, time_s: float, tank_psf: dict[str, float], slack_psf: float
    ) -> Flows | None:
        """Return RATIO's flows, or None if its two passes do not meet, as when tank 1 is idle."""
        if self._device_solver.has_state_laws:
            self._device_solver.solve(time_s, tank_psf, self._latest)
        flows = ratio.solve(tank_psf)
        try:
            _check_solution(self.piping, flows, slack_psf + 3 * MATCH_PSI * SQUARE_INCHES_PER_FT2)
        except NoSolutionError:
            self._ratio_missed_s.append(time_s)
            return None
        self._ratio_error.add(time_s, tank_psf, flows)
        return flows


def _check_solution(piping: Piping, flows: Flows, slack_psf: float) -> None:
    """Raise NoSolutionError unless mass balances, and every flowing section has the inlet pressure it needs."""
    surplus = dict.fromkeys(JUNCTIONS, 0.0)
    for link, flow in flows.flow_lbm_s.items():
        inlet, outlet = ENDS[link]
        surplus[inlet] = surplus.get(inlet, 0.0) - flow
        surplus[outlet] = surplus.get(outlet, 0.0) + flow
        gap_psf = flows.sections[link].inlet_psf - flows.pressure_psf[inlet]
        if flow != 0 and not abs(gap_psf) <= slack_psf:
            raise NoSolutionError(
                f"{piping.name_of(link)} misses its inlet pressure by {gap_psf / SQUARE_INCHES_PER_FT2:.4g} psi"
            )
    for junction in JUNCTIONS:
        if abs(surplus[junction]) > 1e-8 * max(flows.flow_lbm_s.values()):
            raise NoSolutionError(f"continuity fails at junction {junction}")
