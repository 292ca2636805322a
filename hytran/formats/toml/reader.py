"""Reading a network file."""

from dataclasses import replace
from functools import partial

import numpy as np

from hytran.formats.toml import constraints, keys, water_hammer
from hytran.formats.toml.document import parse_document
from hytran.formats.toml.elements import read_curves, read_drawing, read_links, read_nodes
from hytran.formats.toml.entries import Checker, Entries, Entry, TableList
from hytran.model.network import Drawing, Fluid, Network, PressureDriven, Unit, Units
from hytran.model.network_settings import with_links_in_si
from hytran.model.settings import Setting, settings_in
from hytran.physics import units as sizes
from hytran.physics.pipe import HazenWilliams, Manning
from hytran.support.limits import MAX_LINKS, check_links
from hytran.support.text import Source

_PLAIN_KEYS = (
    *("method", "incompressible", "tolerance", "max_iterations", "turbulent_friction", "moody_laminar"),
    *("emitter_exponent", "emitter_backflow", "minor_loss_scale"),
)
_AIR = {"gas_constant_j_kg_k": 287.0, "temperature_k": 288.15, "viscosity_pa_s": 1.8e-5}
_GAS_KEYS = {"gas_constant_j_kg_k", "temperature_k"}


def read(source: Source) -> tuple[Network, tuple[str, ...]]:
    """Return the network in a file, with notes on how it was read. Raises DeckError for its faults."""
    if len(source.text) > len("from=") * MAX_LINKS:
        check_links(source.path, source.text.count("from =") + source.text.count("from="))
    return read_document(source, parse_document(source))


def read_document(source: Source, document: Entry) -> tuple[Network, tuple[str, ...]]:
    """Return the network in a parsed file, with notes. `source` serves to locate the faults."""
    checker = Checker(source)
    if _may_have_gas_equipment(document):
        from hytran.formats.toml.gas import read_gas_network

        plain = {
            key: item.tables() if isinstance(item, TableList) else item for key, item in document.items()
        }
        return read_gas_network(plain, checker, partial(_network, source, checker)), ()
    network = _network(source, checker, document)
    return network, tuple(network.operation.time_zero_notes()) if network.operation else ()


def _may_have_gas_equipment(document: Entry) -> bool:
    fluid = document["fluid"] if isinstance(document.get("fluid"), dict) else {}
    if "gas_flow" in document or "orifices" in document or "name" in fluid:
        return True
    # A long gas file with only the plain keys stays in columns.
    lists = ((document.get("nodes"), keys.NODE), (document.get("pipes"), keys.LINKS["pipes"]))
    is_plain = all(
        isinstance(given, TableList) and given.columns.keys() <= known.keys() for given, known in lists
    )
    return bool(_GAS_KEYS & fluid.keys()) and not is_plain


def _network(source: Source, checker: Checker, document: Entry) -> Network:
    top = checker.converted(document, keys.TOP)
    is_gas = bool(_GAS_KEYS & top.get("fluid", {}).keys())
    tables = {
        name: checker.converted(top.get(name, {}), allowed, name) for name, allowed in keys.SETTINGS.items()
    }
    properties = (_AIR if is_gas else {}) | tables["fluid"]
    temperature_k = properties.pop("temperature_k", np.nan)
    fluid, gravity_m_s2 = Fluid(**properties), top.get("gravity_m_s2", sizes.STANDARD_GRAVITY_M_S2)
    atmosphere_pa = top.get("atmospheric_pressure_pa", sizes.STANDARD_ATMOSPHERE_PA)
    units = _units(checker, tables["units"], fluid, gravity_m_s2, atmosphere_pa)
    pressure_driven = None
    if "pressure_driven" in top:
        pressure_driven = _pressure_driven(checker, tables["pressure_driven"], units, is_gas)
    nodes, links = Entries(checker, top, {"nodes": keys.NODE}), Entries(checker, top, keys.LINKS)
    ends = constraints.check_entries(checker, top, nodes, links, units.pressure if is_gas else None)

    network = Network(
        path=source.path,
        kind="network",
        title=top.get("title", ""),
        units=units,
        nodes=read_nodes(nodes, units, is_gas, top.get("emitter_exponent", 0.5)),
        links=read_links(links, ends, units, temperature_k),
        fluid=fluid,
        gravity_m_s2=gravity_m_s2,
        hazen_williams=HazenWilliams(**tables["hazen_williams"]),
        manning=Manning(**tables["manning"]),
        pressure_driven=pressure_driven,
        settings=settings_in(source, {key: top[key] for key in top if key in keys.RUN_SETTINGS}),
        water_hammer_settings=_water_hammer_settings(source, nodes, links),
        drawing=partial(Drawing, *read_drawing(nodes, links)),
        **{key: top[key] for key in _PLAIN_KEYS if key in top},
    )
    network = with_links_in_si(
        replace(network, links=replace(network.links, curves=read_curves(links, network)))
    )
    constraints.check_network(checker, network)
    if constraints.runs_over_time(top, nodes, links):
        from hytran.formats.toml.operation import with_operation

        return with_operation(network, checker, top | tables, nodes, links)
    return network


def _water_hammer_settings(source: Source, nodes: Entries, links: Entries) -> tuple[Setting, ...]:
    on_nodes, on_links = nodes.with_any(water_hammer.NODE_KEYS), links.with_any(water_hammer.PIPE_KEYS)
    return water_hammer.water_hammer_settings(source.path, list(on_nodes.values()), list(on_links.values()))


def _units(checker: Checker, names: Entry, fluid: Fluid, gravity_m_s2: float, atmosphere_pa: float) -> Units:
    length, diameter, pressure = (
        names.get("length", "m"),
        names.get("diameter", "m"),
        names.get("pressure", "Pa"),
    )
    is_gas = fluid.gas_constant_j_kg_k is not None
    flow = names.get("flow", "kg/s" if is_gas else "m3/s")
    if is_gas and flow not in sizes.MASS_FLOWS_KG_S:
        checker.fault(f"a gas needs a mass flow unit, such as kg/s, g/s or lbm/s, not {flow}", key="flow")
    if is_gas and pressure in keys.HEAD_UNITS:
        checker.fault(f"a gas's pressure cannot be in {pressure} of head", key="pressure")
    per_kg, per_pa = (
        (1.0, 1.0) if is_gas else (1 / fluid.density_kg_m3, 1 / fluid.density_kg_m3 / gravity_m_s2)
    )
    # The model holds a gas's pressures as absolute and a liquid's as gauge, and so does a plain unit.
    zero_pa = 0.0
    if is_gas and pressure in sizes.GAUGE_PRESSURES:
        zero_pa = atmosphere_pa
    elif not is_gas and pressure in sizes.ABSOLUTE_PRESSURES:
        zero_pa = -atmosphere_pa
    plain = (sizes.GAUGE_PRESSURES | sizes.ABSOLUTE_PRESSURES).get(pressure) or pressure
    return Units(
        Unit(length, sizes.LENGTHS_M[length]),
        Unit(diameter, sizes.LENGTHS_M[diameter]),
        Unit(flow, sizes.VOLUME_FLOWS_M3_S.get(flow) or sizes.MASS_FLOWS_KG_S[flow] * per_kg),
        Unit(pressure, sizes.LENGTHS_M.get(pressure) or sizes.PRESSURES_PA[plain] * per_pa, zero_pa * per_pa),
    )


def _pressure_driven(checker: Checker, given: Entry, units: Units, is_gas: bool) -> PressureDriven:
    least, required = given.get("least", units.pressure.from_si(0.0)), given.get("required", -np.inf)
    if is_gas or required <= least:
        checker.fault(
            "pressure_driven is for liquids, and needs a required pressure above the least",
            key="pressure_driven",
        )
    return PressureDriven(
        units.pressure.to_si(least), units.pressure.to_si(required), given.get("exponent", 0.5)
    )
