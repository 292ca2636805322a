"""A loop deck as a general network, as solved: with its final diameters and set points."""

from functools import partial

import numpy as np

from hytran.legacy.loop import deck as cards
from hytran.legacy.loop.outcome import checked_run, unused_junction_notes
from hytran.legacy.loop.parts import without_unused_junctions
from hytran.legacy.loop.solver import Run
from hytran.model.curves import Cubic
from hytran.model.network import (
    Conventions,
    Device,
    Drawing,
    Fluid,
    FrictionLaw,
    Links,
    Network,
    Nodes,
    Unit,
    Units,
    links_with_defaults,
)
from hytran.physics.pipe import HazenWilliams
from hytran.physics.units import LENGTHS_M, VOLUME_FLOWS_M3_S
from hytran.support.arrays import Floats
from hytran.support.errors import format_ids

_SET_POINT_OFFSET_M = 0.002


def units_of(units: cards.Units) -> Units:
    """Return the deck's units with their sizes in SI."""
    metres = LENGTHS_M[units.length]
    return Units(
        Unit(units.length, metres),
        Unit(units.diameter, LENGTHS_M[units.diameter]),
        Unit(units.flow, VOLUME_FLOWS_M3_S[units.flow]),
        Unit(units.pressure, metres / units.pressure_per_head),
    )


def to_network(deck: cards.Deck) -> tuple[Network, tuple[str, ...]]:
    """Return the deck as a network in SI units, and notes on how it was taken."""
    notes = [*deck.setting_notes, *unused_junction_notes(deck)]
    deck = without_unused_junctions(deck)
    units, run = units_of(deck.units), checked_run(deck)[0]
    metres, flow = units.length.size, units.flow.size
    count = len(deck.junction_ids)
    network = Network(
        path=deck.path,
        kind="loop",
        conventions=Conventions(device_head_key="device_head", extra_link_quantities=("diameter",)),
        title=deck.title,
        units=units,
        nodes=Nodes(
            deck.junction_ids,
            deck.ground_level * metres,
            deck.drawn * flow,
            deck.fixed_heads * metres,
            np.zeros(count),
        ),
        links=_links(deck, run, units),
        fluid=Fluid(999.55),
        hazen_williams=_hazen_williams(deck, units),
        drawing=partial(
            Drawing,
            np.full((count, 2), np.nan),
            {},
            {at: text for at, text in enumerate(deck.addresses) if text},
        ),
    )
    if (run.diameter != deck.diameter).any() or (run.set_point != deck.set_point).any():
        notes.append("the deck is taken as solved, with its final diameters and set points")
    if (is_offset := _set_point_offsets_m(deck, run) != 0).any():
        lines = format_ids("line", [deck.line_ids[line] for line in deck.device_lines[is_offset]])
        notes.append(f"{lines}: the PRV's setting moves by 2 mm, to keep its share of a junction's flow")
    return network, tuple(notes)


def _links(deck: cards.Deck, run: Run, units: Units) -> Links:
    """Return the deck's lines, boosters and PRVs in SI units, with the run's final diameters and set points."""
    metres, flow = units.length.size, units.flow.size
    links = links_with_defaults(
        deck.line_ids,
        starts=deck.starts,
        ends=deck.ends,
        length_m=deck.length * metres,
        added_length_m=deck.equivalent_length * metres,
        diameter_m=run.diameter * units.diameter.size,
        law=np.full(len(deck.line_ids), FrictionLaw.HAZEN_WILLIAMS),
        coefficient=deck.hazen_williams_c,
        curves={
            int(line): Cubic(*(float(a * metres / (pumps * flow) ** power) for power, a in enumerate(terms)))
            for line, pumps, is_prv, *terms in zip(
                deck.device_lines, deck.pumps, deck.is_prv, deck.a0, deck.a1, deck.a2, deck.a3, strict=True
            )
            if not is_prv
        },
    )
    below = deck.ends[deck.device_lines]
    links.device[deck.device_lines] = np.where(deck.is_prv, Device.PRV, Device.PUMP)
    offset_m = _set_point_offsets_m(deck, run)
    links.setting[deck.device_lines] = np.where(
        deck.is_prv, (run.set_point - deck.ground_level)[below] * metres + offset_m, 1.0
    )
    links.check_valve[deck.device_lines] = ~deck.is_prv
    return links


def _set_point_offsets_m(deck: cards.Deck, run: Run) -> Floats:
    """Return what is added to each device's setting, which is 0 unless PRVs feed the same junction.

    PRVs that share a set point may share their flow in any way. Settings 2 mm apart keep the solved shares.
    """
    below = deck.ends[deck.device_lines]
    shared = deck.is_prv & (np.bincount(below, deck.is_prv, len(deck.junction_ids))[below] > 1)
    direction = np.select([run.states.closed, run.states.active], [-1.0, 0.0], 1.0)
    return np.where(shared, direction * _SET_POINT_OFFSET_M, 0.0)


def _hazen_williams(deck: cards.Deck, units: Units) -> HazenWilliams:
    """Return the guide's formula in SI, exact for the deck's median line.

    The guide's loss goes as the length to the power 0.99997, so other lengths differ very slightly.
    """
    powers = HazenWilliams(1.0, cards.DIAMETER_POWER * cards.FLOW_POWER, cards.FLOW_POWER)
    length_m = (deck.length + deck.equivalent_length) * units.length.size
    resistance = deck.resistance(deck.diameter) * units.length.size / units.flow.size**cards.FLOW_POWER
    ratios = resistance / powers.resistance(
        length_m, deck.diameter * units.diameter.size, deck.hazen_williams_c
    )
    return powers._replace(constant=float(np.median(ratios)))
