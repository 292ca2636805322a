cimport cython

from hytran.solvers.transient.extremes cimport Extremes
from hytran.solvers.water_hammer cimport cavity
from hytran.solvers.water_hammer.cavity_record cimport CavityRecord
from hytran.solvers.water_hammer.node_devices cimport NodeDevice

cdef double _ATMOSPHERE_M, _CAVITY_MARGIN_M, _INFINITY, _HEAD_TOLERANCE_M
cdef Py_ssize_t _MAX_ITERATIONS


@cython.final
cdef class Nodes:
    cdef readonly double[::1] head_m, admittance_m2_s, inflow_m3_s, demand_m3_s
    cdef readonly double[::1] outlet_flow_m3_s, protection_flow_m3_s, cavity_m3
    cdef readonly CavityRecord cavities
    cdef readonly Extremes head_extremes
    cdef Py_ssize_t[::1] _free, _explicit
    cdef list _first_device
    cdef unsigned char[::1] _has_device
    cdef double _cavity_step_s
    cdef double[::1] _vapour_head_m, _gas_content, _gas_m3, _other_gas_m3

    cpdef void attach(self, Py_ssize_t node, NodeDevice device)
    cdef void start_step(self) noexcept
    cdef void solve_explicit(self) noexcept
    @cython.locals(slope=double)
    cdef double balance(self, Py_ssize_t node, double extra_inflow, double extra_admittance) noexcept
    cdef void finish_step(self, double time_s) noexcept
    cdef inline double _head_with_gas(self, Py_ssize_t node, double without_gas_m, double admittance) noexcept
    @cython.locals(
        head_m=double, low_m=double, high_m=double, next_m=double, outflow=double, slope=double,
        last_change_m=double, is_bracketed=bint, _=Py_ssize_t,
    )
    cdef double _balance_with_devices(self, Py_ssize_t node, double inflow, double admittance) noexcept
    @cython.locals(device=NodeDevice, flow=double, slope=double, total_flow=double, total_slope=double)
    cdef (double, double) _device_outflow(self, Py_ssize_t node, double head_m) noexcept
    @cython.locals(device=NodeDevice)
    cdef void _finish_devices(self, Py_ssize_t node, double time_s) noexcept
