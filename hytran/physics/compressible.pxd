from libc cimport math

cdef Py_ssize_t _MAX_ITERATIONS

cpdef double temperature_ratio(double mach, double gamma) noexcept
cpdef double pressure_ratio(double mach, double gamma) noexcept
cpdef double flow_function(double mach, double gamma) noexcept
cpdef double mach_of_flow_function(double value, double gamma) noexcept
cpdef double air_viscosity_lbm_ft_s(double temperature_degr) noexcept


cdef class AdiabaticGas:
    cdef readonly double gamma, specific_energy, viscosity, gravity_constant
    cdef double _flow_scale, _sonic_flow_function

    cpdef double mach(self, double mass_flow, double stagnation_pressure, double area) noexcept
    cpdef double stagnation_pressure(self, double mass_flow, double mach, double area) noexcept
    cpdef double density(self, double mass_flow, double static_pressure, double area) noexcept
    cpdef double viscosity_at(self, double mach) noexcept


cdef class SutherlandGas(AdiabaticGas):
    cdef double _temperature_degr

    cpdef double viscosity_at(self, double mach) noexcept
