"""What the sources of a chemical add to the water that leaves their nodes."""

import numpy as np

from hytran.model.quality import LITRES_PER_M3, SourceType
from hytran.solvers.quality.plan import QualityPlan
from hytran.support.views import FloatView, IntView

_CONCENTRATION = SourceType.CONCENTRATION.value
_MASS = SourceType.MASS.value
_SETPOINT = SourceType.SETPOINT.value
_LITRES_PER_M3 = LITRES_PER_M3  # as a C number


class Sources:
    """The sources, each at the strength that its pattern gives it. `source_at` is -1 for a node with none."""

    def __init__(self, plan: QualityPlan) -> None:
        sources = plan.quality.sources if plan.quality.parameter == "chemical" else {}
        source_at = np.full(len(plan.initial_quality), -1, dtype=np.intp)
        source_at[list(sources)] = np.arange(len(sources))
        self.source_at: IntView = source_at
        self._type: IntView = np.array([source.type for source in sources.values()], dtype=np.intp)
        self._pattern: IntView = np.array([source.pattern for source in sources.values()], dtype=np.intp)
        self._base_strength: FloatView = np.array(
            [source.strength for source in sources.values()], dtype=float
        )
        self._strength: FloatView = np.zeros(len(sources))
        self._pattern_bounds: IntView = np.ascontiguousarray(plan.patterns.bounds, dtype=np.intp)
        self._multipliers: FloatView = np.ascontiguousarray(plan.patterns.multipliers, dtype=float)
        self._pattern_start_s, self._pattern_step_s = plan.times.pattern_start_s, plan.times.pattern_step_s

    def set_time(self, time_s: int) -> None:
        """Apply the patterns at a time of the run."""
        period = (time_s + self._pattern_start_s) // self._pattern_step_s
        for source in range(len(self._type)):
            first = self._pattern_bounds[self._pattern[source]]
            length = self._pattern_bounds[self._pattern[source] + 1] - first
            self._strength[source] = self._base_strength[source] * self._multipliers[first + period % length]

    def added(self, source: int, concentration: float, flow_out: float, external_flow: float) -> float:
        """Return what a source adds to a node's concentration.

        `flow_out` (m3/s) is all that leaves the node, and `external_flow` that part which is new to the network.
        """
        strength = self._strength[source]
        if self._type[source] == _CONCENTRATION:
            return strength * external_flow / flow_out
        if self._type[source] == _MASS:
            return strength / (flow_out * _LITRES_PER_M3)
        if self._type[source] == _SETPOINT:
            return max(strength - concentration, 0.0)
        return strength
