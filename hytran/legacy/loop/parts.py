"""The parts of a network that cannot be solved, and the deck that is left without them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hytran.legacy.loop.deck import Deck
from hytran.numerics.graph import components, reached_from
from hytran.support.arrays import Bools, Ints
from hytran.support.memo import memoized_by_content


class Part(NamedTuple):
    """A smaller deck, and which of the whole deck's junctions and lines it has."""

    deck: Deck
    junctions: Bools
    lines: Bools


def untouched_junctions(deck: Deck) -> Bools:
    """Return, for each junction, whether no line touches it."""
    untouched = np.ones(len(deck.junction_ids), dtype=bool)
    untouched[deck.starts] = untouched[deck.ends] = False
    return untouched


def without_unused_junctions(deck: Deck) -> Deck:
    """Return the deck less the junctions that have neither a line nor a demand."""
    return _part(deck, ~untouched_junctions(deck) | (deck.drawn != 0)).deck


def supplied_part(deck: Deck, excluded: Bools) -> Part:
    """Return what is still joined to a source once the `excluded` junctions are taken out."""
    lines = ~excluded[deck.starts] & ~excluded[deck.ends]
    return _part(deck, reached_from(deck.is_source, deck.starts[lines], deck.ends[lines]))


def one_way_unreachable_zones(deck: Deck) -> Bools:
    """Return the junctions of each zone whose demand no water can reach, or whose inflow has no way out.

    A zone is a group of junctions joined by plain lines. Boosters and valves pass water one way only.
    """
    return _unreachable_zones(
        deck.starts, deck.ends, deck.device_lines, deck.is_source, deck.drawn > 0, deck.drawn < 0
    )


@memoized_by_content
def _unreachable_zones(
    starts: Ints, ends: Ints, device_lines: Ints, is_source: Bools, draws: Bools, feeds: Bools
) -> Bools:
    plain = np.ones(len(starts), dtype=bool)
    plain[device_lines] = False
    zone_of = components(len(is_source), starts[plain], ends[plain])
    upstream, downstream = zone_of[starts[~plain]], zone_of[ends[~plain]]
    can_fill = _reached_one_way(zone_of, is_source | feeds, upstream, downstream)
    can_drain = _reached_one_way(zone_of, is_source | draws, downstream, upstream)
    return np.isin(zone_of, zone_of[(draws & ~can_fill) | (feeds & ~can_drain)])


def _reached_one_way(zone_of: Ints, seeds: Bools, from_zones: Ints, to_zones: Ints) -> Bools:
    reached = np.zeros(len(zone_of), dtype=bool)
    reached[zone_of[seeds]] = True
    while (frontier := reached[from_zones] & ~reached[to_zones]).any():
        reached[to_zones[frontier]] = True
    return reached[zone_of]


def _part(deck: Deck, junctions: Bools) -> Part:
    lines = junctions[deck.starts] & junctions[deck.ends]
    if junctions.all():
        return Part(deck, junctions, lines)
    sources, devices = junctions[deck.source_junctions], lines[deck.device_lines]
    new_junction, new_line = np.cumsum(junctions) - 1, np.cumsum(lines) - 1
    smaller = replace(
        deck,
        junction_ids=selected(deck.junction_ids, junctions),
        addresses=selected(deck.addresses, junctions),
        ground_level=deck.ground_level[junctions],
        demand=deck.demand[junctions],
        set_point=deck.set_point[junctions],
        line_ids=selected(deck.line_ids, lines),
        starts=new_junction[deck.starts[lines]],
        ends=new_junction[deck.ends[lines]],
        length=deck.length[lines],
        diameter=deck.diameter[lines],
        hazen_williams_c=deck.hazen_williams_c[lines],
        equivalent_length=deck.equivalent_length[lines],
        is_new=deck.is_new[lines],
        source_ids=selected(deck.source_ids, sources),
        source_junctions=new_junction[deck.source_junctions[sources]],
        source_head=deck.source_head[sources],
        device_ids=selected(deck.device_ids, devices),
        device_lines=new_line[deck.device_lines[devices]],
        pumps=deck.pumps[devices],
        a0=deck.a0[devices],
        a1=deck.a1[devices],
        a2=deck.a2[devices],
        a3=deck.a3[devices],
    )
    return Part(smaller, junctions, lines)


def selected(labels: tuple[str, ...], chosen: Bools) -> tuple[str, ...]:
    """Return the labels for which `chosen` is true."""
    return tuple([labels[index] for index in chosen.nonzero()[0].tolist()])
