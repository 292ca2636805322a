cimport cython

from hytran.solvers.hydraulics.system cimport HydraulicSystem

cdef Py_ssize_t CLOSED, OPEN, ACTIVE_PRESSURE


@cython.final
cdef class Zones:
    cdef readonly Py_ssize_t[::1] zone, active_valves, pinned_nodes
    cdef readonly unsigned char[::1] is_isolated, pinned
    cdef readonly Py_ssize_t active_valve_count, pinned_count
    cdef readonly bint any_isolated
    cdef HydraulicSystem _system
    cdef Py_ssize_t[::1] _holder, _stack
    cdef unsigned char[::1] _reached

    cpdef void update(self) noexcept
    cdef void _give_each_node_one_valve(self) noexcept
    cdef void _join_open_branches(self) noexcept
    cdef inline Py_ssize_t _root(self, Py_ssize_t node) noexcept
    cdef void _find_isolated_zones(self) noexcept
    cdef bint _has_valve_fed_by_a_held_zone(self) noexcept
    @cython.locals(waiting=Py_ssize_t)
    cdef Py_ssize_t _valve_without_supply(self) noexcept
