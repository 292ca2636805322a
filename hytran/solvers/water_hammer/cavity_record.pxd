cimport cython


@cython.final
cdef class CavityRecord:
    cdef readonly double[::1] first_time_s, largest_m3

    cdef void update(self, Py_ssize_t place, double time_s, double volume_m3) noexcept
