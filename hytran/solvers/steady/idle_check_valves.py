"""Check valves whose state EPANET's head tolerance leaves open to choice.

EPANET reopens a check valve only under more than 0.0005 ft. In a loop with less loss than that, a valve
that its first trials happened to shut stays shut, and the flow goes round. The heads are the same either
way. To give EPANET's flows, such a valve is put through those first trials.
"""

import numpy as np

from hytran.model.link_status import CLOSED, OPEN
from hytran.model.network import Device
from hytran.numerics.graph import components
from hytran.physics.units import FOOT_M
from hytran.solvers.hydraulics.iteration import HydraulicSolver
from hytran.solvers.hydraulics.system import HydraulicSystem
from hytran.support.arrays import Ints

_FIRST_TRIALS = 2


def close_idle_check_valves(solver: HydraulicSolver) -> list[tuple[float, float]]:
    """Solve again with any such valve as EPANET leaves it. Return the history of the iterations added."""
    system, limit = solver.system, solver.system.network.max_iterations
    valves = _idle_check_valves(system)
    if not valves.size:
        return []
    flow, potential, status = np.array(system.flow), np.array(system.potential), np.array(system.status)
    solver.start_without_guess()
    guess = np.array(system.flow)
    guess[: system.link_count][system.network.links.device != Device.PUMP.value] *= FOOT_M  # EPANET's 1 ft/s
    solver.start_from(guess, potential, np.array(system.status))
    solver.solve(_FIRST_TRIALS)
    as_left = status.copy()
    as_left[valves[np.asarray(system.status)[valves] == CLOSED]] = CLOSED
    solver.start_from(flow, potential, as_left)
    if not solver.solve(limit):
        solver.start_from(flow, potential, status)
        solver.solve(limit)
    return solver.history


def _idle_check_valves(system: HydraulicSystem) -> Ints:
    links, count = system.network.links, system.link_count
    potential, flow = np.asarray(system.potential), np.asarray(system.flow)
    valves: Ints = np.flatnonzero(links.check_valve & (links.device != Device.PUMP.value))
    valves = valves[np.abs(np.asarray(system.loss)[valves]) < system.scale.tolerance]
    if valves.size:
        valves = valves[
            (np.asarray(system.status)[valves] == OPEN) & (flow[valves] > 1e-4 * np.abs(flow).max())
        ]
    if not valves.size:
        return np.zeros(0, dtype=np.intp)
    is_level = np.abs(potential[links.starts] - potential[links.ends]) < system.scale.tolerance
    is_level &= (np.asarray(system.status)[:count] == OPEN) & (links.device != Device.PUMP.value)
    is_level[valves] = False
    zone = components(system.node_count, links.starts[is_level], links.ends[is_level])
    in_level_loops: Ints = valves[zone[links.starts[valves]] == zone[links.ends[valves]]]
    return in_level_loops
