"""The nodes and links of a network, as a message names them."""

import numpy as np

from hytran.model.network import Network
from hytran.support.arrays import Bools
from hytran.support.errors import format_ids


def node_names(network: Network, chosen: Bools) -> str:
    """Return "node 3" or "nodes 3 and 4". Entries past the network's own nodes are ignored."""
    ids = network.nodes.ids
    return format_ids("node", [ids[node] for node in np.flatnonzero(chosen[: len(ids)])])


def link_names(network: Network, chosen: Bools) -> str:
    """Return "link 3" or "links 3 and 4". Entries past the network's own links are ignored."""
    ids = network.links.ids
    return format_ids("link", [ids[link] for link in np.flatnonzero(chosen[: len(ids)])])
