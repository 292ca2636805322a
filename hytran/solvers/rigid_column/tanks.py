"""The tanks of a transient. Each one's state is the volume that it has gained since the start."""

import numpy as np

from hytran.model.network import EPANET_HEAD_TOLERANCE_M, Network
from hytran.model.tanks import LEVEL_ROUND_OFF_M
from hytran.numerics.tables import interpolate
from hytran.physics.pipe import area_m2
from hytran.support.arrays import Floats

# Without a dead band, a full tank that also drains would shut and reopen its inlet without end.
_DEAD_BAND_SHARE = 0.02
_WIDEST_DEAD_BAND_M = 0.1


class Tanks:
    def __init__(self, network: Network) -> None:
        nodes = network.nodes
        self.nodes = np.array(list(nodes.tanks), dtype=np.intp)
        tanks = list(nodes.tanks.values())
        self._bottom_m = nodes.elevation_m[self.nodes]
        self._first_level_m = nodes.fixed[self.nodes] - self._bottom_m
        self._area_m2 = area_m2(np.array([tank.diameter_m if not tank.volumes else 1.0 for tank in tanks]))
        self._curves = {
            at: (tank.volumes, tank.volumes.at(self._first_level_m[at])[0])
            for at, tank in enumerate(tanks)
            if tank.volumes
        }
        self._least_m = np.array([tank.min_level_m for tank in tanks])
        self._greatest_m = np.array([tank.max_level_m for tank in tanks])
        self._overflows = np.array([tank.overflows for tank in tanks], dtype=bool)
        self._brim_m3 = (self._greatest_m - self._first_level_m) * self._area_m2
        for at, (volumes, first_m3) in self._curves.items():
            self._brim_m3[at] = volumes.at(self._greatest_m[at])[0] - first_m3
        self._brim_m3[~self._overflows] = np.inf
        self._dead_band_m = np.minimum(
            _DEAD_BAND_SHARE * (self._greatest_m - self._least_m), _WIDEST_DEAD_BAND_M
        )
        self.full, self.empty = np.zeros((2, len(tanks)), dtype=bool)
        self._last_level_m = self._first_level_m
        self.update_limits(np.zeros(len(tanks)))

    def heads(self, gain_m3: Floats) -> tuple[Floats, Floats]:
        """Each one's head in m, and its rise for each m3 more."""
        level_m, rise = self._levels(self.kept(gain_m3))
        return self._bottom_m + level_m, rise * (gain_m3 < self._brim_m3)

    def kept(self, gain_m3: Floats) -> Floats:
        """What is left once any overflow has gone."""
        return np.where(gain_m3 < self._brim_m3, gain_m3, self._brim_m3)

    def share_within_limits(self, before_m3: Floats, after_m3: Floats) -> float:
        """How much of a step can be taken before a tank fills or empties."""
        before_m, after_m = (self._levels(self.kept(gain))[0] for gain in (before_m3, after_m3))
        bounded_m = np.clip(
            after_m, np.minimum(self._least_m, before_m), np.maximum(self._greatest_m, before_m)
        )
        beyond = np.abs(after_m - bounded_m) > EPANET_HEAD_TOLERANCE_M / 2
        return float(((bounded_m - before_m)[beyond] / (after_m - before_m)[beyond]).min(initial=1.0))

    def update_limits(self, gain_m3: Floats) -> None:
        """Set `full` and `empty`. A level has reached a limit once it has moved to within a small margin."""
        level_m = self._levels(gain_m3)[0]
        reopening_m = EPANET_HEAD_TOLERANCE_M + self._dead_band_m
        below_top_m = np.where(level_m > self._last_level_m, EPANET_HEAD_TOLERANCE_M, LEVEL_ROUND_OFF_M)
        above_bottom_m = np.where(level_m < self._last_level_m, EPANET_HEAD_TOLERANCE_M, LEVEL_ROUND_OFF_M)
        self.full = ~self._overflows & (
            level_m >= self._greatest_m - np.where(self.full, reopening_m, below_top_m)
        )
        self.empty = level_m <= self._least_m + np.where(self.empty, reopening_m, above_bottom_m)
        self._last_level_m = level_m

    def _levels(self, gain_m3: Floats) -> tuple[Floats, Floats]:
        level_m, rise = self._first_level_m + gain_m3 / self._area_m2, 1 / self._area_m2
        for at, ((levels_m, volumes_m3), first_m3) in self._curves.items():
            level, rise[at] = interpolate(volumes_m3, levels_m, first_m3 + gain_m3[at])
            level_m[at] = level if gain_m3[at] else self._first_level_m[at]
        return level_m, rise
