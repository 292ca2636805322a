cimport cython

from hytran.solvers.hydraulics.convergence cimport Convergence
from hytran.solvers.hydraulics.system cimport HydraulicSystem
from hytran.solvers.hydraulics.zones cimport Zones

cdef Py_ssize_t CLOSED, OPEN, ACTIVE_FLOW, ACTIVE_PRESSURE
cdef double _BEYOND_ANY_HEAD, _BALANCED_ZONE_SHARE


@cython.final
cdef class StatusRules:
    cdef readonly Py_ssize_t count
    cdef readonly Py_ssize_t[::1] branches, proposed
    cdef readonly bint is_cycling
    cdef HydraulicSystem _system
    cdef Zones _zones
    cdef object _anti_cycling
    cdef unsigned char[::1] _is_beyond_bound
    cdef double[::1] _zone_surplus
    cdef double _negligible_flow

    cdef void restart(self) noexcept
    cdef void add_branch(self, Py_ssize_t branch) noexcept
    cdef bint propose(self, Convergence convergence)
    cdef void note_visit(self)
    cdef object _guard(self)
    cdef Py_ssize_t _status_by_flow(self, Py_ssize_t branch) noexcept
    cdef bint _propose_by_heads(self, double balanced_zone_share) noexcept
    cdef Py_ssize_t _status_by_heads(self, Py_ssize_t branch, double upstream, double downstream) noexcept
    cdef void _sum_zone_surpluses(self, double[::1] surplus) noexcept
    cdef double _trial_potential(self, Py_ssize_t node, double balanced_zone_share) noexcept
