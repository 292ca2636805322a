"""Reading long runs of plainly punched cards, in compiled code.

A card is plain if no special rule of Fortran or of retyping applies to it, so that it needs no note. The
tokeniser stops at any other card, which `CardReader.read` then takes.
"""

from collections.abc import Sequence

import numpy as np

from hytran.legacy.cards.fields import Field
from hytran.legacy.cards.images import SEQUENCE_START, Card
from hytran.numerics import scalar
from hytran.support.arrays import Floats
from hytran.support.views import FloatView, IntView

_REAL = 0
_INTEGER = 1
_TEXT = 2
_MAX_CARDS = 1024  # in one call
# A double holds 15 digits and 10^22 exactly, so that their product or quotient is correctly rounded.
_MAX_DIGITS = 15
_MAX_POWER = 22
_SEQUENCE_GAP = 8
_NOT_PLAIN = float("nan")


class Tokeniser:
    """Reads cards of one layout, whose fields are in order. Columns 73 onward are sequence numbers."""

    def __init__(self, fields: Sequence[Field]) -> None:
        if max(field.span[1] for field in fields) > SEQUENCE_START - _SEQUENCE_GAP:
            raise ValueError("the fields must leave a gap before the sequence number")
        codes = {"E": _REAL, "F": _REAL, "I": _INTEGER, "A": _TEXT}
        self._starts: IntView = np.array([field.span[0] for field in fields], dtype=np.intp)
        self._ends: IntView = np.array([field.span[1] for field in fields], dtype=np.intp)
        self._types: IntView = np.array([codes[field.type] for field in fields], dtype=np.intp)
        self._powers_of_ten: FloatView = np.array([float(f"1e{power}") for power in range(_MAX_POWER + 1)])
        self._first_is_required = fields[0].required
        self._last_column = SEQUENCE_START

    def read(self, cards: list[Card], first: int, most: int) -> Floats:
        """Return a row of values for each plain card from index `first` on, with 0 for a text field.

        It stops after `most` cards or sooner. A card whose required first field is blank or zero is not plain.

        >>> cards = [Card(1, "  12  1.5"), Card(2, "   7-2.E1"), Card(3, "  8   1.5")]
        >>> Tokeniser([Field("n", 1, 4, "I"), Field("x", 5, 5, "F")]).read(cards, 0, 3).tolist()
        [[12.0, 1.5], [7.0, -20.0]]
        """
        width, limit = len(self._types), max(min(most, len(cards) - first, _MAX_CARDS), 0)
        values: FloatView = np.empty(limit * width)
        count = 0
        while count < limit and self._read_card(cards[first + count].text, values, count * width):
            count += 1
        return np.asarray(values)[: count * width].reshape(count, width).copy()

    def _read_card(self, text: str, values: FloatView, offset: int) -> bool:
        """Store the card's values from `offset` on, and return whether it is plain."""
        length, position = min(len(text), self._last_column), 0
        for field in range(len(self._types)):
            start, end = min(self._starts[field], length), min(self._ends[field], length)
            if _after_blanks(text, position, start) < start:
                return False
            if self._types[field] == _TEXT:
                value = 0.0 if _is_plain_text(text, start, end) else _NOT_PLAIN
            else:
                value = self._number(text, field, start, end)
            if scalar.is_nan(value):
                return False
            values[offset + field], position = value, end
        if self._first_is_required and values[offset] == 0:
            return False
        return _after_blanks(text, position, length) == length

    def _number(self, text: str, field: int, start: int, end: int) -> float:
        """Return a numeric field's value, or NaN if it is not plain."""
        first = _after_blanks(text, start, end)
        if first == end:
            return 0.0
        last = first
        while last < end and text[last] != " ":
            last += 1
        is_right_aligned = last == self._ends[field]
        if self._types[field] == _INTEGER:
            if is_right_aligned and _after_digits(text, first, last) == last and last - first <= _MAX_DIGITS:
                return _with_digits(0.0, text, first, last)
            return _NOT_PLAIN
        # A number that stops short of its last column, and touches the text before it, may be part of that.
        touches = first > 0 and text[first - 1] != " "
        if not is_right_aligned and (touches or _after_blanks(text, last, end) < end):
            return _NOT_PLAIN
        return self._real(text, first, last, is_right_aligned)

    def _real(self, text: str, start: int, end: int, allows_exponent: bool) -> float:
        """Return the value of a word with a decimal point, or NaN. Blanks after an exponent would be zeros."""
        whole = _after_sign(text, start)
        point = _after_digits(text, whole, end)
        if point == end or text[point] != ".":
            return _NOT_PLAIN
        last = _after_digits(text, point + 1, end)
        if not 0 < last - whole - 1 <= _MAX_DIGITS or (last < end and not allows_exponent):
            return _NOT_PLAIN
        power = _exponent(text, last, end) - (last - point - 1)
        if not abs(power) <= _MAX_POWER:
            return _NOT_PLAIN
        digits = _with_digits(_with_digits(0.0, text, whole, point), text, point + 1, last)
        places = int(abs(power))
        value = digits / self._powers_of_ten[places] if power < 0 else digits * self._powers_of_ten[places]
        return -value if text[start] == "-" else value


def _exponent(text: str, start: int, end: int) -> float:
    """Return the exponent in text such as "E-03": 0 if there is no text, and NaN for any other form."""
    if start == end:
        return 0.0
    if text[start] not in "Ee" or start + 1 == end:
        return _NOT_PLAIN
    first = _after_sign(text, start + 1)
    if not 0 < end - first <= 2 or _after_digits(text, first, end) < end:
        return _NOT_PLAIN
    size = _with_digits(0.0, text, first, end)
    return -size if text[start + 1] == "-" else size


def _with_digits(number: float, text: str, start: int, end: int) -> float:
    """Return the number with the digits from `start` to `end` appended."""
    for position in range(start, end):
        number = 10.0 * number + (ord(text[position]) - ord("0"))
    return number


def _after_sign(text: str, position: int) -> int:
    return position + 1 if text[position] in "+-" else position


def _after_blanks(text: str, position: int, end: int) -> int:
    while position < end and text[position] == " ":
        position += 1
    return position


def _after_digits(text: str, position: int, end: int) -> int:
    while position < end and ord("0") <= ord(text[position]) <= ord("9"):
        position += 1
    return position


def _is_plain_text(text: str, position: int, end: int) -> bool:
    """Return whether the text is printable ASCII, with no comma that might separate retyped values."""
    while position < end and ord(" ") <= ord(text[position]) <= ord("~") and text[position] != ",":
        position += 1
    return position == end
