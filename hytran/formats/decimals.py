"""Reading a decimal number in the middle of a text, without making a string of it."""

NOT_A_NUMBER = float("nan")

# A whole number below this, and a power of ten up to the other, are exact as floats.
_EXACT_MANTISSA = 9e15
_EXACT_POWER = 22


def is_digit(character: str) -> bool:
    """Return whether a character is one of 0 to 9."""
    return ord("0") <= ord(character) <= ord("9")


def read_decimal(text: str, start: int, end: int) -> float:
    """Return `float(text[start:end])` for a decimal such as -1.5 or 2e3, and NaN for anything else.

    When the digits and the power of ten are both exact, one division rounds correctly (Clinger's fast path).

    >>> read_decimal("a -1.25e1 b", 2, 9), read_decimal("1_000", 0, 5)
    (-12.5, nan)
    """
    if not 0 <= start < end <= len(text):
        return NOT_A_NUMBER
    at = start + 1 if text[start] in "+-" else start
    mantissa, divisor = 0.0, 1.0
    digits, decimals, past_point = 0, 0, False
    while at < end:
        character = text[at]
        if is_digit(character):
            mantissa = 10.0 * mantissa + (ord(character) - ord("0"))
            digits += 1
            if past_point:
                decimals += 1
                divisor *= 10.0
        elif character == "." and not past_point:
            past_point = True
        else:
            break
        at += 1
    if digits == 0 or (at < end and not _is_exponent(text, at, end)):
        return NOT_A_NUMBER
    if at < end or mantissa >= _EXACT_MANTISSA or decimals > _EXACT_POWER:
        return float(text[start:end])
    return -mantissa / divisor if text[start] == "-" else mantissa / divisor


def _is_exponent(text: str, start: int, end: int) -> bool:
    if text[start] not in "eE" or start + 1 == end:
        return False
    first = start + 2 if text[start + 1] in "+-" else start + 1
    at = first
    while at < end and is_digit(text[at]):
        at += 1
    return first < at == end
