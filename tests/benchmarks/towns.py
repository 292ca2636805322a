"""Invented networks of any size, in every format."""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csgraph

from tests.helpers.networks import network_file
from tests.helpers.support import hytran_deck, loop_deck

LINKS_PER_NODE = 1.3


class Town(NamedTuple):
    """Node 0 is the source."""

    node_count: int
    pairs: list
    lengths: list
    demands: list  # their sum is about 1


def town(node_count, full_grid=False):
    """Streets on a square grid: a random spanning tree, and enough of the rest to be as sparse as a real town."""
    rng, side = np.random.default_rng(1), math.isqrt(node_count)
    nodes = np.arange(side * side, dtype=np.int32).reshape(side, side)
    starts = np.concatenate([nodes[:, :-1].ravel(), nodes[:-1].ravel()])
    ends = np.concatenate([nodes[:, 1:].ravel(), nodes[1:].ravel()])
    ranks = rng.permutation(len(starts)) + 1
    tree = csgraph.minimum_spanning_tree(coo_array((ranks, (starts, ends)), shape=(side * side,) * 2))
    kept = np.isin(ranks, tree.data) | full_grid
    spare = rng.permutation(np.flatnonzero(~kept))
    kept[spare[: round((LINKS_PER_NODE - 1) * side * side)]] = True
    pairs = [(0, 1), *zip((starts[kept] + 1).tolist(), (ends[kept] + 1).tolist(), strict=True)]
    demands = rng.uniform(0, 2 / side**2, side * side)
    return Town(side * side + 1, pairs, rng.integers(100, 900, len(pairs)).tolist(), demands.tolist())


def as_hytran(streets, steps):
    branches = [(a, b, length, 12, 0) for (a, b), length in zip(streets.pairs, streets.lengths, strict=True)]
    return hytran_deck(
        branches, [2000 * share for share in streets.demands], control=(steps, 1e-30, 0.01, 1e4)
    )


def as_loop(streets):
    junctions = [(node + 1, 0, 2000 * share, 0) for node, share in enumerate([0, *streets.demands])]
    lines = [
        (a + 1, b + 1, length, 12, 120) for (a, b), length in zip(streets.pairs, streets.lengths, strict=True)
    ]
    return loop_deck(junctions, lines, [(1, 500)])


def as_network(streets, gas=False, **top):
    nodes = {0: {"pressure": 4e6}} | {
        node: {"demand": round(share * (5 if gas else 0.1), 12)}
        for node, share in enumerate(streets.demands, 1)
    }
    pipes = [
        (a, b, {"length": length, "diameter": 0.3, "roughness": 1e-4})
        for (a, b), length in zip(streets.pairs, streets.lengths, strict=True)
    ]
    return network_file(nodes, pipes=pipes, **top, **({"fluid": {"temperature_k": 288.15}} if gas else {}))


def as_epanet(streets):
    junctions = "".join(f"{node} 0 {2000 * share:.6g}\n" for node, share in enumerate(streets.demands, 1))
    pipes = "".join(
        f"p{link} {a} {b} {length} 12 120\n"
        for link, ((a, b), length) in enumerate(zip(streets.pairs, streets.lengths, strict=True))
    )
    return f"[JUNCTIONS]\n{junctions}[RESERVOIRS]\n0 500\n[PIPES]\n{pipes}"
