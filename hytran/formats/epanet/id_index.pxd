cimport cython

from hytran.formats.epanet.word_table cimport WordTable
from hytran.numerics cimport scalar

cdef Py_ssize_t _EMPTY
cdef long long _HASH_FACTOR, _HASH_MASK


@cython.final
cdef class IdIndex:
    cdef readonly tuple ids
    cdef readonly list repeated
    cdef str _text
    cdef bytes _codes
    cdef Py_ssize_t[::1] _starts, _ends, _slots
    cdef int _shift

    @cython.locals(row=Py_ssize_t, position=Py_ssize_t, slot=Py_ssize_t)
    cdef int _add(self, WordTable table, Py_ssize_t first) except -1
    @cython.locals(position=Py_ssize_t)
    cpdef get(self, str name)
    @cython.locals(positions=Py_ssize_t[::1], row=Py_ssize_t, position=Py_ssize_t)
    cpdef positions(self, WordTable table, Py_ssize_t index)
    @cython.locals(hashed=cython.longlong, code=cython.int, at=Py_ssize_t, slot=Py_ssize_t)
    cdef Py_ssize_t _slot_of(self, str text, bytes codes, Py_ssize_t start, Py_ssize_t end) noexcept
    @cython.locals(offset=Py_ssize_t, code=cython.int, at=Py_ssize_t)
    cdef inline bint _is_id(self, Py_ssize_t position, str text, bytes codes, Py_ssize_t start, Py_ssize_t end) noexcept
