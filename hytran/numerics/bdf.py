"""Backward differentiation formulas (BDF) on uneven steps (Gear, 1971).

They are stable for stiff equations, and any algebraic equations beside those hold at every step.
"""

import numpy as np

from hytran.support.views import FloatView

MAX_ORDER = 4


class BdfHistory:
    """The last `count` values of a vector y, from which a step to a new time is posed.

    An `order` is from 1 to `max_order()`, and every array must have the `size` of y.

    >>> history, term = BdfHistory(1), np.zeros(1)
    >>> history.restart(0.0, np.array([1.0]))
    >>> history.add(3.0, np.array([4.0]))
    >>> float(history.coefficients(6.0, 2, term)), term.tolist()  # 2h/3, and (4 y1 - y0)/3
    (2.0, [5.0])
    """

    def __init__(self, size: int) -> None:
        self.size, self.count = size, 0
        self._capacity, self._newest = MAX_ORDER + 1, 0
        self._times: FloatView = np.zeros(self._capacity)  # the newest first
        self._values: FloatView = np.zeros(self._capacity * size)  # a ring of rows
        self._weights: FloatView = np.zeros(self._capacity)

    def restart(self, time: float, values: FloatView) -> None:
        """Forget the past, and start from these values."""
        self.count = 0
        self.add(time, values)

    def add(self, time: float, values: FloatView) -> None:
        """Add the values at the end of a step."""
        self.count = min(self.count + 1, self._capacity)
        self._newest = (self._newest + self._capacity - 1) % self._capacity
        for age in range(self._capacity - 1, 0, -1):
            self._times[age] = self._times[age - 1]
        self._times[0] = time
        first = self._row_start(0)
        for index in range(self.size):
            self._values[first + index] = values[index]

    def keep_newest(self, count: int) -> None:
        """Forget all but the newest values, because the older ones do not lie on one smooth curve with them."""
        self.count = min(self.count, count)

    def max_order(self) -> int:
        """Return the highest order whose error can be estimated, or 1."""
        return max(self.count - 1, 1)

    def coefficients(self, time: float, order: int, history_term: FloatView) -> float:
        """Return h_beta and fill in `history_term`, so that dy/dt = (y - history_term) / h_beta at `time`."""
        total = 0.0
        for age in range(order):
            total += 1 / (time - self._times[age])
        h_beta = 1 / total
        self._set_lagrange_weights(time, order)
        for age in range(order):
            self._weights[age] *= h_beta / (time - self._times[age])
        self._combine(order, history_term)
        return h_beta

    def predict(self, time: float, order: int, prediction: FloatView) -> None:
        """Fill in `prediction` by extrapolating a polynomial of this order."""
        count = min(order + 1, self.count)
        self._set_lagrange_weights(time, count)
        self._combine(count, prediction)

    def error_factor(self, time: float, order: int) -> float:
        """Return a step's error over its distance from the prediction, or 0 if too few values are known."""
        return (time - self._times[0]) / (time - self._times[order]) if self.count > order else 0.0

    def _row_start(self, age: int) -> int:
        return (self._newest + age) % self._capacity * self.size

    def _set_lagrange_weights(self, time: float, count: int) -> None:
        for age in range(count):
            self._weights[age] = 1.0
            for other in range(count):
                if other != age:
                    self._weights[age] *= (time - self._times[other]) / (
                        self._times[age] - self._times[other]
                    )

    def _combine(self, count: int, result: FloatView) -> None:
        """The weights sum to 1. Working from the newest value keeps a constant exactly constant."""
        values, newest, size = self._values, self._row_start(0), self.size
        for index in range(size):
            result[index] = values[newest + index]
        for age in range(1, count):
            weight, older = self._weights[age], self._row_start(age)
            for index in range(size):
                result[index] += weight * (values[older + index] - values[newest + index])
