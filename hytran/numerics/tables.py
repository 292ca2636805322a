"""Straight-line interpolation in a table."""

from bisect import bisect_right
from collections.abc import Sequence


def interpolate(xs: Sequence[float], ys: Sequence[float], x: float) -> tuple[float, float]:
    """The value and slope at x, for two or more rising xs. The end segments are extended."""
    right = bisect_right(xs, x, 1, len(xs) - 1)
    slope = (ys[right] - ys[right - 1]) / (xs[right] - xs[right - 1])
    return ys[right - 1] + slope * (x - xs[right - 1]), slope
