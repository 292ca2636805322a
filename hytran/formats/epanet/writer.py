"""Writing a network as an EPANET file."""

from hytran.formats.epanet.constants import PRESSURE_UNITS, WATER_DENSITY_KG_M3
from hytran.formats.epanet.export.document import Document
from hytran.formats.epanet.export.fitting import friction_for
from hytran.formats.epanet.export.links import LinkWriter
from hytran.formats.epanet.export.nodes import add_nodes
from hytran.formats.epanet.export.operation import add_operation
from hytran.formats.epanet.export.options import add_options, add_title
from hytran.formats.epanet.export.quality import add_quality
from hytran.model.conversion import ExportedFile, SolvedNetwork, renaming_note
from hytran.model.network import Network
from hytran.model.time_zero import operation_of
from hytran.physics.units import LENGTHS_M


def write(solved: SolvedNetwork) -> ExportedFile:
    """Return the network as an EPANET file, with notes. Raises DeckError if EPANET cannot represent it."""
    network = solved.network
    document = Document(network, _specific_gravity(network))
    friction = friction_for(solved, document.flow_units)
    add_title(document)
    add_options(document, friction.law)
    node_notes = add_nodes(document)
    links = LinkWriter(document, solved, friction)
    for link in range(len(network.links.ids)):
        links.add(link)
    if network.operation:
        add_operation(document, network.operation)
        add_quality(document, network.operation.extended().quality.read())

    node_ids, link_ids = document.node_ids.assigned, document.link_ids.assigned
    notes = [
        *_unit_notes(document),
        *renaming_note("nodes", network.nodes.ids, node_ids),
        *renaming_note("links", network.links.ids, link_ids),
        *renaming_note("patterns", operation_of(network).patterns.ids[1:], document.pattern_ids.assigned),
        *node_notes,
        *friction.notes,
        *links.notes(),
    ]
    return ExportedFile(document.text(), notes, node_ids, link_ids)


def _specific_gravity(network: Network) -> float:
    """Return the density relative to EPANET's water, in full if it first came from EPANET's own option."""
    by_density = by_pressure = network.fluid.density_kg_m3 / WATER_DENSITY_KG_M3
    pressure = network.units.pressure
    for name, size_m in PRESSURE_UNITS.values():
        if name == pressure.name and name not in LENGTHS_M:
            # A network file made from an EPANET file has the density that keeps EPANET's pressures.
            by_pressure = size_m / pressure.size
    if network.kind == "epanet" or abs(round(by_pressure, 6) - by_pressure) < 1e-10:
        return round(by_pressure, 12) or 1.0
    return round(by_density, 3) or 1.0


def _unit_notes(document: Document) -> list[str]:
    pairs = zip(document.network.units, document.units, strict=True)
    changes = [f"{old.name} to {new.name}" for old, new in pairs if old.name != new.name]
    return [f"units are changed: {', '.join(changes)}"] if changes else []
