cimport cython

from hytran.numerics cimport scalar

cdef Py_ssize_t _INTERVALS, _MAX_BINARY_EXPONENT
cdef double _SMALLEST, _LARGEST


@cython.final
cdef class FixedPower:
    cdef readonly double exponent
    cdef double[::1] _inverse_centres, _centre_powers, _octave_powers
    cdef double _second, _third, _fourth

    @cython.locals(interval=Py_ssize_t)
    cpdef inline double of(self, double x) noexcept
    cpdef void of_each(self, double[::1] values, double[::1] powers) noexcept
