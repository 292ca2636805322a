"""The rules by which check valves, pumps, control valves and outlets change their status."""

import numpy as np

from hytran.model.link_status import ACTIVE_FLOW, ACTIVE_PRESSURE, CLOSED, OPEN
from hytran.solvers.hydraulics.anti_cycling import AntiCycling
from hytran.solvers.hydraulics.convergence import Convergence
from hytran.solvers.hydraulics.system import HydraulicSystem
from hytran.solvers.hydraulics.zones import Zones
from hytran.support.views import BoolView, FloatView, IntView

_BEYOND_ANY_HEAD = 1e14  # head tolerances
_BALANCED_ZONE_SHARE = 1e-3  # of that, so that a zone in balance ranks between those that are not


class StatusRules:
    """Proposes a status for each bounded branch, from the present flows and potentials.

    The first `count` of `branches` are the bounded ones, and `proposed` holds their statuses.
    """

    def __init__(self, system: HydraulicSystem, zones: Zones) -> None:
        self._system, self._zones = system, zones
        arrays = self._system.arrays
        self.count = 0
        self.branches: IntView = arrays.integers(system.branch_count)
        self.proposed: IntView = arrays.integers(system.branch_count)
        self._is_beyond_bound: BoolView = arrays.flags(system.branch_count)
        self._zone_surplus: FloatView = arrays.floats(system.all_node_count)
        self._negligible_flow = 0.0
        self.restart()

    def restart(self) -> None:
        """Forget the bounded branches and the statuses visited, for a new solve."""
        self.count, self.is_cycling = 0, False
        self._anti_cycling: AntiCycling | None = None

    def add_branch(self, branch: int) -> None:
        """Put a bounded branch under the rules."""
        self.branches[self.count] = branch
        self.count += 1

    def propose(self, convergence: Convergence) -> bool:
        """Fill in `proposed`, and return whether any status is to change."""
        system = self._system
        self._negligible_flow = 1e-9 * convergence.largest_flow + 1e-14
        if self._zones.any_isolated:
            self._sum_zone_surpluses(convergence.surplus)
        # An isolated zone in balance is tried low and then high, so that a valve opens and gives it a head.
        if not self._propose_by_heads(-_BALANCED_ZONE_SHARE) and self._zones.any_isolated:
            self._propose_by_heads(_BALANCED_ZONE_SHARE)
        changes = False
        for index in range(self.count):
            branch = self.branches[index]
            by_flow = self._status_by_flow(branch)
            self._is_beyond_bound[index] = by_flow >= 0
            if system.is_blocked(branch):
                self.proposed[index] = CLOSED
            elif by_flow >= 0:
                self.proposed[index] = by_flow
            if self.proposed[index] != system.status[branch]:
                changes = True
        if changes:
            self._guard().limit_changes(np.asarray(self.proposed), np.asarray(self._is_beyond_bound))
        return changes

    def note_visit(self) -> None:
        """Record the statuses that the system now has, so that a cycle is noticed."""
        self.is_cycling = self._guard().note_visit()

    def _guard(self) -> AntiCycling:
        if self._anti_cycling is None:
            self._anti_cycling = AntiCycling(self._system, np.asarray(self.branches)[: self.count])
        return self._anti_cycling

    def _status_by_flow(self, branch: int) -> int:
        """Return the status that puts a flow back within its bounds, or -1 if it is within them."""
        system, flow = self._system, self._system.flow[branch]
        if system.no_forward[branch] and flow > self._negligible_flow:
            return CLOSED
        if system.no_reverse[branch] and flow < -self._negligible_flow:
            # A constant-power pump beats any head, so closing it for reverse flow would only see it reopen.
            left_to_stall = (
                system.closes_stalled_pumps
                and branch < system.link_count
                and system.stalling_flow(branch) > 0
            )
            if not left_to_stall:
                return CLOSED
        if system.status[branch] == OPEN and flow > system.flow_limit[branch] + self._negligible_flow:
            return ACTIVE_FLOW
        return -1

    def _propose_by_heads(self, balanced_zone_share: float) -> bool:
        system, changes = self._system, False
        for index in range(self.count):
            branch = self.branches[index]
            upstream = self._trial_potential(system.starts[branch], balanced_zone_share)
            downstream = self._trial_potential(system.ends[branch], balanced_zone_share)
            self.proposed[index] = self._status_by_heads(branch, upstream, downstream)
            if self.proposed[index] != system.status[branch]:
                changes = True
        return changes

    def _status_by_heads(self, branch: int, upstream: float, downstream: float) -> int:
        system = self._system
        status, tolerance = system.status[branch], system.scale.tolerance
        excess_head = upstream - downstream - system.loss[branch]
        violation = system.setting_violation(branch, upstream, downstream)
        if status == OPEN:
            return ACTIVE_PRESSURE if violation > tolerance else OPEN
        if status != CLOSED:
            return OPEN if excess_head < -tolerance else status
        driving_head = -excess_head if system.no_forward[branch] else excess_head
        if not (driving_head > tolerance and violation < -tolerance):
            return CLOSED
        if system.held_node[branch] < 0:
            return OPEN
        # A valve opens by degrees, and reaches its setting before it is wide open if the far side allows.
        setting = system.held_potential[branch]
        throttles = upstream > setting if system.is_prv(branch) else downstream < setting
        return ACTIVE_PRESSURE if throttles else OPEN

    def _sum_zone_surpluses(self, surplus: FloatView) -> None:
        for node in range(self._system.all_node_count):
            self._zone_surplus[node] = 0.0
            self._zone_surplus[self._zones.zone[node]] += surplus[node]

    def _trial_potential(self, node: int, balanced_zone_share: float) -> float:
        """An isolated zone is taken as very high if its net inflow is positive, and very low if negative."""
        potential = self._system.potential[node]
        if not self._zones.is_isolated[node]:
            return potential
        surplus, share = self._zone_surplus[self._zones.zone[node]], balanced_zone_share
        if abs(surplus) > self._negligible_flow:
            share = 1.0 if surplus > 0 else -1.0
        return potential + share * _BEYOND_ANY_HEAD * self._system.scale.tolerance
