"""Regulating valves that take time to move."""

import math

from hytran.model.link_status import CLOSED, OPEN
from hytran.solvers.hydraulics.system import HydraulicSystem
from hytran.solvers.transient.link_operation import MIN_OPENING


class StrokeLimit:
    """A PRV, PSV or FCV whose opening, from 0 to 1, changes by at most `max_change` in a step.

    Its loss is `open_resistance` (Q/opening)^2. It regulates as usual whenever that is within its reach.
    """

    def __init__(
        self, system: HydraulicSystem, branch: int, open_resistance: float, max_change: float
    ) -> None:
        self._system, self._branch = system, branch
        self._open_resistance, self._max_change = open_resistance, max_change
        self._event_throttling, self._is_held_open = 0.0, False
        self._opening = self._widest = self._narrowest = 1.0
        self._opening = self._opening_reached()

    def start_step(self, event_throttling: float) -> None:
        """Let the valve regulate, but open no further than it can. An event may throttle it as well."""
        system, branch = self._system, self._branch
        self._event_throttling, self._is_held_open = event_throttling, False
        self._widest = min(self._opening + self._max_change, 1.0)
        self._narrowest = self._opening - self._max_change
        system.set_link(branch, system.closed[branch], system.losses.head_loss.setting[branch])
        self._throttle(self._widest)

    def hold_if_too_quick(self) -> bool:
        """If the solution closes the valve further than it can go, fix it at that limit and return True."""
        system, branch = self._system, self._branch
        if self._is_held_open or self._narrowest < MIN_OPENING or self._opening_reached() >= self._narrowest:
            return False
        self._is_held_open = True
        self._throttle(self._narrowest)
        system.flow_limit[branch] = math.inf
        system.held_potential[branch] = math.inf if system.is_prv(branch) else -math.inf
        if system.status[branch] != CLOSED:
            system.status[branch] = OPEN
        return True

    def finish_step(self) -> None:
        """Keep the opening that the step has reached."""
        self._opening = self._narrowest if self._is_held_open else self._opening_reached()

    def _throttle(self, opening: float) -> None:
        own = self._open_resistance * (max(opening, MIN_OPENING) ** -2 - 1)
        self._system.losses.head_loss.throttling[self._branch] = self._event_throttling + own

    def _opening_reached(self) -> float:
        system, branch = self._system, self._branch
        flow, head_loss = system.flow[branch], system.losses.head_loss
        if system.status[branch] == OPEN:
            return self._widest
        if flow <= 0:
            return 0.0
        fall_m = system.potential[system.starts[branch]] - system.potential[system.ends[branch]]
        excess_m = max(fall_m - head_loss.loss_and_gradient(branch, flow, head_loss.density_kg_m3)[0], 0.0)
        return 1 / math.sqrt(self._widest**-2 + excess_m / self._open_resistance / flow / flow)
