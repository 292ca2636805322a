cimport cython
from libc cimport math


cdef class State:
    cdef public double pressure, temperature, density, enthalpy, gamma, viscosity
    cdef public double density_by_pressure, density_by_enthalpy, temperature_by_pressure, temperature_by_enthalpy


cdef class Gas:
    cpdef void set_temperature(self, State state, double pressure, double temperature)
    cpdef void set_enthalpy(self, State state, double pressure, double enthalpy)


cdef class IdealGas(Gas):
    cdef double _gas_constant, _gamma, _viscosity, _specific_heat

    cpdef void set_temperature(self, State state, double pressure, double temperature)
    cpdef void set_enthalpy(self, State state, double pressure, double enthalpy)


@cython.final
cdef class Node(State):
    cdef readonly Py_ssize_t index
    cdef readonly bint is_junction, is_held
    cdef public double supply_temperature, rest_temperature, demand
    cdef readonly double log_pressure, inflow, outflow, enthalpy_inflow, capacity
    cdef readonly double mass_supply, energy_supply, mass_residual, energy_residual
    cdef double _log_remainder, heat_by_inflow, pressure_step, enthalpy_step
    cdef State _supply
    cdef Py_ssize_t unknown_inflows

    cpdef void place(self, Gas gas, double pressure, double temperature)
    cpdef void guess_pressure(self, double log_pressure) noexcept
    cdef void raise_pressure(self, double step) noexcept
    cdef double drop_to(self, Node other) noexcept
    cdef double supply_enthalpy(self, Gas gas, double pressure)
    cdef void mix(self, Gas gas, double negligible_flow)
    cdef void receive(self, double flow, double enthalpy) noexcept
    cdef void balance(self, Gas gas)
