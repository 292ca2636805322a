"""The schematic of COMP's fixed network: supply tanks on the left, and receiving tanks on the right."""

import numpy as np

from hytran.model.result import Result
from hytran.support.arrays import Floats

# Each node's position, and the next node on the way to junction D.
_NODES = {
    "1": ((0.0, 1.2), "A"),
    "2": ((0.0, 0.0), "A"),
    "3": ((0.0, -1.2), "B"),
    "A": ((1.1, 0.6), "B"),
    "B": ((2.1, 0.0), "C"),
    "C": ((3.1, 0.0), "D"),
    "D": ((4.4, 0.0), ""),
    "E": ((5.4, 0.0), "D"),
    "F": ((6.3, 0.9), "E"),
    "G": ((6.3, -0.9), "E"),
    "11": ((7.5, 1.35), "F"),
    "12": ((7.5, 0.45), "F"),
    "13": ((7.5, -0.45), "G"),
    "14": ((7.5, -1.35), "G"),
}


def comp_positions(result: Result) -> Floats:
    """Return (x, y) for each node of a COMP result."""
    return np.array([_NODES[node][0] for node in result.nodes["id"]])


def lossless_joints(result: Result) -> list[tuple[int, int]]:
    """Return the pairs of nodes that are joined where the deck leaves a section out."""
    ids = result.nodes["id"]
    sections = {frozenset(ends) for ends in zip(result.links["from"], result.links["to"], strict=True)}
    pairs = [(node, _NODES[node][1]) for node in ids]
    return [(ids.index(a), ids.index(b)) for a, b in pairs if b in ids and {a, b} not in sections]
