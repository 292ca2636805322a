cimport cython

from hytran.solvers.extended.link_settings cimport LinkSettings
from hytran.solvers.extended.storage cimport Storage
from hytran.solvers.hydraulics.system cimport HydraulicSystem

cdef Py_ssize_t DAY_S, _TIME, _CLOCK_TIME, _SYSTEM_DEMAND, _DEMAND, _HEAD, _FILL_TIME, _DRAIN_TIME, _FLOW
cdef Py_ssize_t _SETTING, _STATUS, _EQUAL, _NOT_EQUAL, _BELOW, _AT_MOST, _ABOVE
cdef double _NAN


@cython.final
cdef class PremiseTester:
    cdef public double system_demand_m3_s
    cdef HydraulicSystem _system
    cdef Storage _storage
    cdef LinkSettings _links
    cdef Py_ssize_t _start_clock_time_s
    cdef double[::1] _head_m, _outflow, _elevation_m, _value, _tolerance
    cdef Py_ssize_t[::1] _variable, _element, _relation
    cdef unsigned char[::1] _is_or

    @cython.locals(holds=bint)
    cpdef bint all_hold(self, Py_ssize_t first, Py_ssize_t end, Py_ssize_t last_test_s, Py_ssize_t time_s) noexcept
    @cython.locals(is_equal=bint)
    cdef bint _holds(self, Py_ssize_t premise, Py_ssize_t last_test_s, Py_ssize_t time_s) noexcept
    cdef double _present_value(self, Py_ssize_t variable, Py_ssize_t element) noexcept


cdef bint _excess_holds(double excess, Py_ssize_t relation, double tolerance) noexcept
@cython.locals(is_within=bint)
cdef bint _time_holds(Py_ssize_t first_s, Py_ssize_t now_s, Py_ssize_t relation, double value_s) noexcept
