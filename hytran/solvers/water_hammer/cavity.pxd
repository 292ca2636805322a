from hytran.numerics cimport scalar


cpdef double head_above_vapour(
    double without_gas_m, double volume_m3, double content_m4, double stiffness_per_m2
) noexcept
