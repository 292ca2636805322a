"""The tanks of a transient. Each one's state is the volume that it has gained since time 0."""

import numpy as np

from hytran.model.network import EPANET_HEAD_TOLERANCE_M, Network
from hytran.model.tanks import LEVEL_ROUND_OFF_M, Tanks
from hytran.numerics import scalar
from hytran.support.views import BoolView, FloatView

_LEVEL_MARGIN_M = EPANET_HEAD_TOLERANCE_M
_LEVEL_ROUND_OFF_M = LEVEL_ROUND_OFF_M
# Without a dead band, a full tank that also drains would shut and reopen its inlet without end.
_DEAD_BAND_SHARE = 0.02
_MAX_DEAD_BAND_M = 0.1


class TankLevels:
    """Which tanks are full or empty, and when each first became so during the run (s), or NaN."""

    def __init__(self, network: Network) -> None:
        self.tanks = tanks = Tanks(network)
        self._first_volume_m3: FloatView = np.zeros(tanks.count)
        self._last_level_m: FloatView = np.array(tanks.initial_level_m)
        self.brim_gain_m3: FloatView = np.full(tanks.count, np.inf)  # beyond which it overflows
        self.is_full: BoolView = np.zeros(tanks.count, dtype=bool)
        self.is_empty: BoolView = np.zeros(tanks.count, dtype=bool)
        self.full_time_s: FloatView = np.full(tanks.count, np.nan)
        self.empty_time_s: FloatView = np.full(tanks.count, np.nan)
        for tank in range(tanks.count):
            self._first_volume_m3[tank] = tanks.volume_m3(tank, tanks.initial_level_m[tank])
            if tanks.overflows[tank]:
                brim_m3 = tanks.volume_m3(tank, tanks.max_level_m[tank])
                self.brim_gain_m3[tank] = brim_m3 - self._first_volume_m3[tank]
            self.update_limits(tank, np.nan, 0.0)

    def head_and_rise(self, tank: int, gain_m3: float) -> tuple[float, float]:
        """Return a tank's head (m), and its rise for each m3 more, as if it could not overflow."""
        level_m, rise = self._level_and_rise(tank, gain_m3)
        return self.tanks.elevation_m[tank] + level_m, rise

    def update_limits(self, tank: int, time_s: float, gain_m3: float) -> None:
        """Set `is_full` and `is_empty`. A level has reached a limit once it has moved to within a small margin."""
        tanks, level_m = self.tanks, self._level_and_rise(tank, gain_m3)[0]
        dead_band_m = min(
            _DEAD_BAND_SHARE * (tanks.max_level_m[tank] - tanks.min_level_m[tank]), _MAX_DEAD_BAND_M
        )
        below_top_m = _LEVEL_MARGIN_M if level_m > self._last_level_m[tank] else _LEVEL_ROUND_OFF_M
        above_bottom_m = _LEVEL_MARGIN_M if level_m < self._last_level_m[tank] else _LEVEL_ROUND_OFF_M
        was_full, was_empty = self.is_full[tank], self.is_empty[tank]
        reopening_m = _LEVEL_MARGIN_M + dead_band_m
        self.is_full[tank] = tanks.is_full(tank, level_m, reopening_m if was_full else below_top_m)
        self.is_empty[tank] = tanks.is_empty(tank, level_m, reopening_m if was_empty else above_bottom_m)
        self._last_level_m[tank] = level_m
        if self.is_full[tank] and not was_full and scalar.is_nan(self.full_time_s[tank]):
            self.full_time_s[tank] = time_s
        if self.is_empty[tank] and not was_empty and scalar.is_nan(self.empty_time_s[tank]):
            self.empty_time_s[tank] = time_s

    def share_within_limits(self, tank: int, before_m3: float, after_m3: float) -> float:
        """Return how much of a change in a tank's gain can be made before it is full or empty, from 0 to 1."""
        before_m, after_m = self._level_and_rise(tank, before_m3)[0], self._level_and_rise(tank, after_m3)[0]
        lowest_m, highest_m = (
            min(self.tanks.min_level_m[tank], before_m),
            max(self.tanks.max_level_m[tank], before_m),
        )
        bounded_m = min(max(after_m, lowest_m), highest_m)
        if abs(after_m - bounded_m) > _LEVEL_MARGIN_M / 2:
            return (bounded_m - before_m) / (after_m - before_m)
        return 1.0

    def limits_reached(self) -> list[tuple[float, int, str]]:
        """Return the time, the node, and "full" or "empty", for each tank that became so, in order of time."""
        reached = []
        for tank in range(self.tanks.count):
            if not scalar.is_nan(self.full_time_s[tank]):
                reached.append((self.full_time_s[tank], self.tanks.nodes[tank], "full"))
            if not scalar.is_nan(self.empty_time_s[tank]):
                reached.append((self.empty_time_s[tank], self.tanks.nodes[tank], "empty"))
        return sorted(reached)

    def _level_and_rise(self, tank: int, gain_m3: float) -> tuple[float, float]:
        level_m, rise = self.tanks.level_and_rise(tank, self._first_volume_m3[tank] + gain_m3)
        return self.tanks.initial_level_m[tank] if gain_m3 == 0 else level_m, rise
