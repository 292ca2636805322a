cimport cython

from hytran.numerics cimport scalar
from hytran.numerics.factor_pattern cimport FactorPattern


@cython.final
cdef class BlockFlowSolver:
    cdef FactorPattern _pattern
    cdef Py_ssize_t _upper, _ground, _inverse_pivot, _scratch
    cdef double[::1] _blocks, _values
    cdef Py_ssize_t[::1] _entry_in_row, _edge_blocks

    cpdef void clear(self) noexcept
    cpdef void add_edge(self, Py_ssize_t edge, bint from_start, double a, double b, double c, double d) noexcept
    cpdef void add_ground(self, Py_ssize_t node, double a, double b, double c, double d) noexcept
    @cython.locals(entry=Py_ssize_t, place=Py_ssize_t, below=Py_ssize_t, column=Py_ssize_t)
    cpdef void factor(self)
    @cython.locals(entry=Py_ssize_t, column=Py_ssize_t, node=Py_ssize_t)
    cpdef void solve(self, double[::1] values, double limit) noexcept
    cdef Py_ssize_t _block_between(self, Py_ssize_t source, Py_ssize_t target) noexcept
    cdef void _invert_pivot(self, Py_ssize_t column, Py_ssize_t start, Py_ssize_t end) noexcept
    cdef inline void _add(self, Py_ssize_t block, double a, double b, double c, double d) noexcept
    cdef inline void _add_product(self, Py_ssize_t target, Py_ssize_t left, Py_ssize_t right) noexcept
    cdef void _multiply(self, Py_ssize_t block, Py_ssize_t right) noexcept
    cdef void _add_image(self, Py_ssize_t row, Py_ssize_t block, double first, double second) noexcept
    cdef void _apply(self, Py_ssize_t row, Py_ssize_t block) noexcept
