"""A spanning forest grown from the fixed heads, and a set of short independent loops.

All fixed heads count as one node, the ground. A loop through the ground is an imaginary loop: a path
from one fixed head to another.

A link walked from its start is the step 2 * link, and walked from its end 2 * link + 1, so `step ^ 1` is the
way back. Packed integers keep a large network's walks in the processor's cache, as tuples would not.
"""

from array import array
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from hytran.numerics.graph import net_inflow
from hytran.numerics.linear import SparseMatrix
from hytran.support.arrays import Bools, Floats, Ints
from hytran.support.garbage_collection import garbage_collection_paused


class _Groups(NamedTuple):
    """Many short lists, packed end to end."""

    members: Sequence[int]
    firsts: Sequence[int]

    @classmethod
    def gathered(cls, members: Ints, keys: Ints, key_count: int) -> "_Groups":
        order = np.argsort(keys, kind="stable")
        return cls(members[order].data, np.searchsorted(keys[order], np.arange(key_count + 1)).data)

    def of(self, key: int) -> Sequence[int]:
        return self.members[self.firsts[key] : self.firsts[key + 1]]


class LoopBasis:
    """The loops of the `open_links`. `matrix` has a row for each link and a column for each loop.

    `chords` are open links to be kept in one loop each. The other links must join their ends.
    """

    @garbage_collection_paused()
    def __init__(
        self, fixed: Bools, starts: Ints, ends: Ints, open_links: Bools, chords: Sequence[int] = ()
    ) -> None:
        ground = len(fixed)
        self._starts, self._ends = starts, ends
        merged = np.where(fixed, ground, np.arange(ground))
        origins, targets = np.column_stack([starts, ends]).ravel(), np.column_stack([ends, starts]).ravel()
        walkable = np.column_stack([open_links, open_links & (merged[starts] != merged[ends])])
        walkable[list(chords)] = False
        steps = np.flatnonzero(walkable)
        exits = _Groups.gathered(steps, merged[origins[steps]], ground + 1)
        tree, loops = _tree_and_loops(exits, merged[targets].data, ground, chords)
        back = np.array(tree, dtype=np.intp)
        # Ranking the nodes outward from the roots lets a walk of the tree read its memory in order.
        self._roots = np.flatnonzero(np.bincount(origins[back], minlength=ground) == 0)
        self._outward = np.concatenate([self._roots, origins[back]])
        self._ranks = np.argsort(self._outward)
        # For each node after the roots: its parent's rank, the link between, and +1 if that points back.
        self._parents = self._ranks[targets[back]].data
        self._links, self._signs = _links_and_signs(back)
        self.matrix = _as_matrix(loops, len(starts))

    def balanced_flows(self, demands: Floats, flows: Floats) -> Floats:
        """Return the flows, with those of the tree changed so that every free node meets its demand."""
        result, size, root_count = flows.copy(), len(demands), len(self._roots)
        result[self._links] = 0.0
        unmet = demands - net_inflow(size, self._starts, self._ends, result)
        shortfall = array("d", unmet[self._outward].tobytes())
        for rank, parent in zip(reversed(range(root_count, size)), self._parents[::-1], strict=True):
            shortfall[parent] += shortfall[rank]
        result[self._links] = -self._signs * np.frombuffer(shortfall)[root_count:]
        return result

    def carried_heads(self, fixed_heads: Floats, losses: Floats) -> Floats:
        """Return each node's head, found by subtracting the losses along the tree from the fixed heads."""
        heads = array("d", fixed_heads[self._roots].tolist())
        for parent, rise in zip(self._parents, (self._signs * losses[self._links]).data, strict=True):
            heads.append(heads[parent] + rise)
        return np.frombuffer(heads)[self._ranks]

    def band_length(self) -> int:
        """Return the number of loops times the half-bandwidth of their matrix, its diagonal included."""
        (link_count, loop_count), rows, columns, _ = self.matrix
        lowest = np.full(link_count, loop_count)
        np.minimum.at(lowest, rows, columns)
        return loop_count * (int((columns - lowest[rows]).max(initial=0)) + 1)


def _tree_and_loops(
    exits: _Groups, targets: Sequence[int], ground: int, chords: Sequence[int]
) -> tuple[list[int], list[list[int]]]:
    """Return each node's step back towards the ground, and the loops. `exits` has the steps from each node.

    The nodes are added breadth first. A link back to an added node closes the shortest loop there is
    so far; being the newest link of that loop, it makes the loop independent of the earlier ones.
    """
    added: dict[int, list[int]] = {}
    queue, queued = [ground], bytearray(ground + 1)
    tree, loops = [], []
    for node in queue:
        own = added.setdefault(node, [])
        for step in exits.of(node):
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
    for link in chords:
        start, end = targets[2 * link + 1], targets[2 * link]
        way_back = _shortest_path(added, targets, end, start) if start != end else []
        loops.append([2 * link, *way_back])
    return tree, loops


def _shortest_path(steps: dict[int, list[int]], targets: Sequence[int], origin: int, goal: int) -> list[int]:
    """Return the steps from origin to goal, in no order, searched for from both ends at once."""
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
                        outward, inward = (_steps_to(each, targets, neighbour) for each in trails)
                        return outward + [taken ^ 1 for taken in inward]
                    front.append(neighbour)
        fronts[side] = front


def _steps_to(trail: dict[int, int | None], targets: Sequence[int], node: int) -> list[int]:
    path = []
    while (step := trail[node]) is not None:
        path.append(step)
        node = targets[step ^ 1]
    return path


def _cuthill_mckee_order(links: Ints, owners: Ints, link_count: int, loop_count: int) -> Ints:
    """Return the loops in an order that keeps those with a common link close (Cuthill and McKee, 1969)."""
    links_in = _Groups.gathered(links, owners, loop_count)
    loops_on = _Groups.gathered(owners, links, link_count)
    order: list[int] = []
    placed, crossed = bytearray(loop_count), bytearray(link_count)
    for seed in reversed(range(loop_count)):
        group = [] if placed[seed] else [seed]
        placed[seed] = True
        for loop in group:
            for link in links_in.of(loop):
                if crossed[link]:
                    continue
                crossed[link] = True
                for neighbour in loops_on.of(link):
                    if not placed[neighbour]:
                        placed[neighbour] = True
                        group.append(neighbour)
        order += group
    return np.array(order, dtype=np.intp)


def _links_and_signs(steps: Ints) -> tuple[Ints, Floats]:
    return steps // 2, np.where(steps % 2, -1.0, 1.0)


def _as_matrix(loops: list[list[int]], link_count: int) -> SparseMatrix:
    links, signs = _links_and_signs(np.fromiter(chain.from_iterable(loops), dtype=np.intp))
    owners = np.repeat(np.arange(len(loops)), np.array([len(loop) for loop in loops], dtype=np.intp))
    columns = np.argsort(_cuthill_mckee_order(links, owners, link_count, len(loops)))[owners]
    order = np.argsort(columns, kind="stable")
    return SparseMatrix((link_count, len(loops)), links[order], columns[order], signs[order])
