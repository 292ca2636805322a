cimport cython

from hytran.physics cimport reactions
from hytran.solvers.quality.segments cimport SegmentQueues

cdef double _HOUR_S, _UNLIMITED_TRANSFER_M_S


@cython.final
cdef class Reactor:
    cdef SegmentQueues _queues
    cdef bint _is_age, _may_be_negative
    cdef double[::1] _bulk, _wall, _diameter, _length, _reynolds_per_flow, _transfer, _wall_constant
    cdef Py_ssize_t[::1] _pipe_queues, _tank_queues
    cdef Py_ssize_t _wall_order
    cdef double _bulk_order, _tank_order, _limit, _diffusivity, _viscosity
    cdef double reacted_in_bulk, reacted_at_walls, reacted_in_tanks, largest_step_change

    cdef void set_flows(self, double[::1] flow_size) noexcept
    cdef void react(self, double step_s) noexcept
    @cython.locals(in_bulk=bint, at_wall=bint)
    cdef bint _is_first_order(self, Py_ssize_t pipe) noexcept
    cdef void _react_whole_pipe(self, Py_ssize_t pipe, double step_s) noexcept
    cdef void _react_pipe_segments(self, Py_ssize_t pipe, double step_s) noexcept
    cdef double _wall_rate(self, Py_ssize_t pipe, double concentration) noexcept
    cdef void _react_tank(self, Py_ssize_t queue, double step_s) noexcept
