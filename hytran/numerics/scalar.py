"""Functions of one number for compiled loops. Like those of C, they return NaN or infinity and never raise.

This module is never compiled. In a compiled caller, `scalar.pxd` puts the C library's functions in its place.
"""

import math

import numpy as np


def sqrt(x: float) -> float:
    """Return the square root, or NaN for a negative number."""
    return np.sqrt(x)  # type: ignore[no-any-return]


def log(x: float) -> float:
    """Return the natural logarithm: -inf at zero, and NaN below."""
    return np.log(x)  # type: ignore[no-any-return]


def exp(x: float) -> float:
    """Return e to the power x, or inf on overflow."""
    return np.exp(x)  # type: ignore[no-any-return]


def power(x: float, exponent: float) -> float:
    """Return x to the power `exponent`: inf on overflow, and NaN for a fractional power of a negative x."""
    return np.float64(x) ** exponent


def is_nan(x: float) -> bool:
    """Return whether x is NaN."""
    return math.isnan(x)


def is_finite(x: float) -> bool:
    """Return whether x is neither infinite nor NaN."""
    return math.isfinite(x)


def binary_exponent(x: float) -> int:
    """Return e in x = m 2^e with 0.5 <= m < 1, for a positive, normal and finite x."""
    return math.frexp(x)[1]


def binary_mantissa(x: float) -> float:
    """Return m in x = m 2^e with 0.5 <= m < 1, for a positive, normal and finite x."""
    return math.frexp(x)[0]


def check_signals() -> None:
    """Let Ctrl-C interrupt a compiled loop. The interpreter needs no such call."""
