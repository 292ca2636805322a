"""Whether each branch is open, shut, at its flow limit or holding a pressure, and the rules that change that."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hytran.numerics.graph import components, holdable
from hytran.solvers.hydraulics.system import HydraulicSystem
from hytran.support.arrays import Bools, Floats, Ints

CLOSED, OPEN, ACTIVE_FLOW, ACTIVE_PRESSURE = range(4)

_BEYOND_ANY_HEAD = 1e14  # margins


class Arrangement(NamedTuple):
    """What follows from a set of modes. A zone that nothing gives a potential floats, pinned at its first node."""

    modes: Ints
    is_open: Bools
    holding: Ints
    zone: Ints
    floating: Bools
    pinned: Bools


def first_modes(system: HydraulicSystem) -> Ints:
    """Pressure valves and pressure-driven demands start out regulating, as most end."""
    modes = np.where(system.holds_end | system.holds_start, ACTIVE_PRESSURE, OPEN)
    modes[system.link_count :][np.isfinite(system.limit[system.link_count :])] = ACTIVE_FLOW
    return modes


def arranged(system: HydraulicSystem, modes: Ints) -> Arrangement:
    """Make the modes workable: one valve to a node, and none that has nothing to throttle against."""
    modes = np.where(system.closed | (system.no_forward & system.no_reverse), CLOSED, modes)
    claimed = set()
    for valve in sorted(
        np.flatnonzero(modes == ACTIVE_PRESSURE).tolist(), key=lambda valve: -system.held_level[valve]
    ):
        node = system.held_node[valve]
        if node in claimed:
            modes[valve] = CLOSED if system.holds_end[valve] else OPEN
        elif system.fixed[node]:
            modes[valve] = CLOSED
        claimed.add(node)

    is_open = modes == OPEN
    core, between = system.cores(is_open)
    starts, ends = core[system.starts[between]], core[system.ends[between]]
    zone = components(len(core), starts, ends)[core]
    while True:
        holding = np.flatnonzero(modes == ACTIVE_PRESSURE)
        held = system.held_node[holding]
        anchored = np.zeros(len(zone), dtype=bool)
        anchored[zone[system.fixed]] = anchored[zone[held]] = True
        floating = ~anchored[zone]
        pinned = system.fixed | (floating & (zone == np.arange(len(zone))))
        far = system.starts[holding] + system.ends[holding] - held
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
        modes[holding[able.argmin()]] = CLOSED


class Switching:
    """Proposes the next modes from the present flows and potentials.

    All branches change together until a set of modes comes round again. From then on one link changes at a
    time, and of those that are past a bound, it is the first to reach it from the last sound flows.
    """

    def __init__(self, system: HydraulicSystem) -> None:
        self._system = system
        ruled = system.no_forward | system.no_reverse | np.isfinite(system.limit)
        self._at = np.flatnonzero(ruled & ~system.closed & ~(system.no_forward & system.no_reverse))
        # A constant-power pump beats any head, so shutting it for reverse flow would only see it reopen.
        self._left_to_stall = np.zeros(len(self._at), dtype=bool)
        if system.shuts_stalled_pumps and system.by_power.size:
            self._left_to_stall = np.isin(self._at, system.by_power)
        self._sound_flow = np.zeros(len(self._at))
        self._visits: dict[bytes, int] = {}
        self.cycles = 0
        self.last_changed = self._at[:0]

    def proposed(
        self, now: Arrangement, flow: Floats, potential: Floats, loss: Floats, surplus: Floats
    ) -> Ints | None:
        """None if the modes stand. `loss` is each branch's at its present flow."""
        system, at = self._system, self._at
        if not at.size:
            return None
        least_flow = 1e-9 * float(np.abs(flow).max()) + 1e-14
        modes, q, limit = now.modes[at], flow[at], system.limit[at]
        for felt in self._as_felt(now, potential, surplus, least_flow):
            if ((wanted := self._by_heads(now, felt, loss)) != modes).any():
                break
        backward = system.no_reverse[at] & (q < -least_flow) & ~self._left_to_stall
        wrong_way = backward | (system.no_forward[at] & (q > least_flow))
        too_much = (modes == OPEN) & (q > limit + least_flow)
        wanted = np.where(wrong_way, CLOSED, np.where(too_much, ACTIVE_FLOW, wanted))
        changing = (wanted != modes) & ~system.closed[at]
        if not changing.any():
            return None

        beyond = (wrong_way | too_much) & (at < system.link_count)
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
        outlets = self._at >= self._system.link_count
        if self.cycles > 2:
            # Even this order has come round again, so the choice is varied.
            choices = np.flatnonzero(changing)
            chosen = np.random.default_rng(len(self._visits) + sum(self._visits.values())).choice(choices)
        elif beyond.any():
            share = np.where(
                beyond, (np.abs(self._sound_flow - bound) + 1e-12) / np.abs(self._sound_flow - flow), np.inf
            )
            # Links in series stop together. It is the throttling one that stopped them.
            share[modes == ACTIVE_PRESSURE] *= 0.999
            self._sound_flow = self._sound_flow + min(share.min(), 1.0) * (flow - self._sound_flow)
            chosen = share.argmin()
        else:
            chosen = (changing * ~outlets * (1 + (modes == OPEN) + 2 * (modes >= ACTIVE_FLOW))).argmax()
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
            yield potential + now.floating * push[now.zone] * _BEYOND_ANY_HEAD * self._system.margin

    def _by_heads(self, now: Arrangement, potential: Floats, loss: Floats) -> Ints:
        system, at, margin = self._system, self._at, self._system.margin
        modes, upstream, downstream = (
            now.modes[at],
            potential[system.starts[at]],
            potential[system.ends[at]],
        )
        spare = upstream - downstream - loss[at]
        level, reducing, sustaining = system.held_level[at], system.holds_end[at], system.holds_start[at]
        # How far the node that a valve guards is on the wrong side of its setting.
        setting_violation = np.where(
            reducing, downstream - level, np.where(sustaining, level - upstream, -np.inf)
        )
        driven = np.where(system.no_forward[at], -spare, spare) > margin
        # A valve opens by degrees, and reaches its setting before it is wide open if the far side allows.
        throttles = (reducing & (upstream > level)) | (sustaining & (downstream < level))
        opens = (modes == CLOSED) & driven & (setting_violation < -margin)
        wanted = modes.copy()
        wanted[opens | ((modes >= ACTIVE_FLOW) & (spare < -margin))] = OPEN
        wanted[(opens & throttles) | ((modes == OPEN) & (setting_violation > margin))] = ACTIVE_PRESSURE
        return wanted
