"""Writing an EPANET file's junctions, reservoirs and tanks."""

import math

import numpy as np

from hytran.formats.epanet.export.document import Document
from hytran.formats.epanet.export.restrictions import TankGeometry, unlinked_junctions, valid_tank
from hytran.model.network import Network
from hytran.model.patterns import NO_PATTERN, DemandCategory
from hytran.model.time_zero import operation_of
from hytran.support.errors import format_ids


def add_nodes(document: Document) -> list[str]:
    """Add the network's nodes, and return notes on those that were left out or changed."""
    nodes, unlinked, lowered = document.network.nodes, unlinked_junctions(document.network), []
    categories, head_patterns = _demand_categories(document.network), {}
    if operation := document.network.operation:
        head_patterns = operation.heads.by_element()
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
        elif node in categories:
            _add_junction(document, node, name, categories[node])
        else:
            head, pattern = (
                nodes.fixed[node] / document.units.length.size,
                head_patterns.get(node, NO_PATTERN),
            )
            address = document.drawing.addresses.get(node, "")
            document.add("RESERVOIRS", name, head, document.pattern_id(pattern), comment=address)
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


def elevation_drop_m(network: Network, node: int) -> float:
    """Return how much lower a node's elevation is in the new file, where a reservoir's is its head."""
    nodes = network.nodes
    if node in nodes.tanks:
        return float(nodes.elevation_m[node]) - valid_tank(network, node).elevation_m
    return 0.0 if math.isnan(nodes.fixed[node]) else float(nodes.elevation_m[node] - nodes.fixed[node])


def _demand_categories(network: Network) -> dict[int, list[DemandCategory]]:
    operation = operation_of(network)
    return operation.demands.by_node(operation.extended().category_names)


def _add_junction(document: Document, node: int, name: str, categories: list[DemandCategory]) -> None:
    elevation = document.network.nodes.elevation_m[node] / document.units.length.size
    address = document.drawing.addresses.get(node, "")
    demands = [
        (base / document.units.flow.size, document.pattern_id(pattern)) for base, pattern, _ in categories
    ]
    if len(categories) == 1 and not categories[0].name:
        document.add("JUNCTIONS", name, elevation, *demands[0], comment=address)
        return
    document.add("JUNCTIONS", name, elevation, 0, comment=address)
    for words, category in zip(demands, categories, strict=True):
        document.add("DEMANDS", name, *words, comment=category.name)


def _add_tank(document: Document, node: int, name: str, geometry: TankGeometry) -> None:
    elevation_m, level_m, tank = geometry
    metres = document.units.length.size
    sizes_m = (elevation_m, level_m, tank.min_level_m, tank.max_level_m, tank.diameter_m)
    words: list[object] = [*(size_m / metres for size_m in sizes_m), tank.min_volume_m3 / metres**3]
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
