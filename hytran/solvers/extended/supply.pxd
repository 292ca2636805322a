cimport cython

from hytran.numerics cimport scalar
from hytran.solvers.hydraulics.iteration cimport HydraulicSolver
from hytran.solvers.hydraulics.snapshot cimport SnapshotReader
from hytran.solvers.hydraulics.system cimport HydraulicSystem

cdef double _INFINITY, _NAN, _NEGLIGIBLE_SHARE


@cython.final
cdef class Supply:
    cdef readonly SnapshotReader reader
    cdef readonly double[::1] required, unmet, head_m, sensed_head_m
    cdef readonly unsigned char[::1] is_cut_off
    cdef readonly Py_ssize_t cut_off_count
    cdef readonly bint is_rationed
    cdef HydraulicSolver _solver
    cdef HydraulicSystem _system
    cdef unsigned char[::1] _is_source
    cdef double[::1] _imbalance, _zone_surplus, _zone_rationable

    cpdef void set_demands(self, double[::1] demand) noexcept
    @cython.locals(largest=double)
    cpdef bint ration(self) noexcept
    cpdef void read(self) noexcept
