cimport cython

from hytran.solvers.hydraulics.boundaries cimport Boundaries
from hytran.solvers.transient.tanks cimport TankLevels

cdef double _MIN_GRADIENT_S_M2


@cython.final
cdef class TankBoundaries:
    cdef readonly TankLevels levels
    cdef readonly Boundaries boundaries
    cdef readonly Py_ssize_t[::1] nodes
    cdef double[::1] past_gain_m3
    cdef double time_step_s

    cdef double gain_m3(self, Py_ssize_t tank, double flow) noexcept
    @cython.locals(head_m=double, rise=double, error_m=double)
    cdef double take_tangent(self, Py_ssize_t tank, double flow) noexcept
