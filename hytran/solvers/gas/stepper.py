"""Stepping a gas network through a stretch of time in which nothing jumps, by backward differentiation."""

import math
from collections.abc import Callable

import numpy as np

from hytran.numerics.bdf import BdfHistory
from hytran.numerics.search import root_between
from hytran.solvers.gas.state_vector import StateVector
from hytran.solvers.gas.system import SWITCHING_TOLERANCE, GasSystem
from hytran.support.arrays import Floats
from hytran.support.errors import NoSolutionError

_TOLERANCE = 1e-7  # of what a vessel stores, in one step
_FIRST_CHANGE = 1e-5  # the first step has no estimate of its error, so it is held to this relative change
_ERROR_OF_A_CORNER = 10.0  # tolerances, beyond which the solution is too rough for the order
_SAFETY = 0.8
_MAX_GROWTH = 2.0
_MAX_FIRST_ORDER_GROWTH = 10.0
_MAX_REJECTIONS = 60
_STOPPING_RESOLUTION = 1e-6  # of the time, to which the moment of a failure is found


class Stepper:
    """Takes steps from `start_s`, at which the system has just been solved.

    Its own times count from that start, so that a short step late in a run loses no digits.
    """

    def __init__(self, system: GasSystem, state: StateVector, start_s: float, longest_step_s: float) -> None:
        self._system, self._state = system, state
        self._start_s, self._longest_step_s = start_s, longest_step_s
        self.time_s = self.last_time_s = start_s
        self.values = state.values()
        self._history = BdfHistory(len(self.values))
        self._history.restart(0.0, self.values)
        self._base = np.empty(len(self.values))
        self._elapsed_s = self._last_elapsed_s = self._span_s = 0.0
        self._order = self._last_order = 1
        self._steps_at_order = 0
        self._step_s = 1e-3 * longest_step_s
        self.phase_fault = ""  # if the last step ended where the fluid stops being a gas

    def advance(self, stop_s: float) -> None:
        """Take one step towards `stop_s`. Raises NoSolutionError if no step, however short, has a solution."""
        remaining_s = stop_s - self._start_s - self._elapsed_s
        shortest_s = _STOPPING_RESOLUTION * self._elapsed_s
        reason = "the time step has become too short"
        for _ in range(_MAX_REJECTIONS):
            step_s = remaining_s / max(math.ceil(remaining_s / self._step_s * (1 - 1e-9)), 1)
            elapsed_s = self._elapsed_s + step_s
            if elapsed_s <= self._elapsed_s:
                break
            time_s = stop_s if step_s == remaining_s else self._start_s + elapsed_s
            try:
                error = self._solve(elapsed_s, time_s)
            except NoSolutionError as failure:
                reason, self._step_s = str(failure), 0.25 * step_s
                self._set_order(1)
                if step_s < 1e-3 * shortest_s:
                    break
                continue
            if not error <= 1:
                self._step_s = step_s * max(self._growth(error, self._order), 0.1 if self._elapsed_s else 0.0)
                if error > _ERROR_OF_A_CORNER:
                    self._set_order(max(self._order - 1, 1))
            elif (share := self._share_before_switching()) < 1 and step_s > 1e-3 * shortest_s:
                self._step_s = step_s * share
            elif (fault := self._system.phase_fault()) and step_s > shortest_s > 0:
                self._step_s = 0.5 * step_s
            else:
                self.phase_fault = fault
                self._accept(elapsed_s, time_s, error)
                return
        raise NoSolutionError(reason)

    def time_of(self, indicator: Callable[[Floats, float], float]) -> float:
        """Return when, in the last step, a function of the vector and the share of the step changed its sign."""
        step_s = self._elapsed_s - self._last_elapsed_s

        def along_step(share: float) -> float:
            return indicator(self._predicted(self._last_elapsed_s + share * step_s, self._last_order), share)

        first, last = along_step(0.0), along_step(1.0)
        if not first * last < 0:
            return self.time_s
        share = root_between(lambda share: math.copysign(1.0, last) * along_step(share), 0.0, 1.0)
        return self.last_time_s + share * step_s

    def _solve(self, elapsed_s: float, time_s: float) -> float:
        """Solve the step that ends at this time, and return its error as a share of what is allowed."""
        history, state, order = self._history, self._state, self._order
        self._span_s = history.coefficients(elapsed_s, order, self._base)
        predicted = self._predicted(elapsed_s, order)
        self._system.schedule.set_time(max(time_s, math.nextafter(self._start_s, math.inf)))
        state.start_step(self._base, predicted, self.values)
        self._system.solve_step(self._span_s)
        if history.count == 1:
            return (state.distance(predicted, self._span_s) / _FIRST_CHANGE) ** 2
        return self._error(elapsed_s, order, predicted)

    def _predicted(self, elapsed_s: float, order: int) -> Floats:
        predicted = np.empty(len(self.values))
        self._history.predict(elapsed_s, order, predicted)
        return predicted

    def _error(self, elapsed_s: float, order: int, predicted: Floats) -> float:
        distance = self._state.distance(predicted, self._span_s)
        return distance * self._history.error_factor(elapsed_s, order) / _TOLERANCE

    def _set_order(self, order: int) -> None:
        if order != self._order:
            self._order, self._steps_at_order = order, 0

    def _share_before_switching(self) -> float:
        """Return the share of the solved step that takes no pop valve past its switching pressure."""
        share = 1.0
        for valve in self._system.elements.pop_valves:
            if (overshoot := valve.overshoot()) > SWITCHING_TOLERANCE:
                inlet = valve.link.start
                share = min(share, 1 - overshoot / abs(inlet.log_pressure - self.values[inlet.index]))
        return max(share, 1e-3)

    def _accept(self, elapsed_s: float, time_s: float, error: float) -> None:
        """Keep the solved step, and choose the order and the length of the next."""
        history, state = self._history, self._state
        growths, self._last_order = {self._order: self._growth(error, self._order)}, self._order
        self._steps_at_order += 1
        # Other orders can be judged only once the latest values all come from this one.
        if self._steps_at_order > self._order:
            for order in (self._order - 1, self._order + 1):
                if 1 <= order <= history.max_order():
                    growths[order] = self._growth(
                        self._error(elapsed_s, order, self._predicted(elapsed_s, order)), order
                    )
        self._set_order(max(growths, key=growths.__getitem__))
        growth = min(growths[self._order], _MAX_GROWTH if self._order > 1 else _MAX_FIRST_ORDER_GROWTH)
        self._step_s = min((elapsed_s - self._elapsed_s) * growth, self._longest_step_s)
        state.finish_step(self._span_s)
        self.values = state.values()
        history.add(elapsed_s, self.values)
        self._last_elapsed_s, self._elapsed_s = self._elapsed_s, elapsed_s
        self.last_time_s, self.time_s = self.time_s, time_s

    @staticmethod
    def _growth(error: float, order: int) -> float:
        return _SAFETY * math.pow(max(error, 1e-12), -1 / (order + 1))
