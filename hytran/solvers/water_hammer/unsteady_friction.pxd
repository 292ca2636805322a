cimport cython


@cython.final
cdef class UnsteadyFriction:
    cdef double[::1] _decay, _gain, _history_m, _last_flow
    cdef Py_ssize_t _terms

    @cython.locals(loss_m=double)
    cdef double next_loss_m(self, Py_ssize_t pipe, Py_ssize_t point, double flow_m3_s) noexcept
