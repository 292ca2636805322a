cimport cython

from hytran.numerics cimport scalar
from hytran.solvers.quality.flow_order cimport FlowOrder
from hytran.solvers.quality.reactor cimport Reactor
from hytran.solvers.quality.segments cimport SegmentQueues
from hytran.solvers.quality.sources cimport Sources
from hytran.solvers.quality.still_water cimport StillWater
from hytran.solvers.quality.tanks cimport TankMixer

cdef double _STAGNANT_FLOW_M3_S, _TRACED_PERCENT
cdef Py_ssize_t _JUNCTION, _RESERVOIR


@cython.final
cdef class QualityTransport:
    cdef object _plan
    cdef SegmentQueues _queues
    cdef FlowOrder _order
    cdef TankMixer _tanks
    cdef Reactor _reactor
    cdef Sources _sources
    cdef StillWater _still_water
    cdef Py_ssize_t[::1] _starts, _ends, _tank_at
    cdef double[::1] _quality, _flow_size, _outflow
    cdef long long _step_s
    cdef Py_ssize_t _trace_node
    cdef bint _reacts
    cdef double _tolerance, _initial_mass, _mass_in, _mass_out

    cpdef void advance(
        self, long long start_s, long long step_s, double[::1] flow, Py_ssize_t[::1] status, double[::1] outflow
    )
    @cython.locals(means=double[::1])
    cpdef link_quality(self)
    cdef void _fill_pipes(self, double[::1] volume_m3)
    cdef double _stored_mass(self) noexcept
    @cython.locals(direction=Py_ssize_t, has_changed=bint)
    cdef void _set_flows(self, double[::1] flow, Py_ssize_t[::1] status, double[::1] outflow) noexcept
    cdef void _visit(self, Py_ssize_t place, double step_s) noexcept
    cdef double _flow_out(self, Py_ssize_t place) noexcept
    cdef double _source_concentration(self, Py_ssize_t node, double flow_out) noexcept
    cdef double _add_source(self, Py_ssize_t place, double step_s) noexcept
    cdef double _leave_reservoir(self, Py_ssize_t place, double step_s) noexcept
    @cython.locals(count=Py_ssize_t)
    cdef double _quality_beside(self, Py_ssize_t place) noexcept
