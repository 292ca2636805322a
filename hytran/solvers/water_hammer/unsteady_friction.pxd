cimport cython

cdef Py_ssize_t _TERMS
cdef double _NEGLIGIBLE_FLOW_M3_S


@cython.final
cdef class UnsteadyFriction:
    cdef double[::1] _decay, _gain, _impedance, _history_m, _last_flow
    cdef Py_ssize_t[::1] _first_point

    @cython.locals(loss_m=double)
    cdef void add_losses(self, double[::1] forward_m, double[::1] backward_m) noexcept
