cimport cython

from hytran.numerics cimport scalar
from hytran.numerics.tables cimport Tables
from hytran.solvers.hydraulics.system cimport HydraulicSystem

cdef Py_ssize_t CLOSED
cdef double _HOUR_S, _MIN_EFFICIENCY


@cython.final
cdef class EnergyMeter:
    cdef readonly Py_ssize_t[::1] pumps, starts
    cdef readonly double[::1] power_kw, running_h, efficiency_h, energy_kwh, volume_m3, cost, peak_kw
    cdef readonly double[::1] largest_flow_at_full_speed
    cdef readonly double total_peak_kw
    cdef HydraulicSystem _system
    cdef Tables _curves
    cdef double _weight_kn_m3, _usual_efficiency
    cdef double[::1] _price_per_kwh, _efficiency
    cdef Py_ssize_t[::1] _price_pattern
    cdef unsigned char[::1] _is_running
    cdef bint _has_measured

    @cython.locals(is_running=bint, flow=double, speed=double)
    cpdef list measure(self)
    cpdef void add(self, double step_s, double[::1] multipliers) noexcept
    cdef double _efficiency_at(self, Py_ssize_t pump, double flow, double speed) noexcept
