"""The course of one quantity under the events of a transient."""

import math
from bisect import bisect_left
from collections.abc import Callable
from functools import partial

from hytran.model.events import Event
from hytran.numerics.tables import interpolate


class Track:
    """A value against time. Changes are added in order of time, and each takes over from the one before.

    >>> opening = Track(1.0)
    >>> opening.ramp(2.0, 4.0, 0.0, exponent=2.0)
    >>> opening.at(2.0), opening.at(4.0), opening.at(9.0)
    (1.0, 0.25, 0.0)
    """

    def __init__(self, first: float) -> None:
        self._first = first
        self._times_s: list[float] = []
        self._courses: list[Callable[[float], float]] = []  # each against the time since its start
        self.constant_from_s = -math.inf

    def at(self, time_s: float) -> float:
        """Return the value. At the time of a sudden change it is still the old one."""
        started = bisect_left(self._times_s, time_s)
        return self._courses[started - 1](time_s - self._times_s[started - 1]) if started else self._first

    def after(self, time_s: float) -> float:
        """Return the value just after a time, which is no earlier than the start of the last change."""
        return self._courses[-1](time_s - self._times_s[-1]) if self._courses else self._first

    def follow(self, event: Event, time_s: float) -> None:
        """Start an event's ramp or table."""
        if not event.table or not event.ramp_s:
            self.ramp(time_s, event.ramp_s, event.value, event.exponent)
            return
        rows = event.table if event.table[0][0] == 0 else ((0.0, self.after(time_s)), *event.table)
        shares, values = zip(*rows, strict=True)
        self._start(time_s, event.ramp_s, partial(_tabulated, shares, values, event.ramp_s))

    def ramp(self, time_s: float, ramp_s: float, target: float, exponent: float = 1.0) -> None:
        """Go to `target` in `ramp_s`. The share of the way up from the lower value is raised to `exponent`."""
        self._start(time_s, ramp_s, partial(_ramped, self.after(time_s), target, ramp_s, exponent))

    def run_down(self, time_s: float, half_time_s: float) -> None:
        """Fall as 1/(1 + t/half_time_s), as the speed of a tripped pump does."""
        self._start(time_s, math.inf, partial(_run_down, self.after(time_s), half_time_s))

    def _start(self, time_s: float, length_s: float, course: Callable[[float], float]) -> None:
        self._times_s.append(time_s)
        self._courses.append(course)
        self.constant_from_s = time_s + length_s


def _is_over(ramp_s: float, elapsed_s: float) -> bool:
    return elapsed_s >= ramp_s * (1 - 1e-9)


def _ramped(first: float, last: float, ramp_s: float, exponent: float, elapsed_s: float) -> float:
    if _is_over(ramp_s, elapsed_s):
        return last
    share = elapsed_s / ramp_s
    if exponent != 1:
        share = math.pow(share, exponent) if last > first else 1 - math.pow(1 - share, exponent)
    return first + (last - first) * share


def _tabulated(
    shares: tuple[float, ...], values: tuple[float, ...], ramp_s: float, elapsed_s: float
) -> float:
    return values[-1] if _is_over(ramp_s, elapsed_s) else interpolate(shares, values, elapsed_s / ramp_s)[0]


def _run_down(first: float, half_time_s: float, elapsed_s: float) -> float:
    return first / (1 + elapsed_s / half_time_s)
