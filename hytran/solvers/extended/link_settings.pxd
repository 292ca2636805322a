cimport cython

from hytran.numerics cimport scalar
from hytran.solvers.hydraulics.iteration cimport HydraulicSolver
from hytran.solvers.hydraulics.system cimport HydraulicSystem

cdef Py_ssize_t CLOSED, OPEN, _PUMP, _TCV, _PBV, _PCV, _IS_OPEN, _IS_CLOSED, _IS_ACTIVE
cdef Py_ssize_t _CHATTER_REVERSALS, _CHATTER_INTERVAL_S


@cython.final
cdef class LinkSettings:
    cdef readonly Py_ssize_t[::1] device, cause, chatter_start_s
    cdef readonly unsigned char[::1] closed
    cdef readonly double[::1] setting
    cdef HydraulicSolver _solver
    cdef HydraulicSystem _system
    cdef Py_ssize_t _pending_count
    cdef Py_ssize_t[::1] _pending, _changed_s, _reversals
    cdef unsigned char[::1] _is_pending, _committed_closed, _earlier_closed
    cdef double[::1] _committed_setting, _earlier_setting, _last_flow

    cpdef Py_ssize_t status(self, Py_ssize_t link) noexcept
    cpdef bint has_setting(self, Py_ssize_t link, double setting) noexcept
    cpdef void set(self, Py_ssize_t link, bint closed, double setting, Py_ssize_t cause) noexcept
    cpdef bint has_changes(self) noexcept
    cpdef list commit(self, Py_ssize_t time_s)
    cdef bint _is_as_committed(self, Py_ssize_t link) noexcept
    cdef void _restart_flow(self, Py_ssize_t link) noexcept
    cdef void _watch_for_chatter(self, Py_ssize_t link, Py_ssize_t time_s) noexcept


cdef bint _is_same(double first, double second) noexcept
