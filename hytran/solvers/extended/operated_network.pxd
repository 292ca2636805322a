cimport cython

from hytran.solvers.extended.controls cimport ControlRunner
from hytran.solvers.extended.link_settings cimport LinkSettings
from hytran.solvers.extended.premises cimport PremiseTester
from hytran.solvers.extended.rules cimport RuleRunner
from hytran.solvers.extended.storage cimport Storage
from hytran.solvers.extended.supply cimport Supply
from hytran.solvers.hydraulics.final_check cimport FinalCheck
from hytran.solvers.hydraulics.iteration cimport HydraulicSolver
from hytran.solvers.hydraulics.system cimport HydraulicSystem

cdef Py_ssize_t BY_PATTERN, _MAX_CONTROL_ROUNDS, _MAX_RATIONING_ROUNDS


@cython.final
cdef class OperatedNetwork:
    cdef readonly object network, log
    cdef readonly HydraulicSystem system
    cdef readonly Supply supply
    cdef readonly Storage storage
    cdef readonly LinkSettings links
    cdef readonly double[::1] multipliers
    cdef HydraulicSolver _solver
    cdef FinalCheck _check
    cdef ControlRunner _controls
    cdef PremiseTester _premises
    cdef RuleRunner _rules
    cdef object _operation, _times, _starts, _too_narrow
    cdef list _patterned_heads, _closed_too_narrow
    cdef Py_ssize_t _period
    cdef bint _is_first_solve, _tests_system_demand
    cdef double[::1] _demand
    cdef Py_ssize_t[::1] _patterned_pumps, _speed_patterns

    cpdef void solve(self, Py_ssize_t time_s)
    cpdef void check(self)
    cpdef Py_ssize_t advance(self, Py_ssize_t time_s, Py_ssize_t longest_step_s) except -1
    cdef list _commit(self, Py_ssize_t time_s)
    cdef void _apply_patterns(self, Py_ssize_t time_s)
    cdef void _begin_period(self, Py_ssize_t period)
    cdef void _balance(self)
    cdef void _iterate(self)
    @cython.locals(link=Py_ssize_t)
    cdef bint _close_too_narrow_links(self)
    @cython.locals(link=Py_ssize_t)
    cdef void _reopen_too_narrow_links(self)
