cimport cython

from hytran.solvers.extended.energy cimport EnergyMeter
from hytran.solvers.extended.history cimport History
from hytran.solvers.extended.operated_network cimport OperatedNetwork
from hytran.solvers.extended.totals cimport Totals


@cython.final
cdef class ExtendedSimulation:
    cdef readonly object plan, transport
    cdef readonly OperatedNetwork operated
    cdef readonly EnergyMeter meter
    cdef readonly Totals totals
    cdef readonly History history
    cdef readonly Py_ssize_t time_s, steps
    cdef readonly str failure
    cdef object _times, _link_flow, _link_status

    cdef void _solve(self)
    @cython.locals(duration_s=Py_ssize_t)
    cdef void _advance(self)
    cdef Py_ssize_t _scheduled_step_s(self) except -1
