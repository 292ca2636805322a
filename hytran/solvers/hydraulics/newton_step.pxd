cimport cython

from hytran.numerics.gmres cimport Gmres
from hytran.solvers.hydraulics.convergence cimport Convergence
from hytran.solvers.hydraulics.corrections cimport Corrections
from hytran.solvers.hydraulics.system cimport HydraulicSystem
from hytran.solvers.hydraulics.zones cimport Zones

cdef Py_ssize_t OPEN, _MAX_HALVINGS


@cython.final
cdef class NewtonStep:
    cdef readonly double largest_flow_change
    cdef HydraulicSystem _system
    cdef Zones _zones
    cdef Corrections _corrections
    cdef Gmres _gmres
    cdef double[::1] _flow_change, _potential_change, _earlier_flow, _earlier_gradient
    cdef double[::1] _no_residual, _valve_inflow, _flow_response, _potential_response

    @cython.locals(largest=double)
    cdef void take(self, Convergence convergence, bint with_line_search)
    @cython.locals(weight=double)
    cdef void _add_valve_flows(self, Convergence convergence)
    cdef void _find_balancing_flows(self, double[::1] flow_change, double[::1] surplus, double[::1] valve_change) noexcept
    cdef void _respond_to(self, double[::1] valve_change)
    cdef void _move_potentials(self) noexcept
    @cython.locals(steepness=double, share=double)
    cdef void _search_line(self, Convergence convergence)
    cdef void _evaluate(self, Convergence convergence)
    cdef double _overshoot(self, double[::1] residual) noexcept
