cimport cython


@cython.final
cdef class BdfHistory:
    cdef readonly Py_ssize_t size, count
    cdef Py_ssize_t _capacity, _newest
    cdef double[::1] _times, _values, _weights

    cpdef void restart(self, double time, double[::1] values) noexcept
    cpdef void add(self, double time, double[::1] values) noexcept
    cpdef void keep_newest(self, Py_ssize_t count) noexcept
    cpdef Py_ssize_t max_order(self) noexcept
    cpdef double coefficients(self, double time, Py_ssize_t order, double[::1] history_term) noexcept
    cpdef void predict(self, double time, Py_ssize_t order, double[::1] prediction) noexcept
    cpdef double error_factor(self, double time, Py_ssize_t order) noexcept
    cdef Py_ssize_t _row_start(self, Py_ssize_t age) noexcept
    cdef void _set_lagrange_weights(self, double time, Py_ssize_t count) noexcept
    cdef void _combine(self, Py_ssize_t count, double[::1] result) noexcept
