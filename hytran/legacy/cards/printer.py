"""Fortran's rules for printing E, F, I and A fields, and carriage control.

Zero is printed without a sign, as the old machines did.
"""

import math

_POWERS = {f"e{power:+03d}": f"E{power + 1:+03d}" for power in range(-99, 99)}
_MOVEMENTS = {"1": "\f", "0": "\n", "-": "\n\n"}


def e_field(value: float, width: int, decimals: int) -> str:
    """Ew.d, as in ` 0.1234567E+03`. A three-digit exponent takes the place of the E."""
    if not math.isfinite(value):
        return _not_finite(value, width)
    mantissa, _, power = f"{abs(value):.{decimals - 1}e}".partition("e")
    exponent = int(power) + 1 if value else 0
    letter = "E" if -100 < exponent < 100 else ""
    return _fitted(f"{'-0.' if value < 0 else '0.'}{mantissa[0]}{mantissa[2:]}{letter}{exponent:+03d}", width)


def e_fields(values: list[float], width: int, decimals: int) -> list[str]:
    """The same for many values, and quicker where the field has just room for a sign and a leading zero."""
    powers = _POWERS if width == decimals + 7 and decimals > 1 else {}
    texts, end = ((f"% .{decimals - 1}e\n" * len(values)) % tuple(values)).split("\n"), decimals + 2
    return [
        f"{text[0]}0.{text[1]}{text[3:end]}{power}"
        if value and (power := powers.get(text[end:]))
        else e_field(value, width, decimals)
        for value, text in zip(values, texts, strict=False)
    ]


def f_field(value: float, width: int, decimals: int) -> str:
    if not math.isfinite(value):
        return _not_finite(value, width)
    return _fitted(f"{value:z#.{decimals}f}", width)


def i_field(value: int, width: int) -> str:
    return _fitted(str(value), width)


def a_field(text: str, width: int) -> str:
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
    """Whole lines with their column-1 carriage control carried out: 1 is a form feed, 0 a blank line."""
    return "".join(f"{_MOVEMENTS.get(line[:1], '')}{line[1:]}\n" for line in text.split("\n")[:-1])


def punched_real(value: float, width: int) -> str:
    """The value as closely as a field can hold it, with a point and at the right, so that no rule alters it."""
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
            candidates += [short] * (len(short) <= width)
    best = min(
        candidates,
        key=lambda text: (round(abs(float(text) - value) / (abs(value) or 1), 11), "E" in text, len(text)),
        default="*" * width,
    )
    return best.rjust(width)
