"""The settings of a transient: the times and events that every one takes, and those of a liquid."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hytran.model.events import Event, read_events
from hytran.model.network import Network
from hytran.model.settings import Option, Setting, apply_settings, not_negative, number, one_of, positive
from hytran.model.time_zero import at_time_zero
from hytran.solvers.transient.wave_speed import WAVE_SPEED_SETTINGS, wave_speeds_m_s
from hytran.support.arrays import Floats
from hytran.support.errors import DeckError, MissingSettingsError, Problem, format_counts
from hytran.support.limits import check_result_values

_DEFAULT_PRINT_INTERVALS = 100
_WATER_VAPOUR_GAUGE_PA = 2339.0 - 101325.0  # at 20 C, under a standard atmosphere
_MIN_TIME_S, _MAX_TIME_S = 1e-9, 1e9


@dataclass(frozen=True, eq=False)
class TransientPlan:
    """A network at time 0 and what is to happen to it, in SI."""

    network: Network
    start: str
    times_s: Floats  # of the results
    events: tuple[Event, ...]
    wave_speeds_m_s: Floats  # of each link; NaN if it has no pipe
    vapour_head_m: float  # gauge

    @property
    def duration_s(self) -> float:
        """Return the time of the last result."""
        return float(self.times_s[-1])

    def describe(self) -> str:
        """Return the duration and the number of events, for `check`."""
        return f"transient of {self.duration_s:g} s with {format_counts(event=len(self.events))}"


@dataclass(frozen=True, eq=False)
class _Timing:
    event_ids: tuple[str, ...]
    event_time: Floats
    ramp: Floats
    inertia_kg_m2: Floats
    duration: float = math.nan
    print_interval: float = math.nan


@dataclass(frozen=True)
class _Liquid:
    vapour_pressure: float  # in the deck's unit
    start: str = "steady"


def time_span(value: object) -> float:
    """Return a setting's length of time in seconds. Raises ValueError if no run could have it."""
    if not _MIN_TIME_S <= (seconds := positive(value)) <= _MAX_TIME_S:
        raise ValueError(f"must be from {_MIN_TIME_S:g} to {_MAX_TIME_S:g} s, not {seconds:g}")
    return seconds


_TIMING_OPTIONS = {
    "duration": Option("duration", time_span),
    "print_interval": Option("print_interval", positive),
    "event_time": Option("event_time", not_negative, "event_ids", "event"),
    "ramp": Option("ramp", not_negative, "event_ids", "event"),
    "inertia_kg_m2": Option("inertia_kg_m2", positive, "event_ids", "event"),
}
_LIQUID_OPTIONS = {
    "start": Option("start", one_of("steady", "rest", "deck")),
    "vapour_pressure": Option("vapour_pressure", number),
}


def transient_plan(network: Network, settings: Sequence[Setting], values_per_time: int) -> TransientPlan:
    """Return the plan that the settings give. Raises DeckError for a bad one.

    `values_per_time` is the size of the result at one time, by which a run that is too large is refused.
    """
    network = at_time_zero(network)
    weight_n_m3 = network.fluid.density_kg_m3 * network.gravity_m_s2
    water = _Liquid(network.units.pressure.from_si(_WATER_VAPOUR_GAUGE_PA / weight_n_m3))
    values = apply_settings(water, settings_named(settings, *_LIQUID_OPTIONS), _LIQUID_OPTIONS)
    times_s, events = times_and_events(network, settings, values_per_time)
    if values.start == "deck" and network.starting_flow is None:
        raise DeckError.at(network.path, "start=deck needs a HYTRAN deck's punched flows; use steady or rest")
    return TransientPlan(
        replace(network, method="pressure-correction", tolerance=None),
        values.start,
        times_s,
        events,
        wave_speeds_m_s(
            network, settings_named([*network.water_hammer_settings, *settings], *WAVE_SPEED_SETTINGS)
        ),
        network.units.pressure.to_si(values.vapour_pressure),
    )


def settings_named(settings: Sequence[Setting], *names: str) -> list[Setting]:
    """Return the settings that have any of these lower-case names, in their order."""
    return [setting for setting in settings if setting.name.lower() in names]


def times_and_events(
    network: Network, settings: Sequence[Setting], values_per_time: int
) -> tuple[Floats, tuple[Event, ...]]:
    """Return the times of the results and the events, in the order given. Raises DeckError for a bad setting."""
    lists = settings_named(settings, "events")
    events = read_events(lists[-1], network) if lists else ()
    as_read = _Timing(
        tuple(str(index + 1) for index in range(len(events))),
        np.array([event.time_s for event in events]),
        np.array([event.ramp_s for event in events]),
        np.array([event.rotor.inertia_kg_m2 if event.rotor else np.nan for event in events]),
    )
    timing = apply_settings(as_read, settings_named(settings, *_TIMING_OPTIONS), _TIMING_OPTIONS)
    if math.isnan(timing.duration):
        if not settings:
            raise MissingSettingsError([Problem(network.path, "a transient needs duration = SECONDS")])
        raise MissingSettingsError([settings[0].problem("this is for a transient; add duration = SECONDS")])
    times_s = result_times_s(network.path, timing.duration, timing.print_interval, values_per_time)
    return times_s, _edited_events(events, timing)


def _edited_events(events: Sequence[Event], values: _Timing) -> tuple[Event, ...]:
    return tuple(
        event._replace(
            time_s=float(time_s),
            ramp_s=0.0 if event.rotor else float(ramp_s),
            rotor=event.rotor and event.rotor._replace(inertia_kg_m2=float(inertia)),
        )
        for event, time_s, ramp_s, inertia in zip(
            events, values.event_time, values.ramp, values.inertia_kg_m2, strict=True
        )
    )


def result_times_s(path: str, duration_s: float, interval_s: float, values_per_time: int) -> Floats:
    """Return the times of the results, from 0 to the duration. An interval of NaN gives a hundred intervals."""
    if math.isnan(interval_s):
        interval_s = duration_s / _DEFAULT_PRINT_INTERVALS
    intervals = max(duration_s / interval_s * (1 - 1e-9), 1.0)
    check_result_values(path, (intervals + 1) * values_per_time, "raise print_interval")
    # Rounding makes 3 x 0.1 the 0.3 that was meant.
    times_s = [float(f"{index * interval_s:.14g}") for index in range(math.ceil(intervals))]
    return np.array([*times_s, duration_s])
