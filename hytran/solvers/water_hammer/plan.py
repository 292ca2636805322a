"""The settings of a water-hammer run."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hytran.model.network import Device, Network
from hytran.model.protection import PROTECTION_KEYS, Protection, read_protection
from hytran.model.settings import Option, Setting, apply_settings, not_negative, one_of, switch
from hytran.solvers.transient.plan import TransientPlan, settings_named, time_span, transient_plan
from hytran.solvers.transient.wave_speed import has_pipe
from hytran.solvers.water_hammer.time_step import (
    MAX_GRID_POINTS,
    MAX_GRID_POINTS_WITH_UNSTEADY_FRICTION,
    check_grid_size,
    default_time_step_s,
)
from hytran.support.arrays import Floats
from hytran.support.errors import DeckError, quoted

_VALUES_PER_NODE, _VALUES_PER_LINK = 9, 10


@dataclass(frozen=True, eq=False)
class WaterHammerPlan:
    """All that a run needs, checked, in SI."""

    transient: TransientPlan
    time_step_s: float
    stroke_times_s: dict[int, float]  # of the regulating valves that cannot move at once
    protection: tuple[Protection, ...]
    cavitation: bool
    knows_vapour_pressure: bool
    unsteady_friction: bool
    orifice_demands: bool
    fixed_tank_levels: bool
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class _Values:
    valve_ids: tuple[str, ...]
    stroke_time: Floats
    time_step: float = math.nan
    cavitation: bool = True
    unsteady_friction: bool = False
    demands: str = "fixed"
    fixed_tank_levels: bool = False


_OPTIONS = {
    "time_step": Option("time_step", time_span),
    "stroke_time": Option("stroke_time", not_negative, "valve_ids", "PRV, PSV or FCV"),
    "demands": Option("demands", one_of("fixed", "orifice")),
    **{name: Option(name, switch) for name in ("cavitation", "unsteady_friction", "fixed_tank_levels")},
}


def plan_for(network: Network, settings: Sequence[Setting]) -> WaterHammerPlan:
    """Return the plan that the settings give. Raises DeckError for a bad one, or a grid that is too large."""
    values_per_time = _VALUES_PER_NODE * len(network.nodes.ids) + _VALUES_PER_LINK * len(network.links.ids)
    transient = transient_plan(network, settings, values_per_time)
    if transient.start != "steady":
        raise DeckError(
            [settings_named(settings, "start")[-1].problem("water hammer starts from the steady state")]
        )
    network, links = transient.network, transient.network.links
    valves = np.flatnonzero(np.isin(links.device, (Device.PRV, Device.PSV, Device.FCV))).tolist()
    defaults = _Values(tuple(links.ids[valve] for valve in valves), np.zeros(len(valves)))
    values = apply_settings(defaults, settings_named(settings, *_OPTIONS), _OPTIONS)
    knows_vapour_pressure = not network.conventions.relative_pressures or bool(
        settings_named(settings, "vapour_pressure")
    )
    notes: tuple[str, ...] = ()
    if values.cavitation and not knows_vapour_pressure:
        notes = (
            "cavitation is off, because this deck's pressures are relative to node 0; "
            "give vapour_pressure, on the same scale, to turn it on",
        )
    return WaterHammerPlan(
        transient,
        _time_step_s(transient, values),
        {valve: time_s for valve, time_s in zip(valves, values.stroke_time.tolist(), strict=True) if time_s},
        _protection(network, settings_named([*network.water_hammer_settings, *settings], *PROTECTION_KEYS)),
        values.cavitation and knows_vapour_pressure,
        knows_vapour_pressure,
        values.unsteady_friction,
        values.demands == "orifice",
        values.fixed_tank_levels,
        notes,
    )


def _time_step_s(transient: TransientPlan, values: _Values) -> float:
    network, duration_s, given_s = transient.network, transient.duration_s, values.time_step
    travel_times_s = (network.links.length_m / transient.wave_speeds_m_s)[has_pipe(network)]
    if given_s > duration_s:
        raise DeckError.at(network.path, f"time_step, {given_s:g} s, is longer than the duration")
    step_s = (
        default_time_step_s(travel_times_s, transient.events, duration_s) if math.isnan(given_s) else given_s
    )
    max_points = MAX_GRID_POINTS_WITH_UNSTEADY_FRICTION if values.unsteady_friction else MAX_GRID_POINTS
    check_grid_size(network.path, travel_times_s, step_s, duration_s, max_points)
    return step_s


def _protection(network: Network, settings: Sequence[Setting]) -> tuple[Protection, ...]:
    devices = tuple(read_protection(settings, network.nodes.ids))
    for kind, node, _ in devices:
        if network.nodes.is_fixed[node]:
            name = quoted(network.nodes.ids[node])
            raise DeckError.at(network.path, f"{kind}: node {name} is a reservoir or tank; choose a junction")
    return devices
