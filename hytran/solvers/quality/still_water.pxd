cimport cython

cdef double _ROUND_OFF_M3_S, _TRICKLE_M3_S
cdef Py_ssize_t _CLOSED


@cython.final
cdef class StillWater:
    cdef Py_ssize_t[::1] _starts, _ends
    cdef double[::1] _volume_m3
    cdef unsigned char[::1] _has_closed_link

    cdef void set_status(self, Py_ssize_t[::1] status) noexcept
    cdef double flow_size(self, Py_ssize_t link, double flow, Py_ssize_t status) noexcept
