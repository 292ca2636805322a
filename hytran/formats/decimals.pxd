cimport cython

cdef double NOT_A_NUMBER, _EXACT_MANTISSA
cdef Py_ssize_t _EXACT_POWER

cdef bint is_digit(Py_UCS4 character) noexcept

@cython.locals(at=Py_ssize_t, digits=Py_ssize_t, decimals=Py_ssize_t, past_point=bint, character=Py_UCS4,
               mantissa=double, divisor=double)
cpdef double read_decimal(str text, Py_ssize_t start, Py_ssize_t end)

@cython.locals(at=Py_ssize_t, first=Py_ssize_t)
cdef bint _is_exponent(str text, Py_ssize_t start, Py_ssize_t end)
