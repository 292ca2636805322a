"""How far single precision can move the figures of a HYTRAN run."""

from typing import NamedTuple

import numpy as np

from hytran.legacy.hytran71.equations import Equations, Step
from hytran.numerics.linear import NormalSystem, SparseMatrix

# The worst relative error of one operation on an IBM System/360, which cut results to six hexadecimal digits.
UNIT_ROUND_OFF = 2.0**-20


class RoundOff(NamedTuple):
    """The largest error to be expected in any flow, pressure head and friction loss of a step."""

    flow_lb_s: float
    head_ft: float
    loss_ft: float


class RoundOffModel:
    """A first-order estimate of the error in a step of the 1971 program.

    The program found pressure heads as P = R⁻¹AᵀS - R⁻¹XM, with S = G (F + H) - m and an explicit inverse of
    R = AᵀGA. The terms that cancel there are of the size y = R⁻¹(|A|ᵀ|S| + |XM|). An error of u, the unit
    round-off, in each entry of R then upsets continuity by u |R| y, and the heads by R⁻¹ times that. Each step
    also rounds the flows, and those errors add up for as long as friction takes to remove them.
    """

    def __init__(self, equations: Equations) -> None:
        self._equations = equations
        connection = equations.connection
        self._unsigned = SparseMatrix(
            connection.shape, connection.rows, connection.columns, np.abs(connection.values)
        )
        self._gamma = equations.rate * equations.deck.step_s
        self._system = NormalSystem(connection)
        self._system.factor(self._gamma, reused=True)

    def at(self, step: Step, steps_taken: int) -> RoundOff:
        """Return the estimate for a step that follows `steps_taken` others."""
        equations, unsigned, gamma = self._equations, self._unsigned, self._gamma
        flow = np.maximum(np.abs(step.flow_lb_s), np.abs(step.new_flow_lb_s))
        heads_ft = (
            np.abs(step.friction_ft)
            + np.abs(equations.fall_ft)
            + np.abs(equations.pump_head_ft(step.flow_lb_s))
        )
        terms = unsigned.transposed_times(gamma * heads_ft + flow) + np.abs(equations.demand_lb_s)
        cancelling_ft = np.abs(self._system.solve(terms))
        imbalance = UNIT_ROUND_OFF * unsigned.transposed_times(gamma * unsigned.times(cancelling_ft))
        slope = 2 * equations.loss_per_flow(flow)
        decay_steps = np.minimum(1 / np.maximum(gamma * slope, 1e-300), steps_taken)
        flow_lb_s = float(imbalance.max() + UNIT_ROUND_OFF * (flow * (1 + decay_steps)).max())
        loss_ft = float((2 * equations.loss_per_flow(flow + flow_lb_s)).max() * flow_lb_s)
        return RoundOff(flow_lb_s, float(np.abs(self._system.solve(imbalance)).max()) + loss_ft, loss_ft)
