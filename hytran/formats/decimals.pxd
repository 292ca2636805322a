cimport cython

cdef double NOT_A_NUMBER
cdef Py_ssize_t _MAX_DIGITS
cdef long long _MAX_EXACT_INTEGER
cdef double _HALVING_FACTOR

cdef bint is_digit(int code) noexcept
cdef bint is_sign(int code) noexcept

@cython.locals(at=Py_ssize_t, digits=Py_ssize_t, past_point=bint, code=cython.int, mantissa=cython.longlong, divisor=double,
               size=double)
cpdef double read_decimal(bytes codes, Py_ssize_t start, Py_ssize_t end)

@cython.locals(rounded=double, quotient=double, whole=cython.longlong, remainder=double)
cdef double _long_quotient(long long mantissa, double divisor) noexcept
@cython.locals(a_high=double, b_high=double, a_low=double, b_low=double)
cdef double _product_error(double a, double b) noexcept
@cython.locals(scaled=double)
cdef double _high_half(double value) noexcept

@cython.locals(at=Py_ssize_t, first=Py_ssize_t)
cdef bint _is_exponent(bytes codes, Py_ssize_t start, Py_ssize_t end) noexcept
