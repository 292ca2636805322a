"""Reading a long TOML list of tables straight into columns.

This takes only the forms that people and programs usually write. Anything else, valid or not, raises
UnusualTomlError, and is left to `tomllib`.
"""

import tomllib
from typing import Any

from hytran.formats import decimals
from hytran.numerics import scalar

_END = 0  # stands for the end of the text; TOML allows it nowhere
_MAX_DEPTH = 20
_MAX_INTEGER_LENGTH = 15  # so that it is exact as a float


class UnusualTomlError(Exception):
    """The text has a form that the scanner does not read."""


class Column:
    """The values of one key, and the position in the list of the table that holds each."""

    def __init__(self, key: str) -> None:
        self.spelling = key.encode()
        self.rows: list[int] = []
        self.values: list[Any] = []
        self._last_row = -1
        self._next: Column | None = None  # the key that last followed this one


class ListScanner:
    """Gathers the tables of one list from a text. `count` is their number, and `columns` holds them by key.

    `codes` is what `decimals.as_codes` gives for the text.
    """

    def __init__(self, text: str, codes: bytes) -> None:
        self.count = 0
        self.columns: dict[str, Column] = {}
        self._text, self._codes = text, codes
        self._at = 0
        self._opening = Column("")  # comes before the first key of a table

    def read_inline(self, start: int) -> int:
        """Read the inline tables that follow a list's opening bracket. Return the place after its closing one."""
        self._at = start
        self._skip_lines()
        while not self._take(ord("]")):
            self._expect(ord("{"))
            column, row = self._opening, self.count
            while not self._take(ord("}")):
                if column is not self._opening:
                    self._expect(ord(","))
                column = self._read_pair(column, row)
            self._end_table()
            self._end_item()
        return self._at

    def read_headed(self, start: int, heading: bytes) -> int:
        """Read tables that each follow `heading`, such as [[pipes]]. Return the place of the next other heading."""
        self._at = start
        while self._take_word(heading):
            self._end_line()
            column, row = self._opening, self.count
            while self._peek() != ord("[") and self._at < len(self._codes):
                column = self._read_pair(column, row)
                self._end_line()
            self._end_table()
        if self._at == start:
            raise UnusualTomlError
        return self._at

    def _end_table(self) -> None:
        self.count += 1
        scalar.check_signals()

    def _read_pair(self, previous: Column, row: int) -> Column:
        column = self._column_after(previous)
        if column._last_row == self.count:
            raise UnusualTomlError
        column._last_row = self.count
        self._expect(ord("="))
        column.values.append(self._value(0))
        column.rows.append(row)
        return column

    def _column_after(self, previous: Column) -> Column:
        """Read a key and return its column. Tables tend to repeat one order, so the likeliest key is tried first."""
        column = previous._next
        if column is None or not self._take_word(column.spelling):
            key = self._key()
            if key not in self.columns:
                self.columns[key] = Column(key)
            column = previous._next = self.columns[key]
        return column

    def _key(self) -> str:
        self._skip_blanks()
        start = self._at
        while _is_key_character(self._peek()):
            self._at += 1
        if self._at == start:
            raise UnusualTomlError
        return self._text[start : self._at]

    def _value(self, depth: int) -> Any:
        if depth > _MAX_DEPTH:
            raise UnusualTomlError
        if self._take(ord('"')):
            return self._string()
        if decimals.is_digit(self._peek()) or decimals.is_sign(self._peek()):
            return self._number()
        if self._take(ord("[")):
            return self._array(depth + 1)
        if self._take(ord("{")):
            return self._table(depth + 1)
        if self._take_word(b"true"):
            return True
        if self._take_word(b"false"):
            return False
        raise UnusualTomlError

    def _string(self) -> Any:
        start, has_escapes = self._at, False
        while self._peek() != ord('"'):
            if self._peek() == ord("\\"):
                has_escapes = True
                self._at += 1
            if _is_control(self._peek()):
                raise UnusualTomlError
            self._at += 1
        self._at += 1
        content = self._text[start : self._at - 1]
        return tomllib.loads(f'text = "{content}"')["text"] if has_escapes else content

    def _number(self) -> Any:
        start, is_integer = self._at, True
        if decimals.is_sign(self._peek()):
            self._at += 1
        if self._peek() == ord("0"):
            self._at += 1  # no digit may follow a leading zero
        else:
            self._skip_digits()
        if self._peek() == ord("."):
            is_integer = False
            self._at += 1
            self._skip_digits()
        if self._peek() == ord("e") or self._peek() == ord("E"):
            is_integer = False
            self._at += 1
            if decimals.is_sign(self._peek()):
                self._at += 1
            self._skip_digits()
        if is_integer and self._at - start > _MAX_INTEGER_LENGTH:
            return int(self._text[start : self._at])
        value = decimals.read_decimal(self._codes, start, self._at)
        return int(value) if is_integer else value

    def _array(self, depth: int) -> list[Any]:
        items = []
        self._skip_lines()
        while not self._take(ord("]")):
            items.append(self._value(depth))
            self._end_item()
        return items

    def _table(self, depth: int) -> dict[str, Any]:
        table: dict[str, Any] = {}
        while not self._take(ord("}")):
            if table:
                self._expect(ord(","))
            key = self._key()
            if key in table:
                raise UnusualTomlError
            self._expect(ord("="))
            table[key] = self._value(depth)
        return table

    def _end_item(self) -> None:
        self._skip_lines()
        if self._peek() != ord("]"):
            self._expect(ord(","))
            self._skip_lines()

    def _end_line(self) -> None:
        self._skip_blanks()
        if self._peek() != ord("#") and self._peek() != ord("\n") and self._at < len(self._codes):
            raise UnusualTomlError
        self._skip_lines()

    def _peek(self) -> int:
        """Return the next byte, or _END. All reading of single bytes is done here, so none falls outside the text."""
        return self._codes[self._at] if 0 <= self._at < len(self._codes) else _END

    def _take(self, mark: int) -> bool:
        self._skip_blanks()
        if self._peek() != mark:
            return False
        self._at += 1
        return True

    def _expect(self, mark: int) -> None:
        if not self._take(mark):
            raise UnusualTomlError

    def _take_word(self, word: bytes) -> bool:
        self._skip_blanks()
        start = self._at
        for code in word:
            if self._peek() != code:
                self._at = start
                return False
            self._at += 1
        if _is_key_character(self._peek()):
            self._at = start
        return self._at > start

    def _skip_digits(self) -> None:
        if not decimals.is_digit(self._peek()):
            raise UnusualTomlError
        while decimals.is_digit(self._peek()):
            self._at += 1

    def _skip_blanks(self) -> None:
        while self._peek() == ord(" ") or self._peek() == ord("\t"):
            self._at += 1

    def _skip_lines(self) -> None:
        """Pass over blanks, line ends and comments."""
        while self._take(ord("\n")) or self._peek() == ord("#"):
            if self._peek() == ord("#"):
                while not _is_control(self._peek()):
                    self._at += 1


def _is_key_character(code: int) -> bool:
    is_letter = ord("a") <= code <= ord("z") or ord("A") <= code <= ord("Z")
    return is_letter or ord("0") <= code <= ord("9") or code == ord("_") or code == ord("-")


def _is_control(code: int) -> bool:
    return (code < ord(" ") and code != ord("\t")) or code == 0x7F
