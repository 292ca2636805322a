"""The settings that a general network takes, in its file's own units. Each acts as an edit to the file."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from typing import NamedTuple

import numpy as np

from hytran.model import edits
from hytran.model.analysis_settings import ANALYSIS_SETTINGS
from hytran.model.network import Device, FixedBy, FrictionLaw, Network, Unit, Units
from hytran.model.setting_checks import faults_in, has_negative_setting, notes_on_settings
from hytran.model.settings import (
    Option,
    Setting,
    apply_settings,
    count,
    find_id,
    not_negative,
    number,
    one_of,
    positive,
    switch,
)
from hytran.model.time_zero import at_time_zero
from hytran.support.arrays import Bools, Floats
from hytran.support.errors import DeckError, Problem, quoted

METHOD = one_of("pressure-correction", "newton")

_DEVICES = tuple(Device)
_SET_BY_PRESSURE = (Device.PRV, Device.PSV, Device.PBV)
_OF_THE_RUN = {
    "method": Option("method", METHOD),
    "incompressible": Option("incompressible", switch),
    "tolerance": Option("tolerance", positive),
    "max_iterations": Option("max_iterations", count),
}
_OF_ELEMENTS = {
    **dict.fromkeys(("demand", "elevation", "head", "pressure"), Option("values", number, "ids", "node")),
    **dict.fromkeys(("length", "diameter"), Option("values", positive, "ids", "link")),
    **dict.fromkeys(("roughness", "minor_loss", "speed"), Option("values", not_negative, "ids", "link")),
    "setting": Option("values", number, "ids", "link"),
    **dict.fromkeys(("closed", "controlled"), Option("values", switch, "ids", "link")),
}


class _Quantity(NamedTuple):
    """A value that nodes or links have: a reading times `size`, plus `zero`, is its value in SI."""

    present: Floats
    edit: Callable[[Network, Bools, Floats], Network]
    size: float | Floats = 1.0
    zero: float | Floats = 0.0


@dataclass(frozen=True, eq=False)
class _Readings:
    """One quantity in the file's units, as `apply_settings` takes it."""

    ids: tuple[str, ...]
    values: Floats


def configure(network: Network, settings: Sequence[Setting]) -> Network:
    """Return the network with the settings applied in order, before its patterns and controls."""
    if not settings:
        return network
    problems: list[Problem] = []
    given: dict[str, Bools] = {}
    for (name, scales, _), run in groupby(settings, _form):
        try:
            if name not in _OF_ELEMENTS:
                others = [*_OF_ELEMENTS, *ANALYSIS_SETTINGS]
                network = apply_settings(network, list(run), _OF_THE_RUN, others)
                continue
            network, chosen = _edited(network, name, list(run))
        except DeckError as error:
            problems += error.problems
            continue
        if name in ("speed", "setting") and not scales:
            # The one departure from an edit: a sweep of a standby pump's speed is meant to run it.
            network = edits.with_pumps_opened(network, chosen & ~given.get("closed", np.False_))
        if not scales or name in ("speed", "setting"):
            key = "setting" if name == "speed" else name
            given[key] = given.get(key, np.False_) | chosen
    if problems:
        raise DeckError(problems)
    # Time 0 bears on the checks only through the settings that its controls give, so it is seldom needed.
    at_start = at_time_zero(network) if given or has_negative_setting(network) else network
    if fault := next(faults_in(at_start), ""):
        raise DeckError.at(network.path, fault)
    if not given:
        return network
    return replace(network, setting_notes=tuple(notes_on_settings(network, at_start, given)))


def setting_units(network: Network) -> Floats:
    """Return the size in SI of each link's setting."""
    return np.array([setting_size(device, network.units) for device in _DEVICES])[network.links.device]


def setting_zeros(network: Network) -> Floats:
    """Return what a setting of 0 is in SI for each link. It is not 0 for a pressure in an absolute unit."""
    zeros = np.zeros(len(_DEVICES))
    zeros[Device.PRV] = zeros[Device.PSV] = network.units.pressure.zero
    return zeros[network.links.device]


def setting_size(device: int, units: Units) -> float:
    """Return the size in SI of a device's setting."""
    if device in _SET_BY_PRESSURE:
        return units.pressure.size
    return units.flow.size if device == Device.FCV else 1.0


def setting_unit(device: int, units: Units) -> Unit:
    """Return the unit of a device's setting."""
    return units.pressure if device in (Device.PRV, Device.PSV) else Unit("", setting_size(device, units))


def coefficient_units(network: Network) -> Floats:
    """Return the size in SI of each link's friction coefficient. EPANET's roughness is in thousandths of a length."""
    links, units = network.links, network.units
    roughness = (
        units.length.size / 1000 if network.conventions.roughness_in_thousandths else units.diameter.size
    )
    by_law = np.ones(len(FrictionLaw))
    by_law[FrictionLaw.ROUGHNESS] = by_law[FrictionLaw.MOODY] = roughness
    sizes: Floats = by_law[links.law]
    if len(resistances := (links.law == FrictionLaw.POWER.value).nonzero()[0]):
        flow_unit = 1.0 if network.is_gas else units.flow.size
        sizes[resistances] = units.length.size / flow_unit ** links.exponent[resistances]
    return sizes


def with_links_in_si(network: Network) -> Network:
    """Return the network in SI, for a reader that has left friction coefficients and settings in the file's units."""
    links = network.links
    coefficient = links.coefficient * coefficient_units(network)
    setting = links.setting * setting_units(network) + setting_zeros(network)
    return replace(network, links=replace(links, coefficient=coefficient, setting=setting))


def _form(setting: Setting) -> tuple[str, bool, bool]:
    """Return what neighbouring settings must share to be applied in one pass."""
    return setting.name.lower(), setting.scales, setting.element is None


def _edited(network: Network, name: str, settings: list[Setting]) -> tuple[Network, Bools]:
    """Apply settings of one name that all set or all scale. Return also which elements they changed."""
    option, scales = _OF_ELEMENTS[name], settings[0].scales
    ids = network.nodes.ids if option.noun == "node" else network.links.ids
    if name == "head" and network.is_gas:
        raise DeckError.at(network.path, "a gas has no head; set pressure")
    reached = _reached(network, name, ids, settings)
    quantity = _quantity(network, name)
    if name == "demand" and scales:
        quantity = _Quantity(np.ones(len(ids)), edits.with_demands_scaled)
    before = np.where(reached & scales, (quantity.present - quantity.zero) / quantity.size, np.nan)
    after = apply_settings(_Readings(ids, before), settings, {name: option}).values
    # Only what was set goes through the change of units, so that nothing else picks up round-off.
    chosen = reached & ~np.isnan(after) & (after != before)
    return quantity.edit(network, chosen, after * quantity.size + quantity.zero), chosen


def _quantity(network: Network, name: str) -> _Quantity:
    nodes, links, (length, diameter, flow, pressure) = network.nodes, network.links, network.units
    match name:
        case "demand":
            return _Quantity(nodes.demand, edits.with_demands, flow.size)
        case "elevation":
            return _Quantity(nodes.elevation_m, edits.with_elevations, length.size)
        case "head":
            return _Quantity(nodes.fixed, edits.with_heads, length.size)
        case "pressure":
            present = nodes.fixed if network.is_gas else nodes.fixed - nodes.elevation_m
            return _Quantity(present, edits.with_pressures, pressure.size, pressure.zero)
        case "length":
            present = np.where(links.length_m > 0, links.length_m, np.nan)
            return _Quantity(present, edits.with_lengths, length.size)
        case "diameter":
            return _of_links(network, "diameter_m", diameter.size)
        case "roughness":
            return _of_links(network, "coefficient", coefficient_units(network))
        case "controlled":
            return _Quantity(np.full(len(links.ids), np.nan), edits.with_control)
        case "speed" | "setting":
            return _of_links(network, "setting", setting_units(network), setting_zeros(network))
    return _of_links(network, name)


def _of_links(
    network: Network, field: str, size: float | Floats = 1.0, zero: float | Floats = 0.0
) -> _Quantity:
    return _Quantity(getattr(network.links, field), partial(edits.with_link_values, field), size, zero)


def _reached(network: Network, name: str, ids: Sequence[str], settings: Sequence[Setting]) -> Bools:
    """Return the elements that the settings may change. One for an element with no such value is refused."""
    owners, noun = _owners(network, name, len(ids))
    reached, problems = owners & ~_only_by_id(network, name), []
    for setting in settings:
        if setting.element:
            with suppress(ValueError):  # an unknown id is reported when the settings are applied
                element = find_id(ids, setting.element, noun)
                reached[element] = True
                if not owners[element]:
                    problems.append(setting.problem(f"{quoted(setting.element)} is no {noun}"))
        elif not owners.any():
            problems.append(setting.problem(f"this model has no {noun}"))
    if problems:
        raise DeckError(problems)
    return reached


def _owners(network: Network, name: str, element_count: int) -> tuple[Bools, str]:
    """Return the elements that have a quantity, and what they are called."""
    device = network.links.device
    match name:
        case "speed":
            return device == Device.PUMP, "pump"
        case "setting":
            return (device != Device.NONE) & (device != Device.GPV), "pump or valve"
        case "demand":
            return ~network.nodes.is_fixed | _is_gas_vessel(network), "node of free head"
        case "head" | "pressure":
            return network.nodes.is_fixed, "node of fixed head or pressure"
        case "length" | "roughness":
            return network.links.law != FrictionLaw.NONE, "pipe"
    return np.ones(element_count, dtype=bool), _OF_ELEMENTS[name].noun


def _is_gas_vessel(network: Network) -> Bools | np.bool_:
    equipment = network.gas_equipment
    return np.isin(network.nodes.ids, equipment.vessel_ids) if equipment else np.False_


def _only_by_id(network: Network, name: str) -> Bools | np.bool_:
    """Return the elements that a setting with no id passes over, as their lines have no such column."""
    passed_over: Bools | np.bool_ = np.False_
    if name == "elevation":
        passed_over = network.nodes.fixed_by_each() == FixedBy.ELEVATION
    elif name == "demand":
        passed_over = _is_gas_vessel(network)
    elif name in ("diameter", "minor_loss"):
        passed_over = (network.links.device == Device.PUMP) & np.isnan(network.links.diameter_m)
    return passed_over
