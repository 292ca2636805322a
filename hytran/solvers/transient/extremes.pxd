cimport cython

from hytran.numerics cimport scalar

cdef double _NAN, _SIGNIFICANT_CHANGE_M


@cython.final
cdef class Extremes:
    cdef double[::1] _highest, _lowest, _timed_highest, _timed_lowest
    cdef readonly double[::1] time_of_highest_s, time_of_lowest_s

    cpdef void update(self, Py_ssize_t place, double time_s, double head_m) noexcept
    cpdef void update_all(self, double time_s, double[::1] heads_m) noexcept


@cython.locals(view="double[::1]")
cdef _finite_or_nan(double[::1] values)
