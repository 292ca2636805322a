"""Testing the premises of the rules, as EPANET does."""

import math

import numpy as np

from hytran.model.controls import DAY_S
from hytran.model.rules import Premises, Relation, Variable
from hytran.solvers.extended.link_settings import LinkSettings
from hytran.solvers.extended.storage import Storage
from hytran.solvers.hydraulics.system import HydraulicSystem
from hytran.support.views import BoolView, FloatView, IntView

_TIME, _CLOCK_TIME, _SYSTEM_DEMAND = (
    Variable.TIME.value,
    Variable.CLOCK_TIME.value,
    Variable.SYSTEM_DEMAND.value,
)
_DEMAND, _HEAD, _FILL_TIME = Variable.DEMAND.value, Variable.HEAD.value, Variable.FILL_TIME.value
_DRAIN_TIME, _FLOW = Variable.DRAIN_TIME.value, Variable.FLOW.value
_SETTING, _STATUS = Variable.SETTING.value, Variable.STATUS.value
_EQUAL, _NOT_EQUAL, _BELOW = Relation.EQUAL.value, Relation.NOT_EQUAL.value, Relation.BELOW.value
_AT_MOST, _ABOVE = Relation.AT_MOST.value, Relation.ABOVE.value
_NAN = math.nan


class PremiseTester:
    """Reads the tanks as they are now, and all else from the last solution's `head_m` and `outflow`."""

    def __init__(
        self,
        premises: Premises,
        start_clock_time_s: int,
        system: HydraulicSystem,
        storage: Storage,
        links: LinkSettings,
        head_m: FloatView,
        outflow: FloatView,
    ) -> None:
        self._system, self._storage, self._links = system, storage, links
        self._head_m, self._outflow = head_m, outflow
        self._elevation_m: FloatView = np.array(system.network.nodes.elevation_m)
        self._is_or: BoolView = np.array(premises.is_or)
        self._variable: IntView = np.array(premises.variable)
        self._element: IntView = np.array(premises.element)
        self._relation: IntView = np.array(premises.relation)
        self._value: FloatView = np.array(premises.value)
        self._tolerance: FloatView = np.array(premises.tolerance)
        self._start_clock_time_s = start_clock_time_s
        self.system_demand_m3_s = 0.0

    def all_hold(self, first: int, end: int, last_test_s: int, time_s: int) -> bool:
        """Return whether the premises from `first` up to `end` hold. OR binds tighter than AND."""
        holds = True
        for premise in range(first, end):
            if not holds and not self._is_or[premise]:
                return False
            if not (holds and self._is_or[premise]):
                holds = self._holds(premise, last_test_s, time_s)
        return holds

    def _holds(self, premise: int, last_test_s: int, time_s: int) -> bool:
        variable, relation, value = self._variable[premise], self._relation[premise], self._value[premise]
        if variable == _TIME:
            return _time_holds(last_test_s + 1, time_s, relation, value)
        if variable == _CLOCK_TIME:
            start_s = self._start_clock_time_s
            return _time_holds(
                (last_test_s + 1 + start_s) % DAY_S, (time_s + start_s) % DAY_S, relation, value
            )
        if variable == _STATUS:
            is_equal = self._links.status(self._element[premise]) == value
            return is_equal if relation == _EQUAL else relation == _NOT_EQUAL and not is_equal
        excess = self._present_value(variable, self._element[premise]) - value
        return _excess_holds(excess, relation, self._tolerance[premise])

    def _present_value(self, variable: int, element: int) -> float:
        """NaN, which fails every test, where there is no such value."""
        if variable == _SYSTEM_DEMAND:
            return self.system_demand_m3_s
        if variable == _FLOW:
            return abs(self._system.flow[element])
        if variable == _SETTING:
            return self._links.setting[element]
        if variable == _DEMAND:
            return self._outflow[element]
        storage = self._storage
        tank = storage.tank_at[element]
        if variable == _FILL_TIME:
            if tank < 0 or storage.inflow[tank] <= 0:
                return _NAN
            return (storage.max_volume_m3[tank] - storage.volume_m3[tank]) / storage.inflow[tank]
        if variable == _DRAIN_TIME:
            if tank < 0 or storage.inflow[tank] >= 0:
                return _NAN
            return (storage.min_volume_m3[tank] - storage.volume_m3[tank]) / storage.inflow[tank]
        level_m = storage.level_m[tank] if tank >= 0 else self._head_m[element] - self._elevation_m[element]
        return level_m + self._elevation_m[element] if variable == _HEAD else level_m


def _excess_holds(excess: float, relation: int, tolerance: float) -> bool:
    """EPANET's tolerance works backwards: < and > hold at equality, while <= and >= fail."""
    if relation == _EQUAL:
        return abs(excess) <= tolerance
    if relation == _NOT_EQUAL:
        return abs(excess) >= tolerance
    if relation == _BELOW:
        return excess <= tolerance
    if relation == _AT_MOST:
        return excess <= -tolerance
    return excess >= (-tolerance if relation == _ABOVE else tolerance)


def _time_holds(first_s: int, now_s: int, relation: int, value_s: float) -> bool:
    """A time equals any second from `first_s` to now, which may lie across midnight."""
    if relation in (_EQUAL, _NOT_EQUAL):
        is_within = first_s <= value_s <= now_s if first_s <= now_s else not now_s < value_s < first_s
        return is_within == (relation == _EQUAL)
    if relation == _BELOW:
        return now_s < value_s
    if relation == _AT_MOST:
        return now_s <= value_s
    return now_s > value_s if relation == _ABOVE else now_s >= value_s
