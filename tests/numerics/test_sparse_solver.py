"""The sparse L D L' kernels, against exact fractions, closed forms and dense elimination."""

from fractions import Fraction

import numpy as np
import pytest

from hytran.numerics.adjacency import Adjacency
from hytran.numerics.factor_pattern import FactorPattern
from hytran.numerics.laplacian import LaplacianSolver
from tests.helpers.support import random_links

GROUND = -1


def ends_of(edges):
    return np.array(edges, dtype=np.intp).reshape(-1, 2).T.copy()


def potentials(size, edges, conductances, inflows):
    solver, values = LaplacianSolver(size, *ends_of(edges)), np.array(inflows, dtype=float)
    solver.assemble(np.array(conductances, dtype=float))
    solver.factor()
    solver.solve(values)
    return values


def exact_potentials(size, edges, conductances, inflows):
    """Gauss-Jordan elimination in fractions."""
    rows = [[Fraction(0)] * size + [Fraction(inflow)] for inflow in inflows]
    for edge, conductance in zip(edges, map(Fraction, conductances), strict=True):
        for near, far in (edge, edge[::-1]):
            if near != GROUND:
                rows[near][near] += conductance
                if far != GROUND:
                    rows[near][far] -= conductance
    for pivot in range(size):
        rows[pivot] = [value / rows[pivot][pivot] for value in rows[pivot]]
        for row in set(range(size)) - {pivot}:
            rows[row] = [a - rows[row][pivot] * b for a, b in zip(rows[row], rows[pivot], strict=True)]
    return [float(row[-1]) for row in rows]


def grid(side):
    nodes = np.arange(side * side).reshape(side, side)
    pairs = [(nodes[:, :-1], nodes[:, 1:]), (nodes[:-1], nodes[1:])]
    return [edge for a, b in pairs for edge in zip(a.flat, b.flat, strict=True)]


@pytest.mark.parametrize("seed", range(20))
def test_conductances_that_span_24_orders_of_magnitude(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(2, 13))
    edges = random_links(rng, size, int(rng.integers(0, 3 * size)))
    edges += [(0, GROUND), (GROUND, size - 1), (1, 1), (GROUND, GROUND), edges[0][::-1]]
    problem = size, edges, 10 ** rng.uniform(-12, 12, len(edges)), rng.uniform(0, 1, size)
    assert potentials(*problem) == pytest.approx(exact_potentials(*problem), rel=1e-15, abs=0)


def test_the_resistance_across_a_cube_is_five_sixths():
    edges = [
        (a - 1, (a | bit) - 1) for a in range(8) for bit in (1, 2, 4) if not a & bit
    ]  # corner 0 is ground
    assert potentials(7, edges, [1] * 12, [0] * 6 + [1])[6] == pytest.approx(5 / 6, rel=1e-15, abs=0)


def test_a_solver_forgets_its_last_matrix():
    solver = LaplacianSolver(2, *ends_of([(0, 1), (GROUND, 0)]))
    for conductances, to_ground, expected in (
        ([2.0, 2.0], 3.0, [1 / 8, 1 / 4]),
        ([4.0, 2.0], 0.0, [1 / 2, 3 / 4]),
    ):
        solver.assemble(np.array(conductances))
        solver.add_ground(1, to_ground)
        solver.factor()
        solver.solve(values := np.array([0.0, 1.0]))
        assert values == pytest.approx(expected, rel=1e-15, abs=0)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_part_with_no_way_to_ground_has_no_potential():
    values = potentials(3, [(0, GROUND), (1, 2)], [2, 1], [1, 1, 0])
    assert (values[0], np.isfinite(values[1:]).any()) == (0.5, False)


def test_no_nodes():
    assert len(potentials(0, [(GROUND, GROUND)], [1], [])) == 0


def test_adjacency_leaves_out_loops_and_ground():
    adjacency = Adjacency(3, *ends_of([(0, 2), (1, 1), (GROUND, 0), (2, 0), (1, 2), (2, GROUND)]))
    assert list(adjacency.first[:4]) == [0, 2, 3, 6]
    assert list(adjacency.edges) == [0, 3, 4, 0, 3, 4]
    assert list(adjacency.neighbours) == [2, 2, 2, 0, 0, 1]


@pytest.mark.parametrize("seed", range(10))
def test_the_pattern_is_that_of_dense_elimination(seed):
    rng = np.random.default_rng(seed)
    size = 40
    starts, ends = ends_of(random_links(rng, size, 15 * seed))
    pattern = FactorPattern(size, starts, ends)
    position = np.array(pattern.position)
    assert sorted(position) == list(range(size))
    filled = np.zeros((size, size), dtype=bool)
    filled[position[starts], position[ends]] = filled[position[ends], position[starts]] = True
    for pivot in range(size):
        later = pivot + 1 + np.flatnonzero(filled[pivot, pivot + 1 :])
        filled[np.ix_(later, later)] = True
    columns, rows = np.nonzero(np.triu(filled, 1))
    assert (list(pattern.columns), list(pattern.rows)) == (list(columns), list(rows))


def test_a_tree_has_no_fill():
    edges = random_links(np.random.default_rng(0), 500, 0)
    assert FactorPattern(500, *ends_of(edges)).entry_count == len(edges)


def test_a_grid_fills_in_about_as_little_as_with_superlus_minimum_degree():
    from scipy.sparse import coo_array, csgraph, eye_array, linalg

    size, (starts, ends) = 900, ends_of(grid(30))
    links = coo_array((np.ones(len(starts)), (starts, ends)), shape=(size, size))
    matrix = (csgraph.laplacian(links + links.T) + eye_array(size)).tocsc()
    factors = linalg.splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    assert FactorPattern(size, starts, ends).entry_count <= 1.05 * (factors.L.nnz - size)
