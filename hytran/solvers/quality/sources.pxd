cimport cython

cdef Py_ssize_t _CONCENTRATION, _MASS, _SETPOINT
cdef double _LITRES_PER_M3


@cython.final
cdef class Sources:
    cdef Py_ssize_t[::1] source_at, _type, _pattern, _pattern_bounds
    cdef double[::1] _base_strength, _strength, _multipliers
    cdef long long _pattern_start_s, _pattern_step_s

    cdef void set_time(self, long long time_s) noexcept
    cdef double added(self, Py_ssize_t source, double concentration, double flow_out, double external_flow) noexcept
