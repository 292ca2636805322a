"""Check valves whose state EPANET's head tolerance leaves open to choice.

EPANET reopens a check valve only under more than 0.0005 ft. In a loop with less loss than that, a valve
that its first trials happened to shut stays shut, and the flow goes round. The heads are the same either
way. To give EPANET's flows, such a valve is put through those first trials.
"""

import numpy as np

from hytran.model.network import Device
from hytran.numerics.graph import components
from hytran.physics.units import FOOT_M
from hytran.solvers.hydraulics.iteration import Solver, State
from hytran.solvers.hydraulics.status_rules import CLOSED, arranged, first_modes

_FIRST_TRIALS = 2


def with_idle_check_valves_closed(solver: Solver, state: State) -> State:
    system = solver.system
    links, count = system.network.links, system.link_count
    fall = state.potential[links.starts] - state.potential[links.ends]
    slack = state.arrangement.is_open[:count] & (np.abs(fall) < system.margin) & (links.device != Device.PUMP)
    valves = np.flatnonzero(
        slack & links.check_valve & (state.flow[:count] > 1e-4 * np.abs(state.flow).max())
    )
    if not valves.size:
        return state
    slack[valves] = False
    zone = components(system.node_count, links.starts[slack], links.ends[slack])
    valves = valves[zone[links.starts[valves]] == zone[links.ends[valves]]]
    if not valves.size:
        return state

    flow = system.initial_flow_guess()
    flow[:count][links.device != Device.PUMP] *= FOOT_M  # EPANET starts from 1 ft/s
    trial = solver.solve(State(flow, state.potential, arranged(system, first_modes(system))), _FIRST_TRIALS)
    modes = state.arrangement.modes.copy()
    modes[valves[trial.arrangement.modes[valves] == CLOSED]] = CLOSED
    settled = solver.solve(State(state.flow, state.potential, arranged(system, modes)))
    settled.history = state.history + settled.history
    return settled if settled.status == "converged" else state
