"""What is kept of a transient: its moments at the result times, and its extremes over every step."""

from typing import NamedTuple

import numpy as np

from hytran.solvers.hydraulics.final_check import FinalCheck
from hytran.solvers.hydraulics.snapshot import Snapshot
from hytran.solvers.rigid_column.stepper import State
from hytran.solvers.rigid_column.system import RigidColumnSystem
from hytran.support.arrays import Floats


class Moment(NamedTuple):
    snapshot: Snapshot
    speed: Floats
    inertia_head_m: Floats  # what goes to accelerate each link


class Extreme:
    """Each node's highest head so far, or its lowest if `sign` is -1, and when it was first reached."""

    def __init__(self, count: int, sign: float) -> None:
        self._sign = sign
        self.head_m, self.time_s = np.full((2, count), np.nan)
        self._timed_m = self.head_m.copy()
        self.kept_m: list[Floats] = []

    def watch(self, time_s: float, head_m: Floats) -> None:
        self.head_m = (np.fmax if self._sign > 0 else np.fmin)(self.head_m, head_m)
        # Round-off must not move the time along a level stretch.
        passed = ~np.isnan(head_m) & ~(self._sign * (head_m - self._timed_m) <= 1e-4)
        self.time_s[passed], self._timed_m[passed] = time_s, head_m[passed]


class Record:
    def __init__(self, system: RigidColumnSystem) -> None:
        self._system, self._check = system, FinalCheck(system.hydraulics)
        self.times_s: list[float] = []
        self.moments: list[Moment] = []
        self.highest, self.lowest = Extreme(system.node_count, 1.0), Extreme(system.node_count, -1.0)
        self.largest_flow, self.largest_inertia_head_m = np.zeros((2, system.link_count))
        self.lowest_at_demand = Extreme(system.node_count, -1.0)
        # Each pump's largest flow over its speed, while that speed is steady.
        self.largest_scaled_flow = np.zeros(system.link_count)
        self._last_speed = system.speed.copy()
        self.tank_limits_s: dict[tuple[int, str], float] = {}
        self._were_full, self._were_empty = system.tanks.full, system.tanks.empty

    def moment_of(self, state: State) -> Moment:
        system, count = self._system, self._system.link_count
        change = (state.flow - system.base)[:count] / system.span_s if system.span_s else 0.0
        return Moment(state.snapshot, system.speed.copy(), system.inertia_s2_m2 * change)

    def fault_in(self, moment: Moment) -> str:
        return self._check.fault(*moment.snapshot)

    def watch(self, time_s: float, moment: Moment) -> None:
        for extreme in (self.highest, self.lowest):
            extreme.watch(time_s, moment.snapshot.level)
        system, snapshot = self._system, moment.snapshot
        drawing = (system.demand[: system.node_count] > 0) & (snapshot.outflow > 0)
        self.lowest_at_demand.watch(time_s, np.where(drawing, snapshot.level, np.nan))
        pumps = np.flatnonzero((moment.speed > 0) & (moment.speed == self._last_speed))
        self.largest_scaled_flow[pumps] = np.maximum(
            self.largest_scaled_flow[pumps], snapshot.flow[pumps] / moment.speed[pumps]
        )
        self._last_speed = moment.speed
        self.largest_flow = np.maximum(self.largest_flow, np.abs(moment.snapshot.flow))
        self.largest_inertia_head_m = np.maximum(self.largest_inertia_head_m, np.abs(moment.inertia_head_m))

    def watch_tanks(self, time_s: float) -> None:
        tanks = self._system.tanks
        for word, now in (
            ("full", tanks.full & ~self._were_full),
            ("empty", tanks.empty & ~self._were_empty),
        ):
            for node in tanks.nodes[now].tolist():
                self.tank_limits_s.setdefault((node, word), time_s)
        self._were_full, self._were_empty = tanks.full, tanks.empty

    def keep(self, time_s: float, moment: Moment) -> None:
        self.times_s.append(time_s)
        self.moments.append(moment)
        for extreme in (self.highest, self.lowest):
            extreme.kept_m.append(extreme.head_m)
