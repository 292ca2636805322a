"""What a transient is to do: its network, its times and its events."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hytran.model.events import Event, read_events
from hytran.model.network import Network
from hytran.model.settings import Option, Setting, apply_settings, not_negative, number, one_of, positive
from hytran.model.time_zero import at_time_zero
from hytran.support.arrays import Floats
from hytran.support.errors import DeckError, MissingSettingsError, Problem
from hytran.support.limits import check_result_values

_USUAL_INTERVALS = 100
_USUAL_WAVE_SPEED_M_S = 1000.0
_WATER_VAPOUR_GAUGE_PA = 2339.0 - 101325.0  # at 20 C, under a standard atmosphere
_LONGEST_S = 1e9
_SHORTEST_S = 1e-9


@dataclass(frozen=True, eq=False)
class Plan:
    network: Network
    start: str
    times_s: Floats  # of the results
    events: tuple[Event, ...]
    wave_speed_m_s: float
    vapour_head_m: float

    @property
    def path(self) -> str:
        return self.network.path

    @property
    def duration_s(self) -> float:
        return float(self.times_s[-1])


@dataclass(frozen=True, eq=False)
class _Values:
    """What can be set, in the deck's units."""

    event_ids: tuple[str, ...]
    event_time: Floats
    ramp: Floats
    inertia_kg_m2: Floats
    wave_speed: float
    vapour_pressure: float
    duration: float = math.nan
    print_interval: float = math.nan
    start: str = "steady"


def _duration(value: object) -> float:
    if not _SHORTEST_S <= (seconds := positive(value)) <= _LONGEST_S:
        raise ValueError(f"must be from {_SHORTEST_S:g} to {_LONGEST_S:g} s, not {seconds:g}")
    return seconds


_OPTIONS = {
    "duration": Option("duration", _duration),
    "print_interval": Option("print_interval", positive),
    "start": Option("start", one_of("steady", "rest", "deck")),
    "wave_speed": Option("wave_speed", positive),
    "vapour_pressure": Option("vapour_pressure", number),
    "event_time": Option("event_time", not_negative, "event_ids", "event"),
    "ramp": Option("ramp", not_negative, "event_ids", "event"),
    "inertia_kg_m2": Option("inertia_kg_m2", positive, "event_ids", "event"),
}


def plan_for(network: Network, settings: Sequence[Setting]) -> Plan:
    """Return the plan that the settings give for the network at time 0. Raises DeckError for a bad one."""
    network = at_time_zero(network)
    lists = [setting for setting in settings if setting.name.lower() == "events"]
    events = read_events(lists[-1], network) if lists else ()
    length, pressure = network.units.length, network.units.pressure
    weight_n_m3 = network.fluid.density_kg_m3 * network.gravity_m_s2
    defaults = _Values(
        tuple(str(index + 1) for index in range(len(events))),
        np.array([event.time_s for event in events]),
        np.array([event.ramp_s for event in events]),
        np.array([event.rotor.inertia_kg_m2 if event.rotor else np.nan for event in events]),
        _USUAL_WAVE_SPEED_M_S / length.size,
        pressure.from_si(_WATER_VAPOUR_GAUGE_PA / weight_n_m3),
    )
    values = apply_settings(defaults, [s for s in settings if s.name.lower() != "events"], _OPTIONS)
    if math.isnan(values.duration):
        if not settings:
            raise MissingSettingsError([Problem(network.path, "a transient needs duration = SECONDS")])
        raise MissingSettingsError([settings[0].problem("this is for a transient; add duration = SECONDS")])
    if values.start == "deck" and network.starting_flow is None:
        raise DeckError.at(network.path, "start=deck needs a HYTRAN deck's punched flows; use steady or rest")
    events = tuple(
        event._replace(
            time_s=float(time_s),
            ramp_s=0.0 if event.rotor else float(ramp_s),
            rotor=event.rotor and event.rotor._replace(inertia_kg_m2=float(inertia)),
        )
        for event, time_s, ramp_s, inertia in zip(
            events, values.event_time, values.ramp, values.inertia_kg_m2, strict=True
        )
    )
    return Plan(
        replace(network, method="pressure-correction", tolerance=None),
        values.start,
        _result_times(network, values),
        events,
        values.wave_speed * length.size,
        pressure.to_si(values.vapour_pressure),
    )


def _result_times(network: Network, values: _Values) -> Floats:
    duration_s = values.duration
    interval_s = duration_s / _USUAL_INTERVALS if math.isnan(values.print_interval) else values.print_interval
    intervals = max(duration_s / interval_s * (1 - 1e-9), 1.0)
    each_time = 5 * len(network.nodes.ids) + 7 * len(network.links.ids)
    check_result_values(network.path, (intervals + 1) * each_time, "raise print_interval")
    # Rounding makes 3 x 0.1 the 0.3 that was meant.
    times_s = [float(f"{index * interval_s:.14g}") for index in range(math.ceil(intervals))]
    return np.array([*times_s, duration_s])
