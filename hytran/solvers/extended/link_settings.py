"""What the patterns, controls and rules have made of each link."""

import numpy as np

from hytran.model.link_status import CLOSED, OPEN
from hytran.model.network import Device
from hytran.model.rules import Status
from hytran.numerics import scalar
from hytran.solvers.hydraulics.iteration import HydraulicSolver
from hytran.support.views import BoolView, FloatView, IntView

_PUMP, _TCV, _PBV, _PCV = Device.PUMP.value, Device.TCV.value, Device.PBV.value, Device.PCV.value
_IS_OPEN, _IS_CLOSED, _IS_ACTIVE = Status.OPEN.value, Status.CLOSED.value, Status.ACTIVE.value

# A link chatters if it goes back to its last state so many times running, each so soon after the last.
_CHATTER_REVERSALS = 10
_CHATTER_INTERVAL_S = 600


class LinkSettings:
    """Each link's `closed` and `setting`, as in `Links`. Changes reach the solver when they are committed.

    `cause` is a number for whatever last set each link. `chatter_start_s` is -1 unless a link has chattered.
    """

    def __init__(self, solver: HydraulicSolver) -> None:
        self._solver, self._system = solver, solver.system
        links = solver.system.network.links
        count = len(links.ids)
        setting = np.where(links.closed & (links.device == _PUMP), 0.0, links.setting)
        self.device: IntView = np.array(links.device, dtype=np.intp)
        self.closed: BoolView = np.array(links.closed)
        self.setting: FloatView = setting
        self.cause: IntView = np.zeros(count, dtype=np.intp)
        self.chatter_start_s: IntView = np.full(count, -1, dtype=np.intp)
        self._pending: IntView = np.zeros(count, dtype=np.intp)
        self._is_pending: BoolView = np.zeros(count, dtype=bool)
        self._pending_count = 0
        self._committed_closed: BoolView = np.array(links.closed)
        self._committed_setting: FloatView = setting.copy()
        self._earlier_closed: BoolView = np.array(links.closed)
        self._earlier_setting: FloatView = setting.copy()
        self._last_flow: FloatView = np.zeros(count)
        self._changed_s: IntView = np.zeros(count, dtype=np.intp)
        self._reversals: IntView = np.zeros(count, dtype=np.intp)

    def status(self, link: int) -> int:
        """Return a link's `Status` as a control or a rule sees it. One that the heads have shut is closed."""
        solved = OPEN if self._is_pending[link] else self._system.status[link]
        if self.closed[link] or solved == CLOSED:
            return _IS_CLOSED
        device = self.device[link]
        always_acts = device in (_TCV, _PBV, _PCV)
        if solved != OPEN or (always_acts and not scalar.is_nan(self.setting[link])):
            return _IS_ACTIVE
        return _IS_OPEN

    def has_setting(self, link: int, setting: float) -> bool:
        """Return whether a link has this setting, or like it has none."""
        return _is_same(self.setting[link], setting)

    def set(self, link: int, closed: bool, setting: float, cause: int) -> None:
        """Change a link."""
        if closed == self.closed[link] and self.has_setting(link, setting):
            return
        self.closed[link], self.setting[link], self.cause[link] = closed, setting, cause
        if not self._is_pending[link]:
            self._is_pending[link], self._pending[self._pending_count] = True, link
            self._pending_count += 1

    def has_changes(self) -> bool:
        """Return whether any link differs from how the solver last had it."""
        for index in range(self._pending_count):  # noqa: SIM110
            if not self._is_as_committed(self._pending[index]):
                return True
        return False

    def commit(self, time_s: int) -> list[int]:
        """Pass the changes to the solver, and return the links that differ from how it last had them."""
        changed = []
        for index in range(self._pending_count):
            link = self._pending[index]
            self._is_pending[link] = False
            if self._is_as_committed(link):
                continue
            self._watch_for_chatter(link, time_s)
            self._committed_closed[link], self._committed_setting[link] = (
                self.closed[link],
                self.setting[link],
            )
            self._system.set_link(link, self.closed[link], self.setting[link])
            self._restart_flow(link)
            changed.append(link)
        self._pending_count = 0
        return changed

    def _is_as_committed(self, link: int) -> bool:
        is_closed_alike = self.closed[link] == self._committed_closed[link]
        return is_closed_alike and self.has_setting(link, self._committed_setting[link])

    def _restart_flow(self, link: int) -> None:
        """A pump that starts will most likely deliver what it did when it last stopped."""
        system = self._system
        if self.device[link] == _PUMP and system.flow[link] > 0:
            self._last_flow[link] = system.flow[link]
        elif self.device[link] == _PUMP and not self.closed[link]:
            system.flow[link] = self._last_flow[link] or system.initial_flow_guess(link)
        self._solver.reopen(link)

    def _watch_for_chatter(self, link: int, time_s: int) -> None:
        reverses = self.closed[link] == self._earlier_closed[link] and self.has_setting(
            link, self._earlier_setting[link]
        )
        is_soon = time_s - self._changed_s[link] <= _CHATTER_INTERVAL_S
        self._reversals[link] = self._reversals[link] + 1 if reverses and is_soon else 0
        if self._reversals[link] >= _CHATTER_REVERSALS and self.chatter_start_s[link] < 0:
            self.chatter_start_s[link] = time_s
        self._earlier_closed[link] = self._committed_closed[link]
        self._earlier_setting[link] = self._committed_setting[link]
        self._changed_s[link] = time_s


def _is_same(first: float, second: float) -> bool:
    return first == second or (scalar.is_nan(first) and scalar.is_nan(second))
