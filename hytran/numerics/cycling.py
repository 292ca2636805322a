"""Detecting and breaking cycles in the statuses of pumps and valves.

A solver changes every status that the heads and flows call for. If the same set of statuses recurs, it
changes one at a time, as the active-set method for quadratic programs does.
"""

import numpy as np

from hytran.support.arrays import Bools, Floats

# Links in series reach zero flow together. This breaks the tie in favour of the valve that throttles them.
_THROTTLING_PREFERENCE = 0.999


class CycleDetector:
    """Counts how often each set of statuses has been visited.

    `cycles` is the greatest number of returns to any one set, and `visits` counts all visits.

    >>> detector = CycleDetector()
    >>> for statuses in (b"open", b"closed", b"open"):
    ...     detector.visit(statuses)
    >>> detector.cycles, detector.visits
    (1, 3)
    """

    def __init__(self) -> None:
        self.cycles = 0
        self.visits = 0
        self._returns: dict[bytes, int] = {}

    def visit(self, statuses: bytes) -> None:
        """Record a visit to a set of statuses, given as any bytes that identify it."""
        returns = self._returns[statuses] = self._returns.get(statuses, -1) + 1
        self.cycles = max(self.cycles, returns)
        self.visits += 1


def first_to_reach_bound(fractions: Floats, throttling: Bools) -> tuple[int, float]:
    """Return the link that reaches its flow bound first, and the fraction of the step at which it does.

    The step runs from the last feasible flows to the present ones. `fractions` is infinite for a link that
    stays within its bounds, and `throttling` marks the active pressure valves, which win a tie.

    >>> first_to_reach_bound(np.array([np.inf, 0.5, 0.5]), np.array([False, False, True]))
    (2, 0.4995)
    """
    fractions = np.where(throttling, fractions * _THROTTLING_PREFERENCE, fractions)
    return int(fractions.argmin()), float(fractions.min())
