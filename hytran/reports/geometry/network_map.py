"""The geometry of a result's map."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from hytran.model.result import Layout, Result
from hytran.reports.geometry.comp_schematic import comp_positions, lossless_joints
from hytran.reports.geometry.layout import automatic_positions, fill_missing_positions
from hytran.support.arrays import Bools, Floats, Ints

_MAX_COORDINATE = 1e100  # beyond it, a distance may overflow
_POINTS_IN_A_CURVE = 13
_PARALLEL_GAP = 0.36  # between the middles of parallel links, as a fraction of their length


class NetworkMap(NamedTuple):
    """Positions in any one unit, with y upward."""

    positions: Floats  # (x, y) of each node
    starts: Ints
    ends: Ints
    paths: list[Floats]  # the points of each link, from its start to its end
    joints: list[tuple[int, int]]  # pairs of nodes that are joined without a link
    is_schematic: bool  # False if the positions are the file's own


def network_map(result: Result, layout: Layout) -> NetworkMap:
    """Return the map at the file's coordinates if most nodes have them, or else as a schematic."""
    starts, ends = link_ends(result)
    drawing = layout.drawing
    if drawing:
        is_known = _can_be_drawn(drawing.positions)
        if is_known.mean() > 0.5 and np.ptp(drawing.positions[is_known], axis=0).any():
            known = np.where(is_known[:, None], drawing.positions, np.nan)
            positions = fill_missing_positions(known, starts, ends)
            return NetworkMap(
                positions, starts, ends, _paths(positions, starts, ends, drawing.bends), [], False
            )
    if result.kind == "comp":
        positions, joints = comp_positions(result), lossless_joints(result)
    else:
        positions, joints = automatic_positions(len(result.nodes["id"]), starts, ends), []
    return NetworkMap(positions, starts, ends, _paths(positions, starts, ends, {}), joints, True)


def _can_be_drawn(points: Floats) -> Bools:
    is_small: Bools = np.abs(points).max(axis=1) < _MAX_COORDINATE  # false for NaN too
    return is_small


def link_ends(result: Result) -> tuple[Ints, Ints]:
    """Return the index of each link's `from` node, and of its `to` node."""
    index = {name: at for at, name in enumerate(result.nodes["id"])}
    starts, ends = (np.array([index[name] for name in result.links[key]], np.intp) for key in ("from", "to"))
    return starts, ends


def midpoint_and_direction(path: Floats) -> tuple[Floats, Floats]:
    """Return the point half way along a link's path, and the unit vector of the path there.

    >>> midpoint_and_direction(np.array([[0.0, 0.0], [1.0, 0.0], [1.0, 3.0]]))
    (array([1., 1.]), array([0., 1.]))
    """
    steps = np.diff(path, axis=0)
    lengths = np.hypot(*steps.T)
    distance = np.cumsum(lengths)
    if not distance[-1] > 0:
        return path[0], np.array([1.0, 0.0])
    segment = int(np.searchsorted(distance, distance[-1] / 2))
    direction = steps[segment] / lengths[segment]
    return path[segment + 1] - direction * (distance[segment] - distance[-1] / 2), direction


def _paths(
    positions: Floats, starts: Ints, ends: Ints, bends: Mapping[int, Sequence[tuple[float, float]]]
) -> list[Floats]:
    """Return each link's points. Parallel links with no bends of their own are curved apart."""
    paths = list(np.stack([positions[starts], positions[ends]], axis=1))
    pairs = list(zip(np.minimum(starts, ends).tolist(), np.maximum(starts, ends).tolist(), strict=True))
    totals, seen = Counter(pairs), Counter[tuple[int, int]]()
    fraction = np.linspace(0, 1, _POINTS_IN_A_CURVE)[:, None]
    for link, pair in enumerate(pairs):
        if link in bends:
            path = np.array([paths[link][0], *bends[link], paths[link][1]])
            paths[link] = path[_can_be_drawn(path)]
        elif totals[pair] > 1:
            start, end = paths[link]
            across = (positions[pair[1]] - positions[pair[0]])[::-1] * [-1, 1]
            offset = _PARALLEL_GAP * (seen[pair] - (totals[pair] - 1) / 2) * across
            paths[link] = start + fraction * (end - start) + 4 * fraction * (1 - fraction) * offset
            seen[pair] += 1
    return paths
