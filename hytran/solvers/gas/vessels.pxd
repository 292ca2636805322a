cimport cython

from hytran.physics cimport convection
from hytran.solvers.gas.nodes cimport Gas, Node

cdef Py_ssize_t _MAX_ITERATIONS
cdef double _DIFFERENCE_STEP, _ISOTHERMAL_WEIGHT, _SETTLED_INFLOW


@cython.final
cdef class Wall:
    cdef readonly double area, heat_capacity, outer_conductance, heat_flow, conductance, heat_by_inflow
    cdef public double temperature, base_temperature, ambient_temperature
    cdef public double inner_coefficient, height, gravity, inlet_diameter
    cdef double _rayleigh_per_kelvin, _reynolds_per_flow, _conductance_per_nusselt, _last_inflow

    @cython.locals(natural=double, power=double, stirring=double, stirring_power=double)
    cdef void exchange(self, double gas_temperature, double inflow, double span) noexcept


@cython.final
cdef class Vessel:
    cdef readonly Node node
    cdef readonly bint is_isothermal
    cdef public Wall wall
    cdef public object volume_law
    cdef public double volume_rate, volume, mass, energy, base_volume, base_mass, base_energy
    cdef double mass_by_pressure, mass_by_enthalpy, energy_by_pressure, energy_by_enthalpy

    cdef void balance(self, double span)
    @cython.locals(rate=double, by_volume=double, by_pressure=double, volume=double, step=double)
    cdef double _move(self, double span)
