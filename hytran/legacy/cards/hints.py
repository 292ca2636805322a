"""Messages that explain why a field cannot be read, or why its value differs from how it looks."""

import math
import re
from contextlib import suppress

from hytran.legacy.cards.fields import Field, read_real

_GROUPED_THOUSANDS = re.compile(r"[+-]?\d{1,3}(,\d{3})+(\.\d*)?|[+-]?\d{1,3}(\.\d{3})+,\d*")
_BARE_EXPONENT = re.compile(r"[\d.][+-]\d")
_EXPONENT = re.compile(r"[\d.][EeDd+-]")


def as_written(cell: str) -> float:
    """Return the number that a person would see in the field, or NaN if there is none."""
    with suppress(ValueError):
        return float(cell)
    with suppress(ValueError):
        return read_real(cell, 0, blanks_are_zeros=False)
    return math.nan


def has_bare_exponent(cell: str) -> bool:
    """Return whether an exponent has no letter, as in 1.5-2, which might instead be two values."""
    return _BARE_EXPONENT.search(cell) is not None


def rule_behind(cell: str, field: Field, blanks_are_zeros: bool) -> str:
    """Return the Fortran rule that gave the field a value other than the one written."""
    if blanks_are_zeros and " " in cell.lstrip(" "):
        rule = "blanks inside or after a number are zeros"
        return f"{rule}, with {field.decimals} decimals where there is no point" if field.decimals else rule
    if " " in cell.strip(" "):
        return "blanks inside a number are ignored"
    return f"with no decimal point, the last {field.decimals} digits are decimals"


def likely_cause(cell: str, field: Field, blanks_are_zeros: bool) -> str:
    """Return a remark in brackets on why the field is no number, or "" if no cause is evident."""
    if "O" in cell.upper() and not math.isnan(as_written(cell.upper().replace("O", "0"))):
        return " (the letter O for a zero?)"
    if _GROUPED_THOUSANDS.fullmatch(cell.strip()):
        return " (leave out the separator between thousands)"
    if not math.isfinite(as_written(cell)):
        return ""
    if field.type == "I":
        return " (it must be a whole number, with no point)"
    if blanks_are_zeros and cell.endswith(" ") and _EXPONENT.search(cell):
        return " (blanks after an exponent are zeros; end it in the field's last column)"
    return ""
