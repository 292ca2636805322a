"""The numbers in a line of a listing, and how far two may differ."""

import math
import re
from typing import NamedTuple

ROUND_OFF = 1e-8

# An exponent may be written E+03, E 03, D+2, or with three digits and no letter. Stars, NaN and
# Infinity stand where a number should.
_NUMBER = re.compile(
    r"([-+]?(?:\d?\.\d+[-+]\d{3}(?![\d.])|(?:\d+\.\d*|\.\d+)(?:[EeDd](?:[-+]?\d{1,3}| \d\d)(?![\d.]))?"
    r"|\d+(?:[Ee][-+]\d\d\d?(?![\d.]))?|Inf(?:inity)?\b)|\*{3,}|NaN)",
    re.ASCII,
)
_PARTS = re.compile(r"([-+]?\d*)(?:\.(\d*))?(?:[EeDd] ?([-+]?\d+)|([-+]\d+))?", re.ASCII)
_INTEGER = re.compile(r"[-+]?\d+", re.ASCII)
_BARE_ZERO = re.compile(r"[-+]?(0?\.0|0\.)")


class Tolerance(NamedTuple):
    """How far a real number may differ: relatively, absolutely, or as a fraction of its quantity's largest.

    If none is given, it may differ by one unit in its last printed place, or by round-off.
    """

    rtol: float | None = None
    atol: float | None = None
    of_largest: float | None = None

    def allowed(self, expected: str, largest: float = 0.0) -> float:
        """Return the difference allowed from `expected`, in its unit.

        `largest` is the quantity's largest magnitude.
        """
        if self == _DEFAULT:
            return max(last_place(expected), ROUND_OFF)
        absolute = ROUND_OFF if self.atol is None else self.atol
        return max(absolute, (self.rtol or 0.0) * abs(value_of(expected)), (self.of_largest or 0.0) * largest)


_DEFAULT = Tolerance()


def split_line(line: str) -> list[str]:
    """Return text and numbers alternately. The first and last items are text, which may be empty."""
    return _NUMBER.split(line)


def is_integer(number: str) -> bool:
    """Return whether the number is printed with no point and no exponent."""
    return _INTEGER.fullmatch(number) is not None


def is_bare_zero(number: str, other: str) -> bool:
    """Return whether `number` is the 0.0 that IBM's Fortran prints for an exact zero in an E field.

    The field is known to be one because `other`, which stands in its place, has an exponent.
    """
    if not _BARE_ZERO.fullmatch(number):
        return False
    match = _PARTS.fullmatch(other)
    return bool(match and (match[3] or match[4]))


def value_of(number: str) -> float:
    """Return the value of a number as Fortran prints it, or NaN for a field of stars."""
    try:
        return float(number)
    except ValueError:
        match = _PARTS.fullmatch(number)
        if not match or not (match[1].strip("+-") or match[2]):
            return math.nan
        return float(f"{match[1]}.{match[2] or 0}e{match[3] or match[4] or 0}")


def last_place(number: str) -> float:
    """Return the value of one unit in the last printed digit, or 0 for a zero with an exponent."""
    match = _PARTS.fullmatch(number)
    if not match or ((match[3] or match[4]) and value_of(number) == 0):
        return 0.0
    return float(f"1e{int((match[3] or match[4] or '0')[:6]) - len(match[2] or '')}")


def exceeds(deviation: float, allowed: float, size: float) -> bool:
    """Return whether a deviation is NaN or more than is allowed.

    Decimal fractions are inexact in binary, so the limit includes the round-off of a number of magnitude
    `size`.
    """
    limit = allowed + 4e-16 * size if allowed > 0 else allowed
    return deviation != 0 and not deviation <= limit < math.inf
