cimport cython

from hytran.numerics cimport scalar
from hytran.solvers.hydraulics.system cimport HydraulicSystem

cdef Py_ssize_t OPEN
cdef double _OUTLET_HEAD_TOLERANCE_M, _INFINITY


@cython.final
cdef class FinalCheck:
    cdef readonly unsigned char[::1] excused
    cdef HydraulicSystem _system
    cdef double[::1] _potential, _surplus, _min_outflow, _max_outflow, _loss, _gradient
    cdef double _tolerance, _flow_tolerance, _worst_surplus, _worst_loss_error
    cdef Py_ssize_t _worst_node, _worst_link, _link_in_wrong_status

    cpdef str fault(self, double[::1] level, double[::1] outflow, double[::1] flow, Py_ssize_t[::1] status)
    @cython.locals(largest_flow=double, size=double)
    cdef bint _check_continuity(self, double[::1] outflow, double[::1] flow) noexcept
    @cython.locals(all_hold=bint, span=double, worst_error=double, excess=double, margin=double)
    cdef bint _check_links(self, double[::1] level, double[::1] flow, Py_ssize_t[::1] status) noexcept
    cdef bint _obeys_its_rules(self, Py_ssize_t link, double flow, double excess, double violation, double margin) noexcept
    cdef Py_ssize_t _node_with_wrong_outflow(self, double[::1] level, double[::1] outflow) noexcept
    cdef double _outlet_flow(self, Py_ssize_t branch, double head_m) noexcept
