"""Card images: their sequence numbers, and blank lines before the first."""

import re
from typing import NamedTuple

from hytran.support.text import PLAIN_PUNCTUATION

SEQUENCE_START = 72

_WORD = re.compile(r"[^\s,]+")
_NUMBER_LIKE = re.compile(r"[-+.\d][-+.\dEeDdOo]*")


class Card(NamedTuple):
    """One card image, and its 1-based line number in the file."""

    line: int
    text: str


def framings(cards: list[Card]) -> list[list[Card]]:
    """Return the possible readings of leading blank lines: all are cards, none is, or only the last is."""
    blanks = next((index for index, card in enumerate(cards) if card.text.strip()), 0)
    return [cards[start:] for start in dict.fromkeys([0, blanks, max(blanks - 1, 0)])]


def without_sequence_number(text: str) -> str:
    """Return the card without columns 73 onward, unless a retyped value runs into them."""
    columns = text.expandtabs(8)
    if len(columns) <= SEQUENCE_START:
        return text
    values = columns[:SEQUENCE_START].rstrip()
    # A gap must set the sequence number apart: eight blanks, or two if the values are singly spaced.
    if len(values) > SEQUENCE_START - (8 if "  " in values else 2):
        return text
    while len(text.expandtabs(8)) > SEQUENCE_START:
        text = text[: min(len(text) - 1, SEQUENCE_START)]
    return text.rstrip()


def words_of(card: Card) -> list[str]:
    """Return the card split at blanks and commas, which is accurate enough to detect the kind of deck."""
    text = without_sequence_number(card.text[:200]).translate(PLAIN_PUNCTUATION)
    return _WORD.findall(text)


def looks_numeric(words: list[str]) -> bool:
    """Return whether every word resembles a number, allowing the letter O for a zero."""
    return all(_NUMBER_LIKE.fullmatch(word) for word in words)
