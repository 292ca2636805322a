"""The volume of a tank at a level, and when it is full or empty."""

import numpy as np

from hytran.model.network import Network
from hytran.numerics.tables import Tables
from hytran.physics.pipe import pipe_area
from hytran.support.views import BoolView, FloatView, IntView

# As in EPANET 2.3, a tank starts full or empty only if its level is at the limit itself.
LEVEL_ROUND_OFF_M = 1e-9


class Tanks:
    """A network's tanks, numbered in the order of `Nodes.tanks`. Levels are above the node's elevation."""

    def __init__(self, network: Network) -> None:
        nodes = np.array(list(network.nodes.tanks), dtype=np.intp)
        tanks = list(network.nodes.tanks.values())
        self.count = len(tanks)
        self.nodes: IntView = nodes
        self.elevation_m: FloatView = network.nodes.elevation_m[nodes]
        self.initial_level_m: FloatView = network.nodes.fixed[nodes] - network.nodes.elevation_m[nodes]
        self.min_level_m: FloatView = np.array([tank.min_level_m for tank in tanks], dtype=float)
        self.max_level_m: FloatView = np.array([tank.max_level_m for tank in tanks], dtype=float)
        self.overflows: BoolView = np.array([tank.overflows for tank in tanks], dtype=bool)
        self._area_m2: FloatView = pipe_area(np.array([tank.diameter_m for tank in tanks], dtype=float))
        curves = [tank.volumes or ((), ()) for tank in tanks]
        self._volume_curves = Tables(curves)
        self._level_curves = Tables([(volumes, levels) for levels, volumes in curves])

    def volume_m3(self, tank: int, level_m: float) -> float:
        """Return the volume below a level: a cylinder's from its elevation, or else its curve's."""
        if self._volume_curves.has(tank):
            return self._volume_curves.at(tank, level_m)[0]
        return self._area_m2[tank] * level_m

    def level_and_rise(self, tank: int, volume_m3: float) -> tuple[float, float]:
        """Return the level (m) at a volume, and its rise for each m3 more."""
        if self._level_curves.has(tank):
            return self._level_curves.at(tank, volume_m3)
        return volume_m3 / self._area_m2[tank], 1.0 / self._area_m2[tank]

    def is_full(self, tank: int, level_m: float, margin_m: float) -> bool:
        """Return whether a tank can take no more, being within a margin of its top and unable to overflow."""
        return level_m >= self.max_level_m[tank] - margin_m and not self.overflows[tank]

    def is_empty(self, tank: int, level_m: float, margin_m: float) -> bool:
        """Return whether a tank can give no more, being within a margin of its minimum level."""
        return level_m <= self.min_level_m[tank] + margin_m
