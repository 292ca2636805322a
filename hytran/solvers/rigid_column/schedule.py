"""What the events make of each quantity at any time."""

import math
from bisect import bisect_left
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hytran.model.events import Event
from hytran.model.network import Device, Network
from hytran.solvers.rigid_column.plan import Plan
from hytran.solvers.steady.solution import solve_steady

_IDLE_SHARE = 1e-3  # of a pump's usual power
_SHUTOFF_POWER_SHARE = 0.5
_DRIVING_HEAD_M = 1e-3


class Track:
    """One quantity's course. At the time of a sudden change it still has its old value."""

    def __init__(self, first: float) -> None:
        self._first = first
        self._times_s: list[float] = []
        self._moves: list[tuple[float, float, float | None]] = []

    def move(self, time_s: float, span_s: float, target: float | None) -> None:
        """Take over from whatever went before. With no target, run down to half in `span_s`."""
        begin = self.at(time_s, after=True)
        self._times_s.append(time_s)
        self._moves.append((begin, span_s, target))

    def at(self, time_s: float, after: bool = False) -> float:
        index = len(self._moves) if after else bisect_left(self._times_s, time_s)
        if not index:
            return self._first
        start_s, (begin, span_s, target) = self._times_s[index - 1], self._moves[index - 1]
        if target is None:
            return begin / (1 + (time_s - start_s) / span_s)
        share = (time_s - start_s) / span_s if span_s else 1.0
        return target if share > 1 - 1e-9 else begin + (target - begin) * share


class Begun(NamedTuple):
    event: Event
    span_s: float  # its ramp, or the time a tripped pump takes to reach half speed


class Schedule:
    """A track for each quantity that an event changes, by action and element. Events join as they begin.

    A stopped pump is a closed link in a steady state. So where the heads would keep liquid moving through
    one, its "discharge" valve closes along with its speed. Anywhere else the liquid coasts to rest.
    """

    def __init__(self, plan: Plan, network: Network) -> None:
        self._network = network
        reached = (event for event in plan.events if event.time_s < plan.duration_s)
        self.events = sorted(reached, key=lambda event: event.time_s)
        self._waiting = self.events[::-1]
        self.begun: list[Begun] = []
        self.tracks: dict[str, dict[int, Track]] = {
            action: {} for action in ("speed", "opening", "discharge", "demand", "head")
        }
        for event in self.events:
            action = "speed" if event.rotor else event.action
            self.tracks[action][event.element] = Track(_first_value(network, action, event.element))
        free = network.links.free_when_stopped
        stopping = sorted(
            {e.element for e in self.events if e.action == "speed" and not (e.value or free[e.element])}
        )
        driven = _driven_when_stopped(network, self.events, stopping) if stopping else []
        self.tracks["discharge"] = {pump: Track(1.0) for pump in driven or ()}
        self.left_open = stopping if driven is None else []

    def breakpoints_s(self) -> list[float]:
        return sorted({time_s for e in self.events for time_s in (e.time_s, e.time_s + e.ramp_s)})

    def due(self, time_s: float) -> list[Event]:
        events = []
        while self._waiting and self._waiting[-1].time_s <= time_s:
            events.append(self._waiting.pop())
        return events

    def begin(self, event: Event, time_s: float, flow_m3_s: float) -> None:
        """`flow_m3_s` is that of a pump which is to trip."""
        if event.rotor:
            track = self.tracks["speed"][event.element]
            span_s = _half_speed_time_s(self._network, event, track.at(time_s, after=True), flow_m3_s)
            track.move(time_s, span_s, None)
        else:
            span_s = event.ramp_s
            self.tracks[event.action][event.element].move(time_s, span_s, event.value)
        if event.action == "speed" and (discharge := self.tracks["discharge"].get(event.element)):
            discharge.move(time_s, span_s * (event.value == 0), float(event.value > 0))
        self.begun.append(Begun(event, span_s))


def _first_value(network: Network, action: str, element: int) -> float:
    nodes, links = network.nodes, network.links
    if action in ("demand", "head"):
        return float((nodes.demand if action == "demand" else nodes.fixed)[element])
    if links.closed[element]:
        return 0.0
    if action == "speed":
        return float(links.setting[element])
    is_set = links.device[element] == Device.PCV and links.setting[element] < 100
    return max(float(links.setting[element]), 0.0) / 100 if is_set else 1.0


def _driven_when_stopped(network: Network, events: list[Event], stopping: list[int]) -> list[int] | None:
    """None if there is no steady state with those pumps closed."""
    nodes, links = network.nodes, network.links
    closed, demand, fixed = links.closed.copy(), nodes.demand.copy(), nodes.fixed.copy()
    for event in events:
        if event.action in ("demand", "head"):
            (demand if event.action == "demand" else fixed)[event.element] = event.value
        else:
            closed[event.element] = event.value == 0
    closed[stopping] = True
    last = solve_steady(
        replace(
            network,
            nodes=replace(nodes, demand=demand, fixed=fixed),
            links=replace(links, closed=closed),
            controls=(),
        )
    )
    if not last.verdict.ok:
        return None
    fall_m = last.snapshot.level[links.starts] - last.snapshot.level[links.ends]
    push_m = np.where(links.check_valve, fall_m, np.abs(fall_m))
    return [pump for pump in stopping if not push_m[pump] <= _DRIVING_HEAD_M]


def _half_speed_time_s(network: Network, event: Event, speed: float, flow_m3_s: float) -> float:
    """tau = J w^2 / P, at the trip. From J dw/dt = -torque, with the torque as w^2 by the affinity laws,
    the speed is then 1/(1 + t/tau) of its first value. Bearing friction is left out.
    """
    if not (event.rotor and speed):
        return math.inf
    inertia_kg_m2, rpm, efficiency, power_w = event.rotor
    if power_w is None:
        curve = network.links.curves[event.element]
        duty, usual = (max(q * curve.at(q)[0], 0.0) for q in (flow_m3_s / speed, curve.design_flow()))
        head_flow = duty if duty > _IDLE_SHARE * usual else _SHUTOFF_POWER_SHARE * usual
        power_w = network.fluid.density_kg_m3 * network.gravity_m_s2 * head_flow * speed**3 / efficiency
    turning = rpm * speed * math.pi / 30
    return max(inertia_kg_m2 * turning * turning / power_w, 1e-12) if power_w else math.inf
