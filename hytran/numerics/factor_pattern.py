"""Where the entries of a network matrix's triangular factor lie. It is found once for each network."""

from hytran.numerics.adjacency import Adjacency
from hytran.numerics.array_pool import ArrayPool
from hytran.numerics.minimum_degree import MinimumDegree
from hytran.support.views import IntView


class FactorPattern:
    """The entries below the diagonal of L in A = L D L', where A has an entry for each edge of a graph.

    Node i is row and column `position[i]`. Column j has the entries from `column_start[j]` to
    `column_start[j + 1]`, in order of their `rows`. Row j has `row_entries[row_start[j]:row_start[j + 1]]`.
    An edge with a negative end leads out of the graph, and makes no entry.
    """

    def __init__(self, size: int, starts: IntView, ends: IntView) -> None:
        self.size, arrays = size, ArrayPool(size)
        elimination = MinimumDegree(size, Adjacency(size, starts, ends))
        self.entry_count = elimination.entry_count
        self.position: IntView = arrays.integers(size)
        self.column_start: IntView = arrays.integers(size + 1)
        self.row_start: IntView = arrays.integers(size + 1)
        self.rows: IntView = arrays.integers(self.entry_count)
        self.columns: IntView = arrays.integers(self.entry_count)
        self.row_entries: IntView = arrays.integers(self.entry_count)
        self._number_by_level(elimination, arrays)
        self._count_entries(elimination)
        self._place_entries(elimination, arrays.integers(size))

    def entry_between(self, first_node: int, second_node: int) -> int:
        """Return the index of the entry for two different nodes that an edge joins."""
        column = min(self.position[first_node], self.position[second_node])
        row = max(self.position[first_node], self.position[second_node])
        entry = self.column_start[column]
        while self.rows[entry] != row:
            entry += 1
        return entry

    def _number_by_level(self, elimination: MinimumDegree, arrays: ArrayPool) -> None:
        """Put columns that do not depend on each other side by side, so that the processor can overlap them.

        A column's level is one more than the highest among those that update it. The fill is unchanged.
        """
        level: IntView = arrays.integers(self.size)
        level_start: IntView = arrays.integers(self.size + 1)
        for turn in range(self.size):
            node = elimination.order[turn]
            level_start[level[node] + 1] += 1
            for place in range(elimination.clique_start[node], elimination.clique_end[node]):
                later = elimination.cliques[place]
                level[later] = max(level[later], level[node] + 1)
        for index in range(self.size):
            level_start[index + 1] += level_start[index]
        for turn in range(self.size):
            node = elimination.order[turn]
            self.position[node] = level_start[level[node]]
            level_start[level[node]] += 1

    def _count_entries(self, elimination: MinimumDegree) -> None:
        for node in range(self.size):
            start, end = elimination.clique_start[node], elimination.clique_end[node]
            self.column_start[self.position[node] + 1] = end - start
            for place in range(start, end):
                self.row_start[self.position[elimination.cliques[place]] + 1] += 1
        for index in range(self.size):
            self.column_start[index + 1] += self.column_start[index]
            self.row_start[index + 1] += self.row_start[index]

    def _place_entries(self, elimination: MinimumDegree, free: IntView) -> None:
        """List each row's columns first. Walking the rows in order then fills each column in order."""
        for row in range(self.size):
            free[row] = self.row_start[row]
        for turn in range(self.size):
            node = elimination.order[turn]
            for place in range(elimination.clique_start[node], elimination.clique_end[node]):
                row = self.position[elimination.cliques[place]]
                self.row_entries[free[row]] = self.position[node]
                free[row] += 1
        for column in range(self.size):
            free[column] = self.column_start[column]
        for row in range(self.size):
            for place in range(self.row_start[row], self.row_start[row + 1]):
                column = self.row_entries[place]
                entry = free[column]
                free[column] += 1
                self.rows[entry], self.columns[entry], self.row_entries[place] = row, column, entry
