"""Running a gas network from time 0 to the end of its plan."""

import math

from hytran.solvers.gas.plan import GasPlan
from hytran.solvers.gas.record import Record
from hytran.solvers.gas.state_vector import StateVector
from hytran.solvers.gas.stepper import Stepper
from hytran.solvers.gas.system import SWITCHING_TOLERANCE, GasSystem
from hytran.solvers.transient.progress import report_time_reached
from hytran.support.errors import NoSolutionError
from hytran.support.progress import report_progress

_SAME_TIME = 1e-13
_VANISHED = 1e-6  # of a vessel's first volume, or of its first mass while a demand draws on it


class GasSimulation:
    """One run. After `run`, the `record` has the results, and `message` the reason if it stopped early."""

    def __init__(self, plan: GasPlan) -> None:
        self.plan, self.system = plan, GasSystem(plan)
        elements = self.system.elements
        self._state = StateVector(elements.gas, elements.nodes, elements.links, elements.vessels)
        self.record = Record(plan, elements, self._state)
        self.steps, self.message = 0, ""
        self._time_s = 0.0
        self._result_times_s: list[float] = plan.times_s[::-1].tolist()  # those still to come, the next last
        self._first_contents = [(vessel.volume, vessel.mass) for vessel in elements.vessels]

    def run(self) -> None:
        """Solve time 0, and then each stretch between two breakpoints."""
        try:
            self._solve_instant(0.0)
            self.record.keep_frame(self._result_times_s.pop())
            self._stop_for(self.system.phase_fault())
            for end_s in self.system.schedule.breakpoints_s():
                while self._time_s < end_s:
                    self._solve_instant(math.nextafter(self._time_s, math.inf))
                    self._stop_for(self.system.phase_fault())
                    self._step_towards(end_s)
        except NoSolutionError as error:
            self.message = (
                f"stopped at time {self._time_s:.6g} s: {error}" if self.plan.duration_s else str(error)
            )
        finally:
            report_progress(1.0)

    def _solve_instant(self, time_s: float) -> None:
        self.system.solve_instant(time_s)
        self.record.watch(self._time_s, self._state.values())

    def _step_towards(self, end_s: float) -> None:
        """Step until the breakpoint, or until a pop valve is due to open or shut."""
        longest_step_s = self.system.schedule.longest_step_s(self._time_s, end_s)
        stepper = Stepper(self.system, self._state, self._time_s, min(longest_step_s, end_s - self._time_s))
        pop_valves = self.system.elements.pop_valves
        while self._time_s < end_s:
            if longest_step_s == math.inf and self._state.is_at_rest():
                self._rest_until(end_s)
                return
            stepper.advance(self._next_stop_s(end_s))
            self._time_s, self.steps = stepper.time_s, self.steps + 1
            self.record.watch(self._time_s, stepper.values, stepper)
            while self._result_times_s and self._result_times_s[-1] <= self._time_s * (1 + _SAME_TIME):
                self.record.keep_frame(self._result_times_s.pop())
            self._stop_for(stepper.phase_fault or self._vanished_vessel())
            report_time_reached(self._time_s, self.plan.duration_s)
            if any(valve.overshoot() > -SWITCHING_TOLERANCE for valve in pop_valves):
                return

    def _next_stop_s(self, end_s: float) -> float:
        """Return the next result's time, or the breakpoint if that comes first or differs only by round-off."""
        next_s = self._result_times_s[-1] if self._result_times_s else end_s
        return next_s if next_s < end_s * (1 - _SAME_TIME) else end_s

    def _rest_until(self, end_s: float) -> None:
        times_s = []
        while self._result_times_s and self._result_times_s[-1] <= end_s:
            times_s.append(self._result_times_s.pop())
        self.record.keep_frames_at_rest(times_s)
        self._time_s = end_s

    def _vanished_vessel(self) -> str:
        for name, vessel, (volume, mass) in zip(
            self.plan.equipment.vessel_ids, self.system.elements.vessels, self._first_contents, strict=True
        ):
            if vessel.volume < _VANISHED * volume:
                return f"the volume of vessel {name} has fallen to zero"
            if vessel.node.demand > 0 and vessel.mass < _VANISHED * mass:
                return f"its demand has emptied vessel {name}"
        return ""

    def _stop_for(self, fault: str) -> None:
        """If there is a fault, keep the state in which it arose and raise NoSolutionError."""
        if fault:
            if self.record.frames[-1].time_s < self._time_s:
                self.record.keep_frame(self._time_s)
            raise NoSolutionError(fault)
