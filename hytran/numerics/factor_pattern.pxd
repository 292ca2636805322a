cimport cython

from hytran.numerics.array_pool cimport ArrayPool
from hytran.numerics.adjacency cimport Adjacency
from hytran.numerics.minimum_degree cimport MinimumDegree


@cython.final
cdef class FactorPattern:
    cdef readonly Py_ssize_t size, entry_count
    cdef readonly Py_ssize_t[::1] position, column_start, row_start, rows, columns, row_entries

    cpdef Py_ssize_t entry_between(self, Py_ssize_t first_node, Py_ssize_t second_node) noexcept
    @cython.locals(level=Py_ssize_t[::1], level_start=Py_ssize_t[::1])
    cdef void _number_by_level(self, MinimumDegree elimination, ArrayPool arrays)
    cdef void _count_entries(self, MinimumDegree elimination) noexcept
    cdef void _place_entries(self, MinimumDegree elimination, Py_ssize_t[::1] free) noexcept
