"""Marching a HYTRAN deck through time, as the 1971 program did or as it should have."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hytran.arrays import Floats
from hytran.programs.hytran71.deck import Deck
from hytran.programs.hytran71.equations import Equations, Step
from hytran.programs.hytran71.stability import StabilityWatch
from hytran.result import Status, Verdict

_STEPS_PER_TIME_CONSTANT = 20  # eq. 15
_MOST_AUTOMATIC_STEPS_PER_COUNT = 1000
_TIME_ROUND_OFF = 1e-9
_TRIAL_STEPS = 2000


class Page(NamedTuple):
    time_s: float
    step: Step


class March:
    """One run. Go through `pages()`, then read how it ended from `verdict()`."""

    status: Status
    steps: int
    last: Page
    last_was_printed: bool

    def __init__(self, deck: Deck, corrected: bool) -> None:
        self.deck = deck
        self.corrected = corrected
        self.equations = Equations(deck, corrected)
        self.slipped_print_s: float | None = None
        self._beyond_table: dict[int, float] = {}

    def pages(self) -> Iterator[Page]:
        """The steps on which a print falls due."""
        deck, equations, corrected = self.deck, self.equations, self.corrected
        flow = equations.starting_flow_lb_s
        watch = StabilityWatch(float(np.abs(flow).max() + np.abs(equations.demand_lb_s).sum()))
        time_s = next_print_s = 0.0
        margin_s = _TIME_ROUND_OFF * deck.step_s
        self.steps = 0
        while True:
            self.steps += 1
            step = self._automatic_step(flow) if deck.automatic_step else equations.advance(flow, deck.step_s)
            new_flow = step.new_flow_lb_s
            if not corrected:
                new_flow = new_flow.copy()
                new_flow[0] = flow[0]  # the 1971 loops over the old flows began at branch 2
            change = new_flow - flow
            largest = abs(change.item(np.abs(change).argmax()))  # quicker than max()
            if watch.is_unstable(change, largest):
                self._end("failed", Page(time_s, step), printed=False)
                return
            if equations.pump_tables:
                self._watch_pumps(flow)

            nearly_due = time_s >= next_print_s - margin_s
            due = nearly_due if corrected else time_s >= next_print_s
            if due:
                next_print_s += deck.print_interval_s
                yield Page(time_s, step)
            elif nearly_due and self.slipped_print_s is None:
                self.slipped_print_s = next_print_s

            if largest / step.step_s <= deck.tolerance_lb_s2:
                self._end("converged", Page(time_s, step), due)
                return
            if self.steps >= int(deck.step_limit) and not self._has_time_left(time_s):
                self._end("iteration_limit", Page(time_s, step), due)
                return
            exact = corrected and not deck.automatic_step
            time_s = float(f"{self.steps * deck.step_s:.15g}") if exact else time_s + step.step_s
            flow = new_flow

    def final_page(self) -> Page:
        """The flows that the last step reached, with the losses and pressures that belong to them."""
        time_s, step = self.last
        end_s = float(f"{time_s + step.step_s:.15g}")
        return Page(end_s, self.equations.advance(step.new_flow_lb_s, step.step_s))

    def verdict(self) -> Verdict:
        deck, message = self.deck, ""
        time_s, step = self.last
        change = np.nan_to_num(np.abs(step.new_flow_lb_s - step.flow_lb_s), nan=math.inf)
        change[0] *= self.corrected
        if self.status == "iteration_limit":
            message = (
                f"not steady after the limit of {self.steps} steps: the flow in branch {change.argmax() + 1} "
                f"still changes by {change.max() / step.step_s:.4g} lb/s2, and ERROR is "
                f"{deck.tolerance_lb_s2:g}; raise COUNT"
            )
        elif self.status == "failed":
            stiffness = self.equations.rate * self.equations.loss_per_flow(step.flow_lb_s) * change
            branch = int(np.nan_to_num(stiffness, nan=0.0).argmax()) + 1
            message = (
                f"the run is unstable at a step of {step.step_s:g} s: the flow in branch {branch} swings "
                f"without settling, so it was stopped at time {time_s:g} s; {self._remedy()}"
            )
        return Verdict(self.status, self.steps, self._pump_notes(), message)

    def _end(self, status: Status, last: Page, printed: bool) -> None:
        self.status, self.last, self.last_was_printed = status, last, printed

    def _has_time_left(self, time_s: float) -> bool:
        most_steps = _MOST_AUTOMATIC_STEPS_PER_COUNT * self.deck.step_limit
        return time_s < self.deck.least_duration_s and self.steps < most_steps

    def _automatic_step(self, flow: Floats) -> Step:
        """Eqs. 14 and 15. They give no bound at rest, so the flows that a step reaches must allow it too."""
        bound_s = self.equations.shortest_time_constant_s
        step_s = bound_s(flow) / _STEPS_PER_TIME_CONSTANT
        step = self.equations.advance(flow, step_s if 0 < step_s < 1e6 else self.deck.step_s)
        for _ in range(60):
            if not step.step_s > 2 * bound_s(step.new_flow_lb_s) / _STEPS_PER_TIME_CONSTANT:
                break
            step = self.equations.advance(flow, step.step_s / 2)
        return step

    def _watch_pumps(self, flow: Floats) -> None:
        for branch, (flows, _) in self.equations.pump_tables.items():
            margin = 1e-9 * (flows[-1] - flows[0])
            if not flows[0] - margin <= flow[branch] <= flows[-1] + margin:
                self._beyond_table[branch] = max(
                    self._beyond_table.get(branch, flow[branch]), flow[branch], key=abs
                )

    def _pump_notes(self) -> tuple[str, ...]:
        deck, pumps = self.deck, self.deck.pumps()
        beyond = [
            f"pump {pumps[branch] + 1} on branch {branch + 1} reached {flow / deck.lb_s_per_gpm:.5g} gpm, "
            "beyond its table; the table's end segment was extended"
            for branch, flow in self._beyond_table.items()
        ]
        ignored = [
            f"pump {pump + 1} is ignored: a later pump is on the same branch, {int(branch)}"
            for pump, branch in enumerate(deck.pump_branch)
            if pump not in pumps.values()
        ]
        return (*ignored, *beyond)

    def _remedy(self) -> str:
        """A step that was tried and found stable."""
        deck = replace(self.deck, automatic_step=False, print_interval_s=math.inf, least_duration_s=0.0)
        bound_s = self.equations.shortest_time_constant_s(self.equations.starting_flow_lb_s)
        step_s = min(self.last.step.step_s, 64 * bound_s)
        for _ in range(40):
            step_s = float(f"{step_s / 2.2:.1g}")
            if not step_s > 0:
                break
            trial = March(replace(deck, step_s=step_s, step_limit=_TRIAL_STEPS), self.corrected)
            for _ in trial.pages():
                pass
            if trial.status == "converged":
                more = f" --set COUNT={_TRIAL_STEPS}" * (trial.steps > deck.step_limit)
                return f"a step of {step_s:g} s would do (--set DELTAT={step_s:g}{more})"
            if trial.status == "iteration_limit":
                return f"a step of {step_s:g} s is stable (--set DELTAT={step_s:g}), with a larger COUNT"
        return "no smaller step helps, so check the deck's values"
