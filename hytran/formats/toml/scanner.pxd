cimport cython

from hytran.formats cimport decimals
from hytran.numerics cimport scalar

cdef int _END
cdef Py_ssize_t _MAX_DEPTH, _MAX_INTEGER_LENGTH


@cython.final
cdef class Column:
    cdef bytes spelling
    cdef readonly list rows, values
    cdef Py_ssize_t _last_row
    cdef Column _next


@cython.final
cdef class ListScanner:
    cdef readonly Py_ssize_t count
    cdef readonly dict columns
    cdef str _text
    cdef bytes _codes
    cdef Py_ssize_t _at
    cdef Column _opening

    @cython.locals(column=Column, row=object)
    cpdef Py_ssize_t read_inline(self, Py_ssize_t start)
    @cython.locals(column=Column, row=object)
    cpdef Py_ssize_t read_headed(self, Py_ssize_t start, bytes heading)
    cdef void _end_table(self)
    cdef Column _read_pair(self, Column previous, object row)
    @cython.locals(column=Column)
    cdef Column _column_after(self, Column previous)
    cdef str _key(self)
    cdef object _value(self, Py_ssize_t depth)
    @cython.locals(start=Py_ssize_t, has_escapes=bint)
    cdef object _string(self)
    @cython.locals(start=Py_ssize_t, is_integer=bint, value=double)
    cdef object _number(self)
    cdef list _array(self, Py_ssize_t depth)
    cdef dict _table(self, Py_ssize_t depth)
    cdef void _end_item(self)
    cdef void _end_line(self)
    cdef inline int _peek(self) noexcept
    cdef inline bint _take(self, int mark) noexcept
    cdef void _expect(self, int mark)
    @cython.locals(start=Py_ssize_t, code=cython.int)
    cdef bint _take_word(self, bytes word)
    cdef void _skip_digits(self)
    cdef inline void _skip_blanks(self) noexcept
    cdef void _skip_lines(self) noexcept


cdef bint _is_key_character(int code) noexcept
cdef bint _is_control(int code) noexcept
