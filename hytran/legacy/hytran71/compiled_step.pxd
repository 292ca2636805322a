cimport cython

from hytran.numerics.laplacian cimport LaplacianSolver
from hytran.physics cimport friction

cdef double _LEAST_FLOW_LB_S


@cython.final
cdef class CompiledStep:
    cdef Py_ssize_t _formula
    cdef Py_ssize_t[::1] _starts, _ends
    cdef double[::1] _rate, _fall_ft, _demand_lb_s, _resistance, _reynolds_per_flow, _relative_roughness
    cdef double[::1] _flow, _friction_ft, _head_ft
    cdef dict _pump_tables
    cdef object _flow_array, _friction_array, _head_array
    cdef LaplacianSolver _matrix

    cpdef advance(self, flow_lb_s, double step_s)
    @cython.locals(branch=Py_ssize_t, size=double, factor=double, _=double)
    cdef void _accelerate_without_pressures(self, double step_s)
    cdef void _restore_continuity(self, double step_s) noexcept
    cdef double _head_at(self, Py_ssize_t node) noexcept
