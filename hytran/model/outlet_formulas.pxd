from hytran.numerics cimport scalar

cdef double _LINEAR_BELOW_M

cpdef double outlet_flow(double coefficient, double exponent, double pressure_head_m) noexcept
cpdef (double, double) outlet_head(double coefficient, double exponent, double flow) noexcept
