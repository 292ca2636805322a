"""Finding the ids of an EPANET file's nodes or links where they stand in its text.

A dict would need a new string for every mention of an id, which takes several times as long.
"""

from collections.abc import Sequence

import numpy as np

from hytran.formats.decimals import as_codes
from hytran.formats.epanet.word_table import UNKNOWN, WordTable
from hytran.numerics import scalar
from hytran.support.arrays import Ints
from hytran.support.views import IntView

_EMPTY = -1
# The product of a hash and its factor stays within 63 bits.
_HASH_FACTOR = 1_640_531_513
_HASH_MASK = 2**31 - 1


class IdIndex:
    """The position of each id in the first columns of some tables of one text, as an open hash table.

    `ids` has them in order, and `repeated` the position of each that has come before.
    """

    def __init__(self, text: str, codes: bytes, tables: Sequence[WordTable]) -> None:
        ids: list[str] = []
        for table in tables:
            if len(text) != len(codes) or (table.row_count and table.text is not text):
                raise ValueError("the tables must be of this text")
            ids += table.words(0)
        self.ids = tuple(ids)
        self.repeated: list[int] = []
        self._text, self._codes = text, codes
        self._starts: IntView = np.empty(len(ids) + 1, np.intp)
        self._ends: IntView = np.empty(len(ids) + 1, np.intp)
        # The table is never more than half full. A slot is chosen by a hash's top bits, which are the best mixed.
        bits = min((2 * len(ids)).bit_length(), 31)
        self._slots: IntView = np.full(1 << bits, _EMPTY, np.intp)
        self._shift = 31 - bits
        first = 0
        for table in tables:
            self._add(table, first)
            first += table.row_count

    def _add(self, table: WordTable, first: int) -> None:
        for row in range(table.row_count):
            position = first + row
            self._starts[position], self._ends[position] = table.start_of(row, 0), table.end_of(row, 0)
            slot = self._slot_of(self._text, self._codes, self._starts[position], self._ends[position])
            if self._slots[slot] == _EMPTY:
                self._slots[slot] = position
            else:
                self.repeated.append(position)
            scalar.check_signals()

    def get(self, name: str) -> int | None:
        """Return an id's position, or None if there is no such id."""
        position = self._slots[self._slot_of(name, as_codes(name), 0, len(name))]
        return None if position == _EMPTY else int(position)

    def positions(self, table: WordTable, index: int) -> Ints:
        """Return the position of each id in a column of a table, or else UNKNOWN."""
        column = np.empty(table.row_count, np.intp)
        positions: IntView = column
        text, codes = table.text, table.codes
        for row in range(table.row_count):
            position = self._slots[
                self._slot_of(text, codes, table.start_of(row, index), table.end_of(row, index))
            ]
            positions[row] = UNKNOWN if position == _EMPTY else position
            scalar.check_signals()
        return column

    def _slot_of(self, text: str, codes: bytes, start: int, end: int) -> int:
        """Return the slot that holds the id `text[start:end]`, or else the empty one where it would go."""
        hashed = 0
        for at in range(start, end):
            # Only a character outside ASCII needs the text, which is slower to index.
            code = codes[at]
            if code == ord("?"):
                code = ord(text[at])
            hashed = (65 * hashed + code) & _HASH_MASK
        slot = ((hashed * _HASH_FACTOR) & _HASH_MASK) >> self._shift
        while self._slots[slot] != _EMPTY and not self._is_id(self._slots[slot], text, codes, start, end):
            slot = (slot + 1) & (len(self._slots) - 1)
        return slot

    def _is_id(self, position: int, text: str, codes: bytes, start: int, end: int) -> bool:
        own_codes, offset = self._codes, self._starts[position] - start
        if self._ends[position] != end + offset:
            return False
        for at in range(start, end):
            code = codes[at]
            if code != own_codes[at + offset] or (code == ord("?") and text[at] != self._text[at + offset]):
                return False
        return True
