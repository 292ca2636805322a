"""The quick power function, against 40-digit decimal arithmetic."""

import math
from decimal import Context, Decimal

import numpy as np
import pytest

from hytran.numerics.fixed_power import fixed_power

# The ends of the table's intervals are the worst points for the series.
EDGES = [0.5, math.nextafter(0.5 + 1 / 1024, 0), math.nextafter(1, 0), 1.0]
BEYOND_THE_TABLE = [1e-150, 1e-39, 1e-38, 1.1e-38, 0.9e38, 1e38, 1e39, 1e150]


@pytest.mark.parametrize("exponent", [0.852, 1.852, 0.333, -0.9, 2.0, -2.0, 0.0])
def test_the_error_is_rounding(exponent):
    points = [*EDGES, *BEYOND_THE_TABLE, *10 ** np.random.default_rng(0).uniform(-38, 38, 200)]
    allowed = 6e-15 if exponent == -2 else 1e-15  # the first term left out of the series is largest at -2
    expected = [float(Context(40).power(Decimal(x), Decimal(exponent))) for x in points]
    assert [fixed_power(exponent).of(x) for x in points] == pytest.approx(expected, rel=allowed, abs=0)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_numbers_that_are_not_in_the_table_read_no_memory():
    power = fixed_power(0.852)
    values = [power.of(x) for x in (0.0, math.inf, math.nan, -1.0)]
    assert values == pytest.approx([0, math.inf, math.nan, math.nan], nan_ok=True)
