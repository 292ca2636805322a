"""Writing a liquid network as a network file."""

import math
from collections.abc import Iterator
from dataclasses import replace

from hytran.formats.toml.elements import pairs_in_units
from hytran.formats.toml.entries import Entry
from hytran.formats.toml.keys import FORMAT_VERSION, FRICTION_KEYS, VERSION_1_NAMES
from hytran.formats.toml.operation_writer import add_operation
from hytran.formats.toml.text import document_text
from hytran.formats.toml.water_hammer import add_water_hammer_keys
from hytran.model.conversion import ExportedFile, SolvedNetwork
from hytran.model.curves import ConstantPower, Cubic, Curve, PiecewiseLinear
from hytran.model.network import Conventions, Device, Drawing, FrictionLaw, Network
from hytran.model.network_settings import coefficient_units, setting_units, setting_zeros
from hytran.physics.units import ABSOLUTE_PRESSURES, PRESSURES_PA

_FRICTION_KEY = {law: key for key, law in FRICTION_KEYS.items()}
_LINK_GROUPS = {Device.NONE: "pipes", Device.PUMP: "pumps"}
_HEADED = ("times", "energy", "water_quality", "rules", "patterns")


def write(solved: SolvedNetwork) -> ExportedFile:
    """Return the network as a network file, with its operation if it has one. Nothing is approximated."""
    network = _with_true_pressures(replace(solved.network, conventions=Conventions()))
    drawing = network.drawn()
    nodes, links = list(_nodes(network, drawing)), list(_links(network, drawing))
    top = _top(network) | {"nodes": nodes, "pipes": [], "pumps": [], "valves": []}
    for device, entry in zip(network.links.device.tolist(), links, strict=True):
        top[_LINK_GROUPS.get(device, "valves")].append(entry)
    add_water_hammer_keys(network.water_hammer_settings, nodes, links)
    if network.operation:
        add_operation(network, network.operation, top, nodes, links)
    return ExportedFile(document_text(top, _HEADED), [], network.nodes.ids, network.links.ids)


def _version(network: Network) -> int:
    """Return the earliest version of the format that can hold the network."""
    return FORMAT_VERSION if network.operation or network.water_hammer_settings else 1


def _with_true_pressures(network: Network) -> Network:
    """Return the network with the density that gives its pressures, for which a program may use a round factor."""
    pressure, fluid = network.units.pressure, network.fluid
    if pressure.name not in PRESSURES_PA:
        return network
    density = PRESSURES_PA[pressure.name] / pressure.size / network.gravity_m_s2
    viscosity = fluid.viscosity_pa_s * density / fluid.density_kg_m3
    return replace(network, fluid=fluid._replace(density_kg_m3=density, viscosity_pa_s=viscosity))


def _atmosphere_pa(network: Network) -> float:
    """Return the atmosphere that a liquid's absolute pressure unit was read with."""
    return -network.units.pressure.zero * network.fluid.density_kg_m3 * network.gravity_m_s2


def _top(network: Network) -> Entry:
    laws, units, driven = set(network.links.law.tolist()), network.units, network.pressure_driven
    emitting, scale = network.nodes.emitter.any(), network.minor_loss_scale
    return {
        "version": _version(network),
        "title": network.title,
        "method": network.method,
        "tolerance": network.tolerance,
        "gravity_m_s2": network.gravity_m_s2,
        "atmospheric_pressure_pa": _atmosphere_pa(network)
        if units.pressure.name in ABSOLUTE_PRESSURES
        else None,
        "units": {name: unit.name for name, unit in units._asdict().items()},
        "fluid": {
            "density_kg_m3": network.fluid.density_kg_m3,
            "viscosity_pa_s": network.fluid.viscosity_pa_s,
        },
        "hazen_williams": network.hazen_williams._asdict() if FrictionLaw.HAZEN_WILLIAMS in laws else None,
        "manning": network.manning._asdict() if FrictionLaw.MANNING in laws else None,
        "turbulent_friction": network.turbulent_friction if FrictionLaw.ROUGHNESS in laws else None,
        "minor_loss_scale": scale if scale != 1 and network.operation else None,
        "moody_laminar": network.moody_laminar or None,
        "emitter_exponent": network.emitter_exponent if emitting else None,
        "emitter_backflow": network.emitter_backflow if emitting else None,
        "pressure_driven": driven
        and {
            "least": units.pressure.from_si(driven.least_head_m),
            "required": units.pressure.from_si(driven.required_head_m),
            "exponent": driven.exponent,
        },
    }


def _nodes(network: Network, drawing: Drawing) -> Iterator[Entry]:
    nodes, (length, _, flow, pressure) = network.nodes, network.units
    for node, name in enumerate(nodes.ids):
        entry = {
            "id": name,
            "address": drawing.addresses.get(node),
            "elevation": nodes.elevation_m[node] / length.size or None,
            "head": nodes.fixed[node] / length.size,
            "demand": (nodes.demand[node] / flow.size or None) if math.isnan(nodes.fixed[node]) else None,
            "emitter": nodes.emitter[node] / flow.size * pressure.size**network.emitter_exponent or None,
        }
        if tank := nodes.tanks.get(node):
            entry["tank_diameter"] = tank.diameter_m / length.size or None
            entry["tank_volumes"] = tank.volumes and pairs_in_units(tank.volumes, length.size, length.size**3)
            for key, level_m in (("min_level", tank.min_level_m), ("max_level", tank.max_level_m)):
                entry[key if _version(network) > 1 else VERSION_1_NAMES[key]] = level_m / length.size
            entry["overflows"] = tank.overflows or None
        yield entry | dict(zip("xy", drawing.positions[node], strict=True))


def _links(network: Network, drawing: Drawing) -> Iterator[Entry]:
    links, (length, diameter, _, _) = network.links, network.units
    coefficients, settings = (
        links.coefficient / coefficient_units(network),
        (links.setting - setting_zeros(network)) / setting_units(network),
    )
    # Version 1 has no key for the scale on minor losses, so there it is multiplied in.
    scale = 1.0 if network.operation else network.minor_loss_scale
    for link, name in enumerate(links.ids):
        device, law = Device(links.device[link]), FrictionLaw(links.law[link])
        yield {
            "id": name,
            "from": network.nodes.ids[links.starts[link]],
            "to": network.nodes.ids[links.ends[link]],
            "type": device.name.lower() if device > Device.PUMP else None,
            "speed" if device == Device.PUMP else "setting": settings[link]
            * (scale if device == Device.TCV else 1.0),
            **(_curve(network, device, links.curves[link]) if link in links.curves else {}),
            "length": links.length_m[link] / length.size or None,
            "diameter": links.diameter_m[link] / diameter.size,
            _FRICTION_KEY.get(law, ""): coefficients[link],
            "exponent": links.exponent[link] if law == FrictionLaw.POWER else None,
            "minor_loss": links.minor_loss[link] * scale or None,
            "equivalent_length": links.added_length_m[link] / length.size or None,
            "reverse_equivalent_length": links.reverse_added_length_m[link] / length.size,
            "leak_area_m2": links.leak_area_m2[link] or None,
            "leak_expansion_m2_m": links.leak_expansion_m2_m[link] or None,
            "check_valve": None
            if links.check_valve[link] == (device == Device.PUMP)
            else bool(links.check_valve[link]),
            "closed": bool(links.closed[link]) or None,
            "free_when_stopped": bool(links.free_when_stopped[link]) or None,
            "bends": drawing.bends.get(link),
        }


def _curve(network: Network, device: Device, curve: Curve) -> Entry:
    flow, head = network.units.flow.size, network.units.length.size
    if isinstance(curve, PiecewiseLinear):
        if device == Device.PCV:
            return {"curve": sorted(({0.0: 0.0, 100.0: 100.0} | dict(zip(*curve, strict=True))).items())}
        return {"curve": pairs_in_units(curve, flow, head)}
    if isinstance(curve, Cubic):
        return {"polynomial": [term * flow**power / head for power, term in enumerate(curve)]}
    if isinstance(curve, ConstantPower):
        return {"power_kw": curve.head_flow * network.fluid.density_kg_m3 * network.gravity_m_s2 / 1000}
    return {"power_law": [curve.shutoff / head, curve.factor * flow**curve.exponent / head, curve.exponent]}
