"""One implicit time step of the rigid-column equations, posed as a steady problem.

Along each link, (L / g A) dQ/dt = fall in head - loss (the thesis's eq. 5), for a liquid that does not
compress in a pipe that does not stretch. With dQ/dt = (Q - base) / span, inertia is one more loss.
"""

from dataclasses import replace

import numpy as np

from hytran.model.link_status import ACTIVE_FLOW, CLOSED, OPEN
from hytran.model.network import Device, Network
from hytran.model.resistances import capacity_share
from hytran.solvers.hydraulics.boundaries import Boundaries
from hytran.solvers.hydraulics.iteration import HydraulicSolver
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


class _TankBoundaries(Boundaries):
    """Each tank's head after a step in which its volume grows from `base_m3` for `span_s`."""

    def __init__(self, tanks: Tanks) -> None:
        super().__init__(tanks.nodes)
        self.tanks, self.base_m3, self.span_s = tanks, np.zeros(len(tanks.nodes)), 0.0

    def head_and_gradient(self, boundary: int, flow: float) -> tuple[float, float]:
        head_m, rise = self.tanks.heads(self.base_m3 + self.span_s * flow)
        return head_m[boundary], max(rise[boundary] * self.span_s, _LEAST_TANK_SLOPE_S_M2)


class RigidColumnSystem:
    """The hydraulic system and its solver, with a branch for each tank whose flow is what it takes in."""

    def __init__(self, network: Network, schedule: Schedule) -> None:
        links, self._schedule = network.links, schedule
        self.tanks = Tanks(network)
        self._boundaries = _TankBoundaries(self.tanks)
        self.hydraulics = hydraulics = HydraulicSystem(_with_room_for(network, schedule), self._boundaries)
        hydraulics.closes_stalled_pumps = False
        self.network, self.head_loss = hydraulics.network, hydraulics.losses.head_loss
        self.node_count, self.link_count = hydraulics.node_count, hydraulics.link_count
        self.tank_branches = slice(hydraulics.first_boundary, hydraulics.branch_count)
        self.closed, self.demand = np.asarray(hydraulics.closed).view(bool), np.asarray(hydraulics.demand)
        self.inertia_s2_m2 = np.asarray(hydraulics.losses.inertia_s2_m2)
        area_m2 = np.asarray(self.head_loss.area_m2)
        self.inertia_s2_m2[:] = np.nan_to_num(links.length_m / (network.gravity_m_s2 * area_m2))
        self.set_step(0.0, np.zeros(hydraulics.branch_count))
        self.speed = np.where(links.device == Device.PUMP, links.setting * ~links.closed, np.nan)
        self._stays_shut = self.closed[: self.link_count].copy()
        self._open_resistance = self._open_resistances(network)
        self.set_time(0.0)
        self.solver = HydraulicSolver(hydraulics)
        self.solver.convergence.needs_exact_continuity = True

    def set_step(self, span_s: float, base: Floats) -> None:
        """Pose a step. A `span_s` of zero is the steady state."""
        self.span_s, self.base = span_s, base
        self.hydraulics.losses.time_step_s = self._boundaries.span_s = span_s
        np.asarray(self.hydraulics.losses.past_flow)[:] = base[: self.link_count]
        self._boundaries.base_m3 = base[self.tank_branches]

    def set_time(self, time_s: float) -> None:
        tracks, links, hydraulics = self._schedule.tracks, self.network.links, self.hydraulics
        for node, track in tracks["head"].items():
            hydraulics.set_fixed_level(node, track.at(time_s))
        for node, track in tracks["demand"].items():
            hydraulics.set_demand(node, track.at(time_s))
        for link in self._open_resistance:
            hydraulics.closed[link], self.head_loss.throttling[link] = False, 0.0
        for pump, track in tracks["speed"].items():
            self.speed[pump] = speed = track.at(time_s)
            setting = speed if links.free_when_stopped[pump] else max(speed, _LEAST_SPEED)
            hydraulics.set_link(pump, bool(self._stays_shut[pump]) and not speed, setting)
        for link, track in (*tracks["opening"].items(), *tracks["discharge"].items()):
            opening = track.at(time_s)
            if links.device[link] == Device.PCV and opening:
                opening = capacity_share(links.curves.get(link), 100 * opening)
            if opening < _LEAST_OPENING:
                hydraulics.closed[link] = True
            elif not hydraulics.closed[link]:
                self.head_loss.throttling[link] += self._open_resistance[link] * (opening**-2 - 1)

    def note_state(self, modes: Ints, gain_m3: Floats) -> None:
        """After a step: a stopped pump that has shut stays so, and tanks may be full or empty."""
        for pump in self._schedule.tracks["speed"]:
            at_rest = modes[pump] == CLOSED and not self.network.links.free_when_stopped[pump]
            self._stays_shut[pump] = not self.speed[pump] and (self._stays_shut[pump] or at_rest)
        if len(gain_m3):
            self.tanks.update_limits(gain_m3)
            for node, full, empty in zip(self.tanks.nodes, self.tanks.full, self.tanks.empty, strict=True):
                self.hydraulics.set_tank_limits(node, full, empty)

    def rules(self) -> Ints:
        """A code for what binds each branch, so that a change can be seen."""
        hydraulics = self.hydraulics
        codes: Ints = (
            self.closed + 2 * np.asarray(hydraulics.no_forward) + 4 * np.asarray(hydraulics.no_reverse)
        )
        return codes

    def outlets_at(self, head_m: Floats) -> tuple[Floats, Ints]:
        """The flows and modes that suit the nodes' heads."""
        hydraulics, outlets = self.hydraulics, self.hydraulics.outlets
        limit = np.asarray(hydraulics.flow_limit)[self.link_count : hydraulics.first_boundary]
        flow = np.nan_to_num(
            [hydraulics.losses.outlet_flow(*each) for each in enumerate(head_m[outlets.nodes])]
        )
        flow = flow.clip(np.where(outlets.backflow, -np.inf, 0.0), limit)
        return flow, np.select([flow >= limit, (flow <= 0) & ~outlets.backflow], [ACTIVE_FLOW, CLOSED], OPEN)

    def _open_resistances(self, network: Network) -> dict[int, float]:
        """r in h = r (Q/opening)^2, for each link that has a valve to move."""
        tracks, links = self._schedule.tracks, self.network.links
        given = {event.element: event.open_loss for event in self._schedule.events if event.open_loss}
        resistances = {}
        for link in (*tracks["opening"], *tracks["discharge"]):
            velocity_head = self.head_loss.velocity_head_resistance[link]
            loss = given.get(link, self.head_loss.loss_coefficient(link))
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
