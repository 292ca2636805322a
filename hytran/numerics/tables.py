"""Straight-line interpolation in tables of two or more points, whose end segments are extended."""

from bisect import bisect_right
from collections.abc import Sequence

import numpy as np

from hytran.support.views import FloatView, IntView


def interpolate(xs: Sequence[float], ys: Sequence[float], x: float) -> tuple[float, float]:
    """Return the value and the slope at x. The xs must rise.

    >>> interpolate([0.0, 2.0, 4.0], [1.0, 5.0, 6.0], 3.0)
    (5.5, 0.5)
    """
    right = bisect_right(xs, x, 1, len(xs) - 1)
    return _on_segment(xs[right - 1], ys[right - 1], xs[right], ys[right], x)


class Tables:
    """Many tables of (xs, ys) end to end, for compiled loops. One with under two points gives NaN."""

    def __init__(self, tables: Sequence[tuple[Sequence[float], Sequence[float]]]) -> None:
        bounds, all_xs, all_ys = [0], [], []  # type: ignore[var-annotated]
        for xs, ys in tables:
            if len(xs) != len(ys):
                raise ValueError("a table needs a y for each x")
            all_xs += xs
            all_ys += ys
            bounds.append(len(all_xs))
        self._bounds: IntView = np.array(bounds, dtype=np.intp)
        self._x: FloatView = np.array(all_xs, dtype=float)
        self._y: FloatView = np.array(all_ys, dtype=float)

    def has(self, table: int) -> bool:
        """Return whether a table has points to interpolate between."""
        return self._bounds[table + 1] - self._bounds[table] > 1

    def at(self, table: int, x: float) -> tuple[float, float]:
        """Return a table's value and slope at x."""
        if not self.has(table):
            return _NAN, _NAN
        right, last = self._bounds[table] + 1, self._bounds[table + 1] - 1
        while right < last and self._x[right] <= x:
            right += 1
        return _on_segment(self._x[right - 1], self._y[right - 1], self._x[right], self._y[right], x)


_NAN = float("nan")


def _on_segment(x0: float, y0: float, x1: float, y1: float, x: float) -> tuple[float, float]:
    slope = (y1 - y0) / (x1 - x0)
    return y0 + slope * (x - x0), slope
