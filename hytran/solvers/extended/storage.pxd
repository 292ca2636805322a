cimport cython

from hytran.model.tanks cimport Tanks
from hytran.solvers.hydraulics.system cimport HydraulicSystem

cdef double LEVEL_ROUND_OFF_M, NEGLIGIBLE_FLOW_M3_S


@cython.final
cdef class Storage:
    cdef readonly Tanks tanks
    cdef readonly Py_ssize_t count
    cdef readonly Py_ssize_t[::1] tank_at
    cdef readonly double[::1] level_m, inflow, volume_m3, min_volume_m3, max_volume_m3, spilled_m3
    cdef readonly double rounded_m3
    cdef HydraulicSystem _system
    cdef Py_ssize_t[::1] _limit

    @cython.locals(limit=Py_ssize_t)
    cpdef list impose(self)
    cpdef bint take_inflows(self, double[::1] outflow) noexcept
    cpdef Py_ssize_t time_to_reach_s(self, Py_ssize_t tank, double volume_m3, Py_ssize_t horizon_s) noexcept
    cpdef Py_ssize_t time_to_limit_s(self, Py_ssize_t horizon_s) noexcept
    cpdef void advance(self, Py_ssize_t step_s) noexcept
    cdef void _put_at_limit(self, Py_ssize_t tank, double volume_m3, double level_m) noexcept
