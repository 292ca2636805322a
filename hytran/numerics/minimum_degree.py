"""An order of elimination that keeps the factors of a sparse symmetric matrix sparse.

The method is approximate minimum degree on a quotient graph (Amestoy, Davis and Duff, 1996), without
supervariables. An eliminated node stays in the graph as an *element*, which stands for the clique of its
remaining neighbours. That clique is also the pattern of the node's column in the factor. Most nodes of a
pipe network lie on trees and chains, and those are removed first in a simpler way.
"""

import numpy as np

from hytran.numerics import scalar
from hytran.numerics.adjacency import Adjacency
from hytran.numerics.array_pool import ArrayPool
from hytran.support.views import IntView

_REMAINING, _ELEMENT, _ABSORBED = 0, 1, 2
_NONE = -1


class MinimumDegree:
    """`order` lists the nodes as they are eliminated.

    Node i's later neighbours, fill included, are `cliques[clique_start[i]:clique_end[i]]`.
    """

    def __init__(self, node_count: int, adjacency: Adjacency) -> None:
        arrays = ArrayPool(node_count)
        self.order: IntView = arrays.integers(node_count)
        self.cliques: IntView = arrays.integers(len(adjacency.neighbours) + node_count)
        self.clique_start: IntView = arrays.integers(node_count)
        self.clique_end: IntView = arrays.integers(node_count)
        self.entry_count = 0
        # Each remaining node's list of adjacent nodes and elements. It never grows.
        self._adjacent: IntView = np.array(adjacency.neighbours)
        self._adjacent_start: IntView = adjacency.first
        self._adjacent_end: IntView = np.array(adjacency.first)[1:]
        self._role: IntView = arrays.integers(node_count)
        # The pivot that last visited each node or element, and an element's members outside that pivot's clique.
        self._visited_by: IntView = arrays.integers(node_count, _NONE)
        self._outside: IntView = arrays.integers(node_count)
        # The remaining nodes, in a doubly linked list for each degree.
        self._degree: IntView = arrays.integers(node_count)
        self._first_of_degree: IntView = arrays.integers(node_count, _NONE)
        self._next: IntView = arrays.integers(node_count)
        self._previous: IntView = arrays.integers(node_count)
        self._lowest_degree = self._ordered_count = 0
        self._eliminate_trees_and_chains(node_count, 1)
        self._eliminate_trees_and_chains(node_count, 2)
        self._eliminate_the_rest(node_count)

    def _eliminate_trees_and_chains(self, node_count: int, max_degree: int) -> None:
        """A node of degree 1 or 2 needs no element: its neighbours lose it, or gain each other in its place."""
        turn = self._ordered_count
        for node in range(node_count):
            self._order_if_degree_within(node, max_degree)
        while turn < self._ordered_count:
            pivot = self.order[turn]
            first, last = self._adjacent_start[pivot], self._adjacent_end[pivot] - 1
            self.clique_start[pivot] = self.entry_count
            for place in range(first, last + 1):
                neighbour, opposite = self._adjacent[place], self._adjacent[first + last - place]
                self._add_to_clique(neighbour, pivot)
                self._replace_neighbour(neighbour, pivot, opposite)
                self._order_if_degree_within(neighbour, max_degree)
            self.clique_end[pivot] = self.entry_count
            turn += 1
            if turn % 256 == 0:
                scalar.check_signals()

    def _order_if_degree_within(self, node: int, max_degree: int) -> None:
        degree = self._adjacent_end[node] - self._adjacent_start[node]
        if degree <= max_degree and self._role[node] == _REMAINING:
            self._role[node], self.order[self._ordered_count] = _ABSORBED, node
            self._ordered_count += 1

    def _replace_neighbour(self, node: int, old: int, new: int) -> None:
        """The new one is left out if it is the node itself, or is a neighbour already."""
        kept, is_new = self._adjacent_start[node], new != node
        for place in range(self._adjacent_start[node], self._adjacent_end[node]):
            other = self._adjacent[place]
            is_new = is_new and other != new
            if other != old:
                self._adjacent[kept] = other
                kept += 1
        if is_new:
            self._adjacent[kept] = new
            kept += 1
        self._adjacent_end[node] = kept

    def _eliminate_the_rest(self, node_count: int) -> None:
        for node in range(node_count):
            if self._role[node] == _REMAINING:
                self._enlist(node, min(self._adjacent_end[node] - self._adjacent_start[node], node_count - 1))
        for turn in range(self._ordered_count, node_count):
            while self._first_of_degree[self._lowest_degree] == _NONE:
                self._lowest_degree += 1
            pivot = self._first_of_degree[self._lowest_degree]
            self._delist(pivot)
            self.order[turn] = pivot
            if self.entry_count + node_count - turn > len(self.cliques):
                self.cliques = np.concatenate([self.cliques, self.cliques])
            self._form_clique(pivot)
            self._count_outside(pivot)
            for place in range(self.clique_start[pivot], self.clique_end[pivot]):
                self._update(self.cliques[place], pivot, node_count - turn - 2)
            if turn % 256 == 0:
                scalar.check_signals()

    def _form_clique(self, pivot: int) -> None:
        """Make the pivot an element, which absorbs the elements next to it."""
        self.clique_start[pivot] = self.entry_count
        self._visited_by[pivot] = pivot
        for place in range(self._adjacent_start[pivot], self._adjacent_end[pivot]):
            other = self._adjacent[place]
            if self._role[other] == _REMAINING:
                self._add_to_clique(other, pivot)
            elif self._role[other] == _ELEMENT:
                self._role[other] = _ABSORBED
                for member in range(self.clique_start[other], self.clique_end[other]):
                    self._add_to_clique(self.cliques[member], pivot)
        self.clique_end[pivot] = self.entry_count
        self._role[pivot] = _ELEMENT

    def _add_to_clique(self, node: int, pivot: int) -> None:
        if self._visited_by[node] != pivot:
            self._visited_by[node] = pivot
            self.cliques[self.entry_count] = node
            self.entry_count += 1

    def _count_outside(self, pivot: int) -> None:
        """Count, for each element that overlaps the pivot's clique, its members outside that clique."""
        for member in range(self.clique_start[pivot], self.clique_end[pivot]):
            node = self.cliques[member]
            for place in range(self._adjacent_start[node], self._adjacent_end[node]):
                element = self._adjacent[place]
                if self._role[element] == _ELEMENT and element != pivot:
                    if self._visited_by[element] != pivot:
                        self._visited_by[element] = pivot
                        self._outside[element] = self.clique_end[element] - self.clique_start[element]
                    self._outside[element] -= 1

    def _update(self, node: int, pivot: int, max_degree: int) -> None:
        """Drop from a clique member's list all that the new element covers, and estimate its degree again."""
        degree = self.clique_end[pivot] - self.clique_start[pivot] - 1
        kept = self._adjacent_start[node]
        for place in range(self._adjacent_start[node], self._adjacent_end[node]):
            other = self._adjacent[place]
            if self._role[other] == _REMAINING and self._visited_by[other] != pivot:
                degree += 1
            elif self._role[other] == _ELEMENT and other != pivot:
                degree += self._outside[other]
            else:
                continue
            self._adjacent[kept] = other
            kept += 1
        # There is room: the pivot, or an element that it absorbed, has just been dropped.
        self._adjacent[kept] = pivot
        self._adjacent_end[node] = kept + 1
        self._delist(node)
        self._enlist(node, min(degree, max_degree))

    def _enlist(self, node: int, degree: int) -> None:
        following = self._first_of_degree[degree]
        self._degree[node] = degree
        self._next[node] = following
        self._previous[node] = _NONE
        if following != _NONE:
            self._previous[following] = node
        self._first_of_degree[degree] = node
        self._lowest_degree = min(self._lowest_degree, degree)

    def _delist(self, node: int) -> None:
        previous, following = self._previous[node], self._next[node]
        if following != _NONE:
            self._previous[following] = previous
        if previous != _NONE:
            self._next[previous] = following
        else:
            self._first_of_degree[self._degree[node]] = following
