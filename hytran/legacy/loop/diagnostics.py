"""The original program's checks on how a deck's cards refer to each other. Each fault names its card."""

import math

import numpy as np

from hytran.legacy.cards.reader import CardReader, Reading
from hytran.numerics.graph import components
from hytran.support.errors import format_ids


def numbered(reader: CardReader, cards: list[Reading], noun: str) -> dict[int, int]:
    """Return a map from each card's number to its position, and report any number that is used twice."""
    positions: dict[int, int] = {}
    for position, card in enumerate(cards):
        number = card.values[0]
        if not math.isnan(number) and (first := positions.setdefault(number, position)) != position:
            reader.fault(
                card, 0, f"{noun} {number} already has a card, on line {cards[first].line} of the file"
            )
    return positions


def check_references(
    reader: CardReader,
    junction_index: dict[int, int],
    line_index: dict[int, int],
    lines: list[Reading],
    sources: list[Reading],
    devices: list[Reading],
) -> None:
    """Report references to missing junctions or lines, repeated cards, and lines with both ends alike."""
    numbered(reader, sources, "the source at junction")
    numbered(reader, devices, "the device on line")
    for cards, fields, known, noun in (
        (lines, (1, 2), junction_index, "junction"),
        (sources, (0,), junction_index, "junction"),
        (devices, (0,), line_index, "line"),
    ):
        for card in cards:
            for field in fields:
                if (number := card.values[field]) not in known and not math.isnan(number):
                    reader.fault(card, field, f"{noun} {number} has no card")
    for card in lines:
        if card.values[1] == card.values[2]:
            reader.fault(card, 2, f"the line starts and ends at junction {card.values[1]}")


def check_connections(
    reader: CardReader,
    junction_index: dict[int, int],
    junctions: list[Reading],
    lines: list[Reading],
    sources: list[Reading],
) -> None:
    """Report each group of lines that no path joins to a source."""
    ends = np.array([[junction_index.get(number, -1) for number in card.values[1:3]] for card in lines])
    if any(math.isnan(number) for card in lines for number in card.values[1:3]):
        return
    touched = set(ends.ravel().tolist())
    feeding = [junction_index.get(card.values[0], -1) for card in sources]
    if -1 in touched or -1 in feeding:
        return
    island_of = components(len(junctions), ends[:, 0], ends[:, 1])
    line_islands = island_of[ends[:, 0]]
    for island in sorted(set(line_islands.tolist()) - set(island_of[feeding].tolist())):
        cut_off = [lines[line] for line in np.flatnonzero(line_islands == island)]
        isolated = [junctions[junction].values[0] for junction in np.flatnonzero(island_of == island)]
        what = f"{format_ids('line', [card.values[0] for card in cut_off])} and {format_ids('junction', isolated)}"
        reader.report(f"{what} are cut off from the network: no line joins them to a source", cut_off[0])
