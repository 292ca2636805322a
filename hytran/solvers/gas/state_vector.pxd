cimport cython
from libc cimport math

from hytran.solvers.gas.links cimport Link
from hytran.solvers.gas.nodes cimport Gas, Node
from hytran.solvers.gas.vessels cimport Vessel

cdef double _INFINITY, _HEAT_WEIGHT, _MAX_PREDICTED_CHANGE, _FLUSHING_WEIGHT, _REST_DROP, _REST_TEMPERATURE_K
cdef Py_ssize_t _TEMPERATURE, _MASS, _ENERGY, _VOLUME, _WALL_TEMPERATURE, _VESSEL_SIZE


@cython.final
cdef class StateVector:
    cdef Gas _gas
    cdef list _nodes, _links, _vessels
    cdef Py_ssize_t _size
    cdef readonly double mass_supplied, energy_supplied
    cdef double _base_mass_supplied, _base_energy_supplied

    @cython.locals(values=double[::1], node=Node, vessel=Vessel, at=Py_ssize_t)
    cpdef object values(self)
    @cython.locals(node=Node, vessel=Vessel, at=Py_ssize_t, temperature=double)
    cpdef void start_step(self, double[::1] base, double[::1] predicted, double[::1] last)
    @cython.locals(node=Node)
    cpdef void finish_step(self, double span)
    @cython.locals(node=Node, vessel=Vessel, at=Py_ssize_t, largest=double)
    cpdef double distance(self, double[::1] other, double span)
    @cython.locals(drops=double[::1], link=Link)
    cpdef object choking_drops(self)
    @cython.locals(node=Node, link=Link, vessel=Vessel)
    cpdef bint is_at_rest(self)


cdef double _near(double value, double centre, double reach) noexcept
