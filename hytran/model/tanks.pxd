cimport cython

from hytran.numerics.tables cimport Tables


@cython.final
cdef class Tanks:
    cdef readonly Py_ssize_t count
    cdef readonly Py_ssize_t[::1] nodes
    cdef readonly double[::1] elevation_m, initial_level_m, min_level_m, max_level_m
    cdef readonly unsigned char[::1] overflows
    cdef double[::1] _area_m2
    cdef Tables _volume_curves, _level_curves

    cpdef double volume_m3(self, Py_ssize_t tank, double level_m) noexcept
    cpdef (double, double) level_and_rise(self, Py_ssize_t tank, double volume_m3) noexcept
    cpdef bint is_full(self, Py_ssize_t tank, double level_m, double margin_m) noexcept
    cpdef bint is_empty(self, Py_ssize_t tank, double level_m, double margin_m) noexcept
