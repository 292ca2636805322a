"""Recognising a COMP file."""

from hytran.legacy.cards.images import Card, framings, looks_numeric, words_of
from hytran.legacy.cards.job_control import cards_of
from hytran.support.text import Source


def likeness(source: Source) -> float:
    """Return how much the text looks like a COMP file, from 0 to 1."""
    return max(map(_likeness, framings(cards_of(source))))


def _likeness(cards: list[Card]) -> float:
    if len(cards) < 3:
        return 0.0
    temperature, pressures = words_of(cards[1]), words_of(cards[2])
    heading = len(temperature) == 1 and looks_numeric(temperature) and looks_numeric(pressures[:1])
    flags = sum(
        all(word.isdigit() and len(word) <= 2 for word in words_of(card)) and bool(card.text)
        for card in cards[4:7]
    )
    return (11 * (heading and len(pressures) > 3) + 3 * flags) / 20
