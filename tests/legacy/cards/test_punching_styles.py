"""Valid decks in any style read alike, and a typist's slip never changes one in silence.

HYTRAN_CARD_SEEDS sets how many decks of each kind are tried.
"""

import dataclasses
import os
import random

import numpy as np
import pytest

from hytran.api.kinds import read_as_kind
from hytran.api.loading import case_from
from hytran.support.errors import DeckError
from hytran.support.text import Source
from tests.helpers.keypunch import MODELS, REAL_FORMS, Style, is_clean, punch_deck

SEEDS = range(int(os.environ.get("HYTRAN_CARD_SEEDS", "10")))
PLAIN = Style("right", blank_zeros=False, commas=False, sequence_numbers=False)
SLIPS_PER_DECK = 15


def source_of(lines):
    return Source("deck", "".join(line + "\n" for line in lines))


def read(lines):
    """The kind, all that the deck holds, and the notes."""
    kind, deck, notes = read_as_kind(source_of(lines), None)
    values = {field.name: getattr(deck, field.name) for field in dataclasses.fields(deck)}
    return kind.name, {name: plain(value) for name, value in values.items()}, notes


def plain(value):
    return (
        [None if item != item else item for item in value.ravel().tolist()]
        if isinstance(value, np.ndarray)
        else value
    )


def styles(rng):
    for reals in [*REAL_FORMS, "mixed", "mixed"]:
        yield Style(reals, rng.random() < 0.6, commas=False, sequence_numbers=rng.random() < 0.4)
    for reals in ("right", "E", "mixed"):
        yield Style(reals, rng.random() < 0.5, commas=True, sequence_numbers=rng.random() < 0.4)


@pytest.mark.parametrize("kind", MODELS)
def test_every_style_is_recognised_and_reads_the_same(kind):
    failures = []
    for seed in SEEDS:
        rng = random.Random(seed)
        model = MODELS[kind](rng)
        found, expected, notes = read(punch_deck(model, PLAIN, rng))
        assert found == kind
        assert all("no blank card after the sources" in note for note in notes)
        for name, values in model.values.items():
            assert expected[name] == [float(value) for value in values]
        for style in styles(rng):
            lines = punch_deck(model, style, rng)
            try:
                found, values, _ = read(lines)
                fault = [name for name in expected if values.get(name) != expected[name]]
            except DeckError as error:
                fault = str(error)
            if fault:
                failures.append("\n".join([f"seed {seed}, {style}: {fault}", *lines]))
    assert not failures, f"{len(failures)} failures\n" + "\n".join(sorted(failures, key=len)[:4])


@pytest.mark.parametrize("kind", MODELS)
def test_every_style_prints_the_same_listing(kind):
    rng = random.Random(0)
    model = MODELS[kind](rng)
    settings = {"dt": 0.01, "tmax": 0.01} if kind == "comp" else None
    listings = [
        case_from(source_of(punch_deck(model, style, rng))).run(settings).listing()
        for style in (PLAIN, *styles(rng))
    ]
    assert len(listings[0]) > 500
    assert listings == [listings[0]] * len(listings)


def with_a_slip(model, style, rng):
    """The deck's lines with a value shifted, a card dropped or doubled, or a count off by one."""
    slip = rng.choice(["shift", "shift", "drop", "double"] + ["count"] * (model.kind != "loop"))
    cards = [list(cells) for cells in model.cards]
    if slip == "count":
        counts = cards[1 if model.kind == "hytran" else rng.choice([6, 7])]
        at = rng.randrange(len(counts))
        counts[at] = counts[at]._replace(value=counts[at].value + rng.choice([-1, 1]))
    lines = punch_deck(model._replace(cards=cards), style, rng)
    at = rng.choice([at for at, cells in enumerate(cards) if cells or slip != "shift"])
    if slip in ("drop", "double"):
        lines[at : at + 1] = [lines[at]] * (2 if slip == "double" else 0)
    elif slip == "shift":
        cell = rng.choice(cards[at])
        line = lines[at].ljust(100)
        field = line[cell.start : cell.start + cell.width]
        word = field.strip()
        start = max(cell.start + field.index(word) + rng.choice([-1, 1]) * rng.randint(1, 9), 0)
        line = line[: cell.start] + " " * cell.width + line[cell.start + cell.width :]
        lines[at] = (line[:start] + word + line[start + len(word) :]).rstrip()
    return lines


@pytest.mark.parametrize("kind", MODELS)
def test_a_slip_that_changes_the_deck_is_never_silent(kind):
    silent, noticed = [], 0
    for seed in SEEDS:
        rng = random.Random(seed)
        model = MODELS[kind](rng)
        style = PLAIN._replace(reals=rng.choice(["right", "left", "F"]), blank_zeros=rng.random() < 0.5)
        _, sound, usual_notes = read(punch_deck(model, style, rng))
        if usual_notes:
            continue  # a note on the sound deck would excuse every slip
        for _ in range(SLIPS_PER_DECK):
            lines = with_a_slip(model, style, rng)
            try:
                found, values, notes = read(lines)
            except DeckError as error:
                assert str(error).startswith("deck:")
                noticed += 1
                continue
            assert found == kind
            if notes:
                noticed += 1
            elif values != sound and not is_clean(kind, lines):
                silent.append("\n".join([f"seed {seed}: {notes}", *lines]))
    assert not silent, f"{len(silent)} silent\n" + "\n".join(sorted(silent, key=len)[:4])
    assert noticed > len(SEEDS) * SLIPS_PER_DECK / 4
