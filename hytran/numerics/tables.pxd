cimport cython

cdef double _NAN


@cython.final
cdef class Tables:
    cdef Py_ssize_t[::1] _bounds
    cdef double[::1] _x, _y

    cpdef bint has(self, Py_ssize_t table) noexcept
    cpdef (double, double) at(self, Py_ssize_t table, double x) noexcept


cdef (double, double) _on_segment(double x0, double y0, double x1, double y1, double x) noexcept
