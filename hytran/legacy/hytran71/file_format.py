"""HYTRAN's row in the table of kinds."""

from collections.abc import Iterator
from functools import partial

from hytran.legacy.cards.explain import explain_cards, outgrown
from hytran.legacy.cards.reader import read_with_notes
from hytran.legacy.hytran71 import reader
from hytran.legacy.hytran71.deck import Deck
from hytran.legacy.hytran71.listing import listing
from hytran.legacy.hytran71.options import configure
from hytran.legacy.hytran71.results import solve
from hytran.model.file_format import FileFormat, LegacyProgram, imported_on_use
from hytran.model.result import Layout
from hytran.support.errors import format_counts
from hytran.support.text import Source


def _explain(source: Source) -> Iterator[str]:
    return explain_cards(reader.read(source)[1])


def _describe(deck: Deck) -> list[str]:
    nodes, branches, pumps = len(deck.node_ids), len(deck.branch_ids), len(deck.pump_ids)
    return [
        f"{format_counts(node=nodes)} and node 0, {format_counts(branch=branches, pump=pumps)}",
        *outgrown({"nodes": (nodes, 40), "branches": (branches, 50), "pumps": (pumps, 5)}),
    ]


def _layout(deck: Deck) -> Layout:
    return Layout({"0": "reservoir"}, {deck.branch_ids[branch]: "pump" for branch in deck.pumps()})


FORMAT = FileFormat(
    partial(read_with_notes, reader.read),
    configure,
    _describe,
    _explain,
    to_network=imported_on_use("hytran.legacy.hytran71.network", "to_network"),
    write=imported_on_use("hytran.legacy.hytran71.writer", "write"),
    program=LegacyProgram(
        solve,
        listing,
        _layout,
        carriage_control=True,
        solve_final=partial(solve, final_only=True),
        own_settings=("count", "error", "deltat", "dtpr", "flag1", "stability_check"),
    ),
)
