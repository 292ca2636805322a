"""Keeping the linear step accurate where the links' slopes span more digits than a float holds."""

import numpy as np

from hytran.numerics.graph import components, reached_from
from hytran.support.arrays import Bools, Floats, Ints

# A slope below this share of another is lost in round-off when the two are combined.
SMALLEST_SLOPE_SHARE = 1e-13

_BAND_SHARE = 1e-3


def local_slope_floors(slope: Floats, starts: Ints, ends: Ints, grounded: Bools) -> Floats:
    """Return the smallest slope that each link may have if the node equations are to stay regular.

    Round-off only loses a steep link that is the best way from some nodes to a `grounded` one. So each
    link's floor is a share of the steepest slope on its own best way there, found to within a factor of
    1,000 by taking links out in bands, steepest first.
    """
    floor = np.zeros(len(slope))
    pending = np.ones(len(slope), dtype=bool)
    steepest = slope.max(initial=0.0)
    while pending.any() and slope[pending].min() < SMALLEST_SLOPE_SHARE * steepest:
        gentler = slope < _BAND_SHARE * steepest
        reached = reached_from(grounded, starts[gentler], ends[gentler])
        cut_off = pending & ~(reached[starts] & reached[ends])
        floor[cut_off] = SMALLEST_SLOPE_SHARE * steepest
        pending &= ~cut_off
        steepest = slope[gentler].max(initial=0.0)
    return floor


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
