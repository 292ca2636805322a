"""The sparse LU solution of a network that conserves two quantities, with two unknowns at each node."""

import numpy as np

from hytran.numerics import scalar
from hytran.numerics.factor_pattern import FactorPattern
from hytran.support.views import FloatView, IntView


class BlockFlowSolver:
    """Solves for x when the 2 by 2 block C_ij carries C_ij x_j from node j to node i, and G_j x_j to ground.

    Each node's net outflow is given. What leaves one node enters another, so every pivot is the sum of the
    blocks that lead out of its node, as in `LaplacianSolver`. A part of the network that is barely tied to
    ground thus keeps an accurate pivot. An edge with a negative end leads to ground.
    """

    def __init__(self, size: int, starts: IntView, ends: IntView) -> None:
        self._pattern = FactorPattern(size, starts, ends)
        entry_count = self._pattern.entry_count
        # One array holds all the blocks, four numbers each. These are the first block of each kind.
        self._upper = entry_count  # after the lower ones, which lead from a column's node to a row's
        self._ground = 2 * entry_count
        self._inverse_pivot = self._ground + size
        self._scratch = self._inverse_pivot + size
        self._blocks: FloatView = np.zeros(4 * (self._scratch + 2))
        self._values: FloatView = np.zeros(2 * size)
        self._entry_in_row: IntView = np.zeros(size, dtype=np.intp)
        self._edge_blocks: IntView = np.empty(2 * len(starts), dtype=np.intp)
        for edge in range(len(starts)):
            self._edge_blocks[2 * edge] = self._block_between(starts[edge], ends[edge])
            self._edge_blocks[2 * edge + 1] = self._block_between(ends[edge], starts[edge])

    def clear(self) -> None:
        """Set every block to zero."""
        for index in range(4 * self._inverse_pivot):
            self._blocks[index] = 0.0

    def add_edge(self, edge: int, from_start: bool, a: float, b: float, c: float, d: float) -> None:
        """Add [[a, b], [c, d]] to the block that leads along an edge, from its start or from its end."""
        self._add(self._edge_blocks[2 * edge if from_start else 2 * edge + 1], a, b, c, d)

    def add_ground(self, node: int, a: float, b: float, c: float, d: float) -> None:
        """Add [[a, b], [c, d]] to the block that leads from a node to ground."""
        self._add(self._ground + self._pattern.position[node], a, b, c, d)

    def factor(self) -> None:
        """Factor the matrix. Each lower and ground block is replaced by its product with the inverse pivot."""
        pattern, upper, ground = self._pattern, self._upper, self._ground
        for column in range(pattern.size):
            start, end = pattern.column_start[column], pattern.column_start[column + 1]
            for entry in range(start, end):
                self._entry_in_row[pattern.rows[entry]] = entry
            for place in range(pattern.row_start[column], pattern.row_start[column + 1]):
                left = pattern.row_entries[place]
                left_column = pattern.columns[left]
                self._add_product(ground + column, ground + left_column, upper + left)
                for below in range(left + 1, pattern.column_start[left_column + 1]):
                    entry = self._entry_in_row[pattern.rows[below]]
                    self._add_product(entry, below, upper + left)
                    self._add_product(upper + entry, left, upper + below)
            self._invert_pivot(column, start, end)
            for entry in range(start, end):
                self._multiply(entry, self._inverse_pivot + column)
            self._multiply(ground + column, self._inverse_pivot + column)
            if end - start > 50:
                scalar.check_signals()

    def solve(self, values: FloatView, limit: float) -> None:
        """Replace each node's two net outflows in `values` by its two unknowns.

        No node's first unknown gets more than `limit` beyond what its neighbours' give it. Unlike clipping the
        answer, this keeps the differences among nodes that are tightly joined.
        """
        pattern, work = self._pattern, self._values
        for node in range(pattern.size):
            work[2 * pattern.position[node]] = values[2 * node]
            work[2 * pattern.position[node] + 1] = values[2 * node + 1]
        for entry in range(pattern.entry_count):
            column = pattern.columns[entry]
            self._add_image(pattern.rows[entry], entry, work[2 * column], work[2 * column + 1])
        for column in range(pattern.size - 1, -1, -1):
            self._apply(column, self._inverse_pivot + column)
            scale = limit / abs(work[2 * column]) if abs(work[2 * column]) > limit else 1.0
            own_first, own_second = scale * work[2 * column], scale * work[2 * column + 1]
            work[2 * column] = work[2 * column + 1] = 0.0
            for entry in range(pattern.column_start[column], pattern.column_start[column + 1]):
                row = pattern.rows[entry]
                self._add_image(column, self._upper + entry, work[2 * row], work[2 * row + 1])
            self._apply(column, self._inverse_pivot + column)
            work[2 * column] += own_first
            work[2 * column + 1] += own_second
        for node in range(pattern.size):
            values[2 * node] = work[2 * pattern.position[node]]
            values[2 * node + 1] = work[2 * pattern.position[node] + 1]

    def _block_between(self, source: int, target: int) -> int:
        pattern = self._pattern
        if source < 0:
            return self._scratch + 1  # never read
        if target < 0:
            return self._ground + pattern.position[source]
        entry = pattern.entry_between(source, target)
        return entry if pattern.position[source] < pattern.position[target] else self._upper + entry

    def _invert_pivot(self, column: int, start: int, end: int) -> None:
        at = 4 * (self._ground + column)
        a, b, c, d = self._blocks[at], self._blocks[at + 1], self._blocks[at + 2], self._blocks[at + 3]
        for entry in range(start, end):
            a += self._blocks[4 * entry]
            b += self._blocks[4 * entry + 1]
            c += self._blocks[4 * entry + 2]
            d += self._blocks[4 * entry + 3]
        scale, at = 1.0 / (a * d - b * c), 4 * (self._inverse_pivot + column)
        self._blocks[at], self._blocks[at + 1] = d * scale, -b * scale
        self._blocks[at + 2], self._blocks[at + 3] = -c * scale, a * scale

    def _add(self, block: int, a: float, b: float, c: float, d: float) -> None:
        self._blocks[4 * block] += a
        self._blocks[4 * block + 1] += b
        self._blocks[4 * block + 2] += c
        self._blocks[4 * block + 3] += d

    def _add_product(self, target: int, left: int, right: int) -> None:
        i, j = 4 * left, 4 * right
        a, b, c, d = self._blocks[i], self._blocks[i + 1], self._blocks[i + 2], self._blocks[i + 3]
        e, f, g, h = self._blocks[j], self._blocks[j + 1], self._blocks[j + 2], self._blocks[j + 3]
        self._add(target, a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h)

    def _multiply(self, block: int, right: int) -> None:
        for item in range(4):
            self._blocks[4 * self._scratch + item] = self._blocks[4 * block + item]
            self._blocks[4 * block + item] = 0.0
        self._add_product(block, self._scratch, right)

    def _add_image(self, row: int, block: int, first: float, second: float) -> None:
        """Add the block times the pair (first, second) to a row's pair of values."""
        self._values[2 * row] += self._blocks[4 * block] * first + self._blocks[4 * block + 1] * second
        self._values[2 * row + 1] += (
            self._blocks[4 * block + 2] * first + self._blocks[4 * block + 3] * second
        )

    def _apply(self, row: int, block: int) -> None:
        """Multiply a row's pair of values by the block."""
        first, second = self._values[2 * row], self._values[2 * row + 1]
        self._values[2 * row] = self._values[2 * row + 1] = 0.0
        self._add_image(row, block, first, second)
