"""`Equations.advance` as a kernel, for sweeps. It agrees with the numpy step to round-off.

Listings and single runs keep to numpy, so that their last digits do not depend on the build.
"""

import numpy as np

from hytran.legacy.hytran71.equations import LEAST_FLOW_LB_S, Equations, Step
from hytran.numerics import tables
from hytran.numerics.laplacian import LaplacianSolver
from hytran.physics import friction
from hytran.support.arrays import Floats
from hytran.support.views import FloatView, IntView

_LEAST_FLOW_LB_S = float(LEAST_FLOW_LB_S)


class CompiledStep:
    """Takes the Euler steps of a deck with Moody's friction, no reverse lengths and no 1971 defects."""

    def __init__(self, equations: Equations) -> None:
        deck, formulas = equations.deck, friction.FrictionFormula
        self._formula = formulas.MOODY if deck.laminar else formulas.MOODY_AT_ANY_REYNOLDS
        self._starts: IntView = deck.starts
        self._ends: IntView = deck.ends
        self._rate: FloatView = equations.rate
        self._fall_ft: FloatView = equations.fall_ft
        self._demand_lb_s: FloatView = equations.demand_lb_s
        self._resistance: FloatView = equations.resistance
        self._reynolds_per_flow: FloatView = equations.reynolds_per_flow
        self._relative_roughness: FloatView = equations.relative_roughness
        self._pump_tables = equations.pump_tables
        # Each view shares its memory with the array that is copied in or out.
        self._flow_array, self._friction_array = np.zeros((2, len(self._rate)))
        self._head_array = np.zeros(len(self._demand_lb_s))
        self._flow: FloatView = self._flow_array
        self._friction_ft: FloatView = self._friction_array
        self._head_ft: FloatView = self._head_array
        self._matrix = LaplacianSolver(len(self._demand_lb_s), deck.starts - 1, deck.ends - 1)
        self._matrix.assemble(self._rate)
        self._matrix.factor()

    def advance(self, flow_lb_s: Floats, step_s: float) -> Step:
        """Return one explicit Euler step from the given flows (eqs. 6 and 8 of Catanzaro, 1971)."""
        self._flow_array[:] = flow_lb_s
        self._accelerate_without_pressures(step_s)
        self._restore_continuity(step_s)
        return Step(
            step_s, flow_lb_s, self._friction_array.copy(), self._head_array.copy(), self._flow_array.copy()
        )

    def _accelerate_without_pressures(self, step_s: float) -> None:
        flow = self._flow
        for branch in range(len(flow)):
            size = max(abs(flow[branch]), _LEAST_FLOW_LB_S)
            factor, _ = friction.friction_factor(
                self._formula, self._reynolds_per_flow[branch] * size, self._relative_roughness[branch]
            )
            self._friction_ft[branch] = self._resistance[branch] * size * factor * flow[branch]
        for branch, (flows, heads_ft) in self._pump_tables.items():
            flow[branch] += self._rate[branch] * step_s * tables.interpolate(flows, heads_ft, flow[branch])[0]
        for branch in range(len(flow)):
            flow[branch] += self._rate[branch] * step_s * (self._fall_ft[branch] - self._friction_ft[branch])

    def _restore_continuity(self, step_s: float) -> None:
        """Find the pressure heads that balance every node, and add their effect to the flows."""
        flow, head_ft = self._flow, self._head_ft
        for node in range(len(head_ft)):
            head_ft[node] = -self._demand_lb_s[node] / step_s
        for branch in range(len(flow)):
            if self._starts[branch] > 0:
                head_ft[self._starts[branch] - 1] -= flow[branch] / step_s
            if self._ends[branch] > 0:
                head_ft[self._ends[branch] - 1] += flow[branch] / step_s
        self._matrix.solve(head_ft)
        for branch in range(len(flow)):
            drop_ft = self._head_at(self._starts[branch]) - self._head_at(self._ends[branch])
            flow[branch] += self._rate[branch] * step_s * drop_ft

    def _head_at(self, node: int) -> float:
        return self._head_ft[node - 1] if node > 0 else 0.0
