"""A quick x^a for one exponent that is used many times, as in Hazen-Williams friction."""

from functools import lru_cache

import numpy as np

from hytran.numerics import scalar
from hytran.support.views import FloatView

_INTERVALS = 1024  # of the mantissa, from 0 to 1
_MAX_BINARY_EXPONENT = 128
_SMALLEST = 1e-38
_LARGEST = 1e38


class FixedPower:
    """Raises positive numbers to one exponent from -0.9 to 2, with a relative error under 1e-15.

    With x = m 2^e, and c the centre of the table's interval that holds m, x^a = (2^e)^a c^a (1 + t)^a, where
    t = m/c - 1 is under 0.001. The first two factors are looked up, and the third is a binomial series.
    """

    def __init__(self, exponent: float) -> None:
        self.exponent = exponent
        centres = (np.arange(_INTERVALS) + 0.5) / _INTERVALS
        self._inverse_centres: FloatView = 1.0 / centres
        self._centre_powers: FloatView = centres**exponent
        octaves = 2.0 ** np.arange(-_MAX_BINARY_EXPONENT, _MAX_BINARY_EXPONENT + 1)
        self._octave_powers: FloatView = octaves**exponent
        self._second = exponent * (exponent - 1) / 2
        self._third = self._second * (exponent - 2) / 3
        self._fourth = self._third * (exponent - 3) / 4

    def of(self, x: float) -> float:
        """Return x to this power.

        >>> round(float(FixedPower(0.5).of(6.25)), 14)
        2.5
        """
        if not _SMALLEST < x < _LARGEST:
            return scalar.power(x, self.exponent)
        mantissa = scalar.binary_mantissa(x)
        interval = int(mantissa * _INTERVALS)
        t = mantissa * self._inverse_centres[interval] - 1.0
        series = 1.0 + t * (self.exponent + t * (self._second + t * (self._third + t * self._fourth)))
        octave = scalar.binary_exponent(x) + _MAX_BINARY_EXPONENT
        return self._octave_powers[octave] * self._centre_powers[interval] * series

    def of_each(self, values: FloatView, powers: FloatView) -> None:
        """Fill in the power of each value. In one loop, the processor works on several at a time."""
        for index in range(len(values)):
            powers[index] = self.of(values[index])


@lru_cache(maxsize=8)
def fixed_power(exponent: float) -> FixedPower:
    """Return the `FixedPower` for this exponent, whose tables are built once."""
    return FixedPower(exponent)
