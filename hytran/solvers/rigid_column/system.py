"""The rigid-column equations of a network, posed for the hydraulic solver.

Along each link, (L / g A) dQ/dt = fall in head - loss (Catanzaro, 1971, eq. 5), for a liquid that does not
compress in a pipe that does not stretch. Over an implicit time step, inertia is then one more loss.
"""

from dataclasses import replace

import numpy as np

from hytran.model.network import Network
from hytran.solvers.hydraulics.iteration import HydraulicSolver
from hytran.solvers.hydraulics.system import HydraulicSystem
from hytran.solvers.rigid_column.tank_boundaries import TankBoundaries
from hytran.solvers.transient.link_operation import LinkOperation
from hytran.solvers.transient.schedule import Schedule
from hytran.solvers.transient.tanks import TankLevels

_MIN_EMITTER_COEFFICIENT = 1e-15  # the law is also evaluated while its outlet is closed


class RigidColumnSystem:
    """A hydraulic system with inertia and tanks, which follows a schedule, and its `solver`."""

    def __init__(self, network: Network, schedule: Schedule) -> None:
        self._network, self._tracks = network, schedule.tracks
        self.tanks = TankBoundaries(TankLevels(network))
        system = HydraulicSystem(_with_outlets_for_events(network, schedule), self.tanks.boundaries)
        self.hydraulics = system
        system.closes_stalled_pumps = False
        inertia_s2_m2 = network.links.length_m / network.gravity_m_s2 / system.losses.head_loss.area_m2
        np.asarray(system.losses.inertia_s2_m2)[:] = np.nan_to_num(inertia_s2_m2)
        self.links = LinkOperation(network, schedule, system, np.arange(system.link_count))
        # Emitters come first among the outlets.
        self._emitter_of = {
            node: int(np.argmax(system.outlets.nodes == node)) for node in self._tracks["burst"]
        }
        self.set_time(0.0)
        self.solver = HydraulicSolver(system)
        self.solver.convergence.needs_exact_continuity = True

    def set_time(self, time_s: float) -> None:
        """Give every quantity that an event changes its value at a time."""
        system = self.hydraulics
        for node, track in self._tracks["head"].items():
            system.set_fixed_level(node, track.at(time_s))
        for node, track in self._tracks["demand"].items():
            system.set_demand(node, track.at(time_s))
        for node, outlet in self._emitter_of.items():
            coefficient = self._network.nodes.emitter[node] + self._tracks["burst"][node].at(time_s)
            system.closed[system.link_count + outlet] = coefficient == 0
            system.losses.outlet_coefficient[outlet] = max(coefficient, _MIN_EMITTER_COEFFICIENT)
        self.links.set_time(time_s)


def _with_outlets_for_events(network: Network, schedule: Schedule) -> Network:
    """A burst or a pressure-driven demand needs its outlet even while it is zero. `set_time` gives its size."""
    demand, emitter = network.nodes.demand.copy(), network.nodes.emitter.copy()
    if network.pressure_driven:
        demand[list(schedule.tracks["demand"])] = 1.0
    emitter[list(schedule.tracks["burst"])] = 1.0
    return replace(network, nodes=replace(network.nodes, demand=demand, emitter=emitter))
