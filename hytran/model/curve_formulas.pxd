from hytran.numerics cimport scalar

cdef double _STALLED_HEAD_M

cpdef (double, double) power_law_head(double shutoff, double factor, double exponent, double flow) noexcept
cpdef (double, double) cubic_head(double a0, double a1, double a2, double a3, double max_flow, double flow) noexcept
cpdef (double, double) constant_power_head(double head_flow, double flow) noexcept
