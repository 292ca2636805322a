"""The rules that decide whether each booster runs, and whether each PRV is open, active or shut."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from hytran.legacy.loop.balance import Balance
from hytran.legacy.loop.deck import Deck
from hytran.numerics.graph import holdable, reached_from
from hytran.support.arrays import Bools, Floats
from hytran.support.errors import format_ids

HEAD_MARGIN = 0.001


class NoSolutionError(Exception):
    """The run cannot go on. `stranded` marks the junctions to blame, if the rest can do without them."""

    def __init__(self, message: str, stranded: Bools | None = None) -> None:
        super().__init__(message)
        self.stranded = stranded


class States(NamedTuple):
    """For each device. An `idle` one is shut, but is kept as the only way to give a dead end a head."""

    shut: Bools
    active: Bools
    idle: Bools

    def key(self) -> bytes:
        return b"".join(flags.tobytes() for flags in self)


def all_open(deck: Deck) -> States:
    none = np.zeros(len(deck.device_ids), dtype=bool)
    return States(none, none, none)


class Settling:
    """Proposes the next states after each balance.

    All devices change together until a set of states comes round again. From then on one changes at a
    time, and of those that flow backwards, the one shut is the first that would have stopped on the way
    from the last sound flows.
    """

    def __init__(self, deck: Deck) -> None:
        self._deck = deck
        self._seen: set[bytes] = set()
        self._cycling = False
        self._sound_flow = np.zeros(len(deck.device_ids))

    def next_states(self, states: States, balance: Balance, heads: Floats, set_point: Floats) -> States:
        deck = self._deck
        self._cycling |= states.key() in self._seen
        self._seen.add(states.key())
        flow = np.where(states.shut, 0.0, balance.flow[deck.device_lines])
        backwards = flow < -deck.flow_tolerance
        if not backwards.any():
            self._sound_flow = np.maximum(flow, 0.0)
            return self._by_heads(states, balance, heads, set_point)
        together = states._replace(shut=states.shut | backwards, active=states.active & ~backwards)
        if not self._cycling and not _cut_off(deck, together.shut).any():
            return _workable(deck, together)
        share = np.where(
            backwards, (self._sound_flow + deck.flow_tolerance) / (self._sound_flow - flow), np.inf
        )
        # Devices in series stop together. It is the throttling one that stopped them.
        share[states.active] *= 0.999
        self._sound_flow = np.maximum(self._sound_flow + share.min() * (flow - self._sound_flow), 0.0)
        return _workable(deck, _with_one_shut(deck, states, int(share.argmin())))

    def _by_heads(self, states: States, balance: Balance, heads: Floats, set_point: Floats) -> States:
        deck, lines = self._deck, self._deck.device_lines
        upstream, downstream, wanted = (
            heads[deck.starts[lines]],
            heads[deck.ends[lines]],
            set_point[deck.ends[lines]],
        )
        available = np.where(deck.is_prv, np.minimum(upstream, wanted), upstream + deck.a0)
        too_high = deck.is_prv & (downstream > wanted + HEAD_MARGIN)
        idle = states.idle & too_high & (balance.flow[lines] <= deck.flow_tolerance)
        reopening = states.shut & (downstream < available - HEAD_MARGIN)
        activating = too_high & ~states.shut & ~idle
        releasing = states.active & (balance.valve_loss[lines] < -HEAD_MARGIN)
        if self._cycling:
            chosen = np.arange(len(lines)) == (3 * releasing + 2 * activating + reopening).argmax()
            reopening, activating, releasing = reopening & chosen, activating & chosen, releasing & chosen
        changed = States(states.shut & ~reopening, (states.active | activating) & ~releasing, idle)
        # A PRV opens by degrees: it reaches its set point before it is wide open, if it can hold it.
        gently = changed._replace(active=changed.active | (reopening & deck.is_prv & (upstream > wanted)))
        return _workable(deck, changed if _prvs_without_supply(deck, gently) else gently)


def _workable(deck: Deck, states: States) -> States:
    """Shut each active valve that has no supply to throttle: closing is all it can do for its junction."""
    for _ in range(3 * len(deck.device_ids)):
        if not (helpless := _prvs_without_supply(deck, states)):
            break
        states = _with_any_shut(deck, states, helpless)
    return states


def _prvs_without_supply(deck: Deck, states: States) -> list[int]:
    valves = np.flatnonzero(states.active)
    others = _open_lines(deck, states.shut | states.active)
    lines = deck.device_lines[valves]
    able = holdable(
        deck.is_source, deck.starts[others], deck.ends[others], deck.ends[lines], deck.starts[lines]
    )
    helpless: list[int] = valves[~able].tolist()
    return helpless


def _with_any_shut(deck: Deck, states: States, devices: list[int]) -> States:
    for device in devices[:-1]:
        with suppress(NoSolutionError):
            return _with_one_shut(deck, states, device)
    return _with_one_shut(deck, states, devices[-1])


def _with_one_shut(deck: Deck, states: States, device: int) -> States:
    """If that cuts a zone off, other shut devices must serve the zone, or there is no solution."""
    this = np.arange(len(deck.device_ids)) == device
    shut = states.shut | this
    zone = _cut_off(deck, shut)
    if not zone.any():
        return States(shut, states.active & ~this, states.idle & ~this)
    need = deck.drawn[zone].sum()
    if abs(need) <= deck.flow_tolerance:
        return States(states.shut, states.active & ~this, states.idle | this)
    from_inside, to_inside = zone[deck.starts[deck.device_lines]], zone[deck.ends[deck.device_lines]]
    relief = states.shut & (from_inside != to_inside) & (to_inside if need > 0 else from_inside)
    if not relief.any():
        junctions = format_ids(
            "junction", [deck.junction_ids[j] for j in np.flatnonzero(zone & (deck.drawn != 0))]
        )
        raise NoSolutionError(
            f"the {'demand' if need > 0 else 'inflow'} at {junctions} is stranded: its only way is "
            f"line {deck.device_ids[device]}, whose {'PRV' if deck.is_prv[device] else 'booster'} must shut",
            zone,
        )
    return States(shut & ~relief, states.active & ~this, states.idle & ~this)


def _open_lines(deck: Deck, closed_devices: Bools) -> Bools:
    lines = np.ones(len(deck.line_ids), dtype=bool)
    lines[deck.device_lines[closed_devices]] = False
    return lines


def _cut_off(deck: Deck, shut: Bools) -> Bools:
    lines = _open_lines(deck, shut)
    return ~reached_from(deck.is_source, deck.starts[lines], deck.ends[lines])
