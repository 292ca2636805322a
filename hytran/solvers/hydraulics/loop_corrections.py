"""The linear equations of one Newton step, solved for the flows round the loops."""

import numpy as np

from hytran.model.link_status import OPEN
from hytran.numerics.conditioning import steep_chords
from hytran.numerics.linear import NormalSystem
from hytran.numerics.loops import LoopBasis
from hytran.solvers.hydraulics.corrections import Corrections
from hytran.solvers.hydraulics.system import HydraulicSystem
from hytran.solvers.hydraulics.zones import Zones
from hytran.support.views import FloatView


class LoopCorrections(Corrections):
    """Newton's method on the node and loop equations, with the flows as unknowns.

    The node equations are linear, so they are eliminated along a spanning tree.
    """

    def __init__(self, system: HydraulicSystem) -> None:
        self._system = system
        self._starts, self._ends = np.asarray(system.starts), np.asarray(system.ends)
        self._basis_key = b""

    def factor(self, zones: Zones) -> None:
        """Find the loops if they have changed, and factor their matrix."""
        system, starts, ends = self._system, self._starts, self._ends
        pinned, is_open = np.array(zones.pinned), np.asarray(system.status) == OPEN
        self._gradient = np.where(is_open, system.gradient, 1.0)
        chords = steep_chords(self._gradient, starts, ends, pinned, is_open)
        key = pinned.tobytes() + is_open.tobytes() + chords.tobytes()
        if key != self._basis_key:
            self._basis = LoopBasis(pinned, starts, ends, is_open, chords.tolist())
            self._matrix, self._basis_key = NormalSystem(self._basis.matrix), key
        self._matrix.factor(self._gradient)

    def solve(
        self, residual: FloatView, surplus: FloatView, flow_change: FloatView, potential_change: FloatView
    ) -> None:
        """Fill in the changes for the branches' residuals and the nodes' surpluses."""
        loops, residuals = self._basis.matrix, np.asarray(residual)
        change = self._basis.balanced_flows(-np.asarray(surplus), np.zeros(len(residuals)))
        change += loops.times(self._matrix.solve(loops.transposed_times(residuals - self._gradient * change)))
        np.asarray(flow_change)[:] = change
        falls = self._gradient * change - residuals
        np.asarray(potential_change)[:] = self._basis.carried_heads(np.zeros(len(surplus)), falls)
