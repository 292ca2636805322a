"""Each node and link of a network, with its values as read and their units."""

from collections.abc import Iterator

import numpy as np

from hytran.model.network import Device, FrictionLaw, Network
from hytran.model.network_settings import coefficient_units, setting_units, setting_zeros
from hytran.support.tables import table


def explain(network: Network) -> Iterator[str]:
    """Yield the lines of a table of the nodes and of a table of the links, in the file's units."""
    nodes, links, (length, diameter, flow, pressure) = network.nodes, network.links, network.units
    level = ("pressure", pressure) if network.is_gas else ("head", length)
    ids = np.array(nodes.ids, dtype=object)
    of_nodes = table(
        "Nodes",
        [
            ("node", nodes.ids),
            (f"elevation ({length.name})", nodes.elevation_m / length.size),
            (f"demand ({flow.name})", nodes.demand / flow.size),
            (f"fixed {level[0]} ({level[1].name})", level[1].from_si(nodes.fixed)),
        ],
    )
    of_links = table(
        "Links",
        [
            ("link", links.ids),
            ("from", ids[links.starts].tolist()),
            ("to", ids[links.ends].tolist()),
            ("type", [Device(device).name.replace("NONE", "PIPE") for device in links.device.tolist()]),
            (f"length ({length.name})", links.length_m / length.size),
            (f"diameter ({diameter.name})", links.diameter_m / diameter.size),
            ("friction", [FrictionLaw(law).name.lower() for law in links.law.tolist()]),
            ("coefficient", links.coefficient / coefficient_units(network)),
            ("minor loss", links.minor_loss),
            ("setting", (links.setting - setting_zeros(network)) / setting_units(network)),
            (
                "status",
                np.where(links.closed, "closed", np.where(links.check_valve, "one-way", "open")).tolist(),
            ),
        ],
    )
    yield from (line.removesuffix("\n") for lines in (of_nodes, of_links) for line in lines)
