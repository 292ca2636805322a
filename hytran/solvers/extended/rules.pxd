cimport cython

from hytran.numerics cimport scalar
from hytran.solvers.extended.link_settings cimport LinkSettings
from hytran.solvers.extended.premises cimport PremiseTester
from hytran.solvers.extended.storage cimport Storage

cdef Py_ssize_t _PUMP, _GIVES_SETTING, _IS_OPEN, _IS_CLOSED
cdef double _NAN


@cython.final
cdef class RuleRunner:
    cdef PremiseTester _premises
    cdef Storage _storage
    cdef LinkSettings _links
    cdef Py_ssize_t _rule_step_s, _first_cause
    cdef Py_ssize_t[::1] _enabled, _premise_bounds, _action_bounds, _link, _status, _rule_of, _targets, _winner
    cdef double[::1] _priority, _setting, _tolerance

    @cython.locals(time_s=Py_ssize_t, last_test_s=Py_ssize_t)
    cpdef Py_ssize_t advance(self, Py_ssize_t start_s, Py_ssize_t step_s) except -1
    cdef void _choose_actions(self, Py_ssize_t last_test_s, Py_ssize_t time_s) noexcept
    cdef bint _take_actions(self) noexcept
    cdef bint _take(self, Py_ssize_t action) noexcept
