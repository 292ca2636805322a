"""The tokeniser reads a deck exactly as the card-by-card reader does, notes and faults included."""

import random

import pytest

from hytran.api.kinds import kind_named
from hytran.legacy.cards import reader
from hytran.legacy.cards.fields import Field
from hytran.legacy.cards.images import Card
from hytran.legacy.cards.tokeniser import Tokeniser
from hytran.support.errors import DeckError
from tests.helpers.keypunch import MODELS, punch_deck
from tests.helpers.support import hytran_deck, loop_deck, punch
from tests.legacy.cards.test_punching_styles import PLAIN, SEEDS, plain, source_of, styles, with_a_slip

STRAY_CHARACTERS = "  0019..--+EeD,\tO\xa0\u2212\u0663"


def outcome(kind, lines):
    file_format, source = kind_named(kind).file_format(), source_of(lines)
    try:
        deck, notes = file_format.read(source)
    except DeckError as error:
        return str(error)
    values = {name: plain(value) for name, value in vars(deck).items()}
    return repr(values), notes, list(file_format.explain(source))


@pytest.fixture
def both_ways(monkeypatch):
    monkeypatch.setattr(reader, "is_compiled", lambda: True)

    def read(kind, lines):
        for fewest_cards in (0, 10**9):
            monkeypatch.setattr(reader, "_MIN_CARDS_TO_TOKENISE", fewest_cards)
            yield outcome(kind, lines)

    return read


def with_a_stray_character(lines, rng):
    row = rng.randrange(len(lines))
    column = rng.randrange(len(lines[row]) + 3)
    return punch("\n".join(lines), row + 1, column + 1, rng.choice(STRAY_CHARACTERS)).split("\n")


@pytest.mark.parametrize("kind", ["hytran", "loop"])
def test_sound_and_damaged_decks_read_alike_both_ways(kind, both_ways):
    for seed in SEEDS[::2]:
        rng = random.Random(seed)
        model = MODELS[kind](rng)
        decks = [punch_deck(model, style, rng) for style in (PLAIN, *styles(rng))]
        decks += [with_a_stray_character(lines, rng) for lines in decks]
        decks += [with_a_slip(model, PLAIN, rng) for _ in range(3)]
        for lines in decks:
            tokenised, card_by_card = both_ways(kind, lines)
            assert tokenised == card_by_card, "\n".join(lines)


@pytest.mark.parametrize(
    ("kind", "line", "column", "typed", "message"),
    [
        ("hytran", 1400, 11, "     -12.0", "deck:1400: columns 11-20 (XL of branch 8366): must be greater"),
        ("loop", 1400, 1, "    5", "deck:1400: columns 1-5 (number of junction 5): junction 5 already has"),
    ],
)
def test_a_fault_far_into_a_long_deck_is_located(kind, line, column, typed, message, both_ways):
    if kind == "hytran":
        text = hytran_deck([(node, node + 1, 100, 12, 0) for node in range(8400)], [1] * 8400)
    else:
        junctions = [(number, 0, 1, 0) for number in range(1, 1501)]
        text = loop_deck(junctions, [(end, end + 1, 100, 12, 120) for end in range(1, 1500)], [(1, 500)])
    assert next(both_ways(kind, punch(text, line, column, typed).splitlines())).startswith(message)


def test_a_real_is_rounded_as_python_rounds_it():
    rng = random.Random(0)
    words = [
        f"{rng.choice(['', '+', '-'])}{rng.randrange(10 ** rng.randint(0, 8))}.{rng.randrange(10**7)}"
        + rng.choice(["", f"E{rng.randint(-15, 15):+03d}"])
        for _ in range(1000)
    ]
    cards = [Card(1, word.rjust(24)) for word in words]
    numbers = Tokeniser([Field("x", 1, 24, "E")]).read(cards, 0, len(cards))
    assert numbers.ravel().tolist() == list(map(float, words))


@pytest.mark.parametrize("word", ["1.234567890123456", "1.E-30", "1.5+2", "15", ".", "-", "1.E", "1. 5"])
def test_a_real_that_needs_a_special_rule_is_left(word):
    assert len(Tokeniser([Field("x", 1, 24, "E")]).read([Card(1, word.rjust(24))], 0, 1)) == 0
