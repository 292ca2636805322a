"""Splitting a block of cards into the decks that follow one another in it, with no job control between."""

from collections.abc import Callable
from typing import NamedTuple

from hytran.legacy.cards.images import Card
from hytran.legacy.cards.reader import CardReader
from hytran.support.errors import DeckError

_FAULTS_TRIED_AS_STARTS = 3


class Stack(NamedTuple):
    """Finds where each deck ends by parsing it."""

    read: Callable[[list[Card]], CardReader]
    """Reads the deck that the cards open with, or raises DeckError."""
    resembles_deck: Callable[[list[Card]], bool]
    """Whether cards that cannot be read still open as a deck does."""

    def decks(self, cards: list[Card]) -> list[list[Card]]:
        """Return the cards of each deck. A faulty deck, whose end is unknown, takes all that follow it."""
        decks = []
        starts = self._next_starts(cards)
        while starts:
            for start in starts:
                if (following := self._next_starts(cards[start:])) is not None:
                    break
            else:
                faulty = [start for start in starts if self.resembles_deck(cards[start:])]
                if not faulty:
                    break
                start = faulty[0]
            decks.append(cards[:start])
            cards, starts = cards[start:], following
        return [*decks, cards]

    def _next_starts(self, cards: list[Card]) -> list[int] | None:
        """Return the indices at which the next deck may start, or None if the first cannot be read."""
        try:
            reader = self.read(cards)
        except DeckError as error:
            return self._starts_after_unclosed_deck(cards, error)
        first_line = cards[0].line
        after_skipped = reader.readings[0].line - first_line + reader.position
        # The two differ if the reader skipped a card that may be left out, such as HYTRAN's PB.
        after_read = reader.readings[-1].line - first_line + 1
        return [
            start
            for start in dict.fromkeys([after_skipped, after_read])
            if any(card.text.strip() for card in cards[start:])
        ]

    def _starts_after_unclosed_deck(self, cards: list[Card], error: DeckError) -> list[int] | None:
        """Return the next deck's start if the first deck only lacks its closing blank cards, or else None.

        Such a loop deck runs into the next deck and fails there, so the first faults are tried as starts.
        """
        faults = sorted({problem.line - cards[0].line for problem in error.problems if problem.line})
        starts = []
        for fault in faults[:_FAULTS_TRIED_AS_STARTS]:
            after_blank = next((at for at in range(fault, 0, -1) if not cards[at - 1].text.strip()), 0)
            starts += [after_blank, fault, fault - 1]
        for start in dict.fromkeys(starts):
            if 0 < start < len(cards) and self._reads(cards[:start]):
                rest = cards[start:]
                if self.resembles_deck(rest) or self._reads(rest):
                    return [start]
        return None

    def _reads(self, cards: list[Card]) -> bool:
        try:
            self.read(cards)
        except DeckError:
            return False
        return True
