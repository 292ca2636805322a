"""Reading a HYTRAN deck's cards."""

import math
from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import numpy as np

from hytran.legacy.cards.attempts import read_deck
from hytran.legacy.cards.faults import TooManyCardsError
from hytran.legacy.cards.fields import Field
from hytran.legacy.cards.images import Card
from hytran.legacy.cards.lazy_list import LazyList
from hytran.legacy.cards.reader import FORTRAN_IV, CardReader, Reading, accepts_range
from hytran.legacy.hytran71.deck import (
    BRANCH_ARRAYS,
    NODE_ARRAYS,
    PUMP_BRANCHES,
    PUMP_TABLE_POINTS,
    PUMP_TABLES,
    SCALAR_CARDS,
    SIZE_CARD,
    Deck,
    Variable,
    layout_faults,
)
from hytran.support.arrays import Floats
from hytran.support.errors import DeckError
from hytran.support.limits import MAX_LINKS, too_many_links
from hytran.support.text import Source

FIELDS_PER_CARD = 6
FIELD_WIDTH = 10

_OPENING_CHARACTERS = 10_000
_WHOLE_NUMBERS = {"XIMAX", "XJMAX", "XNMAX", "COUNT", "CONP", "CONN", "PB"}

Places = dict[str, LazyList[Reading]]  # each array's cards, by its name


def read(source: Source) -> tuple[Deck, CardReader]:
    """Return the deck, and the reader that holds its cards as read and the notes on them."""
    if len(source.text) > FIELD_WIDTH * MAX_LINKS:
        # The opening cards give the size, so a deck that is too large is refused before it is parsed.
        try:
            read_deck(
                source._replace(text=source.text[:_OPENING_CHARACTERS]), FORTRAN_IV, _parse, _possible_gaps
            )
        except DeckError as error:
            if isinstance(error, TooManyCardsError):
                raise
    return read_deck(source, FORTRAN_IV, _parse, _possible_gaps)


def _possible_gaps(cards: list[Card]) -> Iterator[dict[int, str]]:
    """Yield the places of FLAG1 and EIRUN, whose cards are often blank and so easily lost."""
    yield {len(SCALAR_CARDS) - 1: "for FLAG1"}
    yield {0: "for EIRUN"}


def _parse(reader: CardReader) -> Deck:
    values: dict[str, Any] = {}
    for variables in SCALAR_CARDS:
        reading = reader.read(_fields(variables), ", ".join(variable.name for variable in variables))
        faults_before = len(reader.problems)
        for index, variable in enumerate(variables):
            _check(reader, reading, index, variable)
            values[variable.field] = reading.values[index]
        if variables is SIZE_CARD:
            sizes_known = len(reader.problems) == faults_before and not any(map(math.isnan, reading.values))
            reader.count_lines.add(reading.line)
            if sizes_known and values["branch_count"] >= MAX_LINKS + 1:
                reader.fault(reading, 1, too_many_links(int(values["branch_count"])))
                reader.stop(TooManyCardsError)
    if not sizes_known:
        reader.stop()
    nodes, branches, pumps = (int(values[variable.field]) for variable in SIZE_CARD)

    places: Places = {}
    for variable in BRANCH_ARRAYS:
        values[variable.field] = _read_array(reader, variable, branches, "branch", places)
    for variable in NODE_ARRAYS:
        values[variable.field] = _read_array(reader, variable, nodes, "node", places)
    values[PUMP_BRANCHES.field] = _read_array(reader, PUMP_BRANCHES, pumps, "pump", places)
    if not pumps:
        reader.skip()  # the PB card, which the program always read but the manual calls optional
    for variable in PUMP_TABLES:
        tables = [
            _read_array(reader, variable, PUMP_TABLE_POINTS, f"pump {pump + 1}, point", places)
            for pump in range(pumps)
        ]
        values[variable.field] = np.reshape(tables, (pumps, PUMP_TABLE_POINTS))
    reader.note_leftovers()

    deck = Deck(
        path=reader.path,
        branch_ids=_numbers(branches),
        node_ids=_numbers(nodes),
        pump_ids=_numbers(pumps),
        reverse_length_ft=np.full(branches, np.nan),
        hazen_williams_c=np.full(branches, np.nan),
        **values,
    )
    for name, index, fault in layout_faults(deck):
        card, field = divmod(index, FIELDS_PER_CARD)
        if name == "GPM":
            card, field = 2 * (index // PUMP_TABLE_POINTS), 0
        reader.fault(places[name][card], field, fault)
    reader.check()
    return deck


def _read_array(reader: CardReader, variable: Variable, size: int, noun: str, places: Places) -> Floats:
    """Read and return an array of `size` values, six to a card. Its cards are added to `places`."""
    cards = places.setdefault(variable.name, LazyList())
    is_whole = variable.name in _WHOLE_NUMBERS
    values: list[float] = []
    while (left := size - len(values)) > 0:
        fields = _fields((variable,) * min(FIELDS_PER_CARD, left))
        label, first_card = partial(_label, variable, noun, len(values)), len(cards)
        if plain := reader.read_plain(fields, label, left // len(fields)):
            cards.extend_lazily(len(plain.cards), plain.reading)
            numbers, extremes = plain.numbers.ravel().tolist(), (plain.numbers.min(), plain.numbers.max())
        else:
            reading = reader.read(fields, label(0, "", 0), partial(label, 0, ""))
            cards.append(reading)
            numbers, extremes = reading.values, (min(reading.values), max(reading.values))
        if not accepts_range(variable.check, *extremes) or (
            is_whole and not all(map(float.is_integer, numbers))
        ):
            for reading in map(cards.__getitem__, range(first_card, len(cards))):
                for index in range(len(fields)):
                    _check(reader, reading, index, variable)
        values += numbers
    return np.array(values)


def _label(variable: Variable, noun: str, first: int, row: int, _text: str, index: int) -> str:
    return f"{variable.name} of {noun} {first + row * FIELDS_PER_CARD + index + 1}"


def _check(reader: CardReader, reading: Reading, index: int, variable: Variable) -> None:
    reader.require(reading, index, variable.check)
    value = reading.values[index]
    if variable.name in _WHOLE_NUMBERS and value % 1 > 0:
        example = f"{reading.label(index)}, {value:g}, is {int(value)}"
        reader.remarks.add("counts and element numbers lose their fractions", reading.line, example)


@cache
def _fields(variables: tuple[Variable, ...]) -> tuple[Field, ...]:
    return tuple(
        Field(variable.name, 1 + index * FIELD_WIDTH, FIELD_WIDTH, "E", 3, variable.unit)
        for index, variable in enumerate(variables)
    )


def _numbers(count: int) -> tuple[str, ...]:
    return tuple(map(str, range(1, count + 1)))
