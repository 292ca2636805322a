"""A loop deck as a general network, as solved: with its final diameters and set points."""

from functools import partial

import numpy as np

from hytran.legacy.loop import deck as cards
from hytran.legacy.loop.outcome import checked_run, unused_junction_notes
from hytran.legacy.loop.parts import without_unused_junctions
from hytran.model.curves import Cubic
from hytran.model.network import (
    Conventions,
    Device,
    Drawing,
    Fluid,
    FrictionLaw,
    Network,
    Nodes,
    Unit,
    Units,
    links_with_defaults,
)
from hytran.physics.pipe import HazenWilliams
from hytran.physics.units import LENGTHS_M, VOLUME_FLOWS_M3_S
from hytran.support.errors import format_ids

_SET_POINT_LEAD_M = 0.002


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
    # PRVs that share a set point may share their flow in any way. Settings 2 mm apart keep the solved shares.
    shared = deck.is_prv & (np.bincount(below, deck.is_prv, len(deck.junction_ids))[below] > 1)
    lead = shared * np.select([run.states.closed, run.states.active], [-1, 0], 1)
    links.setting[deck.device_lines] = np.where(
        deck.is_prv, (run.set_point - deck.ground_level)[below] * metres + lead * _SET_POINT_LEAD_M, 1.0
    )
    links.check_valve[deck.device_lines] = ~deck.is_prv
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
        links=links,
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
    if lead.any():
        lines = format_ids("line", [deck.line_ids[line] for line in deck.device_lines[lead != 0]])
        notes.append(f"{lines}: the PRV's setting moves by 2 mm, to keep its share of a junction's flow")
    return network, tuple(notes)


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
