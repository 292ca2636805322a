cimport cython

from hytran.numerics cimport scalar
from hytran.solvers.hydraulics.system cimport HydraulicSystem
from hytran.solvers.hydraulics.zones cimport Zones

cdef Py_ssize_t OPEN
cdef double _CONTINUITY_TOLERANCE, _HEAD_TOLERANCE_M, _FLOW_TOLERANCE, _ROUND_OFF_CONTINUITY
cdef double _NEGLIGIBLE_SURPLUS, _FLOW_ERROR_TOLERANCE


@cython.final
cdef class Convergence:
    cdef readonly double[::1] residual, surplus
    cdef readonly double continuity, pressure_drop, largest_flow, largest_potential, largest_residual
    cdef readonly bint is_finite
    cdef public double tolerance, min_flow_scale
    cdef public bint needs_exact_continuity, estimates_flow_error
    cdef HydraulicSystem _system
    cdef Zones _zones
    cdef double _earlier_continuity

    @cython.locals(span=double, total_flow=double, largest_flow=double, total_residual=double, largest_residual=double, relative_residuals=double)
    cpdef void update(self) noexcept
    cdef double negligible_surplus(self) noexcept
    @cython.locals(largest=double)
    cdef double _largest_flow_error(self) noexcept
    cdef bint is_balanced(self) noexcept
    cdef bint has_converged(self, Py_ssize_t iteration, double largest_flow_change) noexcept
    @cython.locals(largest=double)
    cdef double _largest_surplus(self) noexcept
