cimport cython

from hytran.model cimport curve_formulas
from hytran.numerics.tables cimport Tables

cdef Py_ssize_t _POINTS, _POWER_LAW, _CUBIC, _CONSTANT_POWER, _TERMS


@cython.final
cdef class LinkCurves:
    cdef Py_ssize_t[::1] _curve_of, _kind
    cdef double[::1] _terms
    cdef Tables _tables

    cpdef (double, double) at(self, Py_ssize_t link, double flow) noexcept
    cpdef double constant_power(self, Py_ssize_t link) noexcept
