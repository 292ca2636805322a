"""Writing an EPANET file's junctions, reservoirs and tanks."""

import math

import numpy as np

from hytran.formats.epanet.export.document import Document
from hytran.formats.epanet.export.restrictions import TankGeometry, unlinked_junctions, valid_tank
from hytran.support.errors import format_ids


def add_nodes(document: Document) -> list[str]:
    """Add the network's nodes, and return notes on those that were left out or changed."""
    nodes, unlinked, lowered = document.network.nodes, unlinked_junctions(document.network), []
    for node in unlinked:
        document.node_ids.assigned[node] = ""
    for node, name in enumerate(document.node_ids.assigned):
        if not name:
            continue
        if node in nodes.tanks:
            geometry = valid_tank(document.network, node)
            _add_tank(document, node, name, geometry)
            if geometry.elevation_m != nodes.elevation_m[node]:
                lowered.append(nodes.ids[node])
        else:
            _add_junction_or_reservoir(document, node, name)
        _add_emitter(document, node, name)
        _add_coordinates(document, node, name)

    notes = []
    if unlinked:
        names = format_ids("node", [nodes.ids[node] for node in unlinked])
        notes.append(f"{names}: left out, as EPANET refuses a junction with no link")
    if lowered:
        notes.append(
            f"{format_ids('tank', lowered)}: the elevation is lowered to the minimum level, "
            "as EPANET refuses a negative level; heads are unchanged"
        )
    return notes


def add_inner_junction(document: Document, link_id: str, beside: int) -> str:
    """Add a junction between two parts of a link, at the place of node `beside`, and return its id."""
    name = document.node_ids.new(f"{link_id}_joint")
    document.add(
        "JUNCTIONS", name, document.network.nodes.elevation_m[beside] / document.units.length.size, 0
    )
    _add_coordinates(document, beside, name)
    return name


def _add_junction_or_reservoir(document: Document, node: int, name: str) -> None:
    nodes, units = document.network.nodes, document.units
    address = document.drawing.addresses.get(node, "")
    if math.isnan(nodes.fixed[node]):
        elevation, demand = nodes.elevation_m[node] / units.length.size, nodes.demand[node] / units.flow.size
        document.add("JUNCTIONS", name, elevation, demand, comment=address)
    else:
        document.add("RESERVOIRS", name, nodes.fixed[node] / units.length.size, comment=address)


def _add_tank(document: Document, node: int, name: str, geometry: TankGeometry) -> None:
    elevation_m, level_m, tank = geometry
    metres = document.units.length.size
    sizes_m = (elevation_m, level_m, tank.min_level_m, tank.max_level_m, tank.diameter_m)
    min_volume = 0
    words: list[object] = [*(size_m / metres for size_m in sizes_m), min_volume]
    if tank.volumes:
        words.append(document.add_curve(f"{name}_volume", zip(*tank.volumes, strict=True), metres, metres**3))
    elif tank.overflows:
        words.append("*")  # no volume curve
    if tank.overflows:
        words.append("YES")
    document.add("TANKS", name, *words, comment=document.drawing.addresses.get(node, ""))


def _add_emitter(document: Document, node: int, name: str) -> None:
    if coefficient := document.network.nodes.emitter[node]:
        unit_head_m = document.flow_units.emitter_head_m(document.specific_gravity)
        flow = coefficient / document.units.flow.size * unit_head_m**document.network.emitter_exponent
        document.add("EMITTERS", name, flow)


def _add_coordinates(document: Document, node: int, name: str) -> None:
    if np.isfinite(position := document.drawing.positions[node]).all():
        document.add("COORDINATES", name, *position)
