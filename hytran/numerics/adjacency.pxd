cimport cython


@cython.final
cdef class Adjacency:
    cdef readonly Py_ssize_t[::1] first, edges, neighbours

    cdef void _fill(self, Py_ssize_t node_count, Py_ssize_t[::1] starts, Py_ssize_t[::1] ends)
    cdef void _append(self, Py_ssize_t node, Py_ssize_t edge, Py_ssize_t neighbour) noexcept


cdef bint _joins_two_nodes(Py_ssize_t start, Py_ssize_t end) noexcept
