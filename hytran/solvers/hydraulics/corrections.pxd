from hytran.numerics.laplacian cimport LaplacianSolver
from hytran.solvers.hydraulics.system cimport HydraulicSystem
from hytran.solvers.hydraulics.zones cimport Zones

cdef Py_ssize_t OPEN
cdef double _PINNING_CONDUCTANCE


cdef class Corrections:
    cpdef void factor(self, Zones zones)
    cpdef void solve(
        self, double[::1] residual, double[::1] surplus, double[::1] flow_change, double[::1] potential_change
    )


cdef class PressureCorrections(Corrections):
    cdef HydraulicSystem _system
    cdef LaplacianSolver _matrix
    cdef Zones _zones
    cdef double[::1] _conductance

    cdef Py_ssize_t[::1] _unless_fixed(self, Py_ssize_t[::1] nodes)
    cpdef void factor(self, Zones zones)
    cpdef void solve(
        self, double[::1] residual, double[::1] surplus, double[::1] flow_change, double[::1] potential_change
    )
