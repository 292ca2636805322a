"""Stepping through an extended period, in EPANET's order and with its choice of steps."""

import numpy as np

from hytran.solvers.extended.energy import EnergyMeter
from hytran.solvers.extended.history import History
from hytran.solvers.extended.operated_network import NoStateError, OperatedNetwork
from hytran.solvers.extended.plan import ExtendedPlan
from hytran.solvers.extended.totals import Totals
from hytran.solvers.transient.progress import report_time_reached
from hytran.support.progress import report_progress


class ExtendedSimulation:
    """A run, and all that is kept of it. `failure` says why it stopped before its end, if it did."""

    def __init__(self, plan: ExtendedPlan) -> None:
        self.plan, self._times, self.operated = plan, plan.times, OperatedNetwork(plan)
        system = self.operated.system
        self.meter = EnergyMeter(system, plan.inputs.energy)
        self.totals = Totals(system, self.operated.supply, self.operated.storage)
        self.transport = None
        if plan.quality:
            from hytran.solvers.quality.transport import QualityTransport

            self.transport = QualityTransport(plan.quality)
        self.history = History(plan, self.operated, self.meter, self.transport)
        self.time_s, self.steps, self.failure = 0, 0, ""
        self._link_flow = np.asarray(system.flow)[: system.link_count]
        self._link_status = np.asarray(system.status)[: system.link_count]

    def run(self) -> None:
        """Solve at time 0, and then step by step until the duration is reached or a step has no solution."""
        duration_s = self._times.duration_s
        try:
            self._solve()
            while self.time_s < duration_s:
                report_time_reached(self.time_s, duration_s)
                self._advance()
                self._solve()
            self.totals.add(self.time_s, 0.0)
            if not duration_s:
                self.meter.add(0.0, self.operated.multipliers)
        except NoStateError as error:
            self.failure = str(error)
        finally:
            report_progress(1.0)

    def _solve(self) -> None:
        self.operated.solve(self.time_s)
        self.steps += 1
        if switched := self.meter.measure():
            self.operated.log.pumps_switched(self.time_s, switched)
        if self.history.next_due_s <= self.time_s:
            self.operated.check()
            self.history.keep(self.time_s)

    def _advance(self) -> None:
        operated, start_s, duration_s = self.operated, self.time_s, self._times.duration_s
        step_s = self._scheduled_step_s()
        if self.history.next_due_s > duration_s:
            step_s = min(step_s, duration_s - start_s)
        step_s = operated.advance(start_s, step_s)
        self.totals.add(start_s, step_s)
        self.meter.add(min(step_s, duration_s - start_s), operated.multipliers)
        if self.transport:
            self.transport.advance(
                start_s, step_s, self._link_flow, self._link_status, operated.supply.reader.outflow
            )
        self.time_s += step_s

    def _scheduled_step_s(self) -> int:
        """Return the time to the next pattern period or multiple of the report step; at most a hydraulic step.

        EPANET adds the pattern start and never takes it off again, so it misses boundaries that are offset.
        """
        times, time_s = self._times, self.time_s
        to_pattern_s = (times.pattern_period(time_s) + 1) * times.pattern_step_s - time_s
        return min(times.hydraulic_step_s, to_pattern_s, times.report_step_s - time_s % times.report_step_s)
