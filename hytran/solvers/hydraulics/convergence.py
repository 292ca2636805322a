"""How far the present flows and potentials are from a solution."""

import numpy as np

from hytran.model.link_status import OPEN
from hytran.numerics import scalar
from hytran.solvers.hydraulics.system import HydraulicSystem
from hytran.solvers.hydraulics.zones import Zones
from hytran.support.views import FloatView

_CONTINUITY_TOLERANCE = 1e-6  # of the mean flow
_HEAD_TOLERANCE_M = 2e-5
_FLOW_TOLERANCE = 1e-4  # of the largest flow, for the last step
_ROUND_OFF_CONTINUITY = 1e-11
_NEGLIGIBLE_SURPLUS = 1e-14  # of the largest flow
_FLOW_ERROR_TOLERANCE = 1e-5  # of the largest flow, for the next step


class Convergence:
    """Each open branch's `residual` (its fall less its loss), each node's `surplus`, and their measures.

    The measures are those of Greyvenstein and Laurie (1994), eqs. 48 and 50: `continuity` is the largest
    surplus over the mean flow, and `pressure_drop` is the sum of the branches' relative residuals.
    """

    def __init__(self, system: HydraulicSystem, zones: Zones) -> None:
        self._system, self._zones = system, zones
        arrays = self._system.arrays
        self.residual: FloatView = arrays.floats(system.branch_count)
        self.surplus: FloatView = arrays.floats(system.all_node_count)
        self.continuity = self.pressure_drop = self.largest_flow = 0.0
        self.is_finite = True
        self._earlier_continuity = self.largest_residual = self.largest_potential = 0.0
        # With no tolerance for the measures, the test is on heads and flows.
        self.tolerance = -1.0 if system.network.tolerance is None else system.network.tolerance
        # The floor of the mean flow, for a network at rest.
        self.min_flow_scale = 1e-9 * float(
            np.asarray(system.losses.head_loss.linear_below_m3_s).max(initial=0.0)
        )
        # Over a short time step the least lack of continuity shows as a large head.
        self.needs_exact_continuity = False
        # Judging the flows by their residuals saves the iteration that would only show them to have settled.
        # `pressure_drop` is then not measured, so there must be no `tolerance` for it.
        self.estimates_flow_error = False

    def update(self) -> None:
        """Recompute everything from the system's flows, potentials and losses."""
        system, surplus = self._system, self.surplus
        span = system.scale.tolerance
        for node in range(system.all_node_count):
            surplus[node] = -system.demand[node]
            span = max(span, abs(system.potential[node]))
        # Eq. 50 is 0/0 on an idle pipe, so its divisor has a floor and round-off is forgiven.
        round_off, least_loss = 1e-14 * span, 1e-9 * span
        total_flow = largest_flow = total_residual = largest_residual = relative_residuals = 0.0
        for branch in range(system.branch_count):
            start, end, flow = system.starts[branch], system.ends[branch], system.flow[branch]
            surplus[start] -= flow
            surplus[end] += flow
            total_flow, largest_flow = total_flow + abs(flow), max(largest_flow, abs(flow))
            if system.status[branch] != OPEN:
                self.residual[branch] = 0.0
                continue
            loss = system.loss[branch]
            self.residual[branch] = residual = system.potential[start] - system.potential[end] - loss
            total_residual, largest_residual = total_residual + residual, max(largest_residual, abs(residual))
            if not self.estimates_flow_error:
                relative_residuals += (max(abs(residual), round_off) - round_off) / max(abs(loss), least_loss)
        self._earlier_continuity = self.continuity
        mean_flow = max(total_flow / max(system.branch_count, 1), self.min_flow_scale)
        self.continuity, self.pressure_drop = self._largest_surplus() / mean_flow, relative_residuals
        self.largest_flow, self.largest_residual, self.largest_potential = (
            largest_flow,
            largest_residual,
            span,
        )
        self.is_finite = scalar.is_finite(total_flow + total_residual + relative_residuals + self.continuity)

    def negligible_surplus(self) -> float:
        """Return a lack of continuity that is too small to be worth mending."""
        return 0.0 if self.needs_exact_continuity else _NEGLIGIBLE_SURPLUS * self.largest_flow

    def is_balanced(self) -> bool:
        """Return whether the flows keep continuity."""
        return self.continuity <= _CONTINUITY_TOLERANCE

    def has_converged(self, iteration: int, largest_flow_change: float) -> bool:
        """Return whether the iteration may stop, if the statuses stand."""
        still_gaining = iteration < 2 or self.continuity < self._earlier_continuity / 2
        if self.needs_exact_continuity and still_gaining and self.continuity > _ROUND_OFF_CONTINUITY:
            return False
        if self.tolerance >= 0:
            return max(self.continuity, self.pressure_drop) <= self.tolerance
        if not self.is_balanced() or self.largest_residual > max(
            _HEAD_TOLERANCE_M, 1e-12 * self.largest_potential
        ):
            return False
        if largest_flow_change <= _FLOW_TOLERANCE * self.largest_flow + 1e-9:
            return True
        if self.estimates_flow_error:
            return self._largest_flow_error() <= _FLOW_ERROR_TOLERANCE * self.largest_flow + 1e-12
        return self.pressure_drop < 1e-6

    def _largest_flow_error(self) -> float:
        """Return the largest change of flow that would remove a branch's residual with the heads unchanged."""
        largest = 0.0
        for branch in range(self._system.branch_count):
            largest = max(largest, abs(self.residual[branch]) / self._system.gradient[branch])
        return largest

    def _largest_surplus(self) -> float:
        """A fixed node takes in any surplus, and so for the present does the one that names an isolated zone."""
        system, zones, largest = self._system, self._zones, 0.0
        for node in range(system.all_node_count):
            if abs(self.surplus[node]) > largest and not (
                zones.pinned[node] and (system.is_fixed[node] or zones.is_isolated[node])
            ):
                largest = abs(self.surplus[node])
        return largest
