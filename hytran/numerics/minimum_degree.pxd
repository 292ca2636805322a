cimport cython

from hytran.numerics.array_pool cimport ArrayPool
from hytran.numerics cimport scalar
from hytran.numerics.adjacency cimport Adjacency

cdef Py_ssize_t _REMAINING, _ELEMENT, _ABSORBED, _NONE


@cython.final
cdef class MinimumDegree:
    cdef readonly Py_ssize_t[::1] order, cliques, clique_start, clique_end
    cdef readonly Py_ssize_t entry_count
    cdef Py_ssize_t[::1] _adjacent, _adjacent_start, _adjacent_end, _role, _visited_by, _outside
    cdef Py_ssize_t[::1] _degree, _first_of_degree, _next, _previous
    cdef Py_ssize_t _lowest_degree, _ordered_count

    cdef void _eliminate_trees_and_chains(self, Py_ssize_t node_count, Py_ssize_t max_degree)
    cdef void _order_if_degree_within(self, Py_ssize_t node, Py_ssize_t max_degree) noexcept
    @cython.locals(is_new=bint)
    cdef void _replace_neighbour(self, Py_ssize_t node, Py_ssize_t old, Py_ssize_t new) noexcept
    cdef void _eliminate_the_rest(self, Py_ssize_t node_count)
    cdef void _form_clique(self, Py_ssize_t pivot) noexcept
    cdef void _add_to_clique(self, Py_ssize_t node, Py_ssize_t pivot) noexcept
    cdef void _count_outside(self, Py_ssize_t pivot) noexcept
    cdef void _update(self, Py_ssize_t node, Py_ssize_t pivot, Py_ssize_t max_degree) noexcept
    cdef void _enlist(self, Py_ssize_t node, Py_ssize_t degree) noexcept
    cdef void _delist(self, Py_ssize_t node) noexcept
