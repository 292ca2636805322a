"""The highest and lowest values that a transient reaches, and when."""

import numpy as np

from hytran.numerics import scalar
from hytran.support.arrays import Floats
from hytran.support.views import FloatView

# A new extreme moves the time only if it passes the timed one by this much. Otherwise round-off would move
# the time along a level stretch.
_SIGNIFICANT_CHANGE_M = 1e-4
_NAN = float("nan")


class Extremes:
    """The extremes so far of a head (m) at each of `count` places, and the times (s) they were first reached."""

    def __init__(self, count: int) -> None:
        self._highest: FloatView = np.full(count, -np.inf)
        self._lowest: FloatView = np.full(count, np.inf)
        self._timed_highest: FloatView = np.full(count, -np.inf)
        self._timed_lowest: FloatView = np.full(count, np.inf)
        self.time_of_highest_s: FloatView = np.full(count, np.nan)
        self.time_of_lowest_s: FloatView = np.full(count, np.nan)

    def update(self, place: int, time_s: float, head_m: float) -> None:
        """Take account of one head. NaN is passed over."""
        if head_m > self._highest[place]:
            self._highest[place] = head_m
            if head_m > self._timed_highest[place] + _SIGNIFICANT_CHANGE_M:
                self._timed_highest[place], self.time_of_highest_s[place] = head_m, time_s
        if head_m < self._lowest[place]:
            self._lowest[place] = head_m
            if head_m < self._timed_lowest[place] - _SIGNIFICANT_CHANGE_M:
                self._timed_lowest[place], self.time_of_lowest_s[place] = head_m, time_s

    def update_all(self, time_s: float, heads_m: FloatView) -> None:
        """Take account of a head at every place."""
        for place in range(min(len(heads_m), len(self._highest))):
            self.update(place, time_s, heads_m[place])

    def highest_m(self) -> Floats:
        """Return a copy of the highest heads, with NaN where there has been none."""
        return _finite_or_nan(self._highest)

    def lowest_m(self) -> Floats:
        """Return a copy of the lowest heads, with NaN where there has been none."""
        return _finite_or_nan(self._lowest)


def _finite_or_nan(values: FloatView) -> Floats:
    copy = np.empty(len(values))
    view: FloatView = copy
    for place in range(len(values)):
        view[place] = values[place] if scalar.is_finite(values[place]) else _NAN
    return copy
