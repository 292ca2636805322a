"""Reading a loop deck's cards."""

import re
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from hytran.legacy.cards.attempts import read_deck
from hytran.legacy.cards.reader import FORTRAN_IV, CardReader, Reading
from hytran.legacy.loop import diagnostics, groups
from hytran.legacy.loop.deck import UNITS_BY_CODE, Deck
from hytran.legacy.loop.layout import DEVICE, JUNCTION, LINE, PARAMETERS, SOURCE, Layout
from hytran.support.arrays import Floats, Ints
from hytran.support.limits import MAX_LINKS, check_links
from hytran.support.text import Source

TITLE_WIDTH = 80

_BLANK_CARDS = re.compile(r"\n(?:(?: {72}.*|[ \t,]*)\n)++")


def read(source: Source) -> tuple[Deck, CardReader]:
    """Return the deck, and the reader that holds its cards as read and the notes on them."""
    if source.text.count("\n") > MAX_LINKS:
        ends = [0, *(blank.start() for blank in _BLANK_CARDS.finditer(source.text)), len(source.text)]
        check_links(source.path, max(source.text.count("\n", *group) for group in pairwise(ends)) - 1)
    return read_deck(source, FORTRAN_IV, _parse, groups.possible_gaps)


def _parse(reader: CardReader) -> Deck:
    title = reader.read_title(TITLE_WIDTH)
    parameters = _read_card(reader, PARAMETERS, "the parameters", None)
    junctions = _read_group(reader, JUNCTION, "junction")
    lines = _read_group(reader, LINE, "line")
    sources = _read_group(
        reader,
        SOURCE,
        "the source at junction",
        ends_before=lambda: groups.devices_begin(reader, junctions, lines),
    )
    devices = (
        []
        if reader.at_blank(DEVICE.fields[-1].span[1])
        else _read_group(reader, DEVICE, "the device on line")
    )
    reader.note_leftovers()
    for source in sources:
        if source.values[1] == 0 and source.values[2] > 0:
            reader.remarks.add("a source with storage but no grade line has a grade line of 0", source.line)

    junction_index = diagnostics.numbered(reader, junctions, "junction")
    line_index = diagnostics.numbered(reader, lines, "line")
    diagnostics.check_references(reader, junction_index, line_index, lines, sources, devices)
    diagnostics.check_connections(reader, junction_index, junctions, lines, sources)
    reader.check()

    tolerance, factor, limit, omit_echo, units, *sizes, sizing = parameters.values
    least, greatest, small_step, large_step, dividing, largest, smallest = sizes
    return Deck(
        path=reader.path,
        title=title,
        units=UNITS_BY_CODE[units],
        flow_tolerance=tolerance,
        demand_factor=factor or 1.0,
        iteration_limit=limit,
        echo=not omit_echo,
        sizing=bool(sizing),
        least_unit_loss=least,
        greatest_unit_loss=greatest,
        small_step=small_step,
        large_step=large_step,
        dividing_diameter=dividing,
        largest_diameter=largest,
        smallest_diameter=smallest,
        junction_ids=_ids(junctions),
        addresses=tuple(card.values[1] for card in junctions),
        ground_level=_column(junctions, 2),
        demand=_column(junctions, 3),
        set_point=_column(junctions, 4),
        line_ids=_ids(lines),
        starts=_positions(lines, 1, junction_index),
        ends=_positions(lines, 2, junction_index),
        length=_column(lines, 3),
        diameter=_column(lines, 4),
        hazen_williams_c=_column(lines, 5),
        equivalent_length=_column(lines, 6),
        is_new=_column(lines, 7) == 1,
        source_ids=_ids(sources),
        source_junctions=_positions(sources, 0, junction_index),
        source_head=_column(sources, 1),
        device_ids=_ids(devices),
        device_lines=_positions(devices, 0, line_index),
        pumps=np.maximum(_column(devices, 1), 1.0),
        a0=_column(devices, 2),
        a1=_column(devices, 3),
        a2=_column(devices, 4),
        a3=_column(devices, 5),
    )


def _read_group(
    reader: CardReader, layout: Layout, noun: str, ends_before: Callable[[], bool] | None = None
) -> list[Reading]:
    """Read and return one or more cards of a kind, and skip the blank card that ends them."""
    width = layout.fields[-1].span[1]
    while reader.at_blank(width) and not reader.at_end():
        reader.skip()
    what = noun.removeprefix("the ").split()[0]
    cards = [_read_card(reader, layout, f"a {what}", noun)]
    while not reader.at_blank(width):
        if ends_before and ends_before():
            return cards
        cards.append(_read_card(reader, layout, f"a {what}", noun))
    reader.skip()
    return cards


def _read_card(reader: CardReader, layout: Layout, what: str, noun: str | None) -> Reading:
    number = re.match(r"\s*(\d{0,5})", "" if reader.at_end() else reader.peek())
    owner = f" of {noun} {number[1]}".rstrip() if noun and number else ""
    reading = reader.read(layout.fields, what, lambda index: layout.fields[index].name + owner)
    for index, check in enumerate(layout.checks):
        reader.require(reading, index, check)
    return reading


def _ids(cards: list[Reading]) -> tuple[str, ...]:
    return tuple(str(card.values[0]) for card in cards)


def _column(cards: list[Reading], index: int) -> Floats:
    return np.array([card.values[index] for card in cards], dtype=np.float64)


def _positions(cards: list[Reading], index: int, position_of: dict[int, int]) -> Ints:
    return np.array([position_of[card.values[index]] for card in cards], dtype=np.intp)
