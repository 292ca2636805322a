cimport cython

from hytran.numerics.array_pool cimport ArrayPool
from hytran.numerics cimport scalar
from hytran.numerics.factor_pattern cimport FactorPattern

cdef Py_ssize_t _MAX_PAIRS_PER_NODE


@cython.final
cdef class LaplacianSolver:
    cdef FactorPattern _pattern
    cdef double[::1] _conductance, _share, _inverse_pivot, _work
    cdef Py_ssize_t[::1] _slot_of_edge, _fill_entries
    cdef Py_ssize_t _early_count

    cpdef void assemble(self, double[::1] conductances) noexcept
    cpdef void add_ground(self, Py_ssize_t node, double conductance) noexcept
    cpdef void factor(self)
    @cython.locals(pair=Py_ssize_t)
    cdef void _factor_early_columns(self) noexcept
    cdef void _factor_late_columns(self)
    cpdef void solve(self, double[::1] values) noexcept
    cdef void _find_slots(self, Py_ssize_t[::1] starts, Py_ssize_t[::1] ends) noexcept
    @cython.locals(pair=Py_ssize_t)
    cdef void _list_fill_entries(self)
