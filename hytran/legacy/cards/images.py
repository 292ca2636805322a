"""Card images: their sequence numbers, and blank lines before the first."""

import re
from typing import NamedTuple

from hytran.support.text import PLAIN_PUNCTUATION

SEQUENCE_START = 72

_WORD = re.compile(r"[^\s,]+")
_NUMBER_LIKE = re.compile(r"[-+.\d][-+.\dEeDdOo]*")


class Card(NamedTuple):
    line: int
    text: str


def framings(cards: list[Card]) -> list[list[Card]]:
    """The ways to take blank lines at the start: as cards, as nothing, or as one blank first card."""
    blanks = next((index for index, card in enumerate(cards) if card.text.strip()), 0)
    return [cards[start:] for start in dict.fromkeys([0, blanks, max(blanks - 1, 0)])]


def without_sequence_number(text: str) -> str:
    """The card less columns 73 onward, unless a retyped value runs on into them."""
    columns = text.expandtabs(8)
    if len(columns) <= SEQUENCE_START:
        return text
    values = columns[:SEQUENCE_START].rstrip()
    # Two blanks end a card that has no others side by side; any other card must end eight columns short.
    if len(values) > SEQUENCE_START - (8 if "  " in values else 2):
        return text
    while len(text.expandtabs(8)) > SEQUENCE_START:
        text = text[: min(len(text) - 1, SEQUENCE_START)]
    return text.rstrip()


def words_of(card: Card) -> list[str]:
    """A rough cut of a card into values, good enough to tell the kinds of deck apart."""
    text = without_sequence_number(card.text[:200]).translate(PLAIN_PUNCTUATION)
    return _WORD.findall(text)


def looks_numeric(words: list[str]) -> bool:
    return all(_NUMBER_LIKE.fullmatch(word) for word in words)
