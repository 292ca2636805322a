"""The edges that meet at each node of a graph."""

import numpy as np

from hytran.support.views import IntView


class Adjacency:
    """Node i's edges are `edges[first[i]:first[i + 1]]`, and `neighbours` holds the far end of each.

    An edge from a node to itself is left out, and so is one with a negative end.
    """

    def __init__(self, node_count: int, starts: IntView, ends: IntView) -> None:
        self.first: IntView = np.zeros(node_count + 2, dtype=np.intp)
        self._fill(node_count, starts, ends)

    def _fill(self, node_count: int, starts: IntView, ends: IntView) -> None:
        # Counting two places up, and filling one place up, leaves each offset where it belongs.
        for edge in range(len(starts)):
            if _joins_two_nodes(starts[edge], ends[edge]):
                self.first[starts[edge] + 2] += 1
                self.first[ends[edge] + 2] += 1
        for node in range(node_count):
            self.first[node + 2] += self.first[node + 1]
        self.edges: IntView = np.empty(self.first[node_count + 1], dtype=np.intp)
        self.neighbours: IntView = np.empty(self.first[node_count + 1], dtype=np.intp)
        for edge in range(len(starts)):
            if _joins_two_nodes(starts[edge], ends[edge]):
                self._append(starts[edge], edge, ends[edge])
                self._append(ends[edge], edge, starts[edge])

    def _append(self, node: int, edge: int, neighbour: int) -> None:
        place = self.first[node + 1]
        self.edges[place] = edge
        self.neighbours[place] = neighbour
        self.first[node + 1] = place + 1


def _joins_two_nodes(start: int, end: int) -> bool:
    return start >= 0 and end >= 0 and start != end
