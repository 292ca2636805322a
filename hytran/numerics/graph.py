"""Walks over a network given as arrays of its links' end nodes."""

from heapq import heappop, heappush

import numpy as np

from hytran.support.arrays import Bools, Floats, Ints


def components(node_count: int, starts: Ints, ends: Ints) -> Ints:
    """Return, for each node, the lowest-numbered node of its connected component.

    >>> components(4, np.array([3, 2]), np.array([1, 0])).tolist()
    [0, 1, 0, 1]
    """
    roots = np.arange(node_count)
    while (apart := starts != ends).any():
        starts, ends = starts[apart], ends[apart]
        np.minimum.at(roots, np.maximum(starts, ends), np.minimum(starts, ends))
        while ((higher := roots[roots]) != roots).any():
            roots = higher
        starts, ends = roots[starts], roots[ends]
    return roots


def reached_from(seeds: Bools, starts: Ints, ends: Ints) -> Bools:
    """Return which nodes the links connect to any of the `seeds`."""
    roots = components(len(seeds), starts, ends)
    seeded = np.zeros(len(seeds), dtype=bool)
    seeded[roots[seeds]] = True
    return seeded[roots]


def sum_at(indices: Ints, values: Floats, size: int) -> Floats:
    """Return an array of `size` that holds the sum of the values given for each index."""
    return np.bincount(indices, values, size).astype(np.float64, copy=False)


def net_inflow(node_count: int, starts: Ints, ends: Ints, flows: Floats) -> Floats:
    """Return the flow that the links bring to each node, less the flow that they take from it."""
    return sum_at(ends, flows, node_count) - sum_at(starts, flows, node_count)


def valves_able_to_hold_head(
    fixed: Bools, starts: Ints, ends: Ints, held_nodes: Ints, far_nodes: Ints
) -> Bools:
    """Return which valves can hold the head at their `held_nodes`. `starts` and `ends` are the other links.

    A valve needs its far side to reach a fixed head without passing through the node that it holds.
    That may be by way of a node held by another valve, provided that valve can hold it.
    """
    held = np.zeros(len(fixed), dtype=bool)
    held[held_nodes] = True
    held &= ~fixed
    inner = ~held[starts] & ~held[ends]
    zone = components(len(fixed), starts[inner], ends[inner])
    near = np.concatenate([starts[~inner], ends[~inner]])
    beyond = np.concatenate([ends[~inner], starts[~inner]])
    near, beyond = near[~held[beyond]], beyond[~held[beyond]]
    anchored = np.zeros(len(fixed), dtype=bool)
    anchored[zone[fixed]] = True
    able = np.zeros(len(held_nodes), dtype=bool)
    while (found := held[held_nodes] & anchored[zone[far_nodes]] & ~able).any():
        able |= found
        anchored[held_nodes[found]] = True
        anchored[zone[beyond[anchored[near]]]] = True
    return able


def distance_to_nearest(
    wanted: Bools, origins: list[int], starts: Ints, ends: Ints, lengths: Floats
) -> list[float]:
    """Return the distance along the links from each origin to the nearest wanted node, or inf if it reaches none."""
    from hytran.numerics.adjacency import Adjacency  # a kernel, which the ports' start-up does without

    adjacency = Adjacency(len(wanted), starts, ends)
    first, neighbours = np.asarray(adjacency.first).tolist(), np.asarray(adjacency.neighbours).tolist()
    length = lengths[np.asarray(adjacency.edges)].tolist()
    found: dict[int, float] = {}
    waiting, unreached = [(0.0, node) for node in np.flatnonzero(wanted).tolist()], set(origins)
    while waiting and unreached:
        distance, node = heappop(waiting)
        if node not in found:
            found[node] = distance
            unreached.discard(node)
            for place in range(first[node], first[node + 1]):
                if neighbours[place] not in found:
                    heappush(waiting, (distance + length[place], neighbours[place]))
    return [found.get(origin, np.inf) for origin in origins]
