"""COMP's row in the table of kinds."""

from collections.abc import Iterator
from functools import partial

from hytran.legacy.cards.explain import explain_cards
from hytran.legacy.cards.reader import read_with_notes
from hytran.legacy.comp83 import reader
from hytran.legacy.comp83.deck import Deck
from hytran.legacy.comp83.listing import listing
from hytran.legacy.comp83.notes import gas_notes
from hytran.legacy.comp83.options import configure
from hytran.legacy.comp83.results import solve
from hytran.model.file_format import FileFormat, LegacyProgram
from hytran.model.result import Layout
from hytran.support.errors import format_counts
from hytran.support.text import Source


def _explain(source: Source) -> Iterator[str]:
    return explain_cards(reader.read(source)[1])


def _describe(deck: Deck) -> list[str]:
    tanks, sections, pipes, devices = map(len, (deck.tank_ids, deck.sections, deck.pipe_ids, deck.device_ids))
    return [format_counts(tank=tanks, section=sections, pipe=pipes, device=devices), *gas_notes(deck)]


def _layout(deck: Deck) -> Layout:
    has_device = [str(section) for section, ids in deck.sections.items() if set(ids) & set(deck.device_ids)]
    return Layout(dict.fromkeys(deck.tank_ids, "tank"), dict.fromkeys(has_device, "valve"))


FORMAT = FileFormat(
    partial(read_with_notes, reader.read),
    configure,
    _describe,
    _explain,
    program=LegacyProgram(solve, listing, _layout),
)
