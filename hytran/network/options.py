"""The settings that a general network takes, in its file's own units."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from hytran.arrays import Floats
from hytran.errors import DeckError, named, quoted
from hytran.network.model import Device, Law, Network, Units
from hytran.settings import (
    TRANSIENT_SETTINGS,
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

METHOD = one_of("pressure-correction", "newton")


@dataclass(frozen=True, eq=False)
class _Values:
    """What can be set, in the file's units."""

    node_ids: tuple[str, ...]
    link_ids: tuple[str, ...]
    method: str
    incompressible: bool
    tolerance: float | None
    max_iterations: int
    demand: Floats
    elevation: Floats
    head: Floats
    pressure: Floats
    length: Floats
    diameter: Floats
    roughness: Floats
    minor_loss: Floats
    setting: Floats
    closed: Floats


_OPTIONS = {
    "method": Option("method", METHOD),
    "incompressible": Option("incompressible", switch),
    "tolerance": Option("tolerance", positive),
    "max_iterations": Option("max_iterations", count),
    **{
        name: Option(name, number, "node_ids", "node") for name in ("demand", "elevation", "head", "pressure")
    },
    **{name: Option(name, positive, "link_ids", "link") for name in ("length", "diameter")},
    **{name: Option(name, not_negative, "link_ids", "link") for name in ("roughness", "minor_loss")},
    "setting": Option("setting", number, "link_ids", "link"),
    "speed": Option("setting", not_negative, "link_ids", "link"),
    "closed": Option("closed", switch, "link_ids", "link"),
}


def configure(network: Network, settings: Sequence[Setting]) -> Network:
    if settings:
        before = _values_of(network)
        network = _with_values(
            network,
            before,
            apply_settings(
                before,
                _for_each_owner(network, settings),
                _OPTIONS,
                () if network.is_gas else TRANSIENT_SETTINGS,
            ),
        )
    if fault := _fault(network):
        raise DeckError.at(network.path, fault)
    return network


def setting_units(network: Network) -> Floats:
    """The size in SI of each link's setting."""
    return np.array([setting_size(device, network.units) for device in Device])[network.links.device]


def setting_size(device: int, units: Units) -> float:
    if device in (Device.PRV, Device.PSV, Device.PBV):
        return units.pressure.size
    return units.flow.size if device == Device.FCV else 1.0


def coefficient_units(network: Network) -> Floats:
    """The size in SI of each link's friction coefficient. An EPANET roughness is in thousandths of a length."""
    links, units = network.links, network.units
    roughness = units.length.size / 1000 if network.kind == "epanet" else units.diameter.size
    resistance = units.length.size / (1.0 if network.is_gas else units.flow.size) ** links.exponent
    return np.select(
        [(links.law == Law.ROUGHNESS) | (links.law == Law.MOODY), links.law == Law.POWER],
        [roughness, resistance],
        1.0,
    )


def with_links_in_si(network: Network) -> Network:
    """For a reader that has left friction coefficients and settings in the file's units."""
    links = network.links
    coefficient, setting = (
        links.coefficient * coefficient_units(network),
        links.setting * setting_units(network),
    )
    return replace(network, links=replace(links, coefficient=coefficient, setting=setting))


def _for_each_owner(network: Network, settings: Sequence[Setting]) -> list[Setting]:
    """Refuse a setting for an element that has no such value, and give one with no id to those that have."""
    nodes, links = network.nodes, network.links
    owners = {
        "speed": (links.ids, links.device == Device.PUMP, "pump"),
        "setting": (links.ids, (links.device != Device.NONE) & (links.device != Device.GPV), "pump or valve"),
        "demand": (nodes.ids, ~nodes.is_fixed, "node of free head"),
        **dict.fromkeys(("head", "pressure"), (nodes.ids, nodes.is_fixed, "node of fixed head or pressure")),
        **dict.fromkeys(("length", "roughness"), (links.ids, links.law != Law.NONE, "pipe")),
    }
    spread, problems = [], []
    for setting in settings:
        if (name := setting.name.lower()) not in owners:
            spread.append(setting)
            continue
        ids, owning, noun = owners[name]
        if setting.element:
            spread.append(setting)
            with suppress(ValueError):  # an unknown id is reported with the other faults
                if not owning[find_id(ids, setting.element, noun)]:
                    problems.append(setting.problem(f"{quoted(setting.element)} is no {noun}"))
        elif not owning.any():
            problems.append(setting.problem(f"this model has no {noun}"))
        elif name in ("speed", "head", "pressure"):
            spread += [setting._replace(element=ids[at]) for at in np.flatnonzero(owning)]
        else:
            spread.append(setting)
    if problems:
        raise DeckError(problems)
    return spread


def _values_of(network: Network) -> _Values:
    nodes, links, units = network.nodes, network.links, network.units
    return _Values(
        nodes.ids,
        links.ids,
        network.method,
        network.incompressible,
        network.tolerance,
        network.max_iterations,
        demand=nodes.demand / units.flow.size,
        elevation=nodes.elevation_m / units.length.size,
        head=nodes.fixed / units.length.size,
        pressure=(nodes.fixed - nodes.elevation_m * (not network.is_gas)) / units.pressure.size,
        length=np.where(links.length_m > 0, links.length_m / units.length.size, np.nan),
        diameter=links.diameter_m / units.diameter.size,
        roughness=links.coefficient / coefficient_units(network),
        minor_loss=links.minor_loss,
        setting=links.setting / setting_units(network),
        closed=links.closed.astype(np.float64),
    )


def _with_values(network: Network, before: _Values, after: _Values) -> Network:
    nodes, links, units = network.nodes, network.links, network.units

    def merged(name: str, present: Floats, unit: float | Floats, offset: float | Floats = 0.0) -> Floats:
        """Only what was set goes through the change of units, so that nothing else picks up round-off."""
        old, new = getattr(before, name), getattr(after, name)
        return present if new is old else np.where((new == old) | np.isnan(new), present, new * unit + offset)

    if network.is_gas and after.head is not before.head:
        raise DeckError.at(network.path, "a gas has no head; set pressure")
    elevation_m = merged("elevation", nodes.elevation_m, units.length.size)
    fixed = merged("head", nodes.fixed, units.length.size)
    is_pump, has_pipe = links.device == Device.PUMP, links.law != Law.NONE
    setting = np.where(
        links.device == Device.NONE, np.nan, merged("setting", links.setting, setting_units(network))
    )
    # As in EPANET, giving a closed pump a speed or a closed valve a setting opens it.
    given = (setting != links.setting) & ~np.isnan(setting) & ~(is_pump & (setting == 0))
    return replace(
        network,
        method=after.method,
        incompressible=after.incompressible,
        tolerance=after.tolerance,
        max_iterations=after.max_iterations,
        nodes=replace(
            nodes,
            demand=merged("demand", nodes.demand, units.flow.size),
            elevation_m=elevation_m,
            fixed=merged("pressure", fixed, units.pressure.size, elevation_m * (not network.is_gas)),
        ),
        links=replace(
            links,
            length_m=np.where(has_pipe, merged("length", links.length_m, units.length.size), links.length_m),
            diameter_m=merged("diameter", links.diameter_m, units.diameter.size),
            coefficient=merged("roughness", links.coefficient, coefficient_units(network)),
            minor_loss=after.minor_loss,
            setting=setting,
            closed=merged("closed", 1.0 * (links.closed & ~given), 1.0) > 0,
        ),
    )


def _fault(network: Network) -> str:
    links = network.links
    if network.is_gas and network.method == "newton":
        return 'method "newton" is for liquids; a gas needs "pressure-correction"'
    if network.is_gas and (network.nodes.fixed <= 0).any():
        return "a gas's pressures are absolute, and must be greater than zero"
    for wrong, fault in (
        (
            (links.law == Law.HAZEN_WILLIAMS) & (links.coefficient <= 0),
            "a Hazen-Williams C must be greater than zero",
        ),
        (
            np.isin(links.device, (Device.PUMP, Device.FCV, Device.TCV)) & (links.setting < 0),
            "the setting cannot be negative",
        ),
    ):
        if wrong.any():
            return f"{named('link', [links.ids[link] for link in np.flatnonzero(wrong)])}: {fault}"
    return ""
