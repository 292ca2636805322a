"""Applying the simple controls, and finding when the next one acts."""

import numpy as np

from hytran.model.controls import DAY_S, SimpleControls, Trigger
from hytran.model.network import EPANET_HEAD_TOLERANCE_M, Device, Network
from hytran.model.rules import Status
from hytran.numerics import scalar
from hytran.solvers.extended.link_settings import LinkSettings
from hytran.solvers.extended.storage import Storage
from hytran.support.views import BoolView, FloatView, IntView

_TIME, _LEVEL, _PRESSURE = Trigger.TIME.value, Trigger.LEVEL.value, Trigger.PRESSURE.value
_IS_OPEN, _IS_CLOSED, _IS_ACTIVE = Status.OPEN.value, Status.CLOSED.value, Status.ACTIVE.value
_PUMP = Device.PUMP.value
_ROUND_OFF = 1e-12
_CHATTERING_STEP_S = 60  # the shortest step that the control of a chattering link may ask for


class ControlRunner:
    """Acts on `links` in the order of the file. A control's number is the `cause` that it gives."""

    def __init__(
        self,
        network: Network,
        controls: SimpleControls,
        start_clock_time_s: int,
        storage: Storage,
        links: LinkSettings,
    ) -> None:
        self._storage, self._links, self._start_clock_time_s = storage, links, start_clock_time_s
        self._enabled: IntView = np.flatnonzero(controls.enabled & (controls.trigger != _PRESSURE))
        self._on_pressure: IntView = np.flatnonzero(controls.enabled & (controls.trigger == _PRESSURE))
        self._link: IntView = np.array(controls.links)
        self._closed: BoolView = np.array(controls.closed)
        self._setting: FloatView = np.array(controls.setting)
        self._trigger: IntView = np.array(controls.trigger)
        self._node: IntView = np.array(controls.nodes)
        self._above: BoolView = np.array(controls.above)
        # A time, a tank's volume, or a junction's head.
        self._threshold: FloatView = np.array(controls.threshold)
        self._elevation_m: FloatView = np.array(network.nodes.elevation_m)
        for control in range(len(self._link)):
            node = self._node[control]
            if self._trigger[control] == _PRESSURE:
                self._threshold[control] += self._elevation_m[node]
            elif self._trigger[control] == _LEVEL and storage.tank_at[node] >= 0:
                self._threshold[control] = storage.tanks.volume_m3(
                    storage.tank_at[node], self._threshold[control]
                )

    def apply(self, time_s: int) -> None:
        """Apply the controls on times and on levels."""
        for index in range(len(self._enabled)):
            control = self._enabled[index]
            if (
                self._is_met(control)
                if self._trigger[control] == _LEVEL
                else self._wait_s(control, time_s) == 0
            ):
                self._act(control)

    def apply_to_pressures(self, head_m: FloatView) -> None:
        """Apply the controls on junctions' pressures, given every node's head."""
        for index in range(len(self._on_pressure)):
            control = self._on_pressure[index]
            excess_m = head_m[self._node[control]] - self._threshold[control]
            if (excess_m if self._above[control] else -excess_m) >= -EPANET_HEAD_TOLERANCE_M:
                self._act(control)

    def time_to_next_s(self, time_s: int, horizon_s: int) -> int:
        """Return the time until a control would change its link, or `horizon_s` if that is sooner."""
        storage = self._storage
        for index in range(len(self._enabled)):
            control, wait_s = self._enabled[index], 0
            if self._trigger[control] != _LEVEL:
                wait_s = self._wait_s(control, time_s)
            elif storage.tank_at[self._node[control]] >= 0:
                tank = storage.tank_at[self._node[control]]
                if (storage.inflow[tank] > 0) == self._above[control]:
                    wait_s = storage.time_to_reach_s(tank, self._threshold[control], horizon_s)
                if wait_s > 0 and self._links.chatter_start_s[self._link[control]] >= 0:
                    wait_s = max(wait_s, _CHATTERING_STEP_S)
            if 0 < wait_s < horizon_s and self._would_change(control):
                horizon_s = wait_s
        return horizon_s

    def _wait_s(self, control: int, time_s: int) -> int:
        """Return the time until a timed control is due, which is negative if it never will be."""
        if not self._threshold[control] < 1e15:
            return -1
        due_s = int(self._threshold[control])
        if self._trigger[control] == _TIME:
            return due_s - time_s
        return (due_s + DAY_S - (time_s + self._start_clock_time_s) % DAY_S) % DAY_S

    def _is_met(self, control: int) -> bool:
        """EPANET compares volumes, with a second's flow of slack. A reservoir has none, so its controls all act."""
        storage = self._storage
        tank = storage.tank_at[self._node[control]]
        if tank < 0:
            return True
        excess_m3 = storage.volume_m3[tank] - self._threshold[control]
        slack_m3 = abs(storage.inflow[tank]) + _ROUND_OFF * abs(self._threshold[control])
        return (excess_m3 if self._above[control] else -excess_m3) >= -slack_m3

    def _would_change(self, control: int) -> bool:
        links, link = self._links, self._link[control]
        if not links.has_setting(link, self._setting[control]):
            return True
        if self._closed[control]:
            return not links.closed[link]
        is_set = links.device[link] != _PUMP and not scalar.is_nan(self._setting[control])
        return links.status(link) != (_IS_ACTIVE if is_set else _IS_OPEN)

    def _act(self, control: int) -> None:
        links, link = self._links, self._link[control]
        is_closed_already = links.status(link) == _IS_CLOSED and links.has_setting(
            link, self._setting[control]
        )
        # As in EPANET, closing does nothing to a pipe that a full or empty tank has shut for the present.
        if not (self._closed[control] and is_closed_already and self._trigger[control] != _PRESSURE):
            links.set(link, self._closed[control], self._setting[control], control)
