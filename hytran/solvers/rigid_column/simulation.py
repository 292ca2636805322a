"""Marching a transient from its start to its end, choosing each step."""

import math
from dataclasses import replace

import numpy as np

from hytran.model.curves import ConstantPower
from hytran.model.link_status import CLOSED
from hytran.model.network import Network
from hytran.solvers.rigid_column.plan import Plan
from hytran.solvers.rigid_column.record import Record
from hytran.solvers.rigid_column.schedule import Schedule
from hytran.solvers.rigid_column.stepper import NoStepError, Stepper, Trial
from hytran.solvers.rigid_column.system import RigidColumnSystem
from hytran.solvers.steady.solution import Solution, solve_steady
from hytran.support.errors import format_ids
from hytran.support.progress import report_progress

_SHORT_STEP_SHARE = 1e-3
_LEAST_STEP_SHARE = 1e-3  # of the short step
_MOST_JOLTS = 5000  # between two results
_MOST_STEPS = 200_000  # between two results


class RigidColumnSimulation:
    """Runs as it is made. `message` is empty if it reached the end.

    A corner of a ramp, or a valve that changes state, breaks the smooth curve that a step builds on. Steps
    close in on it until one is "short", and the march starts afresh from there.
    """

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.steps, self.message, self.start_corrected = 0, "", False
        steady = solve_steady(plan.network) if plan.start == "steady" else None
        self.network = _as_settled(steady) if steady else plan.network
        self.schedule = Schedule(plan, self.network)
        self.system = RigidColumnSystem(self.network, self.schedule)
        self.record = Record(self.system)
        paces_s = [1.0, plan.times_s[1], *(event.ramp_s for event in self.schedule.events if event.ramp_s)]
        self._short_s = float(max(_SHORT_STEP_SHARE * min(paces_s), 1e-10 * plan.duration_s))
        self._stepper = Stepper(self.system, self._short_s)
        self._step_s, self._jolts = self._short_s, 0
        try:
            self._start(steady)
            self._run()
        except NoStepError as error:
            when = f"after {self._stepper.time_s:.6g} s" if self.record.times_s else "at the start"
            self.message = f"{when}, {error}"
            if self.record.times_s and self.record.times_s[-1] < self._stepper.time_s:
                self.record.keep(self._stepper.time_s, self._last_moment)
        finally:
            report_progress(1.0)

    def _start(self, steady: Solution | None) -> None:
        stepper, punched = self._stepper, self.network.starting_flow
        if steady and not steady.verdict.ok:
            raise NoStepError(steady.verdict.message)
        if steady:
            stepper.start_steady(steady.snapshot)
        elif self.plan.start == "deck" and punched is not None:
            self.start_corrected = stepper.start_from(punched)
        else:
            self.start_corrected = stepper.start_from(np.zeros(self.system.link_count))
        self._last_moment = self.record.moment_of(stepper.state)
        self.record.watch(0.0, self._last_moment)
        self.record.keep(0.0, self._last_moment)

    def _run(self) -> None:
        stepper, near_s = self._stepper, self._short_s * _LEAST_STEP_SHARE
        breakpoints_s = self.schedule.breakpoints_s()[::-1]
        for result_s in self.plan.times_s[1:].tolist():
            self._jolts, steps_before = 0, self.steps
            while stepper.time_s < result_s:
                while breakpoints_s and breakpoints_s[-1] <= stepper.time_s + near_s:
                    self._restart_at_breakpoint(breakpoints_s.pop())
                self._step_toward(
                    breakpoints_s[-1] if breakpoints_s and breakpoints_s[-1] < result_s - near_s else result_s
                )
                if self.steps - steps_before > _MOST_STEPS:
                    raise NoStepError("the flows change too fast to follow; try a shorter duration")
                report_progress(0.999 * stepper.time_s / self.plan.duration_s)
            if fault := self.record.fault_in(self._last_moment):
                raise NoStepError(f"the result fails its check: {fault}")
            self.record.watch(result_s, self._last_moment)
            self.record.keep(result_s, self._last_moment)

    def _restart_at_breakpoint(self, corner_s: float) -> None:
        stepper = self._stepper
        for event in self.schedule.due(corner_s):
            self.schedule.begin(
                event, stepper.time_s, float(stepper.state.flow[event.element]) if event.rotor else 0.0
            )
        stepper.restart()
        self._step_s = self._short_s

    def _step_toward(self, stop_s: float) -> None:
        stepper, sudden = self._stepper, self._follows_sudden_event()
        stepper.apply_limits()
        self.record.watch_tanks(stepper.time_s)
        trial = self._acceptable_trial(stop_s)
        step_s, before = trial.time_s - stepper.time_s, stepper.state
        # The heads of a step in which a flow jumps are those of an impulse, and depend on the step's length.
        jolt = trial.switched and (trial.error > 1 or len(stepper.history) == 1)
        growth = 0.85 * max(trial.error, 1e-9) ** (-1 / (trial.order + 1))
        self._step_s = step_s * min(growth, 1.5 if trial.order > 2 else 3.0)
        self._last_moment = self.record.moment_of(trial.state)
        stepper.accept(trial)
        self.steps += 1
        if jolt or sudden:
            stepper.restart()
            self._step_s = self._short_s
        else:
            self.record.watch(trial.time_s, self._last_moment)
        self._jolts += jolt
        if self._jolts > _MOST_JOLTS:
            changed = (before.modes != trial.state.modes)[: self.system.link_count]
            links = format_ids("link", [self.network.links.ids[link] for link in np.flatnonzero(changed)])
            raise NoStepError(f"the state of {links} keeps changing")

    def _follows_sudden_event(self) -> bool:
        if len(self._stepper.history) > 1:
            return False
        return any(
            not span_s and abs(event.time_s - self._stepper.time_s) <= self._short_s * _LEAST_STEP_SHARE
            for event, span_s in self.schedule.begun
        )

    def _acceptable_trial(self, stop_s: float) -> Trial:
        stepper, tanks = self._stepper, self.system.tank_branches
        least_s = self._short_s * _LEAST_STEP_SHARE
        wanted_s = max(self._step_s, least_s)
        while True:
            # Equal steps to the stop leave no sliver before it.
            left_s = stop_s - stepper.time_s
            count = math.ceil(left_s / wanted_s * (1 - 1e-9))
            time_s = stop_s if count <= 1 else stepper.time_s + left_s / count
            step_s, is_short = time_s - stepper.time_s, wanted_s <= self._short_s
            trial = stepper.attempt(time_s, stepper.history.order, is_short)
            if trial.switched and trial.order > 1 and not trial.trouble and (trial.error <= 1 or is_short):
                trial = stepper.attempt(time_s, 1, is_short)
            if trial.trouble and is_short:
                raise NoStepError(trial.trouble)
            share = self.system.tanks.share_within_limits(stepper.values[tanks], trial.values[tanks])
            floor_s = self._short_s if trial.switched or trial.trouble else least_s
            if trial.switched and not trial.trouble and time_s == stop_s:
                floor_s /= 30  # a closing valve's head peaks sharply as its ramp ends
            if wanted_s <= floor_s or not (trial.trouble or trial.error > 1 or share < 1):
                return trial
            if trial.trouble:
                share = 0.25
            elif trial.error > 1:
                share = min(share, max(0.8 * trial.error ** (-1 / (trial.order + 1)), 0.2))
            wanted_s = max(step_s * share, floor_s)


def _as_settled(steady: Solution) -> Network:
    """The network as its controls left it, and with any stalled constant-power pump closed."""
    links = steady.network.links
    stalled = np.zeros(len(links.ids), dtype=bool)
    stalled[[link for link, curve in links.curves.items() if isinstance(curve, ConstantPower)]] = True
    closed = links.closed | (stalled & (steady.snapshot.status == CLOSED))
    return replace(steady.network, links=replace(links, closed=closed), controls=())
