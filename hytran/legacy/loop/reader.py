"""Reading a loop deck's cards."""

import re
from itertools import pairwise

import numpy as np

from hytran.legacy.cards.attempts import read_deck
from hytran.legacy.cards.reader import FORTRAN_IV, CardReader, Reading
from hytran.legacy.loop import diagnostics, groups
from hytran.legacy.loop.card_groups import CardGroup, check_card
from hytran.legacy.loop.deck import UNITS_BY_CODE, Deck
from hytran.legacy.loop.layout import DEVICE, JUNCTION, LINE, PARAMETERS, SOURCE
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
    parameters = reader.read(PARAMETERS.fields, "the parameters")
    check_card(reader, parameters, PARAMETERS)
    junctions = CardGroup(reader, JUNCTION, "junction").read()
    lines = CardGroup(reader, LINE, "line").read()
    sources = CardGroup(reader, SOURCE, "the source at junction")
    sources.read(ends_before=lambda: groups.devices_begin(reader, junctions, lines))
    devices = CardGroup(reader, DEVICE, "the device on line")
    if not reader.at_blank(DEVICE.fields[-1].span[1]):
        devices.read()
    reader.note_leftovers()
    for position, (_, grade_line, storage) in enumerate(zip(*sources.columns, strict=True)):
        if grade_line == 0 and storage > 0:
            rule = "a source with storage but no grade line has a grade line of 0"
            reader.remarks.add(rule, sources.card(position).line)
    references = diagnostics.checked_references(reader, junctions, lines, sources, devices)
    diagnostics.check_connections(reader, references, junctions, lines)
    reader.check()
    return _deck_of(reader.path, title, parameters, references, junctions, lines, sources, devices)


def _deck_of(
    path: str, title: str, parameters: Reading, references: diagnostics.References, *card_groups: CardGroup
) -> Deck:
    junctions, lines, sources, devices = card_groups
    tolerance, factor, limit, omit_echo, units, *sizes, sizing = parameters.values
    least, greatest, small_step, large_step, dividing, largest, smallest = sizes
    return Deck(
        path=path,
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
        junction_ids=junctions.ids(),
        addresses=tuple(junctions.columns[1]),
        ground_level=junctions.array(2),
        demand=junctions.array(3),
        set_point=junctions.array(4),
        line_ids=lines.ids(),
        starts=references.starts,
        ends=references.ends,
        length=lines.array(3),
        diameter=lines.array(4),
        hazen_williams_c=lines.array(5),
        equivalent_length=lines.array(6),
        is_new=lines.array(7) == 1,
        source_ids=sources.ids(),
        source_junctions=references.source_junctions,
        source_head=sources.array(1),
        device_ids=devices.ids(),
        device_lines=references.device_lines,
        pumps=np.maximum(devices.array(1), 1.0),
        a0=devices.array(2),
        a1=devices.array(3),
        a2=devices.array(4),
        a3=devices.array(5),
    )
