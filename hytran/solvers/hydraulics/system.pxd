cimport cython

from hytran.numerics.array_pool cimport ArrayPool
from hytran.model.tanks cimport Tanks
from hytran.numerics cimport scalar
from hytran.numerics.adjacency cimport Adjacency
from hytran.solvers.hydraulics.boundaries cimport Boundaries
from hytran.solvers.hydraulics.branch_losses cimport BranchLosses
from hytran.solvers.hydraulics.potentials cimport PotentialScale

cdef Py_ssize_t CLOSED, OPEN, ACTIVE_FLOW, ACTIVE_PRESSURE, _PUMP, _PRV, _PSV, _FCV, _PCV
cdef double STALLED_HEAD_M, _INFINITY, _NAN, _MIN_DEMAND_M3_S


@cython.final
cdef class HydraulicSystem:
    cdef readonly object network, outlets
    cdef readonly bint is_gas
    cdef public bint closes_stalled_pumps
    cdef readonly ArrayPool arrays
    cdef readonly PotentialScale scale
    cdef readonly Tanks tanks
    cdef readonly BranchLosses losses
    cdef readonly Adjacency adjacency
    cdef readonly Py_ssize_t node_count, link_count, first_boundary, branch_count, all_node_count
    cdef readonly Py_ssize_t[::1] starts, ends, status, held_node, devices
    cdef readonly double[::1] flow, loss, gradient, flow_limit, held_potential
    cdef readonly double[::1] potential, fixed_potential, demand
    cdef readonly unsigned char[::1] is_fixed, is_source, closed, stalled, no_forward, no_reverse
    cdef unsigned char[::1] _is_full, _is_empty, _is_one_way, _is_free_when_stopped
    cdef Py_ssize_t[::1] _demand_outlet
    cdef double[::1] _elevation_m

    cdef void _set_up_nodes(self, const double[:] given_levels, const double[:] demands)
    @cython.locals(count=Py_ssize_t, closed=cython.uchar[::1])
    cdef void _set_up_links(self, network)
    cdef void _set_up_outlets(self, const double[:] limits, const unsigned char[:] backflow)
    cpdef void set_fixed_level(self, Py_ssize_t node, double level) noexcept
    cpdef void set_demand(self, Py_ssize_t node, double demand) noexcept
    cpdef double required_demand(self, Py_ssize_t node) noexcept
    cpdef Py_ssize_t demand_branch(self, Py_ssize_t node) noexcept
    cpdef void set_link(self, Py_ssize_t link, bint closed, double setting)
    cpdef void set_tank_limits(self, Py_ssize_t node, bint full, bint empty) noexcept
    @cython.locals(one_way=bint)
    cdef void _update_directions(self, Py_ssize_t link) noexcept
    cpdef bint is_blocked(self, Py_ssize_t branch) noexcept
    cpdef bint is_bounded(self, Py_ssize_t branch) noexcept
    cpdef bint is_prv(self, Py_ssize_t branch) noexcept
    cpdef double setting_violation(self, Py_ssize_t branch, double upstream, double downstream) noexcept
    cpdef Py_ssize_t initial_status(self, Py_ssize_t branch) noexcept
    cpdef double initial_flow_guess(self, Py_ssize_t branch) noexcept
    cpdef double stalling_flow(self, Py_ssize_t link) noexcept
    cpdef void update_losses(self)
