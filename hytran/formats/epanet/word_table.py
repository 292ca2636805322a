"""Cutting a section of an EPANET file into words, and giving them by rows or by columns.

Only the places of the words are kept, since making a string of each is most of the cost of reading.
"""

from collections.abc import Sequence

import numpy as np

from hytran.formats import decimals
from hytran.numerics import scalar
from hytran.support.arrays import Floats, Ints
from hytran.support.views import FloatView, IntView

UNKNOWN = -(2**31)  # in place of the position of an id that is not known


class WordTable:
    """The rows of a section: its lines that have words before any comment. A short row's columns hold "".

    `spans` are the section's parts in `text`, and `codes` is what `words.codes_of` gives for it. Spaces part words,
    except within double quotes. A row of fewer than `min_words` is left out, and `skipped` has its first word's span.
    """

    def __init__(self, text: str, codes: bytes, spans: Sequence[tuple[int, int]], min_words: int) -> None:
        self.row_count = 0
        self.skipped: list[tuple[int, int]] = []
        self.text, self.codes, self._min_words = text, codes, max(min_words, 1)
        self._word_count = 0
        room = 16
        for start, end in spans:
            if not 0 <= start <= end <= len(text) == len(codes):
                raise ValueError("a span lies outside the text")
            room += (end - start) // 8
        self._bounds: IntView = np.empty(2 * room, np.intp)  # each word's start, and then its end
        # The first word of each row, and of the one after the last.
        self._first_words: IntView = np.zeros(room // 4, np.intp)
        for start, end in spans:
            self._read_lines(start, end)

    def _read_lines(self, at: int, end: int) -> None:
        codes = self.codes
        while at < end:
            code = codes[at]
            if code == ord("\n"):
                self._end_row()
                at += 1
            elif _is_space(code):
                at += 1
                while at < end and codes[at] == ord(" "):  # columns are padded with many
                    at += 1
            elif code == ord(";"):
                while at < end and codes[at] != ord("\n"):
                    at += 1
            elif code == ord('"'):
                at = self._read_quoted(at + 1, end)
            else:
                start = at
                while at < end and not _is_space(codes[at]) and codes[at] != ord(";"):
                    at += 1
                self._add_word(start, at)
        self._end_row()

    def _read_quoted(self, start: int, end: int) -> int:
        """Add the word that follows an opening quote, and return the place after it."""
        codes, at = self.codes, start
        while at < end and codes[at] != ord('"') and codes[at] != ord(";") and codes[at] != ord("\n"):
            at += 1
        self._add_word(start, at)
        return at + 1 if at < end and codes[at] == ord('"') else at

    def _add_word(self, start: int, end: int) -> None:
        if 2 * self._word_count == len(self._bounds):
            self._make_room_for_words()
        self._bounds[2 * self._word_count] = start
        self._bounds[2 * self._word_count + 1] = end
        self._word_count += 1

    def _make_room_for_words(self) -> None:
        """This is apart from `_add_word`, so that the compiler puts that in line."""
        self._bounds = _doubled(self._bounds)

    def _end_row(self) -> None:
        first = self._first_words[self.row_count]
        if self._word_count - first >= self._min_words:
            self.row_count += 1
            if self.row_count == len(self._first_words):
                self._first_words = _doubled(self._first_words)
            self._first_words[self.row_count] = self._word_count
        elif self._word_count > first:
            self.skipped.append((int(self._bounds[2 * first]), int(self._bounds[2 * first + 1])))
            self._word_count = first
        scalar.check_signals()

    def word_counts(self) -> Ints:
        """Return the number of words in each row."""
        first_words = np.asarray(self._first_words)
        counts: Ints = first_words[1 : self.row_count + 1] - first_words[: self.row_count]
        return counts

    def row(self, row: int) -> list[str]:
        """Return the words of a row."""
        self._check_row(row)
        return [self._string(word) for word in range(self._first_words[row], self._first_words[row + 1])]

    def rows(self) -> list[list[str]]:
        """Return the words of every row."""
        return [self.row(row) for row in range(self.row_count)]

    def word(self, row: int, index: int) -> str:
        """Return one word of a row, or "" if the row is too short."""
        self._check_row(row)
        return self._string(self._word_at(row, index))

    def span(self, row: int, index: int) -> tuple[int, int] | None:
        """Return where a word starts and ends in the text, or None if the row is too short to have it."""
        self._check_row(row)
        return (
            None
            if self._word_at(row, index) < 0
            else (int(self.start_of(row, index)), int(self.end_of(row, index)))
        )

    def start_of(self, row: int, index: int) -> int:
        """Return where a word starts, or 0 if there is none. This is for other kernels, so the row is not checked."""
        word = self._word_at(row, index)
        return 0 if word < 0 else self._bounds[2 * word]

    def end_of(self, row: int, index: int) -> int:
        """Return where a word ends, on the same terms."""
        word = self._word_at(row, index)
        return 0 if word < 0 else self._bounds[2 * word + 1]

    def number(self, row: int, index: int) -> float:
        """Return a word as a number, or NaN if it is missing or is no decimal."""
        self._check_row(row)
        word = self._word_at(row, index)
        return np.nan if word < 0 else self._number(word)

    def line_numbers(self) -> list[int]:
        """Return the line of the text, counted from 1, on which each row stands."""
        if not self.row_count:
            return []
        # numpy is the quicker over the long stretch before the section.
        counted_to = self._bounds[0]
        before = np.frombuffer(self.codes, np.uint8, counted_to)
        lines, line = [], 1 + int(np.count_nonzero(before == ord("\n")))
        for row in range(self.row_count):
            start = self._bounds[2 * self._first_words[row]]
            for at in range(counted_to, start):
                line += self.codes[at] == ord("\n")
            lines.append(line)
            counted_to = start
        return lines

    def words(self, index: int) -> list[str]:
        """Return a column of words. One that repeats the word above it shares its string."""
        words, text, above = [], "", -1
        for row in range(self.row_count):
            word = self._word_at(row, index)
            if not self._are_alike(word, above):
                text, above = self._string(word), word
            words.append(text)
        return words

    def distinct_words(self, index: int) -> set[str]:
        """Return the different words of a column."""
        words, above = set(), -1
        for row in range(self.row_count):
            word = self._word_at(row, index)
            if row == 0 or not self._are_alike(word, above):
                words.add(self._string(word))
                above = word
        return words

    def positions(self, index: int, known: dict[str, int]) -> Ints:
        """Return what `known` gives for each word of a column, or else UNKNOWN."""
        column = np.empty(self.row_count, np.intp)
        positions: IntView = column
        position, above = known.get("", UNKNOWN), -1
        for row in range(self.row_count):
            word = self._word_at(row, index)
            if not self._are_alike(word, above):
                position, above = known.get(self._string(word), UNKNOWN), word
            positions[row] = position
        return column

    def numbers(self, index: int, default: float) -> tuple[Floats, list[int]]:
        """Return a column as numbers, with `default` in a short row, and the rows that have no finite one."""
        column, unread = np.empty(self.row_count), []
        values: FloatView = column
        for row in range(self.row_count):
            word = self._word_at(row, index)
            values[row] = default if word < 0 else self._number(word)
            if not scalar.is_finite(values[row]):
                unread.append(row)
        return column, unread

    def numbers_after_first(self) -> Floats:
        """Return all but the first word of every row as numbers, end to end. One that is no decimal is NaN."""
        numbers = np.empty(self._word_count - self.row_count)
        values: FloatView = numbers
        for row in range(self.row_count):
            for word in range(self._first_words[row] + 1, self._first_words[row + 1]):
                values[word - row - 1] = self._number(word)
        return numbers

    def _check_row(self, row: int) -> None:
        if not 0 <= row < self.row_count:
            raise IndexError(row)

    def _word_at(self, row: int, index: int) -> int:
        """Return the word's place among all the words, or -1 if the row has no such word."""
        first = self._first_words[row]
        return first + index if 0 <= index < self._first_words[row + 1] - first else -1

    def _string(self, word: int) -> str:
        return "" if word < 0 else self.text[self._bounds[2 * word] : self._bounds[2 * word + 1]]

    def _number(self, word: int) -> float:
        return decimals.read_decimal(self.codes, self._bounds[2 * word], self._bounds[2 * word + 1])

    def _are_alike(self, word: int, other: int) -> bool:
        """Return whether two words are surely the same. A "?" may stand for any character outside ASCII."""
        if word < 0 or other < 0:
            return word == other
        codes, start, other_start = self.codes, self._bounds[2 * word], self._bounds[2 * other]
        at = self._bounds[2 * word + 1] - start
        if at != self._bounds[2 * other + 1] - other_start:
            return False
        while at > 0 and codes[start + at - 1] == codes[other_start + at - 1] != ord("?"):
            at -= 1
        return at == 0


def _is_space(code: int) -> bool:
    """Return whether a byte is one of those at which `str.split` cuts."""
    return code <= ord(" ") and (code >= 0x1C or ord("\t") <= code <= ord("\r"))


def _doubled(values: IntView) -> Ints:
    doubled = np.empty(2 * len(values), np.intp)
    doubled[: len(values)] = values
    return doubled
