from hytran.numerics cimport scalar

cdef double _ATMOSPHERE_M


cpdef double gas_growth_m3(double above_vapour_m, double content_m4) noexcept
cpdef double head_above_vapour(
    double without_gas_m, double growth_m3, double content_m4, double stiffness_per_m2
) noexcept
