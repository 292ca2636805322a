"""Linear systems in numpy, for the ports: dense when they are small, and sparse L D L' when they are large."""

from typing import Any, NamedTuple

import numpy as np

from hytran.numerics.graph import sum_at
from hytran.support.arrays import Floats, Ints

# Below this size a dense solve costs less than importing scipy.
LARGEST_DENSE = 150


class SingularMatrixError(ArithmeticError):
    """A linear system has no unique solution."""


class SparseMatrix(NamedTuple):
    """A matrix as its entries, at most one for each place."""

    shape: tuple[int, int]
    rows: Ints
    columns: Ints
    values: Floats

    @classmethod
    def incidence(cls, column_count: int, starts: Ints, ends: Ints) -> "SparseMatrix":
        """Return a row for each link: +1 at its start and -1 at its end. A negative node has no column."""
        columns = np.stack([starts, ends], axis=1).ravel()
        kept = np.flatnonzero((columns >= 0) & np.repeat(starts != ends, 2))
        return cls((len(starts), column_count), kept // 2, columns[kept], 1.0 - 2.0 * (kept % 2))

    def times(self, vector: Floats) -> Floats:
        """Return A x."""
        return sum_at(self.rows, self.values * vector[self.columns], self.shape[0])

    def transposed_times(self, vector: Floats) -> Floats:
        """Return A' x."""
        return sum_at(self.columns, self.values * vector[self.rows], self.shape[1])

    def dense(self) -> Floats:
        """Return the matrix as a full array."""
        matrix = np.zeros(self.shape)
        matrix[self.rows, self.columns] = self.values
        return matrix


class NormalSystem:
    """Solves (A' diag(weights) A + diag(extra)) x = b for a fixed A and changing weights.

    The pattern and the fill-reducing order are found once. A sparse refactorisation does not notice a
    singular matrix, so callers check their residuals.
    """

    def __init__(self, matrix: SparseMatrix) -> None:
        self.size = size = matrix.shape[1]
        first, second = _pairs_within_rows(matrix.rows)
        self._weight_of = matrix.rows[first]
        self._products = matrix.values[first] * matrix.values[second]
        low = np.minimum(matrix.columns[first], matrix.columns[second])
        high = np.maximum(matrix.columns[first], matrix.columns[second])
        self._is_dense = size <= LARGEST_DENSE
        self._factors: Any = None
        self._is_inverted = False
        places, diagonal, apart = high * size + low, np.arange(size) * (size + 1), low != high
        if self._is_dense:
            # Each product off the diagonal goes into both triangles.
            self._slots = np.concatenate([places, (low * size + high)[apart]])
            self._weight_of = np.concatenate([self._weight_of, self._weight_of[apart]])
            self._products = np.concatenate([self._products, self._products[apart]])
            self._diagonal_slots, self._slot_count = diagonal, size * size
            return
        from scipy.sparse import csc_matrix

        filled, slots = np.unique(np.concatenate([places[apart], diagonal]), return_inverse=True)
        self._diagonal_slots, self._slot_count = slots[-size:], len(filled)
        self._slots = self._diagonal_slots[low]
        self._slots[apart] = slots[:-size]
        column_starts = np.concatenate([[0], self._diagonal_slots + 1])
        self._upper = csc_matrix((np.ones(len(filled)), filled % size, column_starts), shape=(size, size))

    def factor(self, weights: Floats, extra: Floats | None = None, *, reused: bool = False) -> None:
        """Set the weights. `reused` says that many solves will follow."""
        entries = sum_at(self._slots, self._products * weights[self._weight_of], self._slot_count)
        if extra is not None:
            entries[self._diagonal_slots] += extra
        try:
            if self._is_dense:
                full = entries.reshape(self.size, self.size)
                self._factors, self._is_inverted = np.linalg.inv(full) if reused else full, reused
            else:
                self._factor_sparse(entries)
        except (np.linalg.LinAlgError, ValueError, RuntimeError) as error:
            raise SingularMatrixError from error

    def solve(self, right_side: Floats) -> Floats:
        """Return x for this b. Raises SingularMatrixError if a dense matrix is singular."""
        solution: Floats
        if not self._is_dense:
            solution = self._factors.solve(right_side)
        elif self._is_inverted:
            solution = self._factors @ right_side
        else:
            try:
                solution = np.linalg.solve(self._factors, right_side)
            except np.linalg.LinAlgError as error:
                raise SingularMatrixError from error
        return solution

    def copy(self) -> "NormalSystem":
        """Return a system on the same pattern that can be factored and solved apart from this one."""
        twin = NormalSystem.__new__(NormalSystem)
        twin.__dict__.update(self.__dict__)
        if not self._is_dense:
            twin._upper, twin._factors = self._upper.copy(), None
        return twin

    def solve_each(self, right_sides: Floats) -> Floats:
        """Return a solution for each row of `right_sides`."""
        if self._is_dense:
            return self.solve(right_sides.T).T
        return np.array([self.solve(row) for row in right_sides])

    def _factor_sparse(self, entries: Floats) -> None:
        import qdldl

        self._upper.data = entries
        if self._factors is None:
            self._factors = qdldl.Solver(self._upper, upper=True)
        else:
            self._factors.update(self._upper, upper=True)


def _pairs_within_rows(rows: Ints) -> tuple[Ints, Ints]:
    """Return each pair of entries that share a row once, each entry with itself included."""
    order = np.argsort(rows, kind="stable")
    positions = np.arange(len(rows))
    partners = np.cumsum(np.bincount(rows))[rows[order]] - positions
    first = np.repeat(positions, partners)
    offsets = np.arange(len(first)) - np.repeat(np.cumsum(partners) - partners, partners)
    return order[first], order[first + offsets]
