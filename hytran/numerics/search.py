"""Searches along a line."""

from collections.abc import Callable

_MOST_HALVINGS = 60


def damping(slope_at: Callable[[float], float], longest: float = 1.0) -> float:
    """The share of a Newton step to take: all of it, unless that goes far past the lowest point.

    `slope_at(share)` is the slope, along the step, of the convex function that the step minimises.
    """
    allowed = 0.5 * abs(slope_at(0.0))
    share = longest
    for _ in range(_MOST_HALVINGS):
        if slope_at(share) <= allowed:
            return share
        share /= 2
    return longest
