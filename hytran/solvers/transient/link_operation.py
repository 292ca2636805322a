"""Applying the scheduled pump speeds and valve openings to a hydraulic system."""

import numpy as np

from hytran.model.head_loss import HeadLossModel
from hytran.model.link_status import CLOSED
from hytran.model.network import Device, Network
from hytran.model.resistances import capacity_share
from hytran.solvers.hydraulics.system import HydraulicSystem
from hytran.solvers.transient.pump_flows import MIN_SPEED
from hytran.solvers.transient.schedule import Schedule
from hytran.support.arrays import Ints

MIN_OPENING = 1e-9

_DEFAULT_OPEN_LOSS = 1.0
_TYPICAL_FLOW_M3_S = 0.05
_PUMP_VALVE_HEAD_SHARE = 0.1  # of the pump's head at its design flow


class LinkOperation:
    """Drives the links that events name. Link k of the system is link `links[k]` of the network."""

    def __init__(self, network: Network, schedule: Schedule, system: HydraulicSystem, links: Ints) -> None:
        self._links, self._system, self._tracks = network.links, system, schedule.tracks
        valves = [*self._tracks["opening"], *self._tracks["discharge"]]
        operated = np.flatnonzero(np.isin(links, [*valves, *self._tracks["speed"]]))
        self._branches = dict(zip(links[operated].tolist(), operated.tolist(), strict=True))
        given = {event.element: event.open_loss for event in schedule.events if event.open_loss}
        self._open_resistances = open_resistances(network, {valve: given.get(valve) for valve in valves})
        self._positional_valves = set(np.flatnonzero(network.links.device == Device.PCV).tolist())
        is_pump = network.links.device == Device.PUMP
        self.speed = np.where(is_pump, network.links.setting * ~network.links.closed, np.nan)
        self._has_stopped = {pump: bool(system.closed[branch]) for pump, branch in self._branches.items()}
        self.throttling_s2_m5 = dict.fromkeys(self._branches, 0.0)

    def set_time(self, time_s: float) -> None:
        """Give the links their speeds and openings at a time."""
        links, system = self._links, self._system
        for link, branch in self._branches.items():
            setting, closed = float(links.setting[link]), False
            if track := self._tracks["speed"].get(link):
                self.speed[link] = speed = track.at(time_s)
                setting = speed if links.free_when_stopped[link] else max(speed, MIN_SPEED)
                closed = self._has_stopped[link] and not speed
            if link in self._open_resistances:
                if link in self._positional_valves:
                    setting = 100.0  # its track starts from the opening that it had
                self.throttling_s2_m5[link], is_shut = self._throttling(link, time_s)
                system.losses.head_loss.throttling[branch] = self.throttling_s2_m5[link]
                closed = closed or is_shut
            system.set_link(branch, closed, setting)

    def note_stopped_pumps(self) -> bool:
        """After a step, keep shut each stopped pump that has shut. Returns whether any other still coasts."""
        coasting = False
        for pump in self._tracks["speed"].keys() & self._branches.keys():
            if self.speed[pump]:
                self._has_stopped[pump] = False
            elif not self._has_stopped[pump] and not self._links.free_when_stopped[pump]:
                self._has_stopped[pump] = self._system.status[self._branches[pump]] == CLOSED
                coasting = True
        return coasting

    def _throttling(self, link: int, time_s: float) -> tuple[float, bool]:
        """Return the resistance that a link's valves add to it, and whether one is shut."""
        resistance = 0.0
        for quantity in ("opening", "discharge"):
            if track := self._tracks[quantity].get(link):
                opening = track.at(time_s)
                if opening and link in self._positional_valves:
                    opening = capacity_share(self._links.curves.get(link), 100 * opening)
                if opening < MIN_OPENING:
                    return 0.0, True
                resistance += self._open_resistances[link] * (opening**-2 - 1)
        return resistance, False


def open_resistances(network: Network, open_losses: dict[int, float | None]) -> dict[int, float]:
    """Return r (s2/m5) in h = r (Q/opening)^2 for some links' valves, given each one's open K or None."""
    if not open_losses:
        return {}
    links, losses, resistances = network.links, HeadLossModel(network), {}
    for link, open_loss in open_losses.items():
        if links.device[link] == Device.PCV:
            losses.set_setting(link, 100.0)
        velocity_head, loss = (
            losses.velocity_head_resistance[link],
            open_loss or losses.loss_coefficient(link),
        )
        if links.device[link] == Device.PUMP and not velocity_head * loss:
            curve = links.curves[link]
            flow = curve.design_flow() or _TYPICAL_FLOW_M3_S
            resistances[link] = _PUMP_VALVE_HEAD_SHARE * max(curve.at(flow)[0], 1.0) / flow**2
        else:
            resistances[link] = (velocity_head or _TYPICAL_FLOW_M3_S**-2) * (loss or _DEFAULT_OPEN_LOSS)
    return resistances
