cimport cython

from hytran.solvers.extended.storage cimport Storage
from hytran.solvers.extended.supply cimport Supply
from hytran.solvers.transient.extremes cimport Extremes


@cython.final
cdef class Totals:
    cdef readonly Extremes heads, heads_at_demand
    cdef readonly double[::1] unmet_m3, unmet_s
    cdef readonly double from_reservoirs_m3, to_reservoirs_m3, from_junctions_m3, to_junctions_m3
    cdef Supply _supply
    cdef Storage _storage
    cdef Py_ssize_t _count
    cdef unsigned char[::1] _is_source

    cpdef void add(self, double time_s, double step_s) noexcept
