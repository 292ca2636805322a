"""Recognising a loop deck."""

import re

from hytran.legacy.cards.images import Card, framings, looks_numeric, words_of
from hytran.legacy.cards.job_control import cards_of
from hytran.support.text import Source

_STARTS_WITH_NUMBER = re.compile(r"[ \xa0]{0,4}\d{1,5}(?![\d.])|[ \xa0\d]{4}\d(?!\d*\.)")


def likeness(source: Source) -> float:
    """Return how closely the file's opening cards resemble a loop deck's, from 0 to 1."""
    return max(map(_likeness, framings(cards_of(source))))


def _likeness(cards: list[Card]) -> float:
    if len(cards) < 3:
        return 0.0
    parameters = words_of(cards[1])
    blank = next((index for index in range(2, len(cards)) if not words_of(cards[index])), len(cards))
    junctions, lines = cards[2:blank][:10], [card for card in cards[blank:][:4] if words_of(card)]
    if len(parameters) < 2 or not looks_numeric(parameters[:1]) or not junctions:
        return 0.0
    numbered = sum(bool(_STARTS_WITH_NUMBER.match(card.text)) for card in junctions) / len(junctions)
    joined = bool(lines) and _STARTS_WITH_NUMBER.match(lines[0].text) and len(lines[0].text) > 10
    return (3 * numbered + bool(joined)) / 4
