"""The original program's checks on how a deck's cards refer to each other. Each fault names its card."""

import math
from itertools import repeat
from typing import NamedTuple

import numpy as np

from hytran.legacy.cards.reader import CardReader
from hytran.legacy.loop.card_groups import CardGroup
from hytran.numerics.graph import components
from hytran.support.arrays import Ints
from hytran.support.errors import format_ids

_UNKNOWN = -1


class References(NamedTuple):
    """The 0-based positions of the junctions and lines that other cards name, or -1 where there is none."""

    starts: Ints
    ends: Ints
    source_junctions: Ints
    device_lines: Ints


def checked_references(
    reader: CardReader, junctions: CardGroup, lines: CardGroup, sources: CardGroup, devices: CardGroup
) -> References:
    """Return what the cards refer to. Report repeated cards, missing ones, and lines with both ends alike."""
    junction_index, line_index = _numbered(reader, junctions, "junction"), _numbered(reader, lines, "line")
    _numbered(reader, sources, "the source at junction")
    _numbered(reader, devices, "the device on line")
    references = References(
        _positions(reader, lines, 1, junction_index, "junction"),
        _positions(reader, lines, 2, junction_index, "junction"),
        _positions(reader, sources, 0, junction_index, "junction"),
        _positions(reader, devices, 0, line_index, "line"),
    )
    for line in (references.starts == references.ends).nonzero()[0].tolist():
        if (junction := lines.columns[1][line]) == lines.columns[2][line]:
            reader.fault(lines.card(line), 2, f"the line starts and ends at junction {junction}")
    return references


def check_connections(
    reader: CardReader, references: References, junctions: CardGroup, lines: CardGroup
) -> None:
    """Report each group of lines that no path joins to a source."""
    starts, ends, source_junctions, _ = references
    if _UNKNOWN in np.concatenate([starts, ends, source_junctions]):
        return
    island_of = components(len(junctions), starts, ends)
    line_islands = island_of[starts]
    for island in sorted(set(line_islands.tolist()) - set(island_of[source_junctions].tolist())):
        cut_off = np.flatnonzero(line_islands == island).tolist()
        isolated = [junctions.columns[0][junction] for junction in np.flatnonzero(island_of == island)]
        numbers = [lines.columns[0][line] for line in cut_off]
        what = f"{format_ids('line', numbers)} and {format_ids('junction', isolated)}"
        reader.report(
            f"{what} are cut off from the network: no line joins them to a source", lines.card(cut_off[0])
        )


def _numbered(reader: CardReader, cards: CardGroup, noun: str) -> dict[int, int]:
    """Return a map from each card's number to its position, and report any number that is used twice."""
    positions: dict[int, int] = {}
    for position, number in enumerate(cards.columns[0]):
        if not math.isnan(number) and (first := positions.setdefault(number, position)) != position:
            message = f"{noun} {number} already has a card, on line {cards.card(first).line} of the file"
            reader.fault(cards.card(position), 0, message)
    return positions


def _positions(reader: CardReader, cards: CardGroup, field: int, known: dict[int, int], noun: str) -> Ints:
    """Return the position of what each card names in this field, and report any that has no card."""
    numbers = cards.columns[field]
    positions = np.fromiter(map(known.get, numbers, repeat(_UNKNOWN)), np.intp, len(numbers))
    for position in (positions == _UNKNOWN).nonzero()[0].tolist():
        if not math.isnan(numbers[position]):
            reader.fault(cards.card(position), field, f"{noun} {numbers[position]} has no card")
    return positions
