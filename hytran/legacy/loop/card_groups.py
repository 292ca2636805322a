"""Reading one group of a loop deck's cards: its junctions, lines, sources or devices."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from hytran.legacy.cards.lazy_list import LazyList
from hytran.legacy.cards.reader import CardReader, Reading, accepts_range
from hytran.legacy.loop.layout import Layout
from hytran.support.arrays import Floats

_OPENING_NUMBER = re.compile(r"\s*(\d{0,5})")


class CardGroup:
    """Consecutive cards of one layout. `columns` has a list of values for each field.

    `noun` names a card in messages, before its number.
    """

    def __init__(self, reader: CardReader, layout: Layout, noun: str) -> None:
        self.columns: list[list[Any]] = [[] for _ in layout.fields]
        self._reader, self._layout, self._noun = reader, layout, noun
        self._cards = LazyList[Reading]()

    def __len__(self) -> int:
        return len(self.columns[0])

    def card(self, position: int) -> Reading:
        """Return the card at this 0-based position in the group."""
        return self._cards[position]

    def ids(self) -> tuple[str, ...]:
        """Return the cards' numbers as text."""
        return tuple(map(str, self.columns[0]))

    def array(self, field: int) -> Floats:
        """Return a numeric field of all the cards."""
        return np.array(self.columns[field], dtype=np.float64)

    def read(self, ends_before: Callable[[], bool] | None = None) -> "CardGroup":
        """Read one or more cards, skip the blank card that ends them, and return the group.

        With `ends_before`, the group may also end with no blank card, at a card for which that is true.
        """
        reader, width = self._reader, self._layout.fields[-1].span[1]
        while reader.at_blank(width) and not reader.at_end():
            reader.skip()
        self._read_card()
        while not reader.at_blank(width):
            if ends_before and ends_before():
                return self
            if ends_before or not self._read_plain_cards():
                self._read_card()
        reader.skip()
        return self

    def _read_card(self) -> None:
        reader, what = self._reader, self._noun.removeprefix("the ").split()[0]
        label = partial(self._label, 0, "" if reader.at_end() else reader.peek())
        reading = reader.read(self._layout.fields, f"a {what}", label)
        self._cards.append(reading)
        check_card(reader, reading, self._layout)
        for column, value in zip(self.columns, reading.values, strict=True):
            column.append(value)

    def _read_plain_cards(self) -> bool:
        """Read any cards that need no special rule, and return whether there were some."""
        plain = self._reader.read_plain(self._layout.fields, self._label)
        if plain is None:
            return False
        first = len(self)
        self._cards.extend_lazily(len(plain.cards), plain.reading)
        for field, column in enumerate(self.columns):
            column += plain.column(field)
        ranges = zip(
            self._layout.checks, plain.numbers.min(0).tolist(), plain.numbers.max(0).tolist(), strict=True
        )
        if not all(accepts_range(*checked) for checked in ranges):
            for position in range(first, len(self)):
                check_card(self._reader, self.card(position), self._layout)
        return True

    def _label(self, _row: int, text: str, field: int) -> str:
        number = _OPENING_NUMBER.match(text)
        return f"{self._layout.fields[field].name} of {self._noun} {number[1] if number else ''}".rstrip()


def check_card(reader: CardReader, reading: Reading, layout: Layout) -> None:
    """Report each value of the card that is out of its range."""
    for field, check in enumerate(layout.checks):
        reader.require(reading, field, check)
