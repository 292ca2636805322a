"""What a transient's events make of each quantity at any time."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hytran.model.events import Event
from hytran.model.network import Device, Network
from hytran.model.track import Track
from hytran.solvers.steady.solution import solve_steady
from hytran.solvers.transient.plan import TransientPlan
from hytran.solvers.transient.pump_trip import half_speed_time_s

_MIN_DRIVING_HEAD_M = 1e-3
_QUANTITIES = ("speed", "opening", "discharge", "demand", "head", "burst")


class StartedEvent(NamedTuple):
    """An event that has begun, and how long it takes: its ramp, or a tripped pump's time to half speed."""

    event: Event
    duration_s: float


class Schedule:
    """A track for each quantity that an event changes, by quantity and element. Events join as they start.

    A stopped pump is a closed link in a steady state. So where the heads would keep liquid moving through
    one, its "discharge" valve closes along with its speed. Anywhere else the liquid coasts to rest.
    """

    def __init__(self, plan: TransientPlan, network: Network) -> None:
        self._network = network
        reached = (event for event in plan.events if event.time_s < plan.duration_s)
        self.events = sorted(reached, key=lambda event: event.time_s)
        self._waiting = self.events[::-1]
        self.started: list[StartedEvent] = []
        self.constant_from_s = -math.inf  # until another event starts
        self.tracks: dict[str, dict[int, Track]] = {quantity: {} for quantity in _QUANTITIES}
        for event in self.events:
            quantity = "speed" if event.rotor else event.action
            self.tracks[quantity][event.element] = Track(_first_value(network, quantity, event.element))
        stopped = {event.element for event in self.events if event.action == "speed" and not event.value}
        stopping = sorted(pump for pump in stopped if not network.links.free_when_stopped[pump])
        driven = _driven_when_stopped(network, self.events, stopping) if stopping else []
        self.tracks["discharge"] = {pump: Track(1.0) for pump in driven or ()}
        self.pumps_left_open = stopping if driven is None else []

    def breakpoints_s(self) -> list[float]:
        """Return the times, in order, at which some quantity's slope may jump."""
        return sorted({time_s for event in self.events for time_s in event.corner_times_s})

    def take_due(self, time_s: float) -> list[Event]:
        """Return the events up to a time that have not been taken before."""
        events = []
        while self._waiting and self._waiting[-1].time_s <= time_s:
            events.append(self._waiting.pop())
        return events

    def start(self, event: Event, time_s: float, pump_flow_m3_s: float) -> None:
        """Let an event take over its quantity. The flow matters only if it is a pump's trip."""
        track = self.tracks["speed" if event.rotor else event.action][event.element]
        if event.rotor:
            speed = track.after(time_s)
            duration_s = half_speed_time_s(self._network, event.element, event.rotor, speed, pump_flow_m3_s)
            track.run_down(time_s, duration_s)
        else:
            duration_s = event.ramp_s
            track.follow(event, time_s)
        if event.action == "speed" and (discharge := self.tracks["discharge"].get(event.element)):
            if event.value == 0:
                discharge.ramp(time_s, duration_s, 0.0)
            else:
                discharge.ramp(time_s, 0.0, 1.0)
        self.constant_from_s = max(self.constant_from_s, track.constant_from_s)
        self.started.append(StartedEvent(event, duration_s))


def _first_value(network: Network, quantity: str, element: int) -> float:
    nodes, links = network.nodes, network.links
    if quantity == "burst":
        return 0.0
    if quantity in ("demand", "head"):
        return float((nodes.demand if quantity == "demand" else nodes.fixed)[element])
    if links.closed[element]:
        return 0.0
    if quantity == "speed":
        return float(links.setting[element])
    is_part_open = links.device[element] == Device.PCV and links.setting[element] < 100
    return max(float(links.setting[element]), 0.0) / 100 if is_part_open else 1.0


def _driven_when_stopped(network: Network, events: list[Event], stopping: list[int]) -> list[int] | None:
    """Return the stopping pumps that the final heads would drive, or None if closing them leaves no solution."""
    nodes, links = network.nodes, network.links
    closed, burst = links.closed.copy(), np.zeros(len(nodes.ids))
    of_nodes = {"demand": nodes.demand.copy(), "head": nodes.fixed.copy(), "burst": burst}
    for event in events:
        if event.acts_on_link:
            closed[event.element] = event.value == 0
        else:
            of_nodes[event.action][event.element] = event.value
    closed[stopping] = True
    nodes = replace(nodes, demand=of_nodes["demand"], fixed=of_nodes["head"], emitter=nodes.emitter + burst)
    last = solve_steady(replace(network, nodes=nodes, links=replace(links, closed=closed), controls=()))
    if not last.verdict.ok:
        return None
    fall_m = last.snapshot.level[links.starts] - last.snapshot.level[links.ends]
    driving_m = np.where(links.check_valve, fall_m, np.abs(fall_m))
    return [pump for pump in stopping if not driving_m[pump] <= _MIN_DRIVING_HEAD_M]
