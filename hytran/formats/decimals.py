"""Reading a decimal number in the middle of a text's bytes, without making a string of it."""

NOT_A_NUMBER = float("nan")

_MAX_DIGITS = 18  # that fit a 64-bit integer; a power of ten that divides them is exact as a float
_MAX_EXACT_INTEGER = 9_007_199_254_740_992  # 2^53
_HALVING_FACTOR = 134_217_729.0  # 2^27 + 1


def as_codes(text: str) -> bytes:
    """Return one byte for each character, with "?" for those outside ASCII. Compiled loops index bytes faster."""
    return text.encode("ascii", "replace")


def is_digit(code: int) -> bool:
    """Return whether a byte is one of 0 to 9."""
    return ord("0") <= code <= ord("9")


def is_sign(code: int) -> bool:
    """Return whether a byte is + or -."""
    return code == ord("+") or code == ord("-")


def read_decimal(codes: bytes, start: int, end: int) -> float:
    """Return `float(codes[start:end])` for a decimal such as -1.5 or 2e3, and NaN for anything else.

    When the digits and the power of ten are both exact, one division rounds correctly.

    >>> read_decimal(b"a -1.25e1 b", 2, 9), read_decimal(b"1_000", 0, 5)
    (-12.5, nan)
    """
    if not 0 <= start < end <= len(codes):
        return NOT_A_NUMBER
    at = start + 1 if is_sign(codes[start]) else start
    mantissa, divisor = 0, 1.0
    digits, past_point = 0, False
    while at < end:
        code = codes[at]
        if is_digit(code):
            digits += 1
            if digits <= _MAX_DIGITS:
                mantissa = 10 * mantissa + (code - ord("0"))
            if past_point:
                divisor *= 10.0
        elif code == ord(".") and not past_point:
            past_point = True
        else:
            break
        at += 1
    if digits == 0 or (at < end and not _is_exponent(codes, at, end)):
        return NOT_A_NUMBER
    if at < end or digits > _MAX_DIGITS:
        return float(codes[start:end])
    size = mantissa / divisor if mantissa <= _MAX_EXACT_INTEGER else _long_quotient(mantissa, divisor)
    return -size if codes[start] == ord("-") else size


def _long_quotient(mantissa: int, divisor: float) -> float:
    """Return the float nearest to a whole number over a power of ten.

    Programs often write 17 digits, which a float cannot hold, so the quotient is corrected by its exact remainder.
    """
    rounded = float(mantissa)
    quotient = rounded / divisor
    whole = int(rounded)
    remainder = rounded - quotient * divisor - _product_error(quotient, divisor) + (mantissa - whole)
    return quotient + remainder / divisor


def _product_error(a: float, b: float) -> float:
    """Return exactly what rounding takes from a * b. As in Dekker's method, products of halves need no rounding."""
    a_high, b_high = _high_half(a), _high_half(b)
    a_low, b_low = a - a_high, b - b_high
    return a_high * b_high - a * b + a_high * b_low + a_low * b_high + a_low * b_low


def _high_half(value: float) -> float:
    """Return the value rounded to 26 bits."""
    scaled = _HALVING_FACTOR * value
    return scaled - (scaled - value)


def _is_exponent(codes: bytes, start: int, end: int) -> bool:
    if (codes[start] != ord("e") and codes[start] != ord("E")) or start + 1 == end:
        return False
    first = start + 2 if is_sign(codes[start + 1]) else start + 1
    at = first
    while at < end and is_digit(codes[at]):
        at += 1
    return first < at == end
