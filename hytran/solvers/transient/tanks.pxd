cimport cython

from hytran.model.tanks cimport Tanks
from hytran.numerics cimport scalar

cdef double _LEVEL_MARGIN_M, _LEVEL_ROUND_OFF_M, _DEAD_BAND_SHARE, _MAX_DEAD_BAND_M


@cython.final
cdef class TankLevels:
    cdef readonly Tanks tanks
    cdef readonly double[::1] brim_gain_m3, full_time_s, empty_time_s
    cdef readonly unsigned char[::1] is_full, is_empty
    cdef double[::1] _first_volume_m3, _last_level_m

    @cython.locals(level_m=double, rise=double)
    cpdef (double, double) head_and_rise(self, Py_ssize_t tank, double gain_m3) noexcept
    @cython.locals(tanks=Tanks, level_m=double)
    cpdef void update_limits(self, Py_ssize_t tank, double time_s, double gain_m3) noexcept
    @cython.locals(before_m=double, after_m=double)
    cpdef double share_within_limits(self, Py_ssize_t tank, double before_m3, double after_m3) noexcept
    @cython.locals(level_m=double, rise=double)
    cdef (double, double) _level_and_rise(self, Py_ssize_t tank, double gain_m3) noexcept
