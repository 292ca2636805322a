"""A spanning forest grown from the fixed heads, and a set of short independent loops.

All fixed heads count as one node, the ground. A loop through the ground is an imaginary loop: a path
from one fixed head to another.

A link walked from its start is the step 2 * link, and walked from its end 2 * link + 1, so `step ^ 1` is the
way back. Plain integers keep a large network's walks in the processor's cache, as tuples would not.
"""

from itertools import chain

import numpy as np

from hytran.arrays import Bools, Floats, Ints
from hytran.collector import collector_paused
from hytran.numerics.linear import SparseMatrix


class LoopBasis:
    """The loops of the `open_links`. `matrix` has a row for each link and a column for each loop."""

    @collector_paused()
    def __init__(self, fixed: Bools, starts: Ints, ends: Ints, open_links: Bools) -> None:
        ground = len(fixed)
        self._starts, self._ends = starts, ends
        merged = np.where(fixed, ground, np.arange(ground))
        origins, targets = np.column_stack([starts, ends]).ravel(), np.column_stack([ends, starts]).ravel()
        walkable = np.column_stack([open_links, open_links & (merged[starts] != merged[ends])])
        steps = np.flatnonzero(walkable)
        steps = steps[np.argsort(merged[origins[steps]], kind="stable")]
        firsts = np.searchsorted(merged[origins[steps]], np.arange(ground + 2))
        tree, loops = _grown(steps.tolist(), firsts.tolist(), merged[targets].tolist())
        back = np.array(tree, dtype=np.intp)
        # Ranking the nodes outward from the roots lets a walk of the tree read its memory in order.
        self._roots = np.flatnonzero(np.bincount(origins[back], minlength=ground) == 0)
        self._outward = np.concatenate([self._roots, origins[back]])
        self._ranks = np.argsort(self._outward)
        # For each node after the roots: its parent's rank, the link between, and +1 if that points back.
        self._parents: list[int] = self._ranks[targets[back]].tolist()
        self._links, self._signs = _links_and_signs(back)
        self.matrix = _as_matrix(_by_neighbours(loops), len(starts))

    def balanced_flows(self, demands: Floats, flows: Floats) -> Floats:
        """The flows, with those of the tree changed so that every free node meets its demand."""
        result, size = flows.copy(), len(demands)
        result[self._links] = 0.0
        outflows = np.bincount(self._starts, result, size) - np.bincount(self._ends, result, size)
        shortfall: list[float] = (demands + outflows)[self._outward].tolist()
        for rank, parent in zip(range(size - 1, -1, -1), reversed(self._parents), strict=False):
            shortfall[parent] += shortfall[rank]
        result[self._links] = -self._signs * np.array(shortfall)[len(self._roots) :]
        return result

    def carried_heads(self, fixed_heads: Floats, losses: Floats) -> Floats:
        """Heads carried outward along the tree from the fixed ones."""
        heads: list[float] = fixed_heads[self._roots].tolist()
        rises: list[float] = (self._signs * losses[self._links]).tolist()
        for parent, rise in zip(self._parents, rises, strict=True):
            heads.append(heads[parent] + rise)
        return np.array(heads)[self._ranks]

    def band_length(self) -> int:
        """The loops times the half-bandwidth of their matrix, its diagonal included."""
        (link_count, loop_count), rows, columns, _ = self.matrix
        lowest = np.full(link_count, loop_count)
        np.minimum.at(lowest, rows, columns)
        return loop_count * (int((columns - lowest[rows]).max(initial=0)) + 1)


def _grown(steps: list[int], firsts: list[int], targets: list[int]) -> tuple[list[int], list[list[int]]]:
    """Each node's step back towards the ground, and the loops. A node's own `steps` begin at `firsts[node]`.

    The nodes are added breadth first. A link back to an added node closes the shortest loop there is
    so far; being the newest link of that loop, it makes the loop independent of the earlier ones.
    """
    ground = len(firsts) - 2
    added: dict[int, list[int]] = {}
    queue, queued = [ground], bytearray(ground + 1)
    tree, loops = [], []
    for node in queue:
        own = added.setdefault(node, [])
        for step in steps[firsts[node] : firsts[node + 1]]:
            neighbour = targets[step]
            if neighbour == node:
                loops.append([step])
            elif neighbour in added:
                if own:
                    loops.append([step, *_shortest_path(added, targets, neighbour, node)])
                else:
                    tree.append(step)
                own.append(step)
                added[neighbour].append(step ^ 1)
            elif not queued[neighbour]:
                queued[neighbour] = True
                queue.append(neighbour)
    return tree, loops


def _shortest_path(steps: dict[int, list[int]], targets: list[int], origin: int, goal: int) -> list[int]:
    """The steps from origin to goal, in no order, searched for from both ends at once."""
    trails: list[dict[int, int | None]] = [{origin: None}, {goal: None}]
    fronts = [[origin], [goal]]
    while True:
        side = int(len(fronts[1]) < len(fronts[0]))
        trail, other, front = trails[side], trails[1 - side], []
        for node in fronts[side]:
            for step in steps[node]:
                if (neighbour := targets[step]) not in trail:
                    trail[neighbour] = step
                    if neighbour in other:
                        outward, inward = (_walked(each, targets, neighbour) for each in trails)
                        return outward + [taken ^ 1 for taken in inward]
                    front.append(neighbour)
        fronts[side] = front


def _walked(trail: dict[int, int | None], targets: list[int], node: int) -> list[int]:
    path = []
    while (step := trail[node]) is not None:
        path.append(step)
        node = targets[step ^ 1]
    return path


def _by_neighbours(loops: list[list[int]]) -> list[list[int]]:
    """Cuthill and McKee's order, which keeps loops that share a link close, and so the band narrow."""
    sharing: dict[int, list[int]] = {}
    for index, loop in enumerate(loops):
        for step in loop:
            sharing.setdefault(step // 2, []).append(index)
    order: list[int] = []
    placed = [False] * len(loops)
    for seed in reversed(range(len(loops))):
        group = [] if placed[seed] else [seed]
        placed[seed] = True
        for index in group:
            for step in loops[index]:
                for neighbour in sharing.pop(step // 2, ()):
                    if not placed[neighbour]:
                        placed[neighbour] = True
                        group.append(neighbour)
        order += group
    return [loops[index] for index in order]


def _links_and_signs(steps: Ints) -> tuple[Ints, Floats]:
    return steps // 2, np.where(steps % 2, -1.0, 1.0)


def _as_matrix(loops: list[list[int]], link_count: int) -> SparseMatrix:
    links, signs = _links_and_signs(np.fromiter(chain.from_iterable(loops), dtype=np.intp))
    columns = np.repeat(np.arange(len(loops)), np.array([len(loop) for loop in loops], dtype=np.intp))
    return SparseMatrix((link_count, len(loops)), links, columns, signs)
