cimport cython

cdef Py_ssize_t _END, _MAX_FINE_SEGMENTS
cdef double _MIN_SCALE, _MAX_SCALE


@cython.final
cdef class SegmentQueues:
    cdef Py_ssize_t[::1] front, back, behind, _count
    cdef double[::1] volume, mass, segment_volume, _scale, _offset, _stored
    cdef Py_ssize_t _first_free
    cdef readonly Py_ssize_t segment_count
    cdef double withdrawn_volume

    cdef void reserve(self, Py_ssize_t extra)
    cdef double concentration(self, Py_ssize_t queue, Py_ssize_t segment) noexcept
    cdef void set_segment(self, Py_ssize_t queue, Py_ssize_t segment, double volume, double concentration) noexcept
    cdef void push_back(self, Py_ssize_t queue, double volume, double concentration) noexcept
    cdef void push_front(self, Py_ssize_t queue, double volume, double concentration) noexcept
    cdef bint is_too_fine(self, Py_ssize_t queue, Py_ssize_t segment) noexcept
    cdef void blend(self, Py_ssize_t queue, Py_ssize_t segment, double volume, double concentration) noexcept
    cdef void release(self, Py_ssize_t queue, double volume, double concentration, double tolerance) noexcept
    cdef double withdraw(self, Py_ssize_t queue, double volume) noexcept
    cdef void reverse(self, Py_ssize_t queue) noexcept
    cdef double add_to_all(self, Py_ssize_t[::1] queues, double increment) noexcept
    cdef void multiply(self, Py_ssize_t queue, double factor) noexcept
    cdef void recount(self, Py_ssize_t queue) noexcept
    cdef double mean_concentration(self, Py_ssize_t queue, double if_empty) noexcept
    cdef Py_ssize_t _new_segment(self, Py_ssize_t queue, double volume, double concentration) noexcept
