cimport cython

from hytran.model.head_loss cimport HeadLossModel
from hytran.solvers.transient.extremes cimport Extremes
from hytran.solvers.water_hammer cimport cavity
from hytran.solvers.water_hammer.cavity_record cimport CavityRecord
from hytran.solvers.water_hammer.unsteady_friction cimport UnsteadyFriction

cdef double _TANGENT_FLOW_SHARE, _CAVITY_MARGIN_M, _INFINITY


@cython.final
cdef class ElasticPipes:
    cdef readonly double[::1] start_flow_m3_s, end_flow_m3_s, highest_head_m, lowest_head_m
    cdef readonly Extremes pressure_extremes
    cdef readonly CavityRecord cavities
    cdef double _time_step_s, _vapour_head_m, _gas_acts_below_m
    cdef HeadLossModel _losses
    cdef UnsteadyFriction _unsteady
    cdef Py_ssize_t[::1] _links, _starts, _ends, _first_point
    cdef double[::1] _impedance, _reach_share, _tangent_flow_range, _gas_content, _node_elevation_m
    cdef double[::1] _forward_m, _backward_m, _resistance, _gas_m3, _other_gas_m3, _last_gas_change_s, _head_m, _flow
    cdef double[::1] _tangent_flow, _tangent_resistance, _tangent_slope
    cdef double[::1] _at_start_m, _at_start_resistance, _at_end_m, _at_end_resistance

    cdef void _start_steady(self) noexcept
    @cython.locals(elevation_m=double)
    cdef void _fill_with_gas(self) noexcept
    cdef void advance_interiors(self, double time_s, double[::1] admittance_m2_s, double[::1] inflow_m3_s) noexcept
    @cython.locals(highest_m=double, lowest_m=double, may_have_cavity=bint, before=Py_ssize_t, after=Py_ssize_t)
    cdef void _advance_interior(self, Py_ssize_t pipe, double time_s) noexcept
    @cython.locals(elevation_m=double, highest_m=double, lowest_m=double, pressure_m=double)
    cdef inline (double, double) _interior_pressure_range_m(self, Py_ssize_t pipe) noexcept
    @cython.locals(elevation_m=double, pressure_m=double, point=Py_ssize_t)
    cdef void _apply_gas(self, Py_ssize_t pipe, double time_s) noexcept
    cdef double _expand_gas(
        self, Py_ssize_t pipe, Py_ssize_t point, double time_s, double pressure_m, double upstream, double downstream
    ) noexcept
    cdef void set_ends(self, double time_s, double[::1] node_head_m) noexcept
    cdef inline void _set_point(self, Py_ssize_t pipe, Py_ssize_t point, double head_m, double flow) noexcept
    cdef inline void _send(self, Py_ssize_t point, double impedance, double head_m, double inflow, double outflow) noexcept
    cdef inline void _keep_extremes(self, Py_ssize_t point, double head_m) noexcept
    cdef inline void _update_resistance(self, Py_ssize_t point, double flow) noexcept
    @cython.locals(moved=double)
    cdef inline void _update_tangent(self, Py_ssize_t pipe, Py_ssize_t point, double flow) noexcept
    @cython.locals(losses=HeadLossModel, per_flow=double, gradient=double)
    cdef void _take_tangent(self, Py_ssize_t pipe, Py_ssize_t point, double flow) noexcept
    cdef inline void _record_end_pressures(self, Py_ssize_t pipe, double time_s, double start_m, double end_m) noexcept
    cdef inline Py_ssize_t _last_point(self, Py_ssize_t pipe) noexcept
    cdef inline double _rise_per_reach_m(self, Py_ssize_t pipe) noexcept
