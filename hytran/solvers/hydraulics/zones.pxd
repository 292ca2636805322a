cimport cython

from hytran.solvers.hydraulics.system cimport HydraulicSystem

cdef Py_ssize_t CLOSED, OPEN, ACTIVE_PRESSURE, _PRV, _PSV


@cython.final
cdef class Zones:
    cdef readonly Py_ssize_t[::1] zone, active_valves, pinned_nodes
    cdef readonly unsigned char[::1] is_isolated, pinned
    cdef readonly Py_ssize_t active_valve_count, pinned_count
    cdef readonly bint any_isolated
    cdef HydraulicSystem _system
    cdef Py_ssize_t _switching_count
    cdef Py_ssize_t[::1] _holder, _core, _switching
    cdef unsigned char[::1] _reached, _is_switching

    cpdef void update(self) noexcept
    cdef void _give_each_node_one_valve(self) noexcept
    @cython.locals(is_stale=bint)
    cdef void _update_cores(self) noexcept
    cdef void _mark_branches_that_may_switch(self) noexcept
    cdef void _join_open_branches(self) noexcept
    cdef void _find_isolated_zones(self) noexcept
    cdef Py_ssize_t _valve_without_supply(self) noexcept


cdef void _join(Py_ssize_t[::1] parent, Py_ssize_t first, Py_ssize_t second) noexcept
