"""The sparse L D L' solution of a network of conductances, on a fixed pattern."""

import numpy as np

from hytran.numerics import scalar
from hytran.numerics.array_pool import ArrayPool
from hytran.numerics.factor_pattern import FactorPattern
from hytran.support.views import FloatView, IntView

_MAX_PAIRS_PER_NODE = 8  # that are listed, on average; a town has about 2


class LaplacianSolver:
    """Finds the potentials x at which the sum over node i's edges of c (x_i - x_j) equals its inflow.

    An edge with a negative end leads to ground, where x is 0. Eliminating a node is a star-mesh
    transformation, and each pivot is formed as a sum of positive conductances (as by Grassmann, Taksar and
    Heyman, 1985). Nothing is subtracted, so the factors are accurate however much the conductances differ.
    A part of the network with no way to ground gives potentials that are not finite.
    """

    def __init__(self, size: int, starts: IntView, ends: IntView) -> None:
        self._pattern, arrays = FactorPattern(size, starts, ends), ArrayPool(size)
        entry_count = self._pattern.entry_count
        # A conductance for each entry of the factor, then each column's to ground, then one that is never read.
        self._conductance: FloatView = arrays.floats(entry_count + size + 1)
        self._share: FloatView = np.zeros(entry_count)  # an entry's conductance over its column's pivot
        self._inverse_pivot: FloatView = arrays.floats(size)
        self._work: FloatView = arrays.floats(size)
        self._slot_of_edge: IntView = arrays.integers(len(starts))
        self._find_slots(starts, ends)
        self._fill_entries: IntView = arrays.integers(_MAX_PAIRS_PER_NODE * size)
        self._list_fill_entries()

    def assemble(self, conductances: FloatView) -> None:
        """Set each edge's conductance, which must not be negative."""
        for slot in range(len(self._conductance)):
            self._conductance[slot] = 0.0
        for edge in range(len(self._slot_of_edge)):
            self._conductance[self._slot_of_edge[edge]] += conductances[edge]

    def add_ground(self, node: int, conductance: float) -> None:
        """Add a conductance from a node to ground, between `assemble` and `factor`."""
        self._conductance[self._pattern.entry_count + self._pattern.position[node]] += conductance

    def factor(self) -> None:
        """Factor the assembled matrix. The early columns update the later ones, and the rest gather their updates."""
        self._factor_early_columns()
        self._factor_late_columns()

    def _factor_early_columns(self) -> None:
        """Each pair of a node's neighbours gains a conductance, in the entry that `_fill_entries` lists."""
        pattern, conductance, ground = self._pattern, self._conductance, self._pattern.entry_count
        pair = 0
        for column in range(self._early_count):
            start, end = pattern.column_start[column], pattern.column_start[column + 1]
            pivot = to_ground = conductance[ground + column]
            for entry in range(start, end):
                pivot += conductance[entry]
            self._inverse_pivot[column] = inverse_pivot = 1.0 / pivot
            for entry in range(start, end):
                self._share[entry] = share = conductance[entry] * inverse_pivot
                conductance[ground + pattern.rows[entry]] += share * to_ground
                for other in range(entry + 1, end):
                    conductance[self._fill_entries[pair]] += share * conductance[other]
                    pair += 1

    def _factor_late_columns(self) -> None:
        """These have too many pairs to list, so each is formed from the late columns to its left."""
        pattern, conductance, work = self._pattern, self._conductance, self._work
        rows, ground = pattern.rows, pattern.entry_count
        for column in range(self._early_count, pattern.size):
            start, end = pattern.column_start[column], pattern.column_start[column + 1]
            for entry in range(start, end):
                work[rows[entry]] = conductance[entry]
            to_ground = conductance[ground + column]
            for place in range(pattern.row_start[column], pattern.row_start[column + 1]):
                left_entry = pattern.row_entries[place]
                left_column, share = pattern.columns[left_entry], self._share[left_entry]
                if left_column >= self._early_count:
                    to_ground += share * conductance[ground + left_column]
                    for entry in range(left_entry + 1, pattern.column_start[left_column + 1]):
                        work[rows[entry]] += share * conductance[entry]
            conductance[ground + column] = pivot = to_ground
            for entry in range(start, end):
                pivot += work[rows[entry]]
            self._inverse_pivot[column] = inverse_pivot = 1.0 / pivot
            for entry in range(start, end):
                conductance[entry] = work[rows[entry]]
                self._share[entry] = conductance[entry] * inverse_pivot
            scalar.check_signals()

    def solve(self, values: FloatView) -> None:
        """Replace the nodes' inflows in `values` by their potentials."""
        pattern, share, work = self._pattern, self._share, self._work
        rows, columns = pattern.rows, pattern.columns
        for node in range(pattern.size):
            work[pattern.position[node]] = values[node]
        for entry in range(pattern.entry_count):
            work[rows[entry]] += share[entry] * work[columns[entry]]
        for column in range(pattern.size):
            work[column] *= self._inverse_pivot[column]
        for entry in range(pattern.entry_count - 1, -1, -1):
            work[columns[entry]] += share[entry] * work[rows[entry]]
        for node in range(pattern.size):
            values[node] = work[pattern.position[node]]

    def _find_slots(self, starts: IntView, ends: IntView) -> None:
        pattern = self._pattern
        for edge in range(len(starts)):
            low, high = min(starts[edge], ends[edge]), max(starts[edge], ends[edge])
            if high < 0 or low == high:
                self._slot_of_edge[edge] = pattern.entry_count + pattern.size
            elif low < 0:
                self._slot_of_edge[edge] = pattern.entry_count + pattern.position[high]
            else:
                self._slot_of_edge[edge] = pattern.entry_between(low, high)

    def _list_fill_entries(self) -> None:
        pattern, rows = self._pattern, self._pattern.rows
        self._early_count = pair = 0
        for column in range(pattern.size):
            start, end = pattern.column_start[column], pattern.column_start[column + 1]
            if pair + (end - start) * (end - start - 1) // 2 > len(self._fill_entries):
                break
            for entry in range(start, end - 1):
                target = pattern.column_start[rows[entry]]
                for other in range(entry + 1, end):
                    while rows[target] != rows[other]:
                        target += 1
                    self._fill_entries[pair] = target
                    pair += 1
            self._early_count += 1
