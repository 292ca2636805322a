"""Finding places for nodes that have no coordinates. A link is about one unit long."""

import numpy as np
from scipy.sparse import coo_array, csgraph

from hytran.numerics.graph import components, sum_at
from hytran.reports.plots.untangle import PiecewiseLinear, crossings, untangled
from hytran.support.arrays import Floats, Ints

MOST_LABELLED_LINKS = 130

_LARGEST_REFINED = 500
_MOST_UNTANGLED = 220  # nodes, over all tries
_PIVOTS = 40
_TRIES = 6
_ROUNDS = 150


def laid_out(node_count: int, starts: Ints, ends: Ints) -> Floats:
    """Distances on the page follow distances along the links, counted in links."""
    roots = np.flatnonzero(components(node_count, starts, ends) == np.arange(node_count))
    # Separate parts are chained together by links that are not drawn.
    pairs = np.concatenate([starts, roots[:-1]]), np.concatenate([ends, roots[1:]])
    graph = coo_array((np.ones(len(pairs[0])), pairs), shape=(node_count, node_count)).tocsr()
    points = _by_pivots(graph) @ np.array([1, 1j])
    if 2 < node_count <= _LARGEST_REFINED:
        hops = csgraph.shortest_path(graph, directed=False, unweighted=True)
        # A nudge parts the nodes that scaling puts on one spot.
        points = _relaxed(points + 0.05 * np.exp(1j * np.arange(node_count)), hops)
        points = _clearest(points, starts, ends, hops)
    return _levelled(points, starts, ends)


def filled_in(places: Floats, starts: Ints, ends: Ints) -> Floats:
    """Each node with no place goes between those of its neighbours that have one."""
    places = places.copy()
    near, far = np.concatenate([starts, ends]), np.concatenate([ends, starts])
    while (reaching := np.isnan(places[near, 0]) & ~np.isnan(places[far, 0])).any():
        count = np.bincount(near[reaching], minlength=len(places))
        for axis in range(2):
            total = sum_at(near[reaching], places[far[reaching], axis], len(places))
            places[count > 0, axis] = total[count > 0] / count[count > 0]
    return np.where(np.isnan(places), np.nanmin(places, axis=0), places)


def _by_pivots(graph: object) -> Floats:
    """Classical scaling from a few well-spread nodes (Brandes and Pich, 2006)."""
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
    places = np.zeros((len(squares), 2))
    places[:, : min(len(rows), 2)] = (centred @ directions / np.maximum(sizes, 1e-9) ** 0.25)[:, ::-1][:, :2]
    return places * float(rows[0].max() / (np.ptp(places[:, 0]) or 1.0))


def _relaxed(points: PiecewiseLinear, hops: Floats) -> PiecewiseLinear:
    """Stress majorisation (Gansner, Koren and North, 2004)."""
    weights = np.where(hops > 0, 1 / np.maximum(hops, 1) ** 2, 0.0)
    inverse = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / len(hops))
    for _ in range(_ROUNDS):
        offsets = points[:, None] - points
        points = inverse @ (weights * hops * offsets / np.maximum(np.abs(offsets), 1e-9)).sum(axis=1)
    return points


def _clearest(points: PiecewiseLinear, starts: Ints, ends: Ints, hops: Floats) -> PiecewiseLinear:
    """The drawing with the fewest crossings, of this one and some untangled from it."""
    best, fewest = points, crossings(points, starts, ends)
    for seed in range(_MOST_UNTANGLED // len(points) if len(starts) <= MOST_LABELLED_LINKS else 0)[:_TRIES]:
        if not fewest:
            break
        tried = untangled(best, starts, ends, hops, seed)
        if (count := crossings(tried, starts, ends)) < fewest:
            best, fewest = tried, count
    return best


def _levelled(points: PiecewiseLinear, starts: Ints, ends: Ints) -> Floats:
    """Turned to lie along the page, with any grid of links square to it, and the first node on the left."""
    points = points - points.mean()
    links = points[ends] - points[starts]
    squareness = ((links / np.maximum(np.abs(links), 1e-9)) ** 4).mean()
    points *= np.exp(
        -1j * (np.angle(squareness) / 4 if abs(squareness) > 0.25 else np.angle((points**2).sum()) / 2)
    )
    if np.ptp(points.imag) > np.ptp(points.real):
        points *= 1j
    return np.column_stack([points.real * (-1 if points[0].real > 0 else 1), points.imag])
