"""Positions for nodes that have no coordinates. A link is about one unit long."""

import numpy as np
from scipy.sparse import coo_array, csgraph

from hytran.numerics.graph import components, sum_at
from hytran.reports.geometry.untangle import Points, count_crossings, untangle
from hytran.support.arrays import Floats, Ints

MAX_LABELLED_LINKS = 130

_MAX_REFINED_NODES = 500
_MAX_UNTANGLED_NODES = 220  # summed over all tries
_PIVOTS = 40
_TRIES = 6
_ROUNDS = 150


def automatic_positions(node_count: int, starts: Ints, ends: Ints) -> Floats:
    """Return (x, y) for each node, so that distances on the page follow the number of links between nodes."""
    roots = np.flatnonzero(components(node_count, starts, ends) == np.arange(node_count))
    # Separate parts are chained together by links that are not drawn.
    pairs = np.concatenate([starts, roots[:-1]]), np.concatenate([ends, roots[1:]])
    graph = coo_array((np.ones(len(pairs[0])), pairs), shape=(node_count, node_count)).tocsr()
    points = _pivot_scaling(graph) @ np.array([1, 1j])
    if 2 < node_count <= _MAX_REFINED_NODES:
        hops = csgraph.shortest_path(graph, directed=False, unweighted=True)
        if hops.max() == node_count - 1:  # a single pipeline, which is drawn straight
            return _align_with_page(hops[hops.max(axis=1).argmax()] + 0j, starts, ends)
        # A small offset separates nodes that scaling puts at the same point.
        points = _majorise_stress(points + 0.05 * np.exp(1j * np.arange(node_count)), hops)
        points = _with_fewest_crossings(points, starts, ends, hops)
    return _align_with_page(points, starts, ends)


def fill_missing_positions(positions: Floats, starts: Ints, ends: Ints) -> Floats:
    """Return the positions, with each NaN replaced by the mean position of the node's neighbours."""
    positions = positions.copy()
    near, far = np.concatenate([starts, ends]), np.concatenate([ends, starts])
    while (reaching := np.isnan(positions[near, 0]) & ~np.isnan(positions[far, 0])).any():
        count = np.bincount(near[reaching], minlength=len(positions))
        for axis in range(2):
            total = sum_at(near[reaching], positions[far[reaching], axis], len(positions))
            positions[count > 0, axis] = total[count > 0] / count[count > 0]
    return np.where(np.isnan(positions), np.nanmin(positions, axis=0), positions)


def _pivot_scaling(graph: object) -> Floats:
    """Return positions by classical scaling from a few well-spread nodes (Brandes and Pich, 2006)."""
    rows = [csgraph.shortest_path(graph, directed=False, unweighted=True, indices=0)]
    nearest = rows[0]
    while len(rows) < _PIVOTS and nearest.max() > 0:
        rows.append(
            csgraph.shortest_path(graph, directed=False, unweighted=True, indices=int(nearest.argmax()))
        )
        nearest = np.minimum(nearest, rows[-1])
    squares = np.array(rows).T ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    sizes, directions = np.linalg.eigh(centred.T @ centred)
    positions = np.zeros((len(squares), 2))
    components_by_size = (centred @ directions / np.maximum(sizes, 1e-9) ** 0.25)[:, ::-1]
    positions[:, : min(len(rows), 2)] = components_by_size[:, :2]
    return positions * float(rows[0].max() / (np.ptp(positions[:, 0]) or 1.0))


def _majorise_stress(points: Points, hops: Floats) -> Points:
    """Return the points refined by stress majorisation (Gansner, Koren and North, 2004)."""
    weights = np.where(hops > 0, 1 / np.maximum(hops, 1) ** 2, 0.0)
    inverse = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / len(hops))
    for _ in range(_ROUNDS):
        offsets = points[:, None] - points
        points = inverse @ (weights * hops * offsets / np.maximum(np.abs(offsets), 1e-9)).sum(axis=1)
    return points


def _with_fewest_crossings(points: Points, starts: Ints, ends: Ints, hops: Floats) -> Points:
    """Return the drawing with the fewest crossings, of this one and several attempts to untangle it."""
    best, fewest = points, count_crossings(points, starts, ends)
    tries = min(_MAX_UNTANGLED_NODES // len(points), _TRIES) if len(starts) <= MAX_LABELLED_LINKS else 0
    for seed in range(tries):
        if not fewest:
            break
        tried = untangle(best, starts, ends, hops, seed)
        if (count := count_crossings(tried, starts, ends)) < fewest:
            best, fewest = tried, count
    return best


def _align_with_page(points: Points, starts: Ints, ends: Ints) -> Floats:
    """Return (x, y) rotated to landscape, with any grid of links upright and the first node on the left."""
    points = points - points.mean()
    links = points[ends] - points[starts]
    squareness = ((links / np.maximum(np.abs(links), 1e-9)) ** 4).mean()
    points *= np.exp(
        -1j * (np.angle(squareness) / 4 if abs(squareness) > 0.25 else np.angle((points**2).sum()) / 2)
    )
    if np.ptp(points.imag) > np.ptp(points.real):
        points *= 1j
    return np.column_stack([points.real * (-1 if points[0].real > 0 else 1), points.imag])
