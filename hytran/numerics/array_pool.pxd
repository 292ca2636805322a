cimport cython

cdef Py_ssize_t _ARRAYS_PER_BLOCK, _MAX_BLOCK_LENGTH


@cython.final
cdef class ArrayPool:
    cdef Py_ssize_t _block_length, _free_floats, _free_integers, _free_flags
    cdef double[::1] _floats
    cdef Py_ssize_t[::1] _integers
    cdef unsigned char[::1] _flags

    cpdef double[::1] floats(self, Py_ssize_t length)
    cpdef Py_ssize_t[::1] integers(self, Py_ssize_t length, Py_ssize_t value=*)
    cpdef unsigned char[::1] flags(self, Py_ssize_t length)
