"""Advancing the tanks through a step while the rules are tested, and taking the rules' actions."""

import math

import numpy as np

from hytran.model.network import Device
from hytran.model.rules import Rules, Status
from hytran.numerics import scalar
from hytran.solvers.extended.link_settings import LinkSettings
from hytran.solvers.extended.premises import PremiseTester
from hytran.solvers.extended.storage import Storage
from hytran.support.views import FloatView, IntView

_PUMP = Device.PUMP.value
_GIVES_SETTING, _IS_OPEN, _IS_CLOSED = Status.NONE.value, Status.OPEN.value, Status.CLOSED.value
_NAN = math.nan


class RuleRunner:
    """Acts on `links`. The `cause` that a rule gives is its number plus `first_cause`."""

    def __init__(
        self,
        rules: Rules,
        rule_step_s: int,
        premises: PremiseTester,
        storage: Storage,
        links: LinkSettings,
        first_cause: int,
    ) -> None:
        self._premises, self._storage, self._links = premises, storage, links
        self._rule_step_s, self._first_cause = rule_step_s, first_cause
        self._enabled: IntView = np.flatnonzero(rules.enabled)
        self._priority: FloatView = np.array(rules.priority)
        self._premise_bounds: IntView = np.array(rules.premise_bounds)
        self._action_bounds: IntView = np.array(rules.action_bounds)
        self._link: IntView = np.array(rules.actions.link)
        self._status: IntView = np.array(rules.actions.status)
        self._setting: FloatView = np.array(rules.actions.setting)
        self._tolerance: FloatView = np.array(rules.actions.tolerance)
        self._rule_of: IntView = np.repeat(np.arange(len(rules)), np.diff(rules.action_bounds[::2]))
        self._targets: IntView = np.unique(rules.actions.link)
        self._winner: IntView = np.full(len(links.closed), -1, dtype=np.intp)  # the action on each link

    def advance(self, start_s: int, step_s: int) -> int:
        """Advance the tanks by `step_s`, or until a rule acts if that is sooner. Return the time taken.

        The rules are tested at each multiple of the rule step, and at the end.
        """
        if len(self._enabled) == 0:
            self._storage.advance(step_s)
            return step_s
        time_s = start_s
        while time_s < start_s + step_s:
            scalar.check_signals()
            last_test_s = time_s
            time_s = min((time_s // self._rule_step_s + 1) * self._rule_step_s, start_s + step_s)
            self._storage.advance(time_s - last_test_s)
            self._choose_actions(last_test_s, time_s)
            if self._take_actions():
                break
        return time_s - start_s

    def _choose_actions(self, last_test_s: int, time_s: int) -> None:
        """One action survives for each link: that of the highest priority, and of those the first."""
        for index in range(len(self._enabled)):
            rule = self._enabled[index]
            first, end = self._premise_bounds[rule], self._premise_bounds[rule + 1]
            clause = 2 * rule if self._premises.all_hold(first, end, last_test_s, time_s) else 2 * rule + 1
            for action in range(self._action_bounds[clause], self._action_bounds[clause + 1]):
                rival = self._winner[self._link[action]]
                if rival < 0 or self._priority[rule] > self._priority[self._rule_of[rival]]:
                    self._winner[self._link[action]] = action

    def _take_actions(self) -> bool:
        any_acted = False
        for index in range(len(self._targets)):
            link = self._targets[index]
            if self._winner[link] >= 0 and self._take(self._winner[link]):
                any_acted = True
            self._winner[link] = -1
        return any_acted

    def _take(self, action: int) -> bool:
        """Return whether an action applies. OPEN applies only to a closed link, and CLOSED only to an open one."""
        links, link, status = self._links, self._link[action], self._status[action]
        is_pump, cause = links.device[link] == _PUMP, self._first_cause + self._rule_of[action]
        if status == _GIVES_SETTING:
            setting = self._setting[action]
            if abs(setting - links.setting[link]) <= self._tolerance[action]:
                return False
            links.set(link, is_pump and setting == 0, setting, cause)
            return True
        is_closed = links.status(link) == _IS_CLOSED
        if status == _IS_OPEN and is_closed:
            links.set(link, False, 1.0 if is_pump else _NAN, cause)
            return True
        if status == _IS_CLOSED and not is_closed:
            links.set(link, True, 0.0 if is_pump else _NAN, cause)
            return True
        return False
