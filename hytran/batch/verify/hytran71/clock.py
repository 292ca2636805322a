"""The old run's clock. TIME was a running sum, so its round-off decides which step a printed time is."""

import math
import struct
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence

_PRINTED_PRECISION = 1e-6


def _ieee_single(value: float) -> float:
    return float(struct.unpack("f", struct.pack("f", value))[0]) if value < 1e38 else value


def _hexadecimal_single(value: float) -> float:
    """Return the value cut to six hexadecimal digits, as on an IBM System/360.

    >>> f"{_hexadecimal_single(0.1):.7g}"
    '0.09999996'
    """
    if not 1e-70 < value < 1e70:
        return value
    unit = 16.0 ** (math.ceil(math.frexp(value)[1] / 4) - 6)
    return math.floor(value / unit) * unit


class Clock:
    """The time (s) at the start of each step, counted from 0, in one machine's arithmetic."""

    def __init__(self, rounded: Callable[[float], float], step_s: float, last_step: int) -> None:
        self._rounded, self._step_s, self.last_step = rounded, rounded(step_s), last_step
        self._times_s = [0.0]

    def time_s(self, step: int) -> float:
        """Return the time at the start of a step."""
        while len(self._times_s) <= step:
            self._times_s.append(self._rounded(self._times_s[-1] + self._step_s))
        return self._times_s[step]

    def step_at(self, time_s: float) -> int | None:
        """Return the step whose time is nearest, or None if the run cannot reach this time."""
        if not 0 <= time_s <= 1.1 * (self.last_step + 1) * self._step_s:
            return None
        last = min(int(1.2 * time_s / self._step_s) + 2, self.last_step)
        self.time_s(last)
        after = bisect_left(self._times_s, time_s, hi=last)
        step = min(max(after - 1, 0), after, key=lambda step: abs(self._times_s[step] - time_s))
        return step if abs(self._times_s[step] - time_s) <= self.slack_s(step) else None

    def is_exact(self, time_s: float) -> bool:
        """Return whether this clock shows a printed time, to its last digit."""
        step = self.step_at(time_s)
        return step is not None and abs(self.time_s(step) - time_s) <= _PRINTED_PRECISION * time_s

    def drift_steps(self, step: int) -> int:
        """Return by how many steps the clock of an unknown machine may differ from this one."""
        return int(step * step * 2.0**-24)

    def slack_s(self, step: int) -> float:
        """Return how far a printed time may be from this clock's."""
        return (0.5 + self.drift_steps(step)) * self._step_s

    def print_steps(self, interval_s: float, last_step: int) -> Iterator[int]:
        """Yield the steps up to `last_step` at which the 1971 program prints its results."""
        due_s, interval_s = 0.0, self._rounded(interval_s)
        for step in range(last_step + 1):
            if self.time_s(step) >= due_s:
                due_s = self._rounded(due_s + interval_s)
                yield step


def clock_for(step_s: float, last_step: int, printed_times_s: Sequence[float]) -> Clock:
    """Return the clock that shows most of the printed times: in double, IEEE single or System/360 precision."""
    clocks = [Clock(rounded, step_s, last_step) for rounded in (float, _ieee_single, _hexadecimal_single)]
    usable = [clock for clock in clocks if clock.time_s(1) > 0]
    return max(usable, key=lambda clock: sum(map(clock.is_exact, printed_times_s)))
