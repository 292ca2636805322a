"""Whether each branch is open, shut, at its flow limit or holding a pressure, and the rules that change that."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hytran.numerics.graph import components, holdable
from hytran.solvers.hydraulics.system import Circuit
from hytran.support.arrays import Bools, Floats, Ints

SHUT, OPEN, LIMITED, HOLDING = range(4)

_BEYOND_ANY_HEAD = 1e14  # margins


class Arrangement(NamedTuple):
    """What follows from a set of modes. A zone that nothing gives a potential floats, pinned at its first node."""

    modes: Ints
    is_open: Bools
    holding: Ints
    zone: Ints
    floating: Bools
    pinned: Bools


def first_modes(circuit: Circuit) -> Ints:
    """Pressure valves and pressure-driven demands start out regulating, as most end."""
    modes = np.where(circuit.holds_end | circuit.holds_start, HOLDING, OPEN)
    modes[circuit.link_count :][np.isfinite(circuit.limit[circuit.link_count :])] = LIMITED
    return modes


def arranged(circuit: Circuit, modes: Ints) -> Arrangement:
    """Make the modes workable: one valve to a node, and none that has nothing to throttle against."""
    modes = np.where(circuit.closed | (circuit.no_forward & circuit.no_reverse), SHUT, modes)
    claimed = set()
    for valve in sorted(
        np.flatnonzero(modes == HOLDING).tolist(), key=lambda valve: -circuit.held_level[valve]
    ):
        node = circuit.held_node[valve]
        if node in claimed:
            modes[valve] = SHUT if circuit.holds_end[valve] else OPEN
        elif circuit.fixed[node]:
            modes[valve] = SHUT
        claimed.add(node)

    is_open = modes == OPEN
    core, between = circuit.cores(is_open)
    starts, ends = core[circuit.starts[between]], core[circuit.ends[between]]
    zone = components(len(core), starts, ends)[core]
    while True:
        holding = np.flatnonzero(modes == HOLDING)
        held = circuit.held_node[holding]
        anchored = np.zeros(len(zone), dtype=bool)
        anchored[zone[circuit.fixed]] = anchored[zone[held]] = True
        floating = ~anchored[zone]
        pinned = circuit.fixed | (floating & (zone == np.arange(len(zone))))
        far = circuit.starts[holding] + circuit.ends[holding] - held
        # The usual valve draws on a zone that has a fixed head and no held node, and needs no search.
        plain = np.zeros(len(zone), dtype=bool)
        plain[zone[pinned]] = True
        plain[zone[held]] = False
        able = plain[zone[far]]
        if not able.all():
            able = holdable(np.bincount(core[pinned], minlength=len(core)) > 0, starts, ends, held, core[far])
        if able.all():
            pinned[held] = True
            return Arrangement(modes, is_open, holding, zone, floating, pinned)
        modes[holding[able.argmin()]] = SHUT


class Switching:
    """Proposes the next modes from the present flows and potentials.

    All branches change together until a set of modes comes round again. From then on one link changes at a
    time, and of those that are past a bound, it is the first to reach it from the last sound flows.
    """

    def __init__(self, circuit: Circuit) -> None:
        self._circuit = circuit
        ruled = circuit.no_forward | circuit.no_reverse | np.isfinite(circuit.limit)
        self._at = np.flatnonzero(ruled & ~circuit.closed & ~(circuit.no_forward & circuit.no_reverse))
        # A constant-power pump beats any head, so shutting it for reverse flow would only see it reopen.
        self._left_to_stall = np.zeros(len(self._at), dtype=bool)
        if circuit.shuts_stalled_pumps and circuit.by_power.size:
            self._left_to_stall = np.isin(self._at, circuit.by_power)
        self._sound_flow = np.zeros(len(self._at))
        self._visits: dict[bytes, int] = {}
        self.cycles = 0
        self.last_changed = self._at[:0]

    def proposed(
        self, now: Arrangement, flow: Floats, potential: Floats, loss: Floats, surplus: Floats
    ) -> Ints | None:
        """None if the modes stand. `loss` is each branch's at its present flow."""
        circuit, at = self._circuit, self._at
        if not at.size:
            return None
        least_flow = 1e-9 * float(np.abs(flow).max()) + 1e-14
        modes, q, limit = now.modes[at], flow[at], circuit.limit[at]
        for felt in self._as_felt(now, potential, surplus, least_flow):
            if ((wanted := self._by_heads(now, felt, loss)) != modes).any():
                break
        backward = circuit.no_reverse[at] & (q < -least_flow) & ~self._left_to_stall
        wrong_way = backward | (circuit.no_forward[at] & (q > least_flow))
        too_much = (modes == OPEN) & (q > limit + least_flow)
        wanted = np.where(wrong_way, SHUT, np.where(too_much, LIMITED, wanted))
        changing = (wanted != modes) & ~circuit.closed[at]
        if not changing.any():
            return None

        beyond = (wrong_way | too_much) & (at < circuit.link_count)
        if self.cycles:
            changing &= self._one_change(changing, beyond, modes, wanted, q, np.where(too_much, limit, 0.0))
        if not beyond.any():
            self._sound_flow = q
        self.last_changed = at[changing]
        proposal = now.modes.copy()
        proposal[self.last_changed] = wanted[changing]
        return proposal

    def note_visit(self, modes: Ints) -> None:
        key = modes[self._at].astype(np.int8).tobytes()
        self._visits[key] = self._visits.get(key, -1) + 1
        self.cycles = max(self.cycles, self._visits[key])

    def _one_change(
        self, changing: Bools, beyond: Bools, modes: Ints, wanted: Ints, flow: Floats, bound: Floats
    ) -> Bools:
        outlets = self._at >= self._circuit.link_count
        if self.cycles > 2:
            # Even this order has come round again, so the choice is varied.
            choices = np.flatnonzero(changing)
            chosen = np.random.default_rng(len(self._visits) + sum(self._visits.values())).choice(choices)
        elif beyond.any():
            share = np.where(
                beyond, (np.abs(self._sound_flow - bound) + 1e-12) / np.abs(self._sound_flow - flow), np.inf
            )
            # Links in series stop together. It is the throttling one that stopped them.
            share[modes == HOLDING] *= 0.999
            self._sound_flow = self._sound_flow + min(share.min(), 1.0) * (flow - self._sound_flow)
            chosen = share.argmin()
        else:
            chosen = (changing * ~outlets * (1 + (modes == OPEN) + 2 * (modes >= LIMITED))).argmax()
        choice: Bools = outlets | (np.arange(len(flow)) == chosen)
        return choice

    def _as_felt(
        self, now: Arrangement, potential: Floats, surplus: Floats, least_flow: float
    ) -> Iterator[Floats]:
        """A floating zone's potential would soar if it gains water, and plunge if it loses any.

        One in balance is tried low and then high, so that a valve at rest opens and gives it a head.
        """
        if not now.floating.any():
            yield potential
            return
        gain = np.bincount(now.zone, surplus, len(potential))
        for drift in (-1e-3, 1e-3):
            push = np.where(np.abs(gain) > least_flow, np.sign(gain), drift)
            yield potential + now.floating * push[now.zone] * _BEYOND_ANY_HEAD * self._circuit.margin

    def _by_heads(self, now: Arrangement, potential: Floats, loss: Floats) -> Ints:
        circuit, at, margin = self._circuit, self._at, self._circuit.margin
        modes, upstream, downstream = (
            now.modes[at],
            potential[circuit.starts[at]],
            potential[circuit.ends[at]],
        )
        spare = upstream - downstream - loss[at]
        level, reducing, sustaining = circuit.held_level[at], circuit.holds_end[at], circuit.holds_start[at]
        # How far the node that a valve guards is on the wrong side of its setting.
        trespass = np.where(reducing, downstream - level, np.where(sustaining, level - upstream, -np.inf))
        driven = np.where(circuit.no_forward[at], -spare, spare) > margin
        # A valve opens by degrees, and reaches its setting before it is wide open if the far side allows.
        throttles = (reducing & (upstream > level)) | (sustaining & (downstream < level))
        opens = (modes == SHUT) & driven & (trespass < -margin)
        wanted = modes.copy()
        wanted[opens | ((modes >= LIMITED) & (spare < -margin))] = OPEN
        wanted[(opens & throttles) | ((modes == OPEN) & (trespass > margin))] = HOLDING
        return wanted
