cimport cython
from libc cimport math

from hytran.numerics cimport scalar
from hytran.numerics.block_flow cimport BlockFlowSolver
from hytran.solvers.gas.links cimport Link
from hytran.solvers.gas.nodes cimport Gas, Node
from hytran.solvers.gas.vessels cimport Vessel

cdef double _SMOOTHING_DROP, _INFINITY, _TOLERANCE, _NEGLIGIBLE_FLOW, _FIRST_SMOOTHING_DROP
cdef double _COUPLING_STEP, _SETTLED_STEP, _MAX_STEP, _FLUSHING_WEIGHT
cdef Py_ssize_t _MAX_STALLS, _MAX_REOPENINGS


@cython.final
cdef class NewtonSolver:
    cdef Gas _gas
    cdef list _nodes, _links, _vessels, _unknowns, _order, _links_at
    cdef Py_ssize_t[::1] _place
    cdef BlockFlowSolver _linear
    cdef double[::1] _steps
    cdef double _span, _min_log_pressure, _max_log_pressure
    cdef readonly Py_ssize_t iterations, worst_node

    @cython.locals(vessel=Vessel)
    cpdef void set_span(self, double span)
    cpdef bint solve(self, Py_ssize_t max_iterations, double leakage, bint from_nothing)
    @cython.locals(node=Node, link=Link, links=list, vessel=Vessel, ready=Py_ssize_t)
    cdef void _sweep(self, double smoothing_drop, double leakage, bint has_forecast)
    @cython.locals(node=Node, vessel=Vessel)
    cdef double _error(self)
    @cython.locals(node=Node, link=Link, first=double, reopenings=Py_ssize_t)
    cdef bint _find_steps(self, bint couples_temperatures)
    @cython.locals(node=Node, link=Link, vessel=Vessel, place=Py_ssize_t)
    cdef void _assemble(self, bint couples_temperatures)
    @cython.locals(link=Link)
    cdef void _add_flow(
        self, Py_ssize_t edge, Node source, Node target, double by_pressure, double by_enthalpy, double flow
    )
    @cython.locals(link=Link)
    cdef void _add_stirring(self, Py_ssize_t edge)
    @cython.locals(total=double, largest=double)
    cdef double _largest_step(self)
    @cython.locals(node=Node, link=Link, vessel=Vessel)
    cdef void _advance(self, double share)
