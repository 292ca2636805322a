"""Reading a decimal number in the middle of a text's bytes, without making a string of it."""

NOT_A_NUMBER = float("nan")

# A whole number of up to this many digits is exact as a float, and so is a power of ten that divides it.
_MAX_EXACT_DIGITS = 15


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
    mantissa, divisor = 0.0, 1.0
    digits, past_point = 0, False
    while at < end:
        code = codes[at]
        if is_digit(code):
            mantissa = 10.0 * mantissa + (code - ord("0"))
            digits += 1
            if past_point:
                divisor *= 10.0
        elif code == ord(".") and not past_point:
            past_point = True
        else:
            break
        at += 1
    if digits == 0 or (at < end and not _is_exponent(codes, at, end)):
        return NOT_A_NUMBER
    if at < end or digits > _MAX_EXACT_DIGITS:
        return float(codes[start:end])
    return -mantissa / divisor if codes[start] == ord("-") else mantissa / divisor


def _is_exponent(codes: bytes, start: int, end: int) -> bool:
    if (codes[start] != ord("e") and codes[start] != ord("E")) or start + 1 == end:
        return False
    first = start + 2 if is_sign(codes[start + 1]) else start + 1
    at = first
    while at < end and is_digit(codes[at]):
        at += 1
    return first < at == end
