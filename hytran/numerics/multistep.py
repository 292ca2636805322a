"""Backward differentiation formulas on uneven steps (Gear, 1971).

They are stable for stiff equations, and the algebraic equations beside them hold at every step.
"""

import math
from collections.abc import Sequence

import numpy as np

from hytran.support.arrays import Floats

HIGHEST_ORDER = 4


class History:
    """The last few values of a vector, the newest first."""

    def __init__(self, time: float, values: Floats) -> None:
        self._times, self._values = [time], [values]

    def __len__(self) -> int:
        return len(self._times)

    @property
    def order(self) -> int:
        """The highest whose error can be estimated, or 1."""
        return max(len(self) - 1, 1)

    def add(self, time: float, values: Floats, kept: int = HIGHEST_ORDER) -> None:
        """`kept` says how many of the earlier values still lie on one smooth curve with this one."""
        self._times, self._values = [time, *self._times[:kept]], [values, *self._values[:kept]]

    def formula(self, time: float, order: int) -> tuple[float, Floats]:
        """The span and base for which dy/dt = (y - base) / span at the new time."""
        times = self._times[:order]
        span = 1 / sum(1 / (time - past) for past in times)
        weights = [
            weight * span / (time - past) for weight, past in zip(_weights(times, time), times, strict=True)
        ]
        return span, self._combined(weights)

    def predicted(self, time: float, order: int) -> Floats:
        """Return the values at `time`, extrapolated by a polynomial of this order."""
        return self._combined(_weights(self._times[: order + 1], time))

    def error_share(self, time: float, order: int) -> float:
        """The step's error, as a share of its distance from the prediction. Zero if there is no telling."""
        return (time - self._times[0]) / (time - self._times[order]) if len(self) > order else 0.0

    def _combined(self, weights: Sequence[float]) -> Floats:
        """The weights sum to 1. Working from the newest value keeps a constant exactly constant."""
        newest, *older = self._values[: len(weights)]
        return newest + sum(
            (weight * (values - newest) for weight, values in zip(weights[1:], older, strict=True)),
            np.zeros(1),
        )


def _weights(times: Sequence[float], time: float) -> list[float]:
    """Lagrange's, for the polynomial through values at these times."""
    return [math.prod((time - other) / (own - other) for other in times if other != own) for own in times]
