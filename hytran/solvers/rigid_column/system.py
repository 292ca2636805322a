"""One implicit time step of the rigid-column equations, posed as a steady problem.

Along each link, (L / g A) dQ/dt = fall in head - loss (the thesis's eq. 5), for a liquid that does not
compress in a pipe that does not stretch. With dQ/dt = (Q - base) / span, inertia is one more loss.
"""

from dataclasses import replace

import numpy as np

from hytran.model.curves import STALLED_HEAD_M, ConstantPower
from hytran.model.head_loss import capacity_share, loss_coefficients
from hytran.model.network import Device, Network
from hytran.solvers.hydraulics.status_rules import ACTIVE_FLOW, CLOSED, OPEN
from hytran.solvers.hydraulics.system import HydraulicSystem
from hytran.solvers.rigid_column.schedule import Schedule
from hytran.solvers.rigid_column.tanks import Tanks
from hytran.support.arrays import Bools, Floats, Ints

_LEAST_SPEED = 1e-6  # the affinity laws have a limit at rest, but no value
_LEAST_OPENING = 1e-9
_USUAL_OPEN_LOSS = 1.0
_USUAL_FLOW_M3_S = 0.05
_PUMP_VALVE_SHARE = 0.1  # of the pump's usual head
_LEAST_TANK_SLOPE_S_M2 = 1e-7
_LEAST_OUTLET_M3_S = 1e-15


class RigidColumnSystem(HydraulicSystem):
    """After the outlets' branches comes one for each tank, whose flow is what the tank takes in."""

    shuts_stalled_pumps = False

    def __init__(self, network: Network, schedule: Schedule) -> None:
        super().__init__(_with_room_for(network, schedule))
        links, self._schedule = network.links, schedule
        self.tanks = Tanks(network)
        self._add_tank_branches()
        self.inertia_s2_m2 = np.nan_to_num(links.length_m / (network.gravity_m_s2 * self.laws.area_m2))
        self.base = np.zeros(len(self.starts))
        self.span_s = 0.0  # zero for the steady state
        self.speed = np.where(links.device == Device.PUMP, links.setting * ~links.closed, np.nan)
        self._stays_shut = self.closed[: self.link_count].copy()
        self._open_resistance = self._open_resistances(network)
        self.set_time(0.0)

    def set_time(self, time_s: float) -> None:
        tracks, links = self._schedule.tracks, self.network.links
        for node, track in tracks["head"].items():
            self.fixed_potential[node] = track.at(time_s) - self.datum
        for node, track in tracks["demand"].items():
            self._set_demand(node, track.at(time_s))
        self.closed[list(self._open_resistance)] = False
        for pump, track in tracks["speed"].items():
            self.speed[pump] = speed = track.at(time_s)
            self.laws.speed[pump] = max(speed, _LEAST_SPEED * (not links.free_when_stopped[pump]))
            self.closed[pump] = self._stays_shut[pump] and not speed
            if isinstance(curve := links.curves[pump], ConstantPower):
                self.stalling_flow[self.by_power == pump] = curve.head_flow * speed / STALLED_HEAD_M
        if self._open_resistance:
            self.laws.throttling = np.zeros(self.link_count)
            for link, track in (*tracks["opening"].items(), *tracks["discharge"].items()):
                opening = track.at(time_s)
                if links.device[link] == Device.PCV and opening:
                    opening = capacity_share(links.curves.get(link), 100 * opening)
                self.closed[link] |= opening < _LEAST_OPENING
                if not self.closed[link]:
                    self.laws.throttling[link] += self._open_resistance[link] * (opening**-2 - 1)

    def note_state(self, modes: Ints, gain_m3: Floats) -> None:
        """After a step: a stopped pump that has shut stays so, and tanks may be full or empty."""
        for pump in self._schedule.tracks["speed"]:
            at_rest = modes[pump] == CLOSED and not self.network.links.free_when_stopped[pump]
            self._stays_shut[pump] = not self.speed[pump] and (self._stays_shut[pump] or at_rest)
        if len(gain_m3):
            self.tanks.update_limits(gain_m3)
            self.bar_tanks(self.tanks.nodes[self.tanks.full], self.tanks.nodes[self.tanks.empty])

    def rules(self) -> Ints:
        """A code for what binds each branch, so that a change can be seen."""
        codes: Ints = self.closed + 2 * self.no_forward + 4 * self.no_reverse
        return codes

    def losses(self, flow: Floats, potential: Floats) -> tuple[Floats, Floats]:
        loss, slope = super().losses(flow, potential)
        count, tanks = self.link_count, self.tank_branches
        if self.span_s:
            rate = self.inertia_s2_m2 / self.span_s
            loss[:count] += rate * (flow[:count] - self.base[:count])
            slope[:count] += rate
        if not len(self.tanks.nodes):
            return loss, slope
        head_m, rise = self.tanks.heads(self.base[tanks] + self.span_s * flow[tanks])
        return (
            np.concatenate([loss, head_m - self.datum]),
            np.concatenate([slope, np.maximum(rise * self.span_s, _LEAST_TANK_SLOPE_S_M2)]),
        )

    def initial_flow_guess(self) -> Floats:
        return np.concatenate([super().initial_flow_guess(), np.zeros(len(self.tanks.nodes))])

    def outlets_at(self, head_m: Floats) -> tuple[Floats, Ints]:
        """The flows and modes that suit the nodes' heads."""
        outlets = self.outlets
        flow = np.nan_to_num(outlets.flow(head_m[outlets.nodes]))
        flow = flow.clip(np.where(outlets.backflow, -np.inf, 0.0), outlets.limit)
        return flow, np.select(
            [flow >= outlets.limit, (flow <= 0) & ~outlets.backflow], [ACTIVE_FLOW, CLOSED], OPEN
        )

    def _add_tank_branches(self) -> None:
        nodes = self.tanks.nodes
        count = len(nodes)
        self.tank_branches = slice(len(self.starts), len(self.starts) + count)
        self.starts = np.concatenate([self.starts, nodes])
        self.ends = np.concatenate([self.ends, len(self.fixed) + np.arange(count)])
        self.held_node = np.concatenate([self.held_node, nodes])
        self.fixed_potential[nodes] = np.nan
        for name, value in (
            *dict.fromkeys(("fixed_potential", "demand"), 0.0).items(),
            *dict.fromkeys(("holds_end", "holds_start", "closed", "one_way"), False).items(),
            ("held_level", np.nan),
            ("limit", np.inf),
        ):
            setattr(self, name, np.concatenate([getattr(self, name), np.full(count, value)]))
        self.fixed = ~np.isnan(self.fixed_potential)
        self.bar_tanks(nodes[self.tanks.full], nodes[self.tanks.empty])

    def _set_demand(self, node: int, demand: float) -> None:
        outlets, driven = self.outlets, self.network.pressure_driven
        self.demand[node] = min(demand, 0.0) if driven else demand
        for at in np.flatnonzero((outlets.nodes == node) & np.isfinite(outlets.limit)) if driven else ():
            wanted = max(demand, _LEAST_OUTLET_M3_S)
            outlets.coefficient[at] *= wanted / outlets.limit[at]
            outlets.limit[at] = self.limit[self.link_count + at] = wanted
            self.closed[self.link_count + at] = demand <= 0

    def _open_resistances(self, network: Network) -> dict[int, float]:
        """r in h = r (Q/opening)^2, for each link that has a valve to move."""
        tracks, links = self._schedule.tracks, self.network.links
        given = {event.element: event.open_loss for event in self._schedule.events if event.open_loss}
        own, resistances = loss_coefficients(self.network) * network.minor_loss_scale, {}
        for link in (*tracks["opening"], *tracks["discharge"]):
            velocity_head, loss = self.laws.velocity_head[link], given.get(link, own[link])
            if links.device[link] == Device.PUMP and not velocity_head * loss:
                curve = links.curves[link]
                flow = curve.design_flow() or _USUAL_FLOW_M3_S
                resistances[link] = _PUMP_VALVE_SHARE * max(curve.at(flow)[0], 1.0) / flow**2
            else:
                resistances[link] = (velocity_head or _USUAL_FLOW_M3_S**-2) * (loss or _USUAL_OPEN_LOSS)
        return resistances


def _with_room_for(network: Network, schedule: Schedule) -> Network:
    """A pressure-driven demand that starts at zero still needs its outlet, and a moving PCV starts open."""
    nodes, links = network.nodes, network.links
    demand, setting = nodes.demand.copy(), links.setting.copy()
    if network.pressure_driven:
        demand[list(schedule.tracks["demand"])] = 1.0
    moving: Bools = np.isin(np.arange(len(setting)), list(schedule.tracks["opening"]))
    setting[moving & (links.device == Device.PCV)] = 100.0
    return replace(network, nodes=replace(nodes, demand=demand), links=replace(links, setting=setting))
