cimport cython
from libc cimport math

from hytran.physics cimport friction
from hytran.physics.compressible cimport AdiabaticGas

cdef Py_ssize_t _MAX_ITERATIONS
cdef double _INFINITY, _CREEPING_MACH, _MIN_RESISTANCE, _TOLERANCE

cpdef double fanno_length(double mach, double gamma) noexcept
cpdef double mach_of_fanno_length(double length, double gamma) noexcept


@cython.final
cdef class FannoFlow:
    cdef readonly double flux, by_drop, by_resistance, inlet_mach, exit_mach, choking_drop
    cdef double _drop, _drop_by_s

    cpdef void solve(self, double resistance, double drop, double gamma, bint exit_recovery) noexcept
    cdef void _evaluate(self, double s, double resistance, double gamma, bint exit_recovery) noexcept


@cython.final
cdef class FannoPipe:
    cdef readonly double length, diameter, area
    cdef double _slenderness, _relative_roughness, _darcy_f, _minor_loss, _log_reynolds
    cdef Py_ssize_t _formula

    cpdef double reynolds(self, AdiabaticGas gas, double mass_flow, double mach) noexcept
    @cython.locals(factor=double, slope=double)
    cpdef (double, double) flow_at_drop(
        self, FannoFlow flow, double drop, double gamma, double flux_scale, double viscosity, bint exit_recovery
    ) noexcept
    @cython.locals(factor=double, slope=double, exit_factor=double, exit_slope=double)
    cpdef (double, double, double, double, double) inlet_for_flow(
        self, AdiabaticGas gas, double mass_flow, double outlet
    ) noexcept
    cdef (double, double) _friction(self, double reynolds) noexcept
