cimport cython

from hytran.numerics cimport scalar
from hytran.solvers.extended.link_settings cimport LinkSettings
from hytran.solvers.extended.storage cimport Storage

cdef Py_ssize_t DAY_S, _TIME, _LEVEL, _PRESSURE, _IS_OPEN, _IS_CLOSED, _IS_ACTIVE, _PUMP, _CHATTERING_STEP_S
cdef double EPANET_HEAD_TOLERANCE_M, _ROUND_OFF


@cython.final
cdef class ControlRunner:
    cdef Storage _storage
    cdef LinkSettings _links
    cdef Py_ssize_t _start_clock_time_s
    cdef Py_ssize_t[::1] _enabled, _on_pressure, _link, _trigger, _node
    cdef unsigned char[::1] _closed, _above
    cdef double[::1] _setting, _threshold, _elevation_m

    cpdef void apply(self, Py_ssize_t time_s) noexcept
    cpdef void apply_to_pressures(self, double[::1] head_m) noexcept
    @cython.locals(wait_s=Py_ssize_t)
    cpdef Py_ssize_t time_to_next_s(self, Py_ssize_t time_s, Py_ssize_t horizon_s) noexcept
    @cython.locals(due_s=Py_ssize_t)
    cdef Py_ssize_t _wait_s(self, Py_ssize_t control, Py_ssize_t time_s) noexcept
    cdef bint _is_met(self, Py_ssize_t control) noexcept
    cdef bint _would_change(self, Py_ssize_t control) noexcept
    cdef void _act(self, Py_ssize_t control) noexcept
