cimport cython

from hytran.solvers.extended.energy cimport EnergyMeter
from hytran.solvers.extended.supply cimport Supply
from hytran.solvers.hydraulics.system cimport HydraulicSystem


@cython.final
cdef class History:
    cdef readonly double[::1] head_m, outflow, unmet_demand, flow, status, power_kw, node_quality, link_quality
    cdef readonly Py_ssize_t count, next_due_s
    cdef readonly bint any_late
    cdef HydraulicSystem _system
    cdef Supply _supply
    cdef EnergyMeter _meter
    cdef object _transport
    cdef Py_ssize_t[::1] _due_s

    cpdef void keep(self, Py_ssize_t time_s)


cdef void _copy_row(double[::1] values, Py_ssize_t size, double[::1] rows, Py_ssize_t row) noexcept
