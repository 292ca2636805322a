"""Removing crossings from a small drawing by simulated annealing (after Davidson and Harel, 1996).

Points are complex numbers, and a link is about one unit long.
"""

import numpy as np
from numpy.typing import NDArray

from hytran.support.arrays import Floats, Ints

Points = NDArray[np.complex128]

_CROSSING_COST = 12.0
_ROUNDS = 50
_CANDIDATES = 40
_CLEARANCE = 0.55


def count_crossings(points: Points, starts: Ints, ends: Ints) -> int:
    """Return the number of pairs of straight links that cross."""
    first, last = points[starts], points[ends]
    return int(_cross(first[:, None], last[:, None], first, last).sum()) // 2


def untangle(points: Points, starts: Ints, ends: Ints, hops: Floats, seed: int) -> Points:
    """Return the points moved so that fewer links cross. `hops` counts the links between each pair of nodes.

    Each node in turn moves to one of some random nearby places. As the temperature falls, the moves get
    shorter and the place of least cost is more likely to be chosen.
    """
    points, rng = points.copy(), np.random.default_rng(seed)
    if seed:
        _flip_one_crossing(points, starts, ends, hops, rng)
    for temperature in np.geomspace(1.0, 0.01, _ROUNDS):
        for node in range(len(points)):
            reach = (0.05 + 1.2 * temperature**0.5) * rng.random(_CANDIDATES)
            candidates = points[node] + reach * np.exp(2j * np.pi * rng.random(_CANDIDATES))
            candidates[0] = points[node]
            cost = _costs(candidates, node, points, starts, ends, hops[node])
            points[node] = candidates[(cost - 1.5 * temperature**1.5 * rng.gumbel(size=_CANDIDATES)).argmin()]
    return points


def _flip_one_crossing(
    points: Points, starts: Ints, ends: Ints, hops: Floats, rng: np.random.Generator
) -> None:
    """Mirror one end of a crossing link, with its neighbours of degree 1 or 2, in the link that it crosses."""
    first, last = points[starts], points[ends]
    link, other = rng.choice(np.argwhere(_cross(first[:, None], last[:, None], first, last)))
    node = min(starts[link], ends[link], key=lambda end: (hops[end] == 1).sum() + rng.random())
    moved = (hops[node] == 0) | ((hops[node] == 1) & ((hops == 1).sum(axis=1) <= 2))
    along = last[other] - first[other]
    points[moved] = first[other] + np.conj((points[moved] - first[other]) / along) * along


def _costs(candidates: Points, node: int, points: Points, starts: Ints, ends: Ints, hops: Floats) -> Floats:
    own, others = (starts == node) | (ends == node), hops > 0
    first, last = points[starts[~own]], points[ends[~own]]
    here, neighbours = candidates[:, None, None], points[hops == 1][:, None]
    gaps = np.abs(candidates[:, None] - points[others])
    stress = ((gaps - hops[others]) ** 2 / hops[others] ** 3).sum(axis=1)
    crowding = (np.maximum(0.9 - gaps, 0) ** 2).sum(axis=1)
    on_link = _clearance_penalty(here, first, last)
    over_node = _clearance_penalty(points[others], here, neighbours) * (points[others] != neighbours)
    crossed = _cross(here, neighbours, first, last).sum(axis=(1, 2))
    touching = on_link.sum(axis=(1, 2)) + over_node.sum(axis=(1, 2))
    cost: Floats = stress + 15 * crowding + 20 * touching + _CROSSING_COST * crossed
    return cost


def _cross(first: Points, last: Points, other_first: Points, other_last: Points) -> NDArray[np.bool_]:
    def straddle(a: Points, b: Points, c: Points, d: Points) -> NDArray[np.bool_]:
        turn = np.conj(b - a)
        return ((c - a) * turn).imag * ((d - a) * turn).imag < -1e-12

    return straddle(first, last, other_first, other_last) & straddle(other_first, other_last, first, last)


def _clearance_penalty(point: Points, first: Points, last: Points) -> Floats:
    """Return the square of the distance by which a point is too close to a link."""
    along = last - first + 1e-12
    nearest = first + ((point - first) / along).real.clip(0, 1) * along
    penalty: Floats = np.maximum(_CLEARANCE - np.abs(point - nearest), 0) ** 2
    return penalty
