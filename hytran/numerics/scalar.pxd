cdef extern from "<math.h>" nogil:
    double sqrt(double x)
    double log(double x)
    double exp(double x)
    double power "pow"(double x, double exponent)
    bint is_nan "isnan"(double x)
    bint is_finite "isfinite"(double x)

cdef extern from "Python.h":
    int check_signals "PyErr_CheckSignals"() except -1

# frexp is a library call. These read the same two fields of an IEEE double in line.
cdef extern from * nogil:
    """
    #include <stdint.h>
    #include <string.h>
    static inline Py_ssize_t hytran_binary_exponent(double x) {
        uint64_t bits;
        memcpy(&bits, &x, sizeof bits);
        return (Py_ssize_t)(bits >> 52 & 0x7ff) - 1022;
    }
    static inline double hytran_binary_mantissa(double x) {
        uint64_t bits;
        memcpy(&bits, &x, sizeof bits);
        bits = (bits & 0x000fffffffffffffULL) | 0x3fe0000000000000ULL;
        memcpy(&x, &bits, sizeof x);
        return x;
    }
    """
    Py_ssize_t binary_exponent "hytran_binary_exponent"(double x)
    double binary_mantissa "hytran_binary_mantissa"(double x)
