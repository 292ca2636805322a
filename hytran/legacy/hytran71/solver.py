"""Integrating a HYTRAN deck through time, with or without the defects of the 1971 program."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hytran.legacy.hytran71.accuracy import MAX_CHECKED_STEPS, coarse_step_note
from hytran.legacy.hytran71.deck import Deck
from hytran.legacy.hytran71.equations import Equations, Step, corrupting_branches
from hytran.legacy.hytran71.stability import StabilityMonitor
from hytran.model.result import Status, Verdict
from hytran.support.arrays import Floats, largest
from hytran.support.errors import format_ids
from hytran.support.kernels import is_compiled

_STEPS_PER_TIME_CONSTANT = 20  # eq. 15
_MOST_AUTOMATIC_STEPS_PER_COUNT = 1000
_TIME_ROUND_OFF = 1e-9
_FLOW_ROUND_OFF = 1e-12
_TRIAL_STEPS = 2000


class Page(NamedTuple):
    """A time step that the listing prints, and the time at its start."""

    time_s: float
    step: Step


class Hytran71Simulation:
    """One run of a deck. Iterate over `pages()` to run it; `verdict()` then says how it ended."""

    status: Status
    steps: int
    last: Page
    last_was_printed: bool

    def __init__(self, deck: Deck, corrected: bool) -> None:
        self.deck = deck
        self.corrected = corrected
        self.equations = Equations(deck, corrected)
        self._advance = self.equations.advance
        self.late_print_s: float | None = None
        self._beyond_table: dict[int, float] = {}
        self._first_unstable: Page | None = None
        self._early_printed_steps: list[int] = []

    def run_without_pages(self) -> None:
        """Run to the end. No transient is shown, so the verdict will not judge the accuracy of one."""
        for _ in self.pages():
            pass
        self._early_printed_steps.clear()

    def use_compiled_step(self) -> None:
        """Take the steps in the kernel, if it is compiled and its other round-off cannot decide the outcome."""
        deck, equations = self.deck, self.equations
        round_off_lb_s = _FLOW_ROUND_OFF * self._flow_scale_lb_s()
        if (
            is_compiled()
            and self.corrected
            and deck.friction == "moody"
            and np.isnan(deck.reverse_length_ft).all()
            and deck.tolerance_lb_s2 * deck.step_s > round_off_lb_s
        ):
            from hytran.legacy.hytran71.compiled_step import CompiledStep

            self._advance = CompiledStep(equations).advance

    def pages(self) -> Iterator[Page]:
        """Run the simulation, and yield each step that falls on a print time."""
        deck, equations, corrected = self.deck, self.equations, self.corrected
        flow = equations.starting_flow_lb_s
        monitor = StabilityMonitor(self._flow_scale_lb_s())
        time_s = next_print_s = 0.0
        margin_s = _TIME_ROUND_OFF * deck.step_s
        self.steps = 0
        while True:
            self.steps += 1
            step = self._automatic_step(flow) if deck.automatic_step else self._advance(flow, deck.step_s)
            new_flow = step.new_flow_lb_s
            if not corrected:
                new_flow = new_flow.copy()
                new_flow[0] = flow[0]  # the 1971 loops over the old flows began at branch 2
            change = new_flow - flow
            largest_change = largest(np.abs(change))
            if self._first_unstable is None and monitor.is_unstable(change, largest_change):
                self._first_unstable = Page(time_s, step)
                if deck.stability_check:
                    self._end("failed", self._first_unstable, printed=False)
                    return
            if equations.pump_tables:
                self._record_flows_beyond_tables(flow)

            nearly_due = time_s >= next_print_s - margin_s
            due = nearly_due if corrected else time_s >= next_print_s
            if due:
                next_print_s += deck.print_interval_s
                if self.steps <= MAX_CHECKED_STEPS:
                    self._early_printed_steps.append(self.steps - 1)
                yield Page(time_s, step)
            elif nearly_due and self.late_print_s is None:
                self.late_print_s = next_print_s

            if largest_change / step.step_s <= deck.tolerance_lb_s2:
                self._end("converged", Page(time_s, step), due)
                return
            if self.steps >= int(deck.step_limit) and not self._has_time_left(time_s):
                self._end("iteration_limit", Page(time_s, step), due)
                return
            exact = corrected and not deck.automatic_step
            time_s = float(f"{self.steps * deck.step_s:.15g}") if exact else time_s + step.step_s
            flow = new_flow

    def final_page(self) -> Page:
        """Return the flows at the end of the last step, with their own losses and pressures."""
        time_s, step = self.last
        end_s = float(f"{time_s + step.step_s:.15g}")
        return Page(end_s, self.equations.advance(step.new_flow_lb_s, step.step_s))

    def verdict(self) -> Verdict:
        """Return how the run ended, with the notes on its pumps and its step."""
        deck, message = self.deck, ""
        notes = [*deck.setting_notes, *self._pump_notes()]
        if self._first_unstable and self.status != "converged":
            message = self._instability_message(self._first_unstable)
        elif self.status == "iteration_limit":
            change = self._flow_change(self.last.step)
            message = (
                f"not steady after the limit of {self.steps} steps: the flow in branch {change.argmax() + 1} "
                f"still changes by {change.max() / self.last.step.step_s:.4g} lb/s2, and ERROR is "
                f"{deck.tolerance_lb_s2:g}; {'use --corrected, or ' if self._corrupting_branches() else ''}raise COUNT"
            )
        if (
            self._early_printed_steps
            and not (message and self._first_unstable)
            and not deck.automatic_step
            and not self._corrupting_branches()
        ):
            notes += filter(None, [coarse_step_note(self.equations, self._early_printed_steps)])
        return Verdict(self.status, self.steps, tuple(notes), message)

    def _flow_scale_lb_s(self) -> float:
        equations = self.equations
        return largest(np.abs(equations.starting_flow_lb_s)) + float(np.abs(equations.demand_lb_s).sum())

    def _corrupting_branches(self) -> list[int]:
        """Return the branches, counted from 1, on which node 0 corrupts this run's connection matrix."""
        return [] if self.corrected else [branch + 1 for branch in corrupting_branches(self.deck)]

    def _flow_change(self, step: Step) -> Floats:
        change = np.nan_to_num(np.abs(step.new_flow_lb_s - step.flow_lb_s), nan=math.inf)
        if not self.corrected:
            change[0] = 0.0
        return change

    def _instability_message(self, page: Page) -> str:
        time_s, step = page
        stiffness = self.equations.rate * self.equations.loss_per_flow(step.flow_lb_s)
        branch = int(np.nan_to_num(stiffness * self._flow_change(step), nan=0.0).argmax()) + 1
        symptom = f"the flow in branch {branch} oscillates without settling"
        if self.deck.stability_check:
            symptom += f", so it was stopped at time {time_s:g} s (stability_check=false runs on)"
        else:
            symptom += f" by time {time_s:g} s, and it ran on to the limit of {self.steps} steps"
        if not (corrupting := self._corrupting_branches()):
            return f"the run is unstable at a step of {step.step_s:g} s: {symptom}; {self._step_advice(step.step_s)}"
        advice = "use --corrected"
        if self._trial(step.step_s, corrected=True).status == "failed":
            advice += f", and then {self._step_advice(step.step_s)}"
        return (
            f"the run is unstable: {symptom}; node 0 on {format_ids('branch', corrupting)} corrupts the "
            f"connection matrix, a defect of the 1971 program; {advice}"
        )

    def _end(self, status: Status, last: Page, printed: bool) -> None:
        self.status, self.last, self.last_was_printed = status, last, printed
        if status != "failed":
            self._record_flows_beyond_tables(last.step.new_flow_lb_s)

    def _has_time_left(self, time_s: float) -> bool:
        most_steps = _MOST_AUTOMATIC_STEPS_PER_COUNT * self.deck.step_limit
        return time_s < self.deck.least_duration_s and self.steps < most_steps

    def _automatic_step(self, flow: Floats) -> Step:
        """Return a step of 1/20 of the shortest time constant (eqs. 14 and 15).

        At rest that is unbounded, so the step is halved until it also suits the flows at its end.
        """
        bound_s = self.equations.shortest_time_constant_s
        step_s = bound_s(flow) / _STEPS_PER_TIME_CONSTANT
        step = self.equations.advance(flow, step_s if 0 < step_s < 1e6 else self.deck.step_s)
        for _ in range(60):
            if not step.step_s > 2 * bound_s(step.new_flow_lb_s) / _STEPS_PER_TIME_CONSTANT:
                break
            step = self.equations.advance(flow, step.step_s / 2)
        return step

    def _record_flows_beyond_tables(self, flow: Floats) -> None:
        for branch, (flows, _) in self.equations.pump_tables.items():
            pumped, margin = flow.item(branch), 1e-9 * (flows[-1] - flows[0])
            if pumped < flows[0] - margin or pumped > flows[-1] + margin:
                self._beyond_table[branch] = max(self._beyond_table.get(branch, pumped), pumped, key=abs)

    def _pump_notes(self) -> tuple[str, ...]:
        deck, pumps = self.deck, self.deck.pumps()
        beyond = [
            f"pump {pumps[branch] + 1} on branch {branch + 1} reached {flow / deck.lb_s_per_gpm:.5g} gpm, "
            f"beyond its table; the table's end segment was extended{self._runout_remark(branch)}"
            for branch, flow in self._beyond_table.items()
        ]
        ignored = [
            f"pump {pump + 1} is ignored: a later pump is on the same branch, {int(branch)}"
            for pump, branch in enumerate(deck.pump_branch)
            if pump not in pumps.values()
        ]
        return (*ignored, *beyond)

    def _runout_remark(self, branch: int) -> str:
        head_ft = self.equations.pump_head_ft(self.last.step.new_flow_lb_s)[branch]
        if self.status == "converged" and head_ft < 0:
            return f", and the pump ends beyond its curve, with a head of {head_ft:.4g} ft"
        return ""

    def _step_advice(self, unstable_step_s: float) -> str:
        """Return advice that names a smaller time step, which a trial run has found stable."""
        bound_s = self.equations.shortest_time_constant_s(self.equations.starting_flow_lb_s)
        step_s = min(unstable_step_s, 64 * bound_s)
        for _ in range(40):
            step_s = float(f"{step_s / 2.2:.1g}")
            if not step_s > 0:
                break
            trial = self._trial(step_s, corrected=self.corrected or bool(self._corrupting_branches()))
            if trial.status == "converged":
                more = f" --set COUNT={_TRIAL_STEPS}" if trial.steps > self.deck.step_limit else ""
                return f"a step of {step_s:g} s converges (--set DELTAT={step_s:g}{more})"
            if trial.status == "iteration_limit":
                return f"a step of {step_s:g} s is stable (--set DELTAT={step_s:g}), with a larger COUNT"
        return "no smaller step helps, so check the deck's values"

    def _trial(self, step_s: float, corrected: bool) -> "Hytran71Simulation":
        """Return a finished run of this deck with another time step and no printed pages."""
        deck = replace(
            self.deck,
            step_s=step_s,
            step_limit=_TRIAL_STEPS,
            automatic_step=False,
            print_interval_s=math.inf,
            least_duration_s=0.0,
            stability_check=True,
        )
        trial = Hytran71Simulation(deck, corrected)
        trial.run_without_pages()
        return trial
