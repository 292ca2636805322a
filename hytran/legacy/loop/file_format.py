"""The loop program's row in the table of kinds."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from hytran.legacy.cards.explain import explain_cards, outgrown
from hytran.legacy.cards.reader import read_with_notes
from hytran.legacy.loop import reader
from hytran.legacy.loop.balance import Loops
from hytran.legacy.loop.deck import Deck
from hytran.legacy.loop.devices import all_open
from hytran.legacy.loop.listing import listing
from hytran.legacy.loop.options import configure
from hytran.legacy.loop.outcome import unused_junction_notes
from hytran.legacy.loop.results import solve
from hytran.model.file_format import FileFormat, LegacyProgram, imported_on_use
from hytran.model.result import Layout
from hytran.support.errors import format_counts
from hytran.support.text import Source


def _explain(source: Source) -> Iterator[str]:
    deck, cards = reader.read(source)
    units = deck.units
    return explain_cards(cards, {"length": units.length, "diameter": units.diameter, "flow": units.flow})


def _describe(deck: Deck) -> list[str]:
    junctions, lines, sources = len(deck.junction_ids), len(deck.line_ids), len(deck.source_ids)
    valves = int(deck.is_prv.sum())
    boosters = len(deck.device_ids) - valves
    states = all_open(deck)
    sizes = {
        "junctions": (junctions, 400),
        "lines": (lines, 400),
        "lines at one junction": (int(np.bincount(np.concatenate([deck.starts, deck.ends])).max()), 7),
        "boosters": (boosters, 40),
        "reservoirs and PRVs": (sources + valves, 40),
        "elements of vector A": (Loops(deck, states.closed, states.active).topology.band_length, 6400),
    }
    size = format_counts(junction=junctions, line=lines, source=sources, booster=boosters, PRV=valves)
    return [size, *unused_junction_notes(deck), *outgrown(sizes)]


def _layout(deck: Deck) -> Layout:
    sources = np.flatnonzero(~np.isnan(deck.fixed_heads)).tolist()
    devices = zip(deck.device_lines.tolist(), deck.is_prv.tolist(), strict=True)
    return Layout(
        {deck.junction_ids[junction]: "reservoir" for junction in sources},
        {deck.line_ids[line]: "valve" if is_prv else "pump" for line, is_prv in devices},
    )


FORMAT = FileFormat(
    partial(read_with_notes, reader.read),
    configure,
    _describe,
    _explain,
    to_network=imported_on_use("hytran.legacy.loop.network", "to_network"),
    write=imported_on_use("hytran.legacy.loop.writer", "write"),
    program=LegacyProgram(solve, listing, _layout, own_settings=("echo",)),
)
