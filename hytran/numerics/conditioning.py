"""Keeping the linear step accurate where the links' slopes span more digits than a float holds."""

import numpy as np

from hytran.numerics.graph import components
from hytran.support.arrays import Bools, Floats, Ints

# A slope below this share of another is lost in round-off when the two are combined.
SMALLEST_SLOPE_SHARE = 1e-13

_BAND_SHARE = 1e-3


def steep_chords(slope: Floats, starts: Ints, ends: Ints, grounded: Bools, is_open: Bools) -> Ints:
    """Return the open links that must each lie in one loop only, lest they swamp the loop equations.

    They are the links far steeper than the gentlest, less those that a spanning forest of least slope
    needs (Kruskal, 1956).
    """
    steep = is_open & (SMALLEST_SLOPE_SHARE * slope > slope.min(where=is_open, initial=np.inf))
    links = np.flatnonzero(steep)
    if not links.size:
        return links
    ground, gentle = len(grounded), is_open & ~steep
    merged = np.where(grounded, ground, np.arange(ground))
    parent = components(ground + 1, merged[starts[gentle]], merged[ends[gentle]]).tolist()

    def root_of(node: int) -> int:
        while parent[node] != node:
            parent[node] = parent[parent[node]]
            node = parent[node]
        return node

    chords = []
    for link in links[np.argsort(slope[links], kind="stable")].tolist():
        first, second = root_of(merged[starts[link]]), root_of(merged[ends[link]])
        if first == second:
            chords.append(link)
        parent[first] = second
    return np.array(sorted(chords), dtype=np.intp)
