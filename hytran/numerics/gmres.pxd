cimport cython

from hytran.numerics.array_pool cimport ArrayPool
from hytran.numerics cimport scalar

cdef Py_ssize_t _MAX_PRODUCTS
cdef double _TOLERANCE


@cython.final
cdef class Gmres:
    cdef readonly double[::1] direction, product, solution
    cdef readonly Py_ssize_t product_count
    cdef readonly bint is_done
    cdef readonly double first_weight
    cdef double[::1] _residual, _directions, _images
    cdef Py_ssize_t _size
    cdef double _allowed_residual

    cpdef void start(self, Py_ssize_t size, double negligible) noexcept
    cpdef void advance(self) noexcept
    cdef double _norm(self, double[::1] vector) noexcept
