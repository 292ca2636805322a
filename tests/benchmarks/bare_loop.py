"""The thesis's steps with nothing round them: the peers for the HYTRAN port.

As a script it takes the arrays from an .npz file, solves with qdldl, and prints nothing.
"""

import sys

import numpy as np


def simulation(arrays, steps, prepare):
    """`prepare(gamma)` returns a function from the links' unbalanced flows to the drops in pressure head."""
    length, diameter, step_s = arrays["length"], arrays["diameter"], 0.01
    area = 3.1416 * diameter**2 / 4
    gamma = area * 32.2 * 62.4 * step_s / length
    resistance = length / (2 * 32.2 * diameter * (62.4 * area) ** 2)
    reynolds_per_flow, roughness = diameter / (area * 7.5e-4), 2e4 * 0.0018 / diameter
    drops, flow = prepare(gamma), np.zeros(len(length))
    for _ in range(steps):
        size = np.maximum(np.abs(flow), 1e-30)
        loss = (
            0.0055 * (1 + (roughness + 1e6 / (reynolds_per_flow * size)) ** 0.333) * resistance * size * flow
        )
        new = flow - gamma * (loss - drops(gamma * loss - flow))
        if np.abs(new - flow).max() / step_s <= 1e-30:
            break
        flow = new
    return flow


def by_dense_inverse(arrays, steps):
    """As in 1971: RR = (A' GAMMA A)^-1 A' once, then products with RR and A at each step."""
    links = np.arange(len(arrays["length"]))
    connection = np.zeros((len(links), len(arrays["demand"]) + 1))
    connection[links, arrays["starts"]], connection[links, arrays["ends"]] = 1, -1
    connection = np.ascontiguousarray(connection[:, 1:])

    def prepare(gamma):
        inverse = np.linalg.inv(connection.T @ (gamma[:, None] * connection))
        product, of_demand = inverse @ connection.T, inverse @ arrays["demand"]
        return lambda unbalanced: connection @ (product @ unbalanced - of_demand)

    return simulation(arrays, steps, prepare)


def by_qdldl(arrays, steps):
    import qdldl
    from scipy.sparse import csr_matrix, diags

    count, demand = len(arrays["length"]), arrays["demand"]
    places = np.tile(np.arange(count), 2), np.concatenate([arrays["starts"], arrays["ends"]])
    connection = csr_matrix((np.repeat([1.0, -1.0], count), places))[:, 1:]
    transposed = connection.T.tocsr()

    def prepare(gamma):
        solver = qdldl.Solver((transposed @ diags(gamma) @ connection).tocsc())
        return lambda unbalanced: connection @ solver.solve(transposed @ unbalanced - demand)

    return simulation(arrays, steps, prepare)


if __name__ == "__main__":
    by_qdldl(dict(np.load(sys.argv[1])), int(sys.argv[2]))
