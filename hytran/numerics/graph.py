"""Walks over a network given as arrays of its links' end nodes."""

import numpy as np

from hytran.arrays import Bools, Floats, Ints


def components(node_count: int, starts: Ints, ends: Ints) -> Ints:
    """For each node, the lowest node that it is joined to. Hooks trees together, then flattens them."""
    roots = np.arange(node_count)
    while (apart := starts != ends).any():
        starts, ends = starts[apart], ends[apart]
        np.minimum.at(roots, np.maximum(starts, ends), np.minimum(starts, ends))
        while ((higher := roots[roots]) != roots).any():
            roots = higher
        starts, ends = roots[starts], roots[ends]
    return roots


def reached_from(seeds: Bools, starts: Ints, ends: Ints) -> Bools:
    roots = components(len(seeds), starts, ends)
    seeded = np.zeros(len(seeds), dtype=bool)
    seeded[roots[seeds]] = True
    return seeded[roots]


def sum_at(indices: Ints, values: Floats, size: int) -> Floats:
    """The sum of the values at each index."""
    return np.bincount(indices, values, size).astype(np.float64, copy=False)


def net_inflow(node_count: int, starts: Ints, ends: Ints, flows: Floats) -> Floats:
    return sum_at(ends, flows, node_count) - sum_at(starts, flows, node_count)
