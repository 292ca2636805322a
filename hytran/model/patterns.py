"""Time patterns, and the demands, heads and speeds that follow them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hytran.numerics.graph import sum_at
from hytran.support.arrays import Floats, Ints

NO_PATTERN = 0  # the position of a pattern that is always 1
STATISTICS = ("none", "average", "minimum", "maximum", "range")


class Times(NamedTuple):
    """EPANET's [TIMES] as a file gives them, in whole seconds. A run steps by `adjusted()`."""

    duration_s: int = 0
    hydraulic_step_s: int = 3600
    quality_step_s: int = 0
    rule_step_s: int = 0
    pattern_step_s: int = 3600
    pattern_start_s: int = 0
    report_step_s: int = 3600
    report_start_s: int = 0
    start_clock_time_s: int = 0
    statistic: str = "none"  # one of STATISTICS

    def adjusted(self) -> "Times":
        """Return the times as EPANET runs by them. Every step is then a second or more.

        The hydraulic step is at most the pattern and report steps. The quality and rule steps are at most the
        hydraulic step, and a tenth of it if they are 0. A report start after the end becomes 0.

        >>> times = Times(hydraulic_step_s=7200, report_step_s=1800).adjusted()
        >>> times.hydraulic_step_s, times.rule_step_s
        (1800, 180)
        """
        report_step_s = self.report_step_s or self.pattern_step_s
        step_s = min(self.hydraulic_step_s, self.pattern_step_s, report_step_s)
        tenth_s = max(step_s // 10, 1)
        return self._replace(
            hydraulic_step_s=step_s,
            quality_step_s=min(self.quality_step_s or tenth_s, step_s),
            rule_step_s=min(self.rule_step_s or tenth_s, step_s),
            report_step_s=report_step_s,
            report_start_s=self.report_start_s if self.report_start_s <= self.duration_s else 0,
        )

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

    @classmethod
    def constant(cls) -> "Patterns":
        """Return the patterns of a network that has none: only NO_PATTERN."""
        return cls(("",), np.arange(2), np.ones(1))

    def multipliers_of(self, pattern: int) -> Floats:
        """Return one pattern's multipliers."""
        return self.multipliers[self.bounds[pattern] : self.bounds[pattern + 1]]

    def in_period(self, period: int) -> Floats:
        """Return each pattern's multiplier in a period. A pattern repeats once it runs out."""
        starts, lengths = self._starts_and_lengths
        places: Ints = starts + period % lengths
        return self.multipliers[places]

    @cached_property
    def _starts_and_lengths(self) -> tuple[Ints, Ints]:
        return self.bounds[:-1], np.diff(self.bounds)


class Patterned(NamedTuple):
    """The nodes or links that follow a pattern, and the pattern of each."""

    elements: Ints
    patterns: Ints

    @classmethod
    def of(cls, pattern_of: Mapping[int, int]) -> "Patterned":
        """Return as arrays those of the nodes or links that have a pattern."""
        elements = [element for element, pattern in pattern_of.items() if pattern != NO_PATTERN]
        patterns = [pattern_of[element] for element in elements]
        return cls(np.array(elements, dtype=np.intp), np.array(patterns, dtype=np.intp))

    def by_element(self) -> dict[int, int]:
        """Return the pattern of each node or link that has one."""
        return dict(zip(self.elements.tolist(), self.patterns.tolist(), strict=True))


class DemandCategory(NamedTuple):
    """One of a junction's demands, as writers handle it. Its name may be ""."""

    base_m3_s: float
    pattern: int
    name: str


@dataclass(frozen=True, eq=False)
class Demands:
    """One entry for each demand category. Every junction has one or more, in the order of its file."""

    nodes: Ints
    base_m3_s: Floats
    patterns: Ints
    multiplier: float = 1.0

    def by_node(self, names: Mapping[tuple[int, int], str]) -> dict[int, list[DemandCategory]]:
        """Return each junction's categories. `names` are by node and then by place among its categories."""
        categories: dict[int, list[DemandCategory]] = {}
        columns = self.nodes.tolist(), self.base_m3_s.tolist(), self.patterns.tolist()
        for node, base_m3_s, pattern in zip(*columns, strict=True):
            own = categories.setdefault(node, [])
            own.append(DemandCategory(base_m3_s, pattern, names.get((node, len(own)), "")))
        return categories

    def base_totals(self, node_count: int) -> Floats:
        """Return each node's base demand (m3/s), summed over its categories."""
        return sum_at(self.nodes, self.base_m3_s, node_count)

    def positive_sum(self, multipliers: Floats) -> float:
        """Return the sum (m3/s) of the categories that draw water, which a rule calls the system's demand."""
        return float(np.maximum(self.base_m3_s * multipliers[self.patterns], 0.0).sum()) * self.multiplier

    def totals(self, multipliers: Floats, node_count: int) -> Floats:
        """Return each node's demand (m3/s), given each pattern's present multiplier."""
        return sum_at(self.nodes, self.base_m3_s * multipliers[self.patterns], node_count) * self.multiplier
