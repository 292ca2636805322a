from hytran.numerics cimport scalar

cdef double _MIN_SATURATION_TERM, _LITRES_PER_M3

cpdef double bulk_rate(double concentration, double coefficient, double order, double limit) noexcept
cpdef double sherwood_number(double reynolds, double schmidt, double diameter_over_length) noexcept
cpdef double first_order_wall_constant(double coefficient_m_s, double transfer_m_s, double diameter_m) noexcept
cpdef double zero_order_wall_rate(
    double concentration, double mass_per_m2_s, double transfer_m_s, double diameter_m
) noexcept
