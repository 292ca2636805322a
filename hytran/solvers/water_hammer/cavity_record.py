"""When cavities open, and how large they grow."""

import numpy as np

from hytran.support.views import FloatView


class CavityRecord:
    """For each of `count` places, the time of its first cavity (NaN if none) and its largest volume."""

    def __init__(self, count: int) -> None:
        self.first_time_s: FloatView = np.full(count, np.nan)
        self.largest_m3: FloatView = np.zeros(count)

    def update(self, place: int, time_s: float, volume_m3: float) -> None:
        """Take account of a cavity that is open now."""
        if volume_m3 > self.largest_m3[place]:
            if self.largest_m3[place] == 0:
                self.first_time_s[place] = time_s
            self.largest_m3[place] = volume_m3
