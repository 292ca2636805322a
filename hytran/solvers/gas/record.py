"""What is kept of a gas run: its state at the result's times, its extremes, and when things happened."""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from hytran.model.gas import CHOKES, REACHES, STOPS_CHOKING
from hytran.model.result import ResultEvent
from hytran.solvers.gas.elements import Elements
from hytran.solvers.gas.plan import GasPlan
from hytran.solvers.gas.state_vector import StateVector
from hytran.solvers.gas.stepper import Stepper
from hytran.support.arrays import Floats

_TARGET_TOLERANCE = 1e-9  # of ln(pressure), so that a vessel reaches the pressure at which it comes to rest
_TEMPERATURE_RESOLUTION_K = 1e-5  # a vessel must cool by this much to have a new time of its lowest


class Frame(NamedTuple):
    """A network at one time, in SI. With a leading axis on every field, it is a whole run."""

    time_s: Any
    # Of each node:
    pressure: Floats
    temperature: Floats
    demand: Floats  # as given, so zero at a fixed pressure
    target_time_s: Floats
    # Of each vessel:
    mass: Floats
    volume: Floats
    wall_temperature: Floats
    lowest_temperature: Floats
    highest_temperature: Floats
    highest_pressure: Floats
    # Of each link:
    mass_flow: Floats
    inlet_mach: Floats
    exit_mach: Floats
    is_choked: Floats
    opening: Floats  # with a relief valve's lift
    is_shut: Floats
    # The mass and the energy that have entered the network from outside:
    supplied: Floats


class Record:
    """Watches every step, and keeps a frame when asked."""

    def __init__(self, plan: GasPlan, elements: Elements, state: StateVector) -> None:
        self._network, self._elements, self._state = plan.network, elements, state
        self.frames: list[Frame] = []
        self.events: list[ResultEvent] = []
        self._vessel_nodes = np.array([vessel.node.index for vessel in elements.vessels], dtype=np.intp)
        self._lowest_k = np.full(len(elements.vessels), np.inf)
        self._highest_k, self._highest_log_pressure = -self._lowest_k, -self._lowest_k
        self.time_of_lowest_s = np.zeros(len(elements.vessels))
        self._targets = plan.equipment.target_pressure
        self._log_targets = np.log(plan.network.units.pressure.to_si(self._targets))
        self._awaited = np.flatnonzero(~np.isnan(self._targets))
        self._target_side: Floats | None = None
        self._target_time_s = np.full(len(elements.nodes), np.nan)
        self._choking_drops = np.full(len(elements.links), np.inf)
        self._is_choked = np.zeros(len(elements.links), dtype=bool)
        self._relief_valves = (
            np.flatnonzero(~np.isnan(plan.equipment.set_pressure)) + len(plan.equipment.pipe_ids)
        ).tolist()
        self._lifted: set[int] = set()

    def watch(self, time_s: float, values: Floats, stepper: Stepper | None = None) -> None:
        """Take in a solved state. With the stepper that reached it, changes are timed within its last step."""
        self._watch_extremes(time_s, values)
        self._watch_targets(time_s, values, stepper)
        self._watch_choking(time_s, values, stepper)
        self._watch_relief_valves(time_s, stepper)

    def keep_frame(self, time_s: float) -> None:
        """Keep the state that was last watched."""
        _, nodes, links, vessels, _, _ = self._elements
        self.frames.append(
            Frame(
                time_s,
                np.array([node.pressure for node in nodes]),
                np.array([node.temperature for node in nodes]),
                np.array([node.demand for node in nodes]),
                self._target_time_s.copy(),
                np.array([vessel.node.density * vessel.volume for vessel in vessels]),
                np.array([vessel.volume for vessel in vessels]),
                np.array([vessel.wall.temperature if vessel.wall else math.nan for vessel in vessels]),
                self._lowest_k,
                self._highest_k,
                np.exp(self._highest_log_pressure),
                np.array([link.signed_flow() for link in links]),
                np.array([link.inlet_mach for link in links]),
                np.array([link.exit_mach for link in links]),
                self._is_choked.astype(float),
                np.array([link.opening * link.lift for link in links]),
                np.array([link.is_shut for link in links], dtype=float),
                np.array([self._state.mass_supplied, self._state.energy_supplied]),
            )
        )

    def keep_frames_at_rest(self, times_s: list[float]) -> None:
        """Keep the state that was last watched, without the round-off in its flows, for each of these times."""
        if times_s:
            self.keep_frame(times_s[0])
            still = np.zeros(len(self._elements.links))
            frame = self.frames.pop()._replace(mass_flow=still, inlet_mach=still, exit_mach=still)
            self.frames += [frame._replace(time_s=time_s) for time_s in times_s]

    def _watch_extremes(self, time_s: float, values: Floats) -> None:
        temperatures_k = self._state.vessel_temperatures(values)
        self.time_of_lowest_s[temperatures_k < self._lowest_k - _TEMPERATURE_RESOLUTION_K] = time_s
        self._lowest_k = np.minimum(self._lowest_k, temperatures_k)
        self._highest_k = np.maximum(self._highest_k, temperatures_k)
        self._highest_log_pressure = np.maximum(self._highest_log_pressure, values[self._vessel_nodes])

    def _watch_targets(self, time_s: float, values: Floats, stepper: Stepper | None) -> None:
        if not self._awaited.size:
            return
        gaps = values[: len(self._targets)] - self._log_targets
        if self._target_side is None:
            self._target_side = np.sign(gaps)
        is_reached = (gaps * self._target_side)[self._awaited] <= _TARGET_TOLERANCE
        for node in self._awaited[is_reached].tolist():
            when_s = stepper.time_of(partial(_rise, node, self._log_targets[node])) if stepper else time_s
            self._target_time_s[node] = when_s
            description = f"{REACHES} {self._targets[node]:g} {self._network.units.pressure.name}"
            self.events.append(ResultEvent(when_s, "nodes", self._network.nodes.ids[node], description))
        self._awaited = self._awaited[~is_reached]

    def _watch_choking(self, time_s: float, values: Floats, stepper: Stepper | None) -> None:
        links, before, now = self._network.links, self._choking_drops, self._state.choking_drops()
        is_choked = np.abs(values[links.starts] - values[links.ends]) >= now
        for link in np.flatnonzero(is_choked != self._is_choked).tolist():
            when_s = time_s
            if stepper:
                # A link that is far from choking at one end of the step has its choking drop from the other.
                first, last = (
                    drop if drop < math.inf else min(before[link], now[link])
                    for drop in (before[link], now[link])
                )
                when_s = stepper.time_of(
                    partial(_beyond_choking, links.starts[link], links.ends[link], first, last)
                )
            self.events.append(
                ResultEvent(when_s, "links", links.ids[link], CHOKES if is_choked[link] else STOPS_CHOKING)
            )
        self._choking_drops, self._is_choked = now, is_choked

    def _watch_relief_valves(self, time_s: float, stepper: Stepper | None) -> None:
        for index in self._relief_valves:
            link = self._elements.links[index]
            if (link.lift > 0) == (index in self._lifted):
                continue
            self._lifted ^= {index}
            when_s = time_s
            if stepper and link.set_pressure:
                when_s = stepper.time_of(partial(_rise, link.start.index, math.log(link.set_pressure)))
            self.events.append(
                ResultEvent(
                    when_s, "links", self._network.links.ids[index], "lifts" if link.lift else "reseats"
                )
            )


def _rise(node: int, log_pressure: float, values: Floats, share: float) -> float:
    return float(values[node] - log_pressure)


def _beyond_choking(
    start: int, end: int, first_drop: float, last_drop: float, values: Floats, share: float
) -> float:
    return float(abs(values[start] - values[end]) - first_drop - share * (last_drop - first_drop))
