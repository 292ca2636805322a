"""A rigid-column run from its start to its end, and the choice of each time step."""

import math

import numpy as np

from hytran.model.naming import link_names
from hytran.solvers.hydraulics.final_check import FinalCheck
from hytran.solvers.rigid_column.initial_state import failure_reason, start_from_flows, start_steady
from hytran.solvers.rigid_column.record import Record
from hytran.solvers.rigid_column.stepper import Stepper
from hytran.solvers.rigid_column.system import RigidColumnSystem
from hytran.solvers.steady.solution import solve_steady
from hytran.solvers.transient.plan import TransientPlan
from hytran.solvers.transient.progress import report_time_reached
from hytran.solvers.transient.results import Frame
from hytran.solvers.transient.schedule import Schedule
from hytran.solvers.transient.start import network_as_solved
from hytran.support.errors import NoSolutionError
from hytran.support.progress import report_progress

_SHORT_STEP_SHARE = 1e-3  # of the quickest ramp, the print interval or a second
_MIN_STEP_SHARE = 1e-3  # of the short step
_MAX_DISCONTINUITIES = 5000  # between two results
_MAX_STEPS = 200_000  # between two results
_ITERATIONS_BEFORE_SHORTENING = 40


class RigidColumnSimulation:
    """Integrates a transient by BDF, with a variable step and order.

    After `run`, `frames` holds the results, and `message` the reason if the run stopped early.

    A breakpoint of a ramp, or a link that changes its status, breaks the smooth course on which a step builds.
    The step is shortened to locate it, down to the "short" step, and the integration restarts from there.
    """

    def __init__(self, plan: TransientPlan) -> None:
        self.plan = plan
        self._steady = solve_steady(plan.network) if plan.start == "steady" else None
        self.network = network_as_solved(self._steady) if self._steady else plan.network
        self.schedule = Schedule(plan, self.network)
        self.system = RigidColumnSystem(self.network, self.schedule)
        durations_s = [
            1.0,
            plan.times_s[1],
            *(event.ramp_s for event in self.schedule.events if event.ramp_s),
        ]
        self._short_step_s = float(max(_SHORT_STEP_SHARE * min(durations_s), 1e-10 * plan.duration_s))
        self._min_step_s = _MIN_STEP_SHARE * self._short_step_s
        self._stepper = Stepper(self.system.solver, self.system.tanks, 10 * self._short_step_s)
        self.record = Record(self.system.solver, self._stepper)
        self.frames: list[Frame] = []
        self.steps, self.message, self.start_was_corrected = 0, "", False
        self._next_step_s, self._discontinuities = self._short_step_s, 0

    def run(self) -> None:
        """Step to the end, keeping a frame at each of the plan's times."""
        try:
            self._start()
            self._integrate()
        except NoSolutionError as error:
            time_s = self._stepper.time_s
            self.message = f"after {time_s:.6g} s, {error}" if self.frames else f"at the start, {error}"
            if self.frames and self.frames[-1].time_s < time_s:
                self.system.set_time(time_s)
                self.frames.append(self._frame())
        finally:
            report_progress(1.0)

    def _start(self) -> None:
        if self._steady is None:
            punched = self.network.starting_flow if self.plan.start == "deck" else None
            flow = np.zeros(len(self.network.links.ids)) if punched is None else punched
            self.start_was_corrected = start_from_flows(
                self.system, self._stepper, flow, self._short_step_s / 10
            )
        elif self._steady.verdict.ok:
            start_steady(self.system, self._stepper, self._steady.snapshot)
        else:
            raise NoSolutionError(self._steady.verdict.message)
        self.record.read_step()
        self.record.update_extremes()
        self.frames.append(self._frame())

    def _integrate(self) -> None:
        stepper, check = self._stepper, FinalCheck(self.system.hydraulics)
        breakpoints_s = [math.inf, *reversed(self.schedule.breakpoints_s())]
        for result_s in self.plan.times_s[1:].tolist():
            self._discontinuities, steps_before, is_recorded = 0, self.steps, True
            while stepper.time_s < result_s:
                while breakpoints_s[-1] <= stepper.time_s + self._min_step_s:
                    self._restart_at_breakpoint(breakpoints_s.pop())
                stop_s = breakpoints_s[-1] if breakpoints_s[-1] < result_s - self._min_step_s else result_s
                is_recorded = self._step_toward(stop_s)
                if self.steps - steps_before > _MAX_STEPS:
                    raise NoSolutionError("the flows change too fast to follow; try a shorter duration")
                report_time_reached(stepper.time_s, self.plan.duration_s)
            if not is_recorded:
                self.record.update_extremes()  # no printed head may lie outside the extremes
            frame = self._frame()
            if fault := check.fault(*frame.snapshot):
                raise NoSolutionError(f"the result fails its check: {fault}")
            self.frames.append(frame)

    def _frame(self) -> Frame:
        snapshot, heads, speed = self.record.snapshot(), self.record.heads, self.system.links.speed.copy()
        pipe_fall_m = None
        if self.network.conventions.device_head_key:
            friction_m = self.system.hydraulics.losses.head_loss.pipe_losses_m(snapshot.flow)
            pipe_fall_m = friction_m + self._stepper.inertia_head_m
        return Frame(self._stepper.time_s, snapshot, speed, pipe_fall_m, heads.highest_m(), heads.lowest_m())

    def _restart_at_breakpoint(self, breakpoint_s: float) -> None:
        stepper = self._stepper
        for event in self.schedule.take_due(breakpoint_s):
            self.schedule.start(event, stepper.time_s, stepper.flow[event.element] if event.rotor else 0.0)
        self._restart()

    def _restart(self) -> None:
        self._stepper.restart()
        self._next_step_s = self._short_step_s

    def _step_toward(self, stop_s: float) -> bool:
        """Take one step, and return whether it counts in the extremes.

        The heads of a step in which a flow jumps are those of an impulse, and depend on the step's length.
        """
        stepper, is_sudden = self._stepper, self._follows_sudden_event()
        self.system.links.note_stopped_pumps()
        stepper.apply_tank_limits()
        step_s, order = self._find_acceptable_step(stop_s)
        flow_jumps = stepper.has_switched and (stepper.error > 1 or stepper.history.count == 1)
        if flow_jumps:
            self._count_discontinuity()
        growth = 0.85 * max(stepper.error, 1e-9) ** (-1 / (order + 1))
        self._next_step_s = step_s * min(growth, 1.5 if order > 2 else 3.0)
        stepper.accept()
        self.steps += 1
        self.record.read_step()
        if flow_jumps or is_sudden:
            self._restart()
            return False
        self.record.update_extremes()
        return True

    def _count_discontinuity(self) -> None:
        self._discontinuities += 1
        if self._discontinuities > _MAX_DISCONTINUITIES:
            system = self.system.hydraulics
            changed = np.not_equal(self._stepper.status, system.status)[: system.link_count]
            raise NoSolutionError(f"the state of {link_names(self.network, changed)} keeps changing")

    def _follows_sudden_event(self) -> bool:
        return self._stepper.history.count == 1 and any(
            not duration_s and abs(event.time_s - self._stepper.time_s) <= self._min_step_s
            for event, duration_s in self.schedule.started
        )

    def _find_acceptable_step(self, stop_s: float) -> tuple[float, int]:
        """Try ever shorter steps, and return the length and the order of the last, which is to be accepted."""
        stepper, wanted_s = self._stepper, max(self._next_step_s, self._min_step_s)
        while True:
            # Equal steps to the stop leave no sliver before it.
            left_s = stop_s - stepper.time_s
            count = math.ceil(left_s / wanted_s * (1 - 1e-9))
            time_s = stop_s if count <= 1 else stepper.time_s + left_s / count
            step_s = time_s - stepper.time_s
            order, failure = self._attempt(time_s, wanted_s <= self._short_step_s)
            floor_s = self._short_step_s if stepper.has_switched or failure else self._min_step_s
            if stepper.has_switched and not failure and time_s == stop_s:
                floor_s /= 30  # a closing valve's head peaks sharply as its ramp ends
            share = stepper.share_within_tank_limits
            if wanted_s <= floor_s or not (failure or stepper.error > 1 or share < 1):
                return step_s, order
            if failure:
                share = 0.25
            elif stepper.error > 1:
                share = min(share, max(0.8 * stepper.error ** (-1 / (order + 1)), 0.2))
            wanted_s = max(step_s * share, floor_s)

    def _attempt(self, time_s: float, is_short: bool) -> tuple[int, str]:
        """Return the order used, and why the step failed or "". Raises NoSolutionError if a short one fails."""
        stepper, order = self._stepper, self._stepper.history.max_order()
        max_iterations = self.network.max_iterations if is_short else _ITERATIONS_BEFORE_SHORTENING
        self.system.set_time(time_s)
        stepper.attempt(time_s, order, max_iterations)
        failure = failure_reason(self.system.solver)
        if stepper.has_switched and order > 1 and not failure and (stepper.error <= 1 or is_short):
            order = 1  # the earlier steps say nothing of the course after a change of status
            stepper.attempt(time_s, order, max_iterations)
            failure = failure_reason(self.system.solver)
        if failure and is_short:
            raise NoSolutionError(failure)
        return order, failure
