"""Recognising a HYTRAN deck."""

from hytran.legacy.cards.images import framings, looks_numeric, words_of
from hytran.legacy.cards.job_control import cards_of
from hytran.support.text import Source

# How many values the cards EIRUN to FLAG1, and the first XL card, may hold.
_VALUE_COUNTS = (range(2), range(2, 4), range(2, 6), range(3, 6), range(2), range(1, 13))


def likeness(source: Source) -> float:
    """Return how closely the file's opening cards resemble a HYTRAN deck's, from 0 to 1."""
    best = 0.0
    for cards in framings(cards_of(source)):
        opening = [words_of(card) for card in cards[: len(_VALUE_COUNTS)]]
        fitting = [
            (1.0 if len(words) in counts else 0.55) if looks_numeric(words) else 0.0
            for words, counts in zip(opening, _VALUE_COUNTS, strict=False)
        ]
        best = max(best, sum(fitting) / max(len(fitting), 2))
    return best
