from hytran.numerics cimport scalar
from hytran.numerics.fixed_power cimport FixedPower

ctypedef fused real:
    double
    object

cdef Py_ssize_t _COLEBROOK, _SWAMEE_JAIN, _MOODY_AT_ANY_REYNOLDS
cdef double _LAMINAR_BELOW, _TURBULENT_ABOVE, _MOODY_SCALE, _MOODY_POWER, _TWO_OVER_LN_10
cdef FixedPower _SWAMEE_JAIN_POWER

cpdef (double, double) friction_factor(Py_ssize_t formula, double reynolds, double relative_roughness) noexcept
cpdef (double, double) colebrook_all_regimes(double reynolds, double relative_roughness) noexcept
cpdef (double, double) colebrook(double reynolds, double relative_roughness) noexcept
cpdef (double, double) swamee_jain(double reynolds, double relative_roughness) noexcept
cdef (double, double) _turbulent(Py_ssize_t formula, double reynolds, double relative_roughness) noexcept
cdef real _moody_factor(real reynolds, real relative_roughness)
cdef real _moody_slope(real reynolds, real relative_roughness, real factor)
cdef real _transition_factor(real reynolds, real end_factor, real end_slope)
cdef real _transition_slope(real reynolds, real end_factor, real end_slope)
