"""The network at time 0, which is what the steady solver, the transients and conversion work on."""

from dataclasses import replace

import numpy as np

from hytran.model.controls import SimpleControls, Trigger
from hytran.model.network import Control, Network, Nodes
from hytran.model.operation import Operation
from hytran.model.patterns import NO_PATTERN, Demands, Patterned, Patterns, Times
from hytran.support.arrays import Bools, Floats


def at_time_zero(network: Network) -> Network:
    """Return the network with its patterns and then its controls applied, in EPANET's order.

    Controls on a junction's pressure depend on the solution, and are left in `controls` for the solver.
    """
    operation, nodes, links = network.operation, network.nodes, network.links
    if operation is None:
        return network
    multipliers = operation.patterns.in_period(operation.times.pattern_period(0))
    head_m = nodes.fixed.copy()
    head_m[operation.heads.elements] *= multipliers[operation.heads.patterns]

    closed, setting = links.closed.copy(), links.setting.copy()
    speeds = multipliers[operation.speeds.patterns]
    closed[operation.speeds.elements], setting[operation.speeds.elements] = speeds == 0, speeds

    controls = operation.controls
    if len(controls.links):
        _apply_controls(operation, nodes, head_m, closed, setting)
    return replace(
        network,
        nodes=replace(nodes, demand=operation.demands.totals(multipliers, len(nodes.ids)), fixed=head_m),
        links=replace(links, closed=closed, setting=setting),
        controls=_on_pressures(controls, nodes) if len(controls.links) else (),
        operation=None,
    )


def operation_of(network: Network) -> Operation:
    """Return the network's operation, or if it has none, one in which nothing changes with time."""
    if network.operation is not None:
        return network.operation
    junctions = np.flatnonzero(~network.nodes.is_fixed)
    demands = Demands(junctions, network.nodes.demand[junctions], np.full(len(junctions), NO_PATTERN))
    patterns, none = Patterns.constant(), Patterned.of({})
    return Operation(Times(), patterns, demands, none, none, SimpleControls.of())


def _apply_controls(
    operation: Operation, nodes: Nodes, head_m: Floats, closed: Bools, setting: Floats
) -> None:
    """Change the links' `closed` and `setting` in place, by the controls on times and levels."""
    controls = operation.controls
    is_tank = np.zeros(len(nodes.ids), dtype=bool)
    is_tank[list(nodes.tanks)] = True
    acting = controls.due(0, operation.times.start_clock_time_s)
    acting |= controls.met_by_levels(head_m - nodes.elevation_m, is_tank)
    # Where a link is named more than once, the last value assigned is the one that stays.
    acted_on = controls.links[acting]
    closed[acted_on], setting[acted_on] = controls.closed[acting], controls.setting[acting]


def _on_pressures(controls: SimpleControls, nodes: Nodes) -> tuple[Control, ...]:
    return tuple(
        Control(
            int(controls.links[at]),
            bool(controls.closed[at]),
            float(controls.setting[at]),
            int(controls.nodes[at]),
            bool(controls.above[at]),
            float(nodes.elevation_m[controls.nodes[at]] + controls.threshold[at]),
        )
        for at in np.flatnonzero(controls.enabled & (controls.trigger == Trigger.PRESSURE.value)).tolist()
    )
