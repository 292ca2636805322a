cimport cython

from hytran.numerics cimport scalar


@cython.final
cdef class PotentialScale:
    cdef readonly double datum, spread, tolerance, typical_fall
    cdef readonly bint is_squared

    cpdef double potential_of(self, double level) noexcept
    cpdef double level_of(self, double potential) noexcept
