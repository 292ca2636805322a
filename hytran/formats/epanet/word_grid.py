"""A long section's words as arrays of bytes. Making a Python string of every word is most of the cost of reading."""

import numpy as np
from numpy.typing import NDArray

from hytran.support.arrays import Floats

_WIDEST_WORD = 40
_BLANK = ord(" ")
# Quotes, and the control characters that do not part words.
_UNUSUAL = '"' + "".join(chr(code) for code in range(_BLANK) if not chr(code).isspace())
_MOST_DIGITS = 18  # that fit a 64-bit integer
_POWERS_OF_TEN = 10.0 ** np.arange(_WIDEST_WORD + 1)


class WordGrid:
    """Rows are the lines that have words before any comment. A column that this cannot give is None."""

    def __init__(self, text: str) -> None:
        self._bytes = data = np.frombuffer(f"\n{text}\n{' ' * _WIDEST_WORD}".encode("ascii"), np.uint8)
        is_semicolon = data == ord(";")
        blank = (data <= _BLANK) | is_semicolon
        edges = np.flatnonzero(blank[1:] != blank[:-1]) + 1
        self._starts, self._widths = edges[::2].copy(), edges[1::2] - edges[::2]
        # A line's words run from its newline to the next newline or semicolon.
        marks = np.flatnonzero((data == ord("\n")) | is_semicolon)
        firsts = self._starts.searchsorted(marks)
        counts = np.diff(firsts) * ~is_semicolon[marks[:-1]]
        self._firsts, self._counts = firsts[:-1][counts > 0], counts[counts > 0]

    @staticmethod
    def can_take(text: str) -> bool:
        return text.isascii() and not any(mark in text for mark in _UNUSUAL)

    def __len__(self) -> int:
        return len(self._firsts)

    def fewest_words(self) -> int:
        """Return the number of words in the shortest row."""
        return int(self._counts.min()) if len(self) else 0

    def words(self, index: int) -> list[str] | None:
        if (cells := self._cells(index)) is None:
            return None
        if (word := _only_word(cells)) is not None:
            return [word] * len(self)
        cells[:-1, -1] = ord("\n")
        return cells.tobytes().translate(None, b" ").decode().split("\n")

    def numbers(self, index: int, default: float | None) -> Floats | None:
        """NaN where a word is not a plain decimal. One of over 15 digits may be out in its last bit."""
        if (cells := self._cells(index)) is None:
            return None
        if (word := _only_word(cells)) is not None and (word.isdigit() or not word):
            return np.full(len(self), float(word) if word else np.nan if default is None else default)
        characters = np.ascontiguousarray(cells[:, :-1].T)
        digit = characters - np.uint8(ord("0"))
        is_digit, is_point = digit < 10, characters == ord(".")
        mantissa = np.zeros(len(self), dtype=np.int64)
        for shift, value in zip(is_digit * np.uint8(9) + np.uint8(1), digit * is_digit, strict=True):
            mantissa *= shift
            mantissa += value
        places = np.arange(1, len(characters) + 1, dtype=np.uint8)[:, None]
        digits, points, width, through_point = (
            marks.sum(axis=0, dtype=np.uint8)
            for marks in (is_digit, is_point, characters != _BLANK, is_point * places)
        )
        decimals, negative = (width - through_point) * points, characters[0] == ord("-")
        plain = (
            (digits + points + negative == width) & (points <= 1) & (digits > 0) & (digits <= _MOST_DIGITS)
        )
        values = np.where(plain, mantissa / _POWERS_OF_TEN[decimals * plain] * (1 - 2 * negative), np.nan)
        return values if default is None else np.where(self._counts > index, values, default)

    def _cells(self, index: int) -> NDArray[np.uint8] | None:
        """A row of bytes for each word, with at least one blank after it."""
        at = np.minimum(self._firsts + index, len(self._starts) - 1)
        widths = self._widths[at] * (self._counts > index)
        if (width := int(widths.max()) + 1) > _WIDEST_WORD:
            return None
        # Each stretch of bytes is taken as one item, which is far quicker than as a row.
        windows = np.ndarray(len(self._bytes) - width, f"V{width}", self._bytes, strides=(1,))
        cells: NDArray[np.uint8] = windows[self._starts[at]].view(np.uint8).reshape(-1, width)
        within = np.tri(width, k=-1, dtype=np.uint8).take(widths, axis=0)
        cells -= _BLANK
        cells *= within
        cells += _BLANK
        return cells


def _only_word(cells: NDArray[np.uint8]) -> str | None:
    first = cells[0].tobytes()
    return (
        first.decode().strip()
        if cells[-1].tobytes() == first and cells.tobytes() == first * len(cells)
        else None
    )
