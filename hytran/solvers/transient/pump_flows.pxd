cimport cython

from hytran.solvers.hydraulics.system cimport HydraulicSystem

cdef double _MIN_SPEED


@cython.final
cdef class PumpFlows:
    cdef readonly double[::1] largest_scaled_flow
    cdef HydraulicSystem _system
    cdef Py_ssize_t[::1] _pumps
    cdef double[::1] _last_speed

    cpdef void update(self) noexcept
