"""The nodes in order from upstream to downstream, with the links that enter and leave each."""

import numpy as np

from hytran.numerics.adjacency import Adjacency
from hytran.support.views import IntView


class FlowOrder:
    """A topological sort by the links' `direction`: 1 forward, -1 backward, or 0 if stagnant.

    The links that enter `nodes[i]` are `links[bounds[2i]:bounds[2i + 1]]`, and those that leave it follow, up
    to `bounds[2i + 2]`. A stagnant link counts as forward there, but does not bind the order. Where the order
    is free, or a loop must be broken, the choices are EPANET's, since they bear on the result.
    """

    def __init__(self, node_count: int, starts: IntView, ends: IntView) -> None:
        self._starts, self._ends = starts, ends
        self._adjacency = Adjacency(node_count, starts, ends)
        self.direction: IntView = np.zeros(len(starts), dtype=np.intp)
        self.nodes: IntView = np.zeros(node_count, dtype=np.intp)
        self.bounds: IntView = np.zeros(2 * node_count + 1, dtype=np.intp)
        self.links: IntView = np.zeros(2 * len(starts), dtype=np.intp)
        self._unsorted_inflows: IntView = np.zeros(node_count, dtype=np.intp)
        self._ready: IntView = np.zeros(node_count, dtype=np.intp)  # a stack
        self._ready_count = 0
        self.sort()

    def sort(self) -> None:
        """Order the nodes by the present directions."""
        for link in range(len(self.direction)):
            if self.direction[link] != 0 and self._starts[link] != self._ends[link]:
                self._unsorted_inflows[self._downstream_node(link)] += 1
        for node in range(len(self.nodes)):
            if self._unsorted_inflows[node] == 0:
                self._make_ready(node)
        for place in range(len(self.nodes)):
            if self._ready_count == 0:
                self._make_ready(self._node_in_a_loop(place))
            self._ready_count -= 1
            self._put(place, self._ready[self._ready_count])

    def _put(self, place: int, node: int) -> None:
        adjacency, count = self._adjacency, self.bounds[2 * place]
        first, end = adjacency.first[node], adjacency.first[node + 1]
        self.nodes[place] = node
        self.bounds[2 * place + 2] = last = count + end - first
        for entry in range(end - 1, first - 1, -1):
            link, neighbour = adjacency.edges[entry], adjacency.neighbours[entry]
            if self._downstream_node(link) == node:
                self.links[count] = link
                count += 1
                continue
            last -= 1
            self.links[last] = link
            if self.direction[link] != 0 and self._unsorted_inflows[neighbour] > 0:
                self._unsorted_inflows[neighbour] -= 1
                if self._unsorted_inflows[neighbour] == 0:
                    self._make_ready(neighbour)
        self.bounds[2 * place + 1] = count

    def _downstream_node(self, link: int) -> int:
        return self._starts[link] if self.direction[link] < 0 else self._ends[link]

    def _make_ready(self, node: int) -> None:
        self._unsorted_inflows[node] = 0
        self._ready[self._ready_count] = node
        self._ready_count += 1

    def _node_in_a_loop(self, sorted_count: int) -> int:
        """Return an unsorted node beside the latest sorted one that has any, or else the first unsorted."""
        adjacency = self._adjacency
        for place in range(sorted_count - 1, -1, -1):
            node = self.nodes[place]
            for entry in range(adjacency.first[node + 1] - 1, adjacency.first[node] - 1, -1):
                if self._unsorted_inflows[adjacency.neighbours[entry]] > 0:
                    return adjacency.neighbours[entry]
        node = 0
        while self._unsorted_inflows[node] == 0:
            node += 1
        return node
