from libc cimport math

cpdef (double, double) natural_nusselt(double rayleigh) noexcept
cpdef (double, double) filling_nusselt(double reynolds) noexcept
