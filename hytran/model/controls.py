"""EPANET's simple controls, which set a link at a time, or when a level or a pressure passes a threshold."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from hytran.support.arrays import Bools, Floats, Ints

DAY_S = 86400
NO_NODE = -1

_ROUND_OFF_M = 1e-9
_COLUMN_TYPES = (np.intp, bool, np.float64, np.intp, np.intp, bool, np.float64, bool, np.intp)


class Trigger(IntEnum):
    """What a control watches, and what its `threshold` then is."""

    TIME = 0  # seconds from the start of the run
    CLOCK_TIME = 1  # seconds from midnight
    LEVEL = 2  # of a tank or reservoir, in m above its elevation
    PRESSURE = 3  # of a junction, in m of head


class SimpleControl(NamedTuple):
    """One control, as readers and writers handle it. The fields are those of `SimpleControls`."""

    link: int
    closed: bool
    setting: float
    trigger: int
    node: int
    above: bool
    threshold: float
    enabled: bool
    line: int


@dataclass(frozen=True, eq=False)
class SimpleControls:
    """One entry for each control, in the order of the file. Of those that act together, the last wins."""

    links: Ints
    closed: Bools
    setting: Floats  # as in `Links.setting`
    trigger: Ints
    nodes: Ints  # NO_NODE for a timed control
    above: Bools
    threshold: Floats
    enabled: Bools
    lines: Ints  # in the file

    @classmethod
    def of(cls, controls: Sequence[tuple[float, ...]] = ()) -> "SimpleControls":
        """Return these controls as arrays. Each is a `SimpleControl`, or a plain tuple of its fields."""
        columns = zip(*controls, strict=True) if controls else [()] * len(_COLUMN_TYPES)
        return cls(*(np.array(column, kind) for column, kind in zip(columns, _COLUMN_TYPES, strict=True)))

    def __iter__(self) -> Iterator[SimpleControl]:
        return map(SimpleControl, *(column.tolist() for column in vars(self).values()))

    def due(self, time_s: int, start_clock_time_s: int) -> Bools:
        """Return which controls are timed to act at this second of the run."""
        clock_time_s = (time_s + start_clock_time_s) % DAY_S
        by_timer = (self.trigger == Trigger.TIME.value) & (self.threshold == time_s)
        by_clock = (self.trigger == Trigger.CLOCK_TIME.value) & (self.threshold == clock_time_s)
        due: Bools = self.enabled & (by_timer | by_clock)
        return due

    def met_by_levels(self, level_m: Floats, is_tank: Bools) -> Bools:
        """Return which controls on levels act, given every node's level.

        EPANET compares stored volumes. A reservoir's is zero at any level, so its controls always act.
        """
        excess_m = level_m[self.nodes] - self.threshold
        passed = np.where(self.above, excess_m, -excess_m) >= -_ROUND_OFF_M
        met: Bools = self.enabled & (self.trigger == Trigger.LEVEL.value) & (passed | ~is_tank[self.nodes])
        return met
