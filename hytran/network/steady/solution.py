"""A network's steady state in SI, with its verdict."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hytran.arrays import Bools, Floats, Ints
from hytran.errors import named
from hytran.network.curves import Points
from hytran.network.model import Device, Network
from hytran.network.steady.circuit import Circuit, circuit_of
from hytran.network.steady.modes import LIMITED, SHUT
from hytran.network.steady.slack import with_slack_valves_shut
from hytran.network.steady.solver import Measures, Solver, State
from hytran.network.steady.verify import Residuals, residuals_of
from hytran.numerics.graph import net_inflow, reached_from, sum_at
from hytran.result import Verdict

_MOST_CONTROL_ROUNDS = 20
_NEAR_SONIC_MACH = 0.7


class Snapshot(NamedTuple):
    """One moment of a network."""

    level: Floats  # heads, or a gas's pressures; NaN where there is none
    outflow: Floats  # at each node; at a fixed one, what it takes in
    flow: Floats
    modes: Ints


class Solution(NamedTuple):
    network: Network  # as its controls left it
    snapshot: Snapshot
    verdict: Verdict
    history: list[Measures]
    residuals: Residuals | None
    state: State


def solve_steady(network: Network) -> Solution:
    """Solve, and solve again whenever a control on a junction's pressure changes a link."""
    history: list[Measures] = []
    for _ in range(_MOST_CONTROL_ROUNDS):
        circuit = circuit_of(network)
        solver = Solver(circuit)
        state = solver.solve()
        if network.kind == "epanet" and state.status == "converged":
            state = with_slack_valves_shut(solver, state)
        history += state.history
        snapshot = snapshot_of(circuit, state)
        controlled = _after_controls(network, snapshot) if state.status == "converged" else None
        if controlled is None:
            break
        network = controlled
    message = (
        "the controls on junction pressures keep undoing each other"
        if controlled
        else trouble_with(circuit, state)
    )
    if message and state.status != "iteration_limit":
        unknown = Snapshot(
            network.nodes.fixed, snapshot.outflow * np.nan, snapshot.flow * np.nan, snapshot.modes
        )
        return Solution(network, unknown, Verdict("failed", len(history), (), message), history, None, state)

    residuals = residuals_of(circuit, *snapshot)
    if state.status == "iteration_limit":
        message = (
            message
            or f"not converged at the limit of {network.max_iterations} iterations: {residuals.summary}"
        )
        verdict = Verdict("iteration_limit", len(history), (), message)
    elif residuals.fault:
        verdict = Verdict("failed", len(history), (), f"the result fails its check: {residuals.fault}")
    else:
        verdict = Verdict("converged", len(history), tuple(_notes(circuit, state, snapshot)))
    return Solution(network, snapshot, verdict, history, residuals, state)


def snapshot_of(circuit: Circuit, state: State) -> Snapshot:
    network, nodes, links = circuit.network, circuit.node_count, circuit.link_count
    starts, ends = network.links.starts, network.links.ends
    flow, modes = state.flow[:links], state.arrangement.modes[:links]
    outlet_flow = state.flow[links : links + len(circuit.outlets.nodes)]
    outflow = circuit.demand[:nodes] + sum_at(circuit.outlets.nodes, outlet_flow, nodes)
    unknown = state.arrangement.floating[:nodes]
    if len(outlet_flow):
        # An outlet at rest holds a cut-off zone at its own level, which is no real head.
        supplied = network.nodes.is_fixed | (outflow < -1e-9 * np.abs(flow).max())
        unknown = unknown | ~reached_from(supplied, starts[modes != SHUT], ends[modes != SHUT])
    level = np.where(unknown, np.nan, circuit.level_of(state.potential[:nodes]))
    outflow = np.where(network.nodes.is_fixed, net_inflow(nodes, starts, ends, flow), outflow)
    return Snapshot(level, outflow, flow.copy(), modes)


def trouble_with(circuit: Circuit, state: State) -> str:
    """Why a state is no solution, apart from simply not having converged."""
    network, now = circuit.network, state.arrangement
    if state.status == "failed":
        return "the equations are singular or their values out of range; check the sizes of the pipes"
    if network.is_gas and (pressure := circuit.level_of(state.potential)).min() <= 1e-6 * circuit.datum:
        fall = state.potential[circuit.starts] - state.potential[circuit.ends]
        empty = pressure <= 1e-6 * circuit.datum
        pipe = int((np.abs(fall) * (empty[circuit.starts] != empty[circuit.ends])).argmax())
        nodes = _nodes(network, empty)
        return f"the demand is more than pipe {network.links.ids[pipe]} can carry: no pressure is left at {nodes}"
    if state.status == "iteration_limit":
        if (
            state.restless is None
            or len(state.history) < 50
            or not (state.restless < circuit.link_count).any()
        ):
            return ""
        restless = _links(network, state.restless[state.restless < circuit.link_count])
        return f"no steady state was found: the state of {restless} keeps changing"
    if not now.floating.any():
        return ""
    surplus = net_inflow(len(now.zone), circuit.starts, circuit.ends, state.flow) - circuit.demand
    gain = np.bincount(now.zone, surplus * now.floating)
    worst = int(np.abs(gain).argmax())
    if abs(gain[worst]) <= 1e-8 * max(np.abs(state.flow).max(), np.abs(circuit.demand).max()):
        return ""
    zone = now.zone == worst
    barriers = np.flatnonzero((zone[circuit.starts] != zone[circuit.ends])[: circuit.link_count])
    reason = (
        f"{_links(network, barriers)} cannot pass it" if barriers.size else "no link joins it to a fixed head"
    )
    needy = zone & (circuit.demand != 0)
    nodes = _nodes(network, needy if needy.any() else zone)
    return f"the {'inflow' if gain[worst] > 0 else 'demand'} at {nodes} cannot be met: {reason}"


def _after_controls(network: Network, snapshot: Snapshot) -> Network | None:
    links = network.links
    closed, setting = links.closed.copy(), links.setting.copy()
    for control in network.controls:
        head_m = snapshot.level[control.node]
        if head_m >= control.head_m - 1e-4 if control.above else head_m <= control.head_m + 1e-4:
            closed[control.link], setting[control.link] = control.closed, control.setting
    if not network.controls or (
        (closed == links.closed).all() and np.array_equal(setting, links.setting, equal_nan=True)
    ):
        return None
    return replace(network, links=replace(links, closed=closed, setting=setting))


def _notes(circuit: Circuit, state: State, snapshot: Snapshot) -> Iterator[str]:
    network, links, flow = circuit.network, circuit.network.links, snapshot.flow
    if (cut_off := np.isnan(snapshot.level)).any():
        yield f"{_nodes(network, cut_off)}: cut off from every fixed head, so there is no head"
    running = (links.device == Device.PUMP) & ~links.closed & (links.setting > 0)
    at_rest = np.abs(flow) <= 1e-9 * np.abs(flow).max() + 1e-14
    beyond = np.zeros(len(flow), dtype=bool)
    for link in np.flatnonzero(running & ~at_rest & (not network.is_gas)).tolist():
        curve, duty = links.curves[link], flow[link] / links.setting[link]
        beyond[link] = (
            not curve.flows[0] <= duty <= curve.flows[-1]
            if isinstance(curve, Points)
            else curve.at(duty)[0] < 0 < curve.at(0)[0]
        )
    wide_open = (
        (links.device == Device.FCV) & (snapshot.modes != LIMITED) & ~links.closed & (flow < links.setting)
    )
    for chosen, remark in (
        (running & (snapshot.modes == SHUT), "the pump is shut, as it cannot deliver against its head"),
        (running & (snapshot.modes != SHUT) & at_rest, "the pump is idle, as nothing draws through it"),
        (beyond, "the pump runs beyond the end of its curve"),
        (wide_open, "the flow control valve is wide open and cannot deliver its setting"),
        (
            _near_sonic(network, snapshot),
            "the outlet is near or past sonic speed, where the loss law does not hold",
        ),
    ):
        if chosen.any():
            yield f"{_links(network, np.flatnonzero(chosen))}: {remark}"
    outlets = circuit.outlets
    short = np.isfinite(outlets.limit) & (state.flow[circuit.link_count :] < 0.999 * outlets.limit)
    if short.any():
        nodes = named("node", [network.nodes.ids[node] for node in outlets.nodes[short]])
        yield f"{nodes}: the pressure is too low to meet the whole demand"


def _near_sonic(network: Network, snapshot: Snapshot) -> Bools:
    links = network.links
    if not network.is_gas:
        return np.zeros(len(links.ids), dtype=bool)
    rt_j_kg = (network.fluid.gas_constant_j_kg_k or 0.0) * links.temperature_k
    outlet_pa = np.minimum(snapshot.level[links.starts], snapshot.level[links.ends])
    speed_m_s = np.abs(snapshot.flow) * rt_j_kg / (outlet_pa * np.pi / 4 * links.diameter_m**2)
    fast: Bools = speed_m_s > _NEAR_SONIC_MACH * np.sqrt(network.fluid.gamma * rt_j_kg)
    return fast


def _nodes(network: Network, chosen: Bools) -> str:
    return named(
        "node", [network.nodes.ids[node] for node in np.flatnonzero(chosen[: len(network.nodes.ids)])]
    )


def _links(network: Network, chosen: Ints) -> str:
    return named("link", [network.links.ids[link] for link in chosen])
