cimport cython

from hytran.numerics cimport scalar
from hytran.solvers.hydraulics.convergence cimport Convergence
from hytran.solvers.hydraulics.corrections cimport Corrections, PressureCorrections
from hytran.solvers.hydraulics.newton_step cimport NewtonStep
from hytran.solvers.hydraulics.status_rules cimport StatusRules
from hytran.solvers.hydraulics.system cimport HydraulicSystem
from hytran.solvers.hydraulics.zones cimport Zones

cdef Py_ssize_t CLOSED, OPEN, ACTIVE_FLOW, ACTIVE_PRESSURE, _PUMP, _PBV, _EAGER_ITERATIONS
cdef double _REOPENING_SHARE


@cython.final
cdef class HydraulicSolver:
    cdef readonly HydraulicSystem system
    cdef readonly Zones zones
    cdef readonly Convergence convergence
    cdef readonly str outcome
    cdef readonly list history, cycling_links
    cdef NewtonStep _step
    cdef StatusRules _rules
    cdef Py_ssize_t[::1] _zoned_status
    cdef bint _has_guess

    cpdef void start_without_guess(self) noexcept
    cpdef bint solve(self, Py_ssize_t max_iterations)
    cdef void _prepare(self)
    cpdef void reopen(self, Py_ssize_t branch) noexcept
    cpdef void release_stalled_pumps(self) noexcept
    cdef void _guess_reopened_flow(self, Py_ssize_t branch) noexcept
    cdef void _linearise_from_rest(self) noexcept
    cdef str _iterate(self, Py_ssize_t max_iterations)
    cdef bint _stall_pumps(self) noexcept
    cdef void _change_statuses(self, bint near_limit)
    cdef void _update_losses_of_bounded_branches(self)
    cdef void _update_zones(self) noexcept
    cdef void _impose_statuses(self)
