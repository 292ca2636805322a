cimport cython

from hytran.solvers.quality.segments cimport SegmentQueues

cdef Py_ssize_t _TWO_COMPARTMENT, _FIFO, _LIFO


@cython.final
cdef class TankMixer:
    cdef SegmentQueues _queues
    cdef Py_ssize_t _first_queue
    cdef double _tolerance, overflowed_mass, mass_lost_in_merging
    cdef Py_ssize_t[::1] _model
    cdef double[::1] _max_volume, _inlet_volume

    cdef double mix(self, Py_ssize_t tank, double volume_in, double mass_in, double volume_out) noexcept
    cdef void _fill(self, Py_ssize_t tank, double volume, double concentration) noexcept
    cdef double _mix_into(self, Py_ssize_t queue, Py_ssize_t segment, double volume, double mass) noexcept
    cdef void _resize(
        self, Py_ssize_t queue, Py_ssize_t segment, double gain, double max_volume, double concentration
    ) noexcept
    cdef double _mix_in_two_zones(self, Py_ssize_t tank, double volume_in, double mass_in, double volume_out) noexcept
    cdef double _first_in_first_out(self, Py_ssize_t tank, double volume_in, double mass_in, double volume_out) noexcept
    cdef double _last_in_first_out(self, Py_ssize_t tank, double volume_in, double mass_in, double volume_out) noexcept
    cdef bint _joins(self, Py_ssize_t queue, Py_ssize_t segment, double volume, double concentration) noexcept
    cdef double _drain(self, Py_ssize_t queue, double volume) noexcept
