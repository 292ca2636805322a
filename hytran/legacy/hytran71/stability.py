"""Detecting from a run's own flows that its time step is unstable."""

import math

from hytran.support.arrays import Floats

_WINDOW_STEPS = 20
_MAX_UNDAMPED_WINDOWS = 3
_MAX_DECAY_RATIO = 0.999
_DIVERGENCE_RATIO = 1e4
_ROUND_OFF = 1e-7


class StabilityMonitor:
    """Monitors the change of the flows from step to step.

    A stable run may oscillate, but the oscillation decays. An unstable run diverges, or oscillates without
    decay for three successive windows of 20 steps. `flow_scale` is a typical flow (lb/s).
    """

    def __init__(self, flow_scale: float) -> None:
        self._flow_scale = flow_scale
        self._steps = 0
        self._peak = 0.0
        self._least_peak = math.inf
        self._undamped_windows = 0
        self._previous: Floats | None = None
        self._oscillating = False

    def is_unstable(self, change: Floats, largest_change: float) -> bool:
        """Record one step's flow changes (lb/s), and return whether the run is now known to be unstable."""
        if self._previous is None:
            self._flow_scale += largest_change
            self._previous = change
        if not (largest_change <= _DIVERGENCE_RATIO * self._flow_scale < math.inf):
            return True
        self._steps += 1
        if largest_change > self._peak:
            self._peak = largest_change
        if self._steps % _WINDOW_STEPS > _WINDOW_STEPS - 4:
            self._oscillating |= bool(change @ self._previous < 0)
        elif self._steps % _WINDOW_STEPS == 0:
            self._close_window()
        self._previous = change
        return self._undamped_windows >= _MAX_UNDAMPED_WINDOWS

    def _close_window(self) -> None:
        if not self._oscillating or self._peak < _ROUND_OFF * self._flow_scale:
            self._undamped_windows, self._least_peak = 0, math.inf
        elif self._peak < _MAX_DECAY_RATIO * self._least_peak:
            self._undamped_windows, self._least_peak = 0, self._peak
        else:
            self._undamped_windows += 1
        self._peak, self._oscillating = 0.0, False
