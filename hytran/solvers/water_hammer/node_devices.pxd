cimport cython

from hytran.model cimport outlet_formulas
from hytran.numerics cimport scalar
from hytran.solvers.transient.tanks cimport TankLevels

cdef double _INFINITY, _NAN, _LINEAR_BELOW_M, _MIN_CHAMBER_SLOPE_S_M2, _SPILLWAY_SLOPE_S_M2
cdef double _AIR_GAMMA, _CHOKED_PRESSURE_RATIO, _LINEAR_ABOVE_PRESSURE_RATIO
cdef Py_ssize_t _MAX_CHAMBER_ITERATIONS


cdef class NodeDevice:
    cdef readonly bint is_protection
    cdef public NodeDevice next_at_node
    cdef readonly double peak_inflow_m3_s, peak_outflow_m3_s, least_stored, most_stored

    cpdef double stored(self) noexcept
    cdef void update_extremes(self, double flow) noexcept
    cdef (double, double) outflow(self, double head_m) noexcept
    cdef double finish_step(self, double time_s, double head_m) noexcept


cdef class Outlet(NodeDevice):
    cdef public double coefficient, limit_m3_s
    cdef double _level_m, _exponent
    cdef bint _backflow

    cdef (double, double) outflow(self, double head_m) noexcept


cdef class ReliefValve(NodeDevice):
    cdef Outlet _orifice
    cdef double _set_head_m, _range_m

    @cython.locals(flow=double, slope=double)
    cdef (double, double) outflow(self, double head_m) noexcept


cdef class AirValve(NodeDevice):
    cdef readonly double air_m3
    cdef double _time_step_s, _vacuum_head_m, _barometric_m, _inlet_area_m2, _outlet_area_m2, _sound_m_s, _air_m4

    cpdef double stored(self) noexcept
    @cython.locals(air_m4=double, air_slope=double)
    cdef (double, double) outflow(self, double head_m) noexcept
    cdef double finish_step(self, double time_s, double head_m) noexcept
    @cython.locals(flux=double, slope=double)
    cdef (double, double) _air_after_step(self, double absolute_m) noexcept


cpdef (double, double) nozzle_flux(double pressure_ratio) noexcept


cdef class Chamber(NodeDevice):
    cdef public double min_gain_m3, brim_gain_m3
    cdef readonly double max_gain_m3, gain_m3, flow_m3_s, empty_time_s, spill_time_s
    cdef double _half_step_s, _inflow_resistance, _outflow_resistance

    cdef (double, double) head_and_rise(self, double gain_m3) noexcept
    @cython.locals(gain_m3=double, flow=double, slope=double, inside_m=double, rise=double, _=Py_ssize_t)
    cdef (double, double) outflow(self, double head_m) noexcept
    cdef double finish_step(self, double time_s, double head_m) noexcept
    cdef (double, double) _head_and_rise_to_brim(self, double gain_m3) noexcept
    cdef (double, double) _throttled(self, double driving_m, double rise) noexcept


cdef class SurgeTank(Chamber):
    cdef double _first_head_m, _area_m2

    cpdef double stored(self) noexcept
    cdef (double, double) head_and_rise(self, double gain_m3) noexcept


cdef class AirVessel(Chamber):
    cdef double _vacuum_head_m, _first_absolute_m, _exponent

    cpdef double stored(self) noexcept
    cdef (double, double) head_and_rise(self, double gain_m3) noexcept


cdef class StorageTank(Chamber):
    cdef TankLevels _tanks
    cdef Py_ssize_t _tank

    cdef (double, double) head_and_rise(self, double gain_m3) noexcept
    cdef double finish_step(self, double time_s, double head_m) noexcept
