"""Time patterns, and the demands, heads and speeds that follow them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hytran.numerics.graph import sum_at
from hytran.support.arrays import Floats, Ints

NO_PATTERN = 0  # the position of a pattern that is always 1


class Times(NamedTuple):
    """EPANET's [TIMES], in whole seconds. A step of 0 stands for a tenth of the hydraulic step."""

    duration_s: int = 0
    hydraulic_step_s: int = 3600
    quality_step_s: int = 0
    rule_step_s: int = 0
    pattern_step_s: int = 3600
    pattern_start_s: int = 0
    report_step_s: int = 3600
    report_start_s: int = 0
    start_clock_time_s: int = 0

    def pattern_period(self, time_s: int) -> int:
        """Return the number of the pattern period, counted from 0, that holds a time of the run."""
        return (time_s + self.pattern_start_s) // self.pattern_step_s


@dataclass(frozen=True, eq=False)
class Patterns:
    """Every pattern's multipliers, end to end. Pattern `p` has those from `bounds[p]` to `bounds[p + 1]`.

    Each has at least one. A multiplier that could not be read is NaN, and is never that of time 0.
    """

    ids: tuple[str, ...]
    bounds: Ints
    multipliers: Floats

    def in_period(self, period: int) -> Floats:
        """Return each pattern's multiplier in a period. A pattern repeats once it runs out."""
        places: Ints = self.bounds[:-1] + period % np.diff(self.bounds)
        return self.multipliers[places]


class Patterned(NamedTuple):
    """The nodes or links that follow a pattern, and the pattern of each."""

    elements: Ints
    patterns: Ints


@dataclass(frozen=True, eq=False)
class Demands:
    """One entry for each demand category. Every junction has one or more, in the order of its file."""

    nodes: Ints
    base_m3_s: Floats
    patterns: Ints
    multiplier: float = 1.0

    def base_totals(self, node_count: int) -> Floats:
        """Return each node's base demand (m3/s), summed over its categories."""
        return sum_at(self.nodes, self.base_m3_s, node_count)

    def totals(self, multipliers: Floats, node_count: int) -> Floats:
        """Return each node's demand (m3/s), given each pattern's present multiplier."""
        return sum_at(self.nodes, self.base_m3_s * multipliers[self.patterns], node_count) * self.multiplier
