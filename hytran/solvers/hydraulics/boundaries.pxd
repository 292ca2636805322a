cimport cython


@cython.final
cdef class Boundaries:
    cdef readonly Py_ssize_t[::1] nodes
    cdef readonly double[::1] head_m, resistance_s_m2

    cpdef (double, double) head_and_gradient(self, Py_ssize_t boundary, double flow) noexcept
