"""Fortran's rules for printing E, F, I and A fields, and carriage control.

Zero is printed without a sign, as the old machines did.
"""

import math

_POWERS = {f"e{power:+03d}": f"E{power + 1:+03d}" for power in range(-99, 99)}
_MOVEMENTS = {"1": "\f", "0": "\n", "-": "\n\n"}


def e_field(value: float, width: int, decimals: int) -> str:
    """Return the value in Ew.d format. A three-digit exponent takes the place of the E.

    >>> e_field(123.4567, 14, 7)
    ' 0.1234567E+03'
    """
    if not math.isfinite(value):
        return _not_finite(value, width)
    mantissa, _, power = f"{abs(value):.{decimals - 1}e}".partition("e")
    exponent = int(power) + 1 if value else 0
    letter = "E" if -100 < exponent < 100 else ""
    return _fitted(f"{'-0.' if value < 0 else '0.'}{mantissa[0]}{mantissa[2:]}{letter}{exponent:+03d}", width)


def e_fields(values: list[float], width: int, decimals: int) -> list[str]:
    """Return `e_field` of each value. This is faster when the width is `decimals` + 7, as in E14.7."""
    powers = _POWERS if width == decimals + 7 and decimals > 1 else {}
    texts, end = ((f"% .{decimals - 1}e\n" * len(values)) % tuple(values)).split("\n"), decimals + 2
    return [
        f"{text[0]}0.{text[1]}{text[3:end]}{power}"
        if value and (power := powers.get(text[end:]))
        else e_field(value, width, decimals)
        for value, text in zip(values, texts, strict=False)
    ]


def f_field(value: float, width: int, decimals: int) -> str:
    """Return the value in Fw.d format, or asterisks if it does not fit.

    >>> f_field(3.14159, 6, 2), f_field(1234.5, 6, 2)
    ('  3.14', '******')
    """
    if not math.isfinite(value):
        return _not_finite(value, width)
    return _fitted(f"{value:z#.{decimals}f}", width)


def i_field(value: int, width: int) -> str:
    """Return the value in Iw format, or asterisks if it does not fit."""
    return _fitted(str(value), width)


def a_field(text: str, width: int) -> str:
    """Return the text in Aw format: truncated, or padded on the right."""
    return text[:width].ljust(width)


def _fitted(text: str, width: int) -> str:
    if len(text) <= width:
        return text.rjust(width)
    if len(text) == width + 1 and text.startswith(("0.", "-0.")) and not text.endswith("."):
        return text.replace("0.", ".", 1)
    return "*" * width


def _not_finite(value: float, width: int) -> str:
    if math.isnan(value):
        return _fitted("NaN", width)
    word = "-Infinity" if value < 0 else "Infinity"
    return _fitted(word if len(word) <= width else word[:-5], width)


def rendered(text: str) -> str:
    """Return the lines with column 1's carriage control applied: 1 is a form feed, and 0 a blank line."""
    return "".join(f"{_MOVEMENTS.get(line[:1], '')}{line[1:]}\n" for line in text.split("\n")[:-1])


def punched_real(value: float, width: int) -> str:
    """Return the most accurate text for the value that fits `width` columns.

    It is right-aligned and has a decimal point, so no Fortran input rule can alter it.

    >>> punched_real(2 / 3, 6), punched_real(120.0, 6)
    ('.66667', '  120.')
    """
    if not math.isfinite(value):
        return "*" * width
    candidates = []
    for digits in range(width):
        plain, scientific = f"{value:z#.{digits}f}", f"{value:z#.{digits}e}"
        mantissa, _, power = scientific.partition("e")
        for text in (plain.rstrip("0"), f"{mantissa.rstrip('0')}E{int(power or 0)}"):
            short = (
                text.replace("0.", ".", 1)
                if len(text) > width and text.lstrip("-").startswith("0.")
                else text
            )
            if len(short) <= width:
                candidates.append(short)
    best = min(
        candidates,
        key=lambda text: (round(abs(float(text) - value) / (abs(value) or 1), 11), "E" in text, len(text)),
        default="*" * width,
    )
    return best.rjust(width)
