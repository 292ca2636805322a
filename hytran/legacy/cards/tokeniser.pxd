cimport cython

from hytran.numerics cimport scalar

cdef Py_ssize_t _REAL, _INTEGER, _TEXT, _MAX_CARDS, _MAX_DIGITS, _MAX_POWER
cdef double _NOT_PLAIN


@cython.final
cdef class Tokeniser:
    cdef Py_ssize_t[::1] _starts, _ends, _types
    cdef double[::1] _powers_of_ten
    cdef bint _first_is_required
    cdef Py_ssize_t _last_column

    @cython.locals(values=double[::1], width=Py_ssize_t, limit=Py_ssize_t, count=Py_ssize_t)
    cpdef read(self, list cards, Py_ssize_t first, Py_ssize_t most)
    @cython.locals(length=Py_ssize_t, position=Py_ssize_t, start=Py_ssize_t, end=Py_ssize_t, value=double)
    cdef bint _read_card(self, str text, double[::1] values, Py_ssize_t offset) except -1
    @cython.locals(is_right_aligned=bint, touches=bint)
    cdef double _number(self, str text, Py_ssize_t field, Py_ssize_t start, Py_ssize_t end) noexcept
    @cython.locals(places=Py_ssize_t)
    cdef double _real(self, str text, Py_ssize_t start, Py_ssize_t end, bint allows_exponent) noexcept


cdef double _exponent(str text, Py_ssize_t start, Py_ssize_t end) noexcept
cdef double _with_digits(double number, str text, Py_ssize_t start, Py_ssize_t end) noexcept
cdef Py_ssize_t _after_sign(str text, Py_ssize_t position) noexcept
cdef Py_ssize_t _after_blanks(str text, Py_ssize_t position, Py_ssize_t end) noexcept
cdef Py_ssize_t _after_digits(str text, Py_ssize_t position, Py_ssize_t end) noexcept
cdef bint _is_plain_text(str text, Py_ssize_t position, Py_ssize_t end) noexcept
