cimport cython
from libc cimport math

from hytran.physics cimport orifice
from hytran.physics.fanno cimport FannoFlow, FannoPipe
from hytran.solvers.gas.nodes cimport Node

cdef double _INFINITY, _MIN_SLOPE


cdef class Link:
    cdef readonly Node start, end, upstream, downstream
    cdef readonly double area, drop
    cdef readonly bint check_valve, is_forward, is_shut
    cdef public double opening, trial_opening, lift, set_pressure, full_open_pressure
    cdef public double flow, inlet_mach, exit_mach, choking_drop, slope, gain, opening_slope
    cdef double by_upstream, by_enthalpy, _forecast, _last_log_pressure

    cpdef void apply_law(self, double drop, double flux_scale)
    cpdef double signed_flow(self) noexcept
    cdef void orient(self) noexcept
    @cython.locals(secant=double)
    cdef void evaluate(self, double smoothing_drop, double leakage, bint has_forecast)
    cdef double opening_share(self) noexcept
    cdef void reopen(self, double smoothing_drop) noexcept
    cdef void make_forecast(self) noexcept
    cdef void _apply_lift(self, bint has_forecast) noexcept
    cdef double _smooth(self, double smoothing_drop) noexcept
    cdef double _secant_share(self) noexcept


cdef class Pipe(Link):
    cdef FannoPipe _forward_pipe
    cdef public FannoPipe reverse_pipe
    cdef FannoFlow _fanno
    cdef bint _exit_recovery

    @cython.locals(flow=double, gain=double)
    cpdef void apply_law(self, double drop, double flux_scale)


cdef class Orifice(Link):
    cdef public double discharge_coefficient

    @cython.locals(flux=double, by_drop=double, mach=double)
    cpdef void apply_law(self, double drop, double flux_scale)
