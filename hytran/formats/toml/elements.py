"""A network file's checked entries as the nodes and links of the model."""

from collections.abc import Mapping

import numpy as np

from hytran.formats.toml import keys
from hytran.formats.toml.entries import Entries, Entry
from hytran.model.curves import ConstantPower, Cubic, Curve, PiecewiseLinear, PowerLaw
from hytran.model.network import Device, Drawing, FixedBy, FrictionLaw, Links, Network, Nodes, Tank, Units
from hytran.support.arrays import Ints

_TANK_KEYS = (*keys.TANK_SHAPES, *keys.TANK_DETAILS)


def read_nodes(entries: Entries, units: Units, is_gas: bool, emitter_exponent: float) -> Nodes:
    """Return the nodes in SI."""
    metres = units.length.size
    elevation_m = entries.numbers("elevation") * metres
    by_pressure = units.pressure.to_si(entries.numbers("pressure", np.nan))
    if not is_gas:
        by_pressure = by_pressure + elevation_m
    return Nodes(
        ids=tuple(entries.ids),
        elevation_m=elevation_m,
        demand=entries.numbers("demand") * units.flow.size,
        fixed=np.where(np.isnan(by_pressure), entries.numbers("head", np.nan) * metres, by_pressure),
        emitter=entries.numbers("emitter") * units.flow.size / units.pressure.size**emitter_exponent,
        fixed_by=np.where(np.isnan(by_pressure), FixedBy.HEAD, FixedBy.PRESSURE),
        tanks={at: _tank(entry, metres) for at, entry in entries.with_any(_TANK_KEYS).items()},
    )


def _tank(entry: Entry, metres: float) -> Tank:
    least_level: float = entry.get("least_level", 0.0)
    greatest_level: float = entry.get("greatest_level", np.inf)
    return Tank(
        entry.get("tank_diameter", 0.0) * metres,
        entry.get("min_level", least_level) * metres,
        entry.get("max_level", greatest_level) * metres,
        entry.get("overflows", False),
        piecewise_linear(entry["tank_volumes"], metres, metres**3) if "tank_volumes" in entry else None,
        entry.get("min_volume", 0.0) * metres**3,
    )


def read_links(entries: Entries, ends: tuple[Ints, Ints], units: Units, temperature_k: float) -> Links:
    """Return the links without their curves. Friction coefficients and settings are still in the file's units."""
    metres, is_pump = units.length.size, entries.in_group("pumps", "fans")
    law, coefficient = np.full(len(entries), FrictionLaw.NONE.value), np.full(len(entries), np.nan)
    for key, named_law in keys.FRICTION_KEYS.items():
        law[entries.has(key)] = named_law
        coefficient = entries.numbers(key, coefficient)
    device = np.where(is_pump, Device.PUMP, Device.NONE)
    for at, valve_type in entries.values("type").items():
        device[at] = keys.VALVE_TYPES[valve_type]
    return Links(
        ids=tuple(entries.ids),
        starts=ends[0],
        ends=ends[1],
        length_m=entries.numbers("length") * metres,
        added_length_m=entries.numbers("equivalent_length") * metres,
        reverse_added_length_m=entries.numbers("reverse_equivalent_length", np.nan) * metres,
        diameter_m=entries.numbers("diameter", np.nan) * units.diameter.size,
        law=law,
        coefficient=coefficient,
        exponent=entries.numbers("exponent", 2.0),
        minor_loss=entries.numbers("minor_loss"),
        temperature_k=entries.numbers("temperature_k", temperature_k),
        leak_area_m2=entries.numbers("leak_area_m2"),
        leak_expansion_m2_m=entries.numbers("leak_expansion_m2_m"),
        check_valve=entries.flags("check_valve", is_pump),
        closed=entries.flags("closed"),
        free_when_stopped=entries.flags("free_when_stopped"),
        device=device,
        setting=np.where(is_pump, entries.numbers("speed", 1.0), entries.numbers("setting", np.nan)),
    )


def read_drawing(nodes: Entries, links: Entries) -> Drawing:
    """Return the nodes' coordinates and addresses, and the links' bends."""
    positions = np.column_stack([nodes.numbers("x", np.nan), nodes.numbers("y", np.nan)])
    return Drawing(positions, links.values("bends"), nodes.values("address"))


def read_curves(entries: Entries, network: Network) -> Mapping[int, Curve]:
    """Return the curves of pumps and valves in SI, by link."""
    return {
        at: _curve(network, link, Device(network.links.device[at]))
        for at, link in entries.with_any(keys.CURVE_KEYS).items()
    }


def _curve(network: Network, link: Entry, device: Device) -> Curve:
    """Return a link's curve in SI. A fan's is its pressure rise against m3/s."""
    units = network.units
    flow, head = (1.0, units.pressure.size) if network.is_gas else (units.flow.size, units.length.size)
    if "curve" in link:
        return piecewise_linear(link["curve"], *((1.0, 1.0) if device == Device.PCV else (flow, head)))
    if "polynomial" in link:
        return Cubic(
            *(term * head / flow**power for power, term in enumerate([*link["polynomial"], 0, 0, 0][:4]))
        )
    if "power_law" in link:
        shutoff, factor, exponent = link["power_law"]
        return PowerLaw(shutoff * head, factor * head / flow**exponent, exponent)
    return ConstantPower(1000 * link["power_kw"] / network.fluid.density_kg_m3 / network.gravity_m_s2)


def piecewise_linear(pairs: list[list[float]], first_unit: float, second_unit: float) -> PiecewiseLinear:
    """Return a file's points in SI, given the sizes of their two units."""
    return PiecewiseLinear(tuple(x * first_unit for x, _ in pairs), tuple(y * second_unit for _, y in pairs))


def pairs_in_units(
    points: PiecewiseLinear, first_unit: float, second_unit: float
) -> list[tuple[float, float]]:
    """Return points in SI as a file gives them, given the sizes of their two units."""
    return [(x / first_unit, y / second_unit) for x, y in zip(*points, strict=True)]
