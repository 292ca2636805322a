"""Telling from the run itself that its time step is too large."""

import math

from hytran.support.arrays import Floats

_WINDOW_STEPS = 20
_MAX_UNDAMPED_WINDOWS = 3
_LEAST_DECAY = 0.999
_RUNAWAY = 1e4
_ROUND_OFF = 1e-7


class StabilityWatch:
    """Watches the change of the flows from step to step.

    A stable run may swing, but the swings die away. An unstable one either runs away, or swings
    undiminished for window after window.
    """

    def __init__(self, flow_scale: float) -> None:
        self._flow_scale = flow_scale
        self._steps = 0
        self._peak = 0.0
        self._least_peak = math.inf
        self._undamped_windows = 0
        self._previous: Floats | None = None
        self.swinging = False

    def is_unstable(self, change: Floats, largest_change: float) -> bool:
        if self._previous is None:
            self._flow_scale += largest_change
            self._previous = change
        if not (largest_change <= _RUNAWAY * self._flow_scale < math.inf):
            return True
        self._steps += 1
        if largest_change > self._peak:
            self._peak = largest_change
        if self._steps % _WINDOW_STEPS > _WINDOW_STEPS - 4:
            self.swinging |= bool(change @ self._previous < 0)
        elif self._steps % _WINDOW_STEPS == 0:
            self._close_window()
        self._previous = change
        return self._undamped_windows >= _MAX_UNDAMPED_WINDOWS

    def _close_window(self) -> None:
        if not self.swinging or self._peak < _ROUND_OFF * self._flow_scale:
            self._undamped_windows, self._least_peak = 0, math.inf
        elif self._peak < _LEAST_DECAY * self._least_peak:
            self._undamped_windows, self._least_peak = 0, self._peak
        else:
            self._undamped_windows += 1
        self._peak, self.swinging = 0.0, False
