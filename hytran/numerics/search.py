"""Searches along a line."""

from collections.abc import Callable

_MAX_HALVINGS = 60
_MAX_ROOT_STEPS = 200


def damped_step_fraction(slope_at: Callable[[float], float], longest: float = 1.0) -> float:
    """Return the fraction of a Newton step to take: `longest`, halved while it goes far past the minimum.

    `slope_at(fraction)` is the slope, along the step, of the convex function that the step minimises.

    >>> damped_step_fraction(lambda fraction: fraction - 0.2)
    0.25
    """
    allowed = 0.5 * abs(slope_at(0.0))
    fraction = longest
    for _ in range(_MAX_HALVINGS):
        if slope_at(fraction) <= allowed:
            return fraction
        fraction /= 2
    return longest


def root_between(function: Callable[[float], float], low: float, high: float) -> float:
    """Return where a rising function crosses zero between two points, or the nearer point if it does not.

    It uses the Illinois method (Dowell and Jarratt, 1971), and stops at round-off.

    >>> round(root_between(lambda x: x * x - 2, 0.0, 2.0), 12)
    1.414213562373
    """
    at_low, at_high, side = function(low), function(high), 0
    if at_low >= 0 or at_high <= 0:
        return low if at_low >= 0 else high
    for _ in range(_MAX_ROOT_STEPS):
        middle = low + (high - low) * (at_low / (at_low - at_high))
        value = function(middle)
        if not low < middle < high or value == 0:
            break
        if value < 0:
            low, at_low, at_high, side = middle, value, at_high / (2 if side < 0 else 1), -1
        else:
            high, at_high, at_low, side = middle, value, at_low / (2 if side > 0 else 1), 1
    return middle
