"""A spanning forest grown from the fixed heads, and a set of short independent loops.

All fixed heads count as one node, the ground. A loop through the ground is an imaginary loop: a path
from one fixed head to another.
"""

from collections.abc import Sequence

import numpy as np

from hytran.arrays import Bools, Floats, Ints
from hytran.collector import collector_paused
from hytran.numerics.linear import SparseMatrix

# A neighbour, the link to it, and +1 if the link points that way.
Way = tuple[int, int, int]


class LoopBasis:
    """The loops of the `open_links`. `matrix` has a row for each link and a column for each loop."""

    @collector_paused()
    def __init__(self, fixed: Bools, starts: Ints, ends: Ints, open_links: Bools) -> None:
        self._ground = ground = len(fixed)
        self._starts: list[int] = starts.tolist()
        self._ends: list[int] = ends.tolist()
        merged = np.where(fixed, ground, np.arange(ground))
        ways: list[list[Way]] = [[] for _ in range(ground + 1)]
        links = np.flatnonzero(open_links)
        for link, start, end in zip(
            links.tolist(), merged[starts[links]].tolist(), merged[ends[links]].tolist(), strict=True
        ):
            ways[start].append((end, link, 1))
            if end != start:
                ways[end].append((start, link, -1))
        # For each node, outward from the ground: the link back, and +1 if that link points back.
        self._tree: list[Way] = []
        self.matrix = _as_matrix(_by_neighbours(self._grow(ways)), len(starts))

    def _grow(self, ways: list[list[Way]]) -> list[list[tuple[int, int]]]:
        """Add the nodes breadth first. A link back to an added node closes the shortest loop there is
        so far; being the newest link of that loop, it makes the loop independent of the earlier ones.
        """
        added: dict[int, list[Way]] = {}
        queue, queued, loops = [self._ground], {self._ground}, []
        for node in queue:
            own = added.setdefault(node, [])
            for neighbour, link, sign in ways[node]:
                if neighbour not in added:
                    if neighbour not in queued:
                        queued.add(neighbour)
                        queue.append(neighbour)
                    continue
                if own or neighbour == node:
                    loops.append([(link, sign), *_shortest_path(added, neighbour, node)])
                else:
                    self._tree.append((node, link, sign))
                if neighbour != node:
                    own.append((neighbour, link, sign))
                    added[neighbour].append((node, link, -sign))
        return loops

    def balanced_flows(self, demands: Floats, flows: Floats) -> Floats:
        """The flows, with those of the tree changed so that every free node meets its demand."""
        result: list[float] = flows.tolist()
        for _, link, _ in self._tree:
            result[link] = 0.0
        shortfall: list[float] = demands.tolist()
        for flow, start, end in zip(result, self._starts, self._ends, strict=True):
            shortfall[start] += flow
            shortfall[end] -= flow
        for node, link, sign in reversed(self._tree):
            result[link] = -sign * shortfall[node]
            shortfall[self._ends[link] if sign > 0 else self._starts[link]] += shortfall[node]
        return np.array(result)

    def carried_heads(self, fixed_heads: Floats, losses: Floats) -> Floats:
        """Heads carried outward along the tree from the fixed ones."""
        heads: list[float] = fixed_heads.tolist()
        loss: list[float] = losses.tolist()
        for node, link, sign in self._tree:
            heads[node] = (
                heads[self._ends[link]] + loss[link] if sign > 0 else heads[self._starts[link]] - loss[link]
            )
        return np.array(heads)

    def band_length(self) -> int:
        """The loops times the half-bandwidth of their matrix, its diagonal included."""
        (link_count, loop_count), rows, columns, _ = self.matrix
        lowest = np.full(link_count, loop_count)
        np.minimum.at(lowest, rows, columns)
        return loop_count * (int((columns - lowest[rows]).max(initial=0)) + 1)


def _shortest_path(ways: dict[int, list[Way]], origin: int, goal: int) -> list[tuple[int, int]]:
    """The signed links from origin to goal, searched for from both ends at once."""
    if origin == goal:
        return []
    trails: list[dict[int, Way | None]] = [{origin: None}, {goal: None}]
    fronts = [[origin], [goal]]
    while True:
        side = int(len(fronts[1]) < len(fronts[0]))
        trail, other, front = trails[side], trails[1 - side], []
        for node in fronts[side]:
            for neighbour, link, sign in ways[node]:
                if neighbour not in trail:
                    trail[neighbour] = (node, link, sign)
                    if neighbour in other:
                        return _walked(trails[0], neighbour, 1) + _walked(trails[1], neighbour, -1)
                    front.append(neighbour)
        fronts[side] = front


def _walked(trail: dict[int, Way | None], node: int, direction: int) -> list[tuple[int, int]]:
    path = []
    while way := trail[node]:
        node, link, sign = way
        path.append((link, sign * direction))
    return path


def _by_neighbours(loops: list[list[tuple[int, int]]]) -> list[list[tuple[int, int]]]:
    """Cuthill and McKee's order, which keeps loops that share a link close, and so the band narrow."""
    sharing: dict[int, list[int]] = {}
    for index, loop in enumerate(loops):
        for link, _ in loop:
            sharing.setdefault(link, []).append(index)
    order: list[int] = []
    placed = [False] * len(loops)
    for seed in reversed(range(len(loops))):
        group = [] if placed[seed] else [seed]
        placed[seed] = True
        for index in group:
            for link, _ in loops[index]:
                for neighbour in sharing.pop(link, ()):
                    if not placed[neighbour]:
                        placed[neighbour] = True
                        group.append(neighbour)
        order += group
    return [loops[index] for index in order]


def _as_matrix(loops: Sequence[list[tuple[int, int]]], link_count: int) -> SparseMatrix:
    entries = np.array([entry for loop in loops for entry in loop], dtype=np.intp).reshape(-1, 2)
    columns = np.repeat(np.arange(len(loops)), np.array([len(loop) for loop in loops], dtype=np.intp))
    return SparseMatrix(
        (link_count, len(loops)), entries[:, 0].copy(), columns, entries[:, 1].astype(np.float64)
    )
