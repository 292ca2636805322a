cimport cython
from libc cimport math

from hytran.physics cimport compressible
from hytran.physics.compressible cimport AdiabaticGas

cdef Py_ssize_t _MAX_ITERATIONS
cdef double _INFINITY

cpdef double nozzle_choking_drop(double gamma) noexcept
cpdef (double, double, double) nozzle_flux(double drop, double gamma) noexcept
cpdef double critical_drop(double gamma) noexcept
cpdef double expansion_coefficient(double bore_ratio) noexcept
cpdef double orifice_factor(double drop, double bore_ratio, double gamma) noexcept


@cython.final
cdef class PipeTapOrifice:
    cdef readonly double inlet_area, outlet_area, inlet_static, outlet_static
    cdef public double effective_area, bore_ratio
    cdef readonly bint choked

    cpdef double discharge_pressure(self, AdiabaticGas gas, double mass_flow, double outlet) noexcept
    cpdef double loss(self, AdiabaticGas gas, double mass_flow, double outlet) noexcept
    cdef double _root_of_static_drop(self, AdiabaticGas gas, double mass_flow) noexcept
