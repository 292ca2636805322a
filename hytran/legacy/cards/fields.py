"""Fortran's rules for reading E, F and I fields, and for splitting a record into fields."""

import re
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

_REAL = re.compile(r"([+-]?)(\d*)(?:\.(\d*))?(?:[EDQ]([+-]?\d+)|([+-]\d+))?", re.ASCII | re.IGNORECASE)
_DECIMAL = re.compile(r"-?(?:\d+\.\d*|\.\d+)(?:[Ee][+-]?\d\d?)?")
_INTEGER = re.compile(r"[+-]?\d+", re.ASCII)
_NOT_FINITE = re.compile(r"[+-]?(nan|inf|infinity)", re.IGNORECASE)
_LARGEST_EXPONENT = 9999


class Field(NamedTuple):
    """One field of a card, from its 1-based first column.

    `type` is the edit descriptor's letter; E and F read alike. `decimals` are implied where no point is
    punched. A `required` field is never left blank, which helps to place retyped values.
    """

    name: str
    column: int
    width: int
    type: Literal["E", "F", "I", "A"]
    decimals: int = 0
    unit: str = ""
    required: bool = False

    @property
    def span(self) -> tuple[int, int]:
        """The field's 0-based start and end, for slicing a card."""
        return self.column - 1, self.column - 1 + self.width


def read_real(text: str, decimals: int, blanks_are_zeros: bool) -> float:
    """Return the value of an E or F field. Raises ValueError if Fortran would refuse it.

    With no decimal point, the last `decimals` digits are the fraction.

    >>> read_real("   35", 3, blanks_are_zeros=True)
    0.035
    >>> read_real("1.5+2", 3, blanks_are_zeros=True)
    150.0
    """
    packed = _packed(text, blanks_are_zeros)
    if packed == "-":
        return 0.0
    match = _REAL.fullmatch(packed)
    if match is None:
        if _NOT_FINITE.fullmatch(text.strip(" ")):
            return float(text)
        raise ValueError(text)
    sign, whole, fraction, lettered, bare = match.groups()
    exponent = int(lettered or bare or 0)
    if abs(exponent) > _LARGEST_EXPONENT:
        raise ValueError(text)
    if fraction is None:
        exponent -= decimals
    return float(f"{sign}0{whole}.{fraction or ''}e{exponent}")


def read_integer(text: str, blanks_are_zeros: bool) -> int:
    """Return the value of an I field. Raises ValueError if Fortran would refuse it.

    >>> read_integer("  4 ", blanks_are_zeros=True), read_integer("  4 ", blanks_are_zeros=False)
    (40, 4)
    """
    packed = _packed(text, blanks_are_zeros) or "0"
    if not _INTEGER.fullmatch(packed):
        raise ValueError(text)
    return int(packed)


def plain_values(text: str, fields: Sequence[Field]) -> list[Any] | None:
    """Return the values of a card that needs no special rule, or else None.

    This is the fast path that most cards take. Each number must end in its field's last column, and have a
    decimal point unless it is an integer.
    """
    if not (text.isascii() and text.isprintable()) or "," in text:
        return None
    values: list[Any] = []
    for _, column, width, kind, *_ in fields:
        cell = text[column - 1 : column - 1 + width]
        word = cell.strip()
        if kind == "A":
            values.append(word)
        elif not word:
            values.append(0 if kind == "I" else 0.0)
        elif (
            len(cell) < width
            or cell[-1] == " "
            or not (word.isdigit() if kind == "I" else _DECIMAL.fullmatch(word))
        ):
            return None
        else:
            values.append(int(word) if kind == "I" else float(word))
    return values


def _packed(text: str, blanks_are_zeros: bool) -> str:
    return text.lstrip(" ").replace(" ", "0" if blanks_are_zeros else "")


def comma_ended_spans(record: str, widths: Sequence[int]) -> list[tuple[int, int]]:
    """Return the start and end of adjoining fields when a comma may end one early, as on the VAX.

    >>> comma_ended_spans("1.5,20.", [10, 10])
    [(0, 3), (4, 14)]
    """
    spans, start = [], 0
    for width in widths:
        comma = record.find(",", start, start + width)
        spans.append((start, start + width if comma < 0 else comma))
        start = start + width if comma < 0 else comma + 1
    return spans
