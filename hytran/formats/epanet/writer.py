"""Writing a network's steady state as an EPANET file."""

from hytran.formats.epanet.constants import WATER_DENSITY_KG_M3
from hytran.formats.epanet.export.document import Document
from hytran.formats.epanet.export.fitting import friction_for
from hytran.formats.epanet.export.links import LinkWriter
from hytran.formats.epanet.export.nodes import add_nodes
from hytran.formats.epanet.export.options import add_options, add_title
from hytran.model.conversion import ExportedFile, SolvedNetwork, renaming_note
from hytran.model.network import Network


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

    node_ids, link_ids = document.node_ids.assigned, document.link_ids.assigned
    notes = [
        *_unit_notes(document),
        *renaming_note("nodes", network.nodes.ids, node_ids),
        *renaming_note("links", network.links.ids, link_ids),
        *node_notes,
        *friction.notes,
        *links.notes(),
    ]
    return ExportedFile(document.text(), notes, node_ids, link_ids)


def _specific_gravity(network: Network) -> float:
    """Return the density relative to EPANET's water, in full if EPANET's own option gave it."""
    decimals = 3 if network.kind != "epanet" else 12
    return round(network.fluid.density_kg_m3 / WATER_DENSITY_KG_M3, decimals) or 1.0


def _unit_notes(document: Document) -> list[str]:
    pairs = zip(document.network.units, document.units, strict=True)
    changes = [f"{old.name} to {new.name}" for old, new in pairs if old.name != new.name]
    return [f"units are changed: {', '.join(changes)}"] if changes else []
