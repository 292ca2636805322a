"""The linear step of the two steady methods.

Each finds changes of flow and potential such that, along every open branch, slope x flow change is the
branch's residual plus the change of its fall, and at every node that is not pinned the surplus is gone.
"""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from hytran.numerics.conditioning import steep_chords
from hytran.numerics.graph import net_inflow
from hytran.numerics.linear import NormalSystem, SingularMatrixError, SparseMatrix
from hytran.numerics.loops import LoopBasis
from hytran.solvers.hydraulics.system import HydraulicSystem
from hytran.support.arrays import Bools, Floats

_PINNING = 1e60


class Corrections(Protocol):
    def arrange(self, pinned: Bools, is_open: Bools) -> None:
        """Say which nodes keep their potential, and which branches may change their flow."""

    def factor(self, slope: Floats) -> None: ...

    def solve(self, residual: Floats, surplus: Floats) -> tuple[Floats, Floats]: ...


class PressureCorrections:
    """One equation for each node (Greyvenstein and Laurie, eqs. 15 to 20), with the residual added to eq. 15."""

    def __init__(self, system: HydraulicSystem) -> None:
        self._starts, self._ends = system.starts, system.ends
        self._free = np.flatnonzero(~system.fixed)
        column = np.where(system.fixed, -1, np.cumsum(~system.fixed) - 1)
        self._system = NormalSystem(
            SparseMatrix.incidence(len(self._free), column[self._starts], column[self._ends])
        )

    def arrange(self, pinned: Bools, is_open: Bools) -> None:
        self._is_open, self._pinning = is_open, np.where(pinned[self._free], _PINNING, 0.0)

    def factor(self, slope: Floats) -> None:
        self._conductance = self._is_open / slope
        self._system.factor(self._conductance, self._pinning)

    def solve(self, residual: Floats, surplus: Floats) -> tuple[Floats, Floats]:
        own = self._conductance * residual
        correction = np.zeros(len(surplus))
        correction[self._free] = self._system.solve(
            (surplus + net_inflow(len(surplus), self._starts, self._ends, own))[self._free]
        )
        return own + self._conductance * (correction[self._starts] - correction[self._ends]), correction


class LoopCorrections:
    """Newton's method on the node and loop equations, with the flows as unknowns.

    The node equations are linear, so they are eliminated along a spanning tree.
    """

    def __init__(self, system: HydraulicSystem) -> None:
        self._starts, self._ends = system.starts, system.ends

    def arrange(self, pinned: Bools, is_open: Bools) -> None:
        self._pinned, self._is_open = pinned, is_open
        self._chords: list[int] | None = None

    def factor(self, slope: Floats) -> None:
        chords = steep_chords(slope, self._starts, self._ends, self._pinned, self._is_open).tolist()
        if chords != self._chords:
            self._basis = LoopBasis(self._pinned, self._starts, self._ends, self._is_open, chords)
            self._system, self._chords = NormalSystem(self._basis.matrix), chords
        self._slope = slope
        self._system.factor(slope)

    def solve(self, residual: Floats, surplus: Floats) -> tuple[Floats, Floats]:
        loops = self._basis.matrix
        step = self._basis.balanced_flows(-surplus, np.zeros(len(residual)))
        step += loops.times(self._system.solve(loops.transposed_times(residual - self._slope * step)))
        return step, self._basis.carried_heads(np.zeros(len(surplus)), self._slope * step - residual)


def corrections_for(system: HydraulicSystem) -> Corrections:
    return LoopCorrections(system) if system.network.method == "newton" else PressureCorrections(system)


def fixed_point(first: Floats, respond: Callable[[Floats], tuple[Floats, Floats]]) -> tuple[Floats, Floats]:
    """The x with x = first + M x, and the by-product of that x, where `respond(x)` is M x and a by-product.

    Both are linear in x. This is GMRES: valves seldom affect each other, so it needs far fewer responses
    than there are valves.
    """
    size = float(np.linalg.norm(first))
    directions, products = [first / size], []
    images: list[Floats] = []
    for _ in range(len(first)):
        response, product = respond(directions[-1])
        if not images and not response.any():
            return first, size * product  # as is usual, no valve feels another
        if not np.isfinite(response).all():
            raise SingularMatrixError
        images.append(directions[-1] - response)
        products.append(product)
        weights = np.linalg.lstsq(np.transpose(images), first, rcond=None)[0]
        if np.linalg.norm(weights @ images - first) <= 1e-11 * size:
            break
        known = np.array(directions)
        for _ in range(2):
            response = response - (known @ response) @ known
        if not (length := np.linalg.norm(response)) > 0:
            break
        directions.append(response / length)
    return weights @ directions[: len(weights)], weights @ products
