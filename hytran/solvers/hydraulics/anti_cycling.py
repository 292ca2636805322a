"""Keeping the statuses of one solve from going round in a cycle."""

import numpy as np

from hytran.model.link_status import ACTIVE_FLOW, ACTIVE_PRESSURE, OPEN
from hytran.numerics.cycling import CycleDetector, first_to_reach_bound
from hytran.solvers.hydraulics.system import HydraulicSystem
from hytran.support.arrays import Bools, Floats, Ints

_MAX_ORDERLY_CYCLES = 2


class AntiCycling:
    """All the bounded `branches` change together until a set of statuses recurs.

    From then on one link changes at a time. Of those that are beyond a bound, it is the first to reach it
    on the way from the last feasible flows.
    """

    def __init__(self, system: HydraulicSystem, branches: Ints) -> None:
        self._branches, self._is_link = branches, branches < system.link_count
        self._status, self._flow = np.asarray(system.status), np.asarray(system.flow)
        self._system = system
        self._feasible_flow = np.zeros(len(branches))
        self._detector = CycleDetector()

    def note_visit(self) -> bool:
        """Record the present statuses, and return whether any set of them has recurred."""
        self._detector.visit(self._status[self._branches].tobytes())
        return self._detector.cycles > 0

    def limit_changes(self, proposed: Ints, is_beyond_bound: Bools) -> None:
        """Once there has been a cycle, take back all the `proposed` changes of links but one."""
        count, flow = len(self._branches), self._flow[self._branches]
        beyond = is_beyond_bound[:count] & self._is_link
        if self._detector.cycles:
            status = self._status[self._branches]
            kept = self._is_link.copy()
            kept[self._link_to_change(status, proposed[:count], beyond, flow)] = False
            proposed[:count][kept] = status[kept]
        if not np.count_nonzero(beyond):
            self._feasible_flow = flow

    def _link_to_change(self, status: Ints, proposed: Ints, beyond: Bools, flow: Floats) -> int:
        changing = proposed != status
        if self._detector.cycles > _MAX_ORDERLY_CYCLES:
            # Even this order has come round again, so the choice is varied.
            return int(np.random.default_rng(self._detector.visits).choice(np.flatnonzero(changing)))
        if not beyond.any():
            urgency = np.select([status >= ACTIVE_FLOW, status == OPEN], [3, 2], 1)
            return int(np.where(changing & self._is_link, urgency, 0).argmax())
        bound = np.where(proposed == ACTIVE_FLOW, np.asarray(self._system.flow_limit)[self._branches], 0.0)
        fractions = (np.abs(self._feasible_flow - bound) + 1e-12) / np.abs(self._feasible_flow - flow)
        link, fraction = first_to_reach_bound(np.where(beyond, fractions, np.inf), status == ACTIVE_PRESSURE)
        self._feasible_flow = self._feasible_flow + min(fraction, 1.0) * (flow - self._feasible_flow)
        return link
