cimport cython

from hytran.formats cimport decimals
from hytran.numerics cimport scalar


@cython.final
cdef class WordTable:
    cdef readonly Py_ssize_t row_count
    cdef readonly list skipped
    cdef readonly str text
    cdef readonly bytes codes
    cdef Py_ssize_t _min_words, _word_count
    cdef Py_ssize_t[::1] _bounds, _first_words

    @cython.locals(code=cython.int, start=Py_ssize_t)
    cdef void _read_lines(self, Py_ssize_t at, Py_ssize_t end)
    @cython.locals(at=Py_ssize_t)
    cdef Py_ssize_t _read_quoted(self, Py_ssize_t start, Py_ssize_t end) except -1
    cdef inline int _add_word(self, Py_ssize_t start, Py_ssize_t end) except -1
    cdef int _make_room_for_words(self) except -1
    @cython.locals(first=Py_ssize_t)
    cdef int _end_row(self) except -1

    @cython.locals(word=Py_ssize_t)
    cpdef list row(self, Py_ssize_t row)
    @cython.locals(row=Py_ssize_t)
    cpdef list rows(self)
    cpdef str word(self, Py_ssize_t row, Py_ssize_t index)
    cpdef span(self, Py_ssize_t row, Py_ssize_t index)
    @cython.locals(word=Py_ssize_t)
    cdef Py_ssize_t start_of(self, Py_ssize_t row, Py_ssize_t index) noexcept
    @cython.locals(word=Py_ssize_t)
    cdef Py_ssize_t end_of(self, Py_ssize_t row, Py_ssize_t index) noexcept
    @cython.locals(word=Py_ssize_t)
    cpdef double number(self, Py_ssize_t row, Py_ssize_t index) except? -1
    @cython.locals(row=Py_ssize_t, line=Py_ssize_t, start=Py_ssize_t, at=Py_ssize_t, counted_to=Py_ssize_t)
    cpdef list line_numbers(self)
    @cython.locals(row=Py_ssize_t, word=Py_ssize_t, above=Py_ssize_t, text=str)
    cpdef list words(self, Py_ssize_t index)
    @cython.locals(row=Py_ssize_t, word=Py_ssize_t, above=Py_ssize_t)
    cpdef set distinct_words(self, Py_ssize_t index)
    @cython.locals(positions=Py_ssize_t[::1], position=Py_ssize_t, row=Py_ssize_t, word=Py_ssize_t, above=Py_ssize_t)
    cpdef positions(self, Py_ssize_t index, dict known)
    @cython.locals(values=double[::1], row=Py_ssize_t, word=Py_ssize_t)
    cpdef tuple numbers(self, Py_ssize_t index, double default)
    @cython.locals(values=double[::1], row=Py_ssize_t, word=Py_ssize_t)
    cpdef numbers_after_first(self)

    cdef int _check_row(self, Py_ssize_t row) except -1
    @cython.locals(first=Py_ssize_t)
    cdef inline Py_ssize_t _word_at(self, Py_ssize_t row, Py_ssize_t index) noexcept
    cdef inline str _string(self, Py_ssize_t word)
    cdef inline double _number(self, Py_ssize_t word) except? -1
    @cython.locals(start=Py_ssize_t, other_start=Py_ssize_t, at=Py_ssize_t)
    cdef inline bint _are_alike(self, Py_ssize_t word, Py_ssize_t other) noexcept


cdef bint _is_space(int code) noexcept
