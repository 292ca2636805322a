"""The network as a transient takes it over from its steady state."""

from dataclasses import replace

import numpy as np

from hytran.model.curves import ConstantPower
from hytran.model.link_status import CLOSED
from hytran.model.network import Network
from hytran.solvers.steady.solution import Solution


def network_as_solved(steady: Solution) -> Network:
    """Return the network as its controls left it, with any stalled constant-power pump closed."""
    links = steady.network.links
    by_power = np.zeros(len(links.ids), dtype=bool)
    by_power[[link for link, curve in links.curves.items() if isinstance(curve, ConstantPower)]] = True
    closed = links.closed | (by_power & (steady.snapshot.status == CLOSED))
    return replace(steady.network, links=replace(links, closed=closed), controls=())
