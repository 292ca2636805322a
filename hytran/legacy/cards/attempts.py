"""Running a program's parser on each possible interpretation of a file's blank lines and separators."""

from collections.abc import Callable, Iterable

from hytran.legacy.cards.faults import CardError
from hytran.legacy.cards.images import Card, framings, looks_numeric, words_of
from hytran.legacy.cards.job_control import cards_of
from hytran.legacy.cards.reader import CardReader, Deck, Dialect
from hytran.support.errors import DeckError, Problem
from hytran.support.text import Source

# Yields guesses at lost blank cards. Each maps the index of the card after a gap to the blank's purpose.
GapFinder = Callable[[list[Card]], Iterable[dict[int, str]]]


def read_deck(
    source: Source, dialect: Dialect, parse: Callable[[CardReader], Deck], possible_gaps: GapFinder
) -> tuple[Deck, CardReader]:
    """Return the deck that `parse` reads from the file, and the reader that it used.

    Each interpretation of leading blank lines is tried. If none parses, the DeckError names the missing
    blank cards if adding them would help, and is otherwise that of the attempt that read furthest.
    """
    failures: list[tuple[int, DeckError]] = []
    interpretations = framings(cards_of(source))
    for cards in interpretations:
        outcome, reader = _attempt(source.path, cards, dialect, parse)
        if not isinstance(outcome, DeckError):
            if cards is not interpretations[0]:
                _note_numeric_title(cards[0], reader)
            return outcome, reader
        failures.append((reader.position - len(cards) - len(reader.problems), outcome))
    for cards in interpretations:
        for gaps in possible_gaps(cards):
            _check_gaps(source.path, cards, gaps, dialect, parse)
    raise max(failures, key=lambda failure: failure[0])[1]


def _note_numeric_title(first: Card, reader: CardReader) -> None:
    """Add a note if a card of numbers became the title, since the skipped blank may have been the title."""
    words = words_of(first)
    if words and looks_numeric(words) and reader.readings[0].fields[0].type == "A":
        reader.remarks.add(
            "the blank start is skipped, and a card of numbers is read as the title", first.line
        )


def _attempt(
    path: str, cards: list[Card], dialect: Dialect, parse: Callable[[CardReader], Deck], separator: str = ""
) -> tuple[Deck | DeckError, CardReader]:
    """Return the deck or its error, and the reader.

    If a card has separators between its values, the deck is parsed again, so that ambiguous cards are read
    with the same separator.
    """
    reader = CardReader(path, cards, dialect, separator)
    try:
        outcome: Deck | DeckError = parse(reader)
    except DeckError as error:
        outcome = error
    if reader.separator_found and not separator:
        return _attempt(path, cards, dialect, parse, reader.separator_found)
    return outcome, reader


def _check_gaps(
    path: str, cards: list[Card], gaps: dict[int, str], dialect: Dialect, parse: Callable[[CardReader], Deck]
) -> None:
    """Raise an error that names only the gaps, if the deck reads once blank cards fill them."""
    if not gaps or max(gaps) >= len(cards):
        return
    filled = list(cards)
    for index in sorted(gaps, reverse=True):
        filled.insert(index, Card(cards[index].line, ""))
    if isinstance(_attempt(path, filled, dialect, parse)[0], DeckError):
        return
    problems = [
        Problem(path, f"a blank card is missing before line {card.line}, {purpose}", card.line, card.text)
        for card, purpose in ((cards[index], gaps[index]) for index in sorted(gaps))
    ]
    raise CardError(problems, valid_fraction=1.0)
