"""The rules that decide whether each booster runs, and whether each PRV is open, active or closed."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from hytran.legacy.loop.balance import Balance, open_lines_of
from hytran.legacy.loop.deck import Deck
from hytran.numerics.cycling import CycleDetector, first_to_reach_bound
from hytran.numerics.graph import reached_from, valves_able_to_hold_head
from hytran.support.arrays import Bools, Floats
from hytran.support.errors import NoSolutionError, format_ids
from hytran.support.memo import memoized_by_content

HEAD_MARGIN = 0.001  # ft or m: a smaller difference in head changes no status

_valves_able_to_hold_head = memoized_by_content(valves_able_to_hold_head)
_reached_from = memoized_by_content(reached_from)


class UnsuppliedZoneError(NoSolutionError):
    """A zone's demand or inflow would need reverse flow through a device. `zone` marks its junctions."""

    def __init__(self, message: str, zone: Bools) -> None:
        super().__init__(message)
        self.zone = zone


class States(NamedTuple):
    """The status of each device, as three flags. A device with none of them is open.

    An `idle` device passes no flow, but stays in the network as the only way to give a dead end a head.
    """

    closed: Bools
    active: Bools
    idle: Bools

    def key(self) -> bytes:
        """Return bytes that identify this set of statuses."""
        return b"".join(flags.tobytes() for flags in self)


def all_open(deck: Deck) -> States:
    """Return the statuses that a run starts with: every booster running and every valve open."""
    none = np.zeros(len(deck.device_ids), dtype=bool)
    return States(none, none, none)


class StatusRules:
    """Chooses the devices' next statuses after each solution of the loop equations.

    All devices change together until a set of statuses recurs. From then on, one changes at a time. Of
    those with reverse flow, the one closed is the first to reach zero on the straight path from the last
    feasible flows to the present ones.
    """

    def __init__(self, deck: Deck) -> None:
        self._deck = deck
        self._detector = CycleDetector()
        self._feasible_flow = np.zeros(len(deck.device_ids))

    def next_states(self, states: States, balance: Balance, heads: Floats, set_point: Floats) -> States:
        """Return the statuses that these flows and heads call for. Raises UnsuppliedZoneError."""
        deck = self._deck
        self._detector.visit(states.key())
        flow = np.where(states.closed, 0.0, balance.flow[deck.device_lines])
        backwards = flow < -deck.flow_tolerance
        if not backwards.any():
            self._feasible_flow = np.maximum(flow, 0.0)
            return self._by_heads(states, balance, heads, set_point)
        together = states._replace(closed=states.closed | backwards, active=states.active & ~backwards)
        if not self._detector.cycles and not _cut_off(deck, together.closed).any():
            return _without_unsupplied_prvs(deck, together)
        fractions = np.where(
            backwards, (self._feasible_flow + deck.flow_tolerance) / (self._feasible_flow - flow), np.inf
        )
        first, fraction = first_to_reach_bound(fractions, states.active)
        self._feasible_flow = np.maximum(self._feasible_flow + fraction * (flow - self._feasible_flow), 0.0)
        return _without_unsupplied_prvs(deck, _with_one_closed(deck, states, first))

    def _by_heads(self, states: States, balance: Balance, heads: Floats, set_point: Floats) -> States:
        """Return the next statuses when no device has reverse flow, so that only the heads decide."""
        deck, lines = self._deck, self._deck.device_lines
        upstream, downstream, wanted = (
            heads[deck.starts[lines]],
            heads[deck.ends[lines]],
            set_point[deck.ends[lines]],
        )
        available = np.where(deck.is_prv, np.minimum(upstream, wanted), upstream + deck.a0)
        too_high = deck.is_prv & (downstream > wanted + HEAD_MARGIN)
        idle = states.idle & too_high & (balance.flow[lines] <= deck.flow_tolerance)
        reopening = states.closed & (downstream < available - HEAD_MARGIN)
        activating = too_high & ~states.closed & ~idle
        releasing = states.active & (balance.valve_loss[lines] < -HEAD_MARGIN)
        if self._detector.cycles:
            chosen = np.arange(len(lines)) == (3 * releasing + 2 * activating + reopening).argmax()
            reopening, activating, releasing = reopening & chosen, activating & chosen, releasing & chosen
        changed = States(states.closed & ~reopening, (states.active | activating) & ~releasing, idle)
        # A PRV that reopens starts as active if its inlet head is above its set point.
        throttled = changed._replace(active=changed.active | (reopening & deck.is_prv & (upstream > wanted)))
        return _without_unsupplied_prvs(deck, changed if _prvs_without_supply(deck, throttled) else throttled)


def _without_unsupplied_prvs(deck: Deck, states: States) -> States:
    """Return the statuses with each active PRV closed that has no supply at its inlet."""
    for _ in range(3 * len(deck.device_ids)):
        if not (unsupplied := _prvs_without_supply(deck, states)):
            break
        states = _with_any_closed(deck, states, unsupplied)
    return states


def _prvs_without_supply(deck: Deck, states: States) -> list[int]:
    """Return the active PRVs whose inlets no source can supply."""
    valves = states.active.nonzero()[0]
    if not valves.size:
        return []
    others = open_lines_of(deck, states.closed | states.active)
    lines = deck.device_lines[valves]
    able = _valves_able_to_hold_head(
        deck.is_source, deck.starts[others], deck.ends[others], deck.ends[lines], deck.starts[lines]
    )
    unsupplied: list[int] = valves[~able].tolist()
    return unsupplied


def _with_any_closed(deck: Deck, states: States, devices: list[int]) -> States:
    """Return the statuses with the first of `devices` closed whose closing leaves a solution."""
    for device in devices[:-1]:
        with suppress(UnsuppliedZoneError):
            return _with_one_closed(deck, states, device)
    return _with_one_closed(deck, states, devices[-1])


def _with_one_closed(deck: Deck, states: States, device: int) -> States:
    """Return the statuses with one more device closed.

    If that isolates a zone with a net demand or inflow, the closed devices that can serve the zone reopen.
    Raises UnsuppliedZoneError if there are none.
    """
    this = np.arange(len(deck.device_ids)) == device
    closed = states.closed | this
    zone = _cut_off(deck, closed)
    if not zone.any():
        return States(closed, states.active & ~this, states.idle & ~this)
    need = deck.drawn[zone].sum()
    if abs(need) <= deck.flow_tolerance:
        return States(states.closed, states.active & ~this, states.idle | this)
    from_inside, to_inside = zone[deck.starts[deck.device_lines]], zone[deck.ends[deck.device_lines]]
    reopening = states.closed & (from_inside != to_inside) & (to_inside if need > 0 else from_inside)
    if not reopening.any():
        junctions = format_ids(
            "junction", [deck.junction_ids[j] for j in np.flatnonzero(zone & (deck.drawn != 0))]
        )
        raise UnsuppliedZoneError(
            f"the {'demand' if need > 0 else 'inflow'} at {junctions} cannot be delivered: its only path is "
            f"line {deck.device_ids[device]}, whose {'PRV' if deck.is_prv[device] else 'booster'} must close",
            zone,
        )
    return States(closed & ~reopening, states.active & ~this, states.idle & ~this)


def _cut_off(deck: Deck, closed: Bools) -> Bools:
    """Return, for each junction, whether closing these devices isolates it from every source."""
    lines = open_lines_of(deck, closed)
    return ~_reached_from(deck.is_source, deck.starts[lines], deck.ends[lines])
