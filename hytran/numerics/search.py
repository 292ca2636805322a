"""Searches along a line."""

from collections.abc import Callable

_MOST_HALVINGS = 60
_MOST_ROOT_STEPS = 200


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


def root_between(function: Callable[[float], float], low: float, high: float) -> float:
    """Where a rising function crosses zero between two points, to round-off (the Illinois method)."""
    at_low, at_high, side = function(low), function(high), 0
    if at_low >= 0 or at_high <= 0:
        return low if at_low >= 0 else high
    for _ in range(_MOST_ROOT_STEPS):
        middle = low + (high - low) * (at_low / (at_low - at_high))
        value = function(middle)
        if not low < middle < high or value == 0:
            break
        if value < 0:
            low, at_low, at_high, side = middle, value, at_high / (2 if side < 0 else 1), -1
        else:
            high, at_high, at_low, side = middle, value, at_low / (2 if side > 0 else 1), 1
    return middle
