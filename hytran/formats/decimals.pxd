cimport cython

cdef double NOT_A_NUMBER
cdef Py_ssize_t _MAX_EXACT_DIGITS

cdef bint is_digit(int code) noexcept
cdef bint is_sign(int code) noexcept

@cython.locals(at=Py_ssize_t, digits=Py_ssize_t, past_point=bint, code=cython.int, mantissa=double, divisor=double)
cpdef double read_decimal(bytes codes, Py_ssize_t start, Py_ssize_t end)

@cython.locals(at=Py_ssize_t, first=Py_ssize_t)
cdef bint _is_exponent(bytes codes, Py_ssize_t start, Py_ssize_t end) noexcept
