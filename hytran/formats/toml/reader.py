"""Reading a network file."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from hytran.formats.toml import keys, rules
from hytran.formats.toml.entries import Checker, Entry
from hytran.formats.toml.water_hammer import water_hammer_settings
from hytran.model.analysis_settings import ANALYSIS_SETTINGS
from hytran.model.curves import ConstantPower, Cubic, Curve, PiecewiseLinear, PowerLaw
from hytran.model.network import (
    Device,
    Drawing,
    FixedBy,
    Fluid,
    FrictionLaw,
    Links,
    Network,
    Nodes,
    PressureDriven,
    Tank,
    Unit,
    Units,
)
from hytran.model.network_settings import with_links_in_si
from hytran.model.settings import settings_in
from hytran.numerics.graph import reached_from
from hytran.physics import units as sizes
from hytran.physics.pipe import HazenWilliams, Manning
from hytran.support.arrays import Floats
from hytran.support.errors import format_ids, quoted
from hytran.support.limits import check_links
from hytran.support.text import Source
from hytran.support.tomlfile import parse_toml

_PLAIN_KEYS = (
    "method",
    "incompressible",
    "tolerance",
    "max_iterations",
    "turbulent_friction",
    "moody_laminar",
    "emitter_exponent",
    "emitter_backflow",
)
_AIR = {"gas_constant_j_kg_k": 287.0, "temperature_k": 288.15, "viscosity_pa_s": 1.8e-5}


def read(source: Source) -> tuple[Network, tuple[str, ...]]:
    check_links(source.path, source.text.count("from =") + source.text.count("from="))
    checker = Checker(source)
    top = checker.converted(parse_toml(source), keys.TOP)
    tables = {
        name: checker.converted(top.get(name, {}), allowed, name) for name, allowed in keys.SETTINGS.items()
    }
    is_gas = bool({"gas_constant_j_kg_k", "temperature_k"} & top.get("fluid", {}).keys())
    properties = (_AIR if is_gas else {}) | tables["fluid"]
    temperature_k = properties.pop("temperature_k", np.nan)
    fluid, gravity_m_s2 = Fluid(**properties), top.get("gravity_m_s2", sizes.STANDARD_GRAVITY_M_S2)
    atmosphere_pa = top.get("atmospheric_pressure_pa", sizes.STANDARD_ATMOSPHERE_PA)
    units = _units(checker, tables["units"], fluid, gravity_m_s2, atmosphere_pa)
    pressure_driven = (
        _pressure_driven(checker, tables["pressure_driven"], units, is_gas)
        if "pressure_driven" in top
        else None
    )
    nodes, links = _checked_entries(checker, top, is_gas, units.pressure)
    checker.check()

    network = Network(
        path=source.path,
        kind="network",
        title=top.get("title", ""),
        units=units,
        nodes=_nodes(nodes, units, is_gas, top.get("emitter_exponent", 0.5)),
        links=_links(links, {node["id"]: at for at, node in enumerate(nodes)}, units, temperature_k),
        fluid=fluid,
        gravity_m_s2=gravity_m_s2,
        hazen_williams=HazenWilliams(**tables["hazen_williams"]),
        manning=Manning(**tables["manning"]),
        pressure_driven=pressure_driven,
        settings=settings_in(source, {key: top[key] for key in top if key in ANALYSIS_SETTINGS}),
        water_hammer_settings=water_hammer_settings(source.path, nodes, links),
        **{key: top[key] for key in _PLAIN_KEYS if key in top},
    )
    curves = {at: _curve(network, link) for at, link in enumerate(links) if link.keys() & keys.CURVE_KEYS}

    _check_connections(checker, network)
    positions = np.column_stack([_column(nodes, "x", np.nan), _column(nodes, "y", np.nan)])
    bends = {at: link["bends"] for at, link in enumerate(links) if "bends" in link}
    addresses = {at: node["address"] for at, node in enumerate(nodes) if "address" in node}
    network = replace(
        network,
        links=replace(network.links, curves=curves),
        drawing=partial(Drawing, positions, bends, addresses),
    )
    return with_links_in_si(network), ()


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


def _checked_entries(
    checker: Checker, top: Entry, is_gas: bool, pressure: Unit
) -> tuple[list[Entry], list[Entry]]:
    """The nodes and the links. Each link notes its group and its place there."""
    nodes: list[Entry] = []
    links: list[Entry] = []
    node_ids: set[str] = set()
    link_ids: set[str] = set()
    for group, allowed in {"nodes": keys.NODE, **keys.LINKS}.items():
        entries, ids = (nodes, node_ids) if group == "nodes" else (links, link_ids)
        for index, given in enumerate(top.get(group, [])):
            entry = checker.converted(given, allowed, group, index)
            if group == "nodes":
                faults = list(rules.node_faults(given, entry, is_gas, pressure))
            else:
                faults = list(rules.link_faults(group, given, entry, node_ids, is_gas))
            if entry.get("id") in ids:
                faults.append(("id", f"the id {quoted(entry['id'])} is used twice"))
            for key, fault in faults:
                checker.fault(f"{group[:-1]} {entry.get('id', index + 1)}: {fault}", group, index, key)
            ids.add(entry.get("id", ""))
            entry["group"] = group
            entries.append(entry)
    if not links or not nodes:
        checker.fault("a network needs a list of nodes and a list of pipes", key="nodes")
    elif not any("head" in node or "pressure" in node for node in top["nodes"]):
        checker.fault("at least one node needs a fixed head or pressure", key="nodes")
    return nodes, links


def _check_connections(checker: Checker, network: Network) -> None:
    nodes = network.nodes
    cut_off = np.flatnonzero(~reached_from(nodes.is_fixed, network.links.starts, network.links.ends)).tolist()
    if cut_off:
        names = format_ids("node", [nodes.ids[node] for node in cut_off])
        message = f"no links join {names} to a fixed head or pressure"
        checker.fault(message, "nodes", cut_off[0])
    for node in nodes.tanks_out_of_range():
        checker.fault(f"node {nodes.ids[node]}: its head is outside the tank's levels", "nodes", node)
    checker.check()


def _column(entries: list[Entry], key: str, default: Any = 0.0) -> Any:
    return np.array([entry.get(key, default) for entry in entries])


def _nodes(entries: list[Entry], units: Units, is_gas: bool, emitter_exponent: float) -> Nodes:
    metres = units.length.size
    elevation_m = _column(entries, "elevation") * metres
    by_pressure: Floats = units.pressure.to_si(_column(entries, "pressure", np.nan))
    if not is_gas:
        by_pressure = by_pressure + elevation_m
    return Nodes(
        ids=tuple(entry["id"] for entry in entries),
        elevation_m=elevation_m,
        demand=_column(entries, "demand") * units.flow.size,
        fixed=np.where(np.isnan(by_pressure), _column(entries, "head", np.nan) * metres, by_pressure),
        emitter=_column(entries, "emitter") * units.flow.size / units.pressure.size**emitter_exponent,
        fixed_by=np.where(np.isnan(by_pressure), FixedBy.HEAD, FixedBy.PRESSURE),
        tanks={
            at: Tank(
                entry.get("tank_diameter", 0.0) * metres,
                entry.get("least_level", 0.0) * metres,
                entry.get("greatest_level", np.inf) * metres,
                entry.get("overflows", False),
                _points(entry["tank_volumes"], metres, metres**3) if "tank_volumes" in entry else None,
            )
            for at, entry in enumerate(entries)
            if "tank_diameter" in entry or "tank_volumes" in entry
        },
    )


def _links(entries: list[Entry], node_index: dict[str, int], units: Units, temperature_k: float) -> Links:
    """Friction coefficients and settings are still in the file's units."""
    metres = units.length.size
    laws = [next((key for key in keys.FRICTION_KEYS if key in entry), "") for entry in entries]
    is_pump = [entry["group"] in ("pumps", "fans") for entry in entries]
    return Links(
        ids=tuple(entry["id"] for entry in entries),
        starts=np.array([node_index[entry["from"]] for entry in entries]),
        ends=np.array([node_index[entry["to"]] for entry in entries]),
        length_m=_column(entries, "length") * metres,
        added_length_m=_column(entries, "equivalent_length") * metres,
        reverse_added_length_m=_column(entries, "reverse_equivalent_length", np.nan) * metres,
        diameter_m=_column(entries, "diameter", np.nan) * units.diameter.size,
        law=np.array([int(keys.FRICTION_KEYS.get(key, FrictionLaw.NONE)) for key in laws]),
        coefficient=np.array([entry.get(key, np.nan) for entry, key in zip(entries, laws, strict=True)]),
        exponent=_column(entries, "exponent", 2.0),
        minor_loss=_column(entries, "minor_loss"),
        temperature_k=_column(entries, "temperature_k", temperature_k),
        leak_area_m2=_column(entries, "leak_area_m2"),
        leak_expansion_m2_m=_column(entries, "leak_expansion_m2_m"),
        check_valve=np.array(
            [entry.get("check_valve", pump) for entry, pump in zip(entries, is_pump, strict=True)]
        ),
        closed=_column(entries, "closed", False),
        free_when_stopped=_column(entries, "free_when_stopped", False),
        device=np.where(
            is_pump, Device.PUMP, [int(keys.VALVE_TYPES.get(entry.get("type", ""), 0)) for entry in entries]
        ),
        setting=np.where(is_pump, _column(entries, "speed", 1.0), _column(entries, "setting", np.nan)),
    )


def _curve(network: Network, link: Entry) -> Curve:
    """A fan's curve is its pressure rise against m3/s."""
    units = network.units
    flow, head = (1.0, units.pressure.size) if network.is_gas else (units.flow.size, units.length.size)
    if "curve" in link:
        return _points(link["curve"], *((1.0, 1.0) if link.get("type") == "pcv" else (flow, head)))
    if "polynomial" in link:
        return Cubic(
            *(term * head / flow**power for power, term in enumerate([*link["polynomial"], 0, 0, 0][:4]))
        )
    if "power_law" in link:
        shutoff, factor, exponent = link["power_law"]
        return PowerLaw(shutoff * head, factor * head / flow**exponent, exponent)
    return ConstantPower(1000 * link["power_kw"] / network.fluid.density_kg_m3 / network.gravity_m_s2)


def _points(pairs: list[list[float]], first_unit: float, second_unit: float) -> PiecewiseLinear:
    return PiecewiseLinear(tuple(x * first_unit for x, _ in pairs), tuple(y * second_unit for _, y in pairs))
