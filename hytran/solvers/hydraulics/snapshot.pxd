cimport cython

from hytran.solvers.hydraulics.convergence cimport Convergence
from hytran.solvers.hydraulics.iteration cimport HydraulicSolver
from hytran.solvers.hydraulics.system cimport HydraulicSystem
from hytran.solvers.hydraulics.zones cimport Zones

cdef Py_ssize_t CLOSED
cdef double _NAN


@cython.final
cdef class SnapshotReader:
    cdef readonly double[::1] level, outflow
    cdef HydraulicSystem _system
    cdef Zones _zones
    cdef Convergence _convergence
    cdef unsigned char[::1] _is_supplied
    cdef Py_ssize_t[::1] _stack

    cpdef void update_outflows(self) noexcept
    @cython.locals(has_level=bint)
    cpdef void update_levels(self) noexcept
    cdef bint _do_all_open_outlets_flow(self) noexcept
    @cython.locals(waiting=Py_ssize_t, largest_flow=double)
    cdef void _find_supplied_nodes(self) noexcept
