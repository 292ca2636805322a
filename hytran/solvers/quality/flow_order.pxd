cimport cython

from hytran.numerics.adjacency cimport Adjacency


@cython.final
cdef class FlowOrder:
    cdef Adjacency _adjacency
    cdef Py_ssize_t[::1] direction, nodes, bounds, links, _starts, _ends, _unsorted_inflows, _ready
    cdef Py_ssize_t _ready_count

    cdef void sort(self) noexcept
    @cython.locals(entry=Py_ssize_t)
    cdef void _put(self, Py_ssize_t place, Py_ssize_t node) noexcept
    cdef Py_ssize_t _downstream_node(self, Py_ssize_t link) noexcept
    cdef void _make_ready(self, Py_ssize_t node) noexcept
    @cython.locals(place=Py_ssize_t, entry=Py_ssize_t, node=Py_ssize_t)
    cdef Py_ssize_t _node_in_a_loop(self, Py_ssize_t sorted_count) noexcept
