"""The pumps and valves as a small network of their own, for the hydraulic solver."""

from dataclasses import fields, replace
from typing import Any

import numpy as np

from hytran.model.network import FrictionLaw, Links, Network, Nodes
from hytran.numerics.graph import reached_from
from hytran.solvers.hydraulics.boundaries import Boundaries
from hytran.solvers.hydraulics.iteration import HydraulicSolver
from hytran.solvers.hydraulics.system import HydraulicSystem
from hytran.solvers.transient.wave_speed import has_pipe
from hytran.solvers.water_hammer.layout import Layout, minor_loss_is_spread
from hytran.support.arrays import Bools, Ints

_MIN_FLOW_SCALE_M3_S = 1e-6


def lumped_solver(layout: Layout, is_fixed: Bools, status: Ints) -> tuple[HydraulicSolver, Ints]:
    """Return a solver of the lumped links alone, in their steady state, and the layout's nodes that it has.

    Each of its free nodes has one boundary, which stands for the pipes and devices there.
    """
    lumped = layout.lumped
    # The solver needs a fixed head, for its datum.
    nodes = np.unique(
        np.concatenate([lumped.starts, lumped.ends, np.flatnonzero(layout.network.nodes.is_fixed)[:1]])
    )
    free = np.flatnonzero(~is_fixed[nodes])
    system = HydraulicSystem(_lumped_network(layout, nodes, is_fixed), Boundaries(free))
    system.closes_stalled_pumps = False
    solver = HydraulicSolver(system)
    solver.convergence.min_flow_scale = max(
        1e-3 * float(np.abs(layout.flow_m3_s).max()), _MIN_FLOW_SCALE_M3_S
    )
    potential = np.zeros(system.all_node_count)
    potential[: len(nodes)] = layout.head_m[nodes] - system.scale.datum
    statuses = np.array(system.status)
    statuses[: system.link_count] = status[lumped.links]
    solver.start_from(np.pad(layout.flow_m3_s[lumped.links], (0, len(free))), potential, statuses)
    return solver, nodes


def supplied_nodes(layout: Layout, system: HydraulicSystem) -> Bools:
    """Return the layout's nodes that liquid can reach, by the directions that the lumped links now allow.

    An emitter that feeds the steady state is a source, like a reservoir or a tank.
    """
    nodes, lumped = layout.network.nodes, layout.lumped
    feeds = (nodes.emitter > 0) & (layout.head_m[: len(nodes.ids)] < nodes.elevation_m)
    supplied = np.zeros(len(layout.head_m), dtype=bool)
    supplied[: len(nodes.ids)] = nodes.is_fixed | (feeds & layout.network.emitter_backflow)
    forward, reverse = (
        ~np.logical_or(system.closed, barred)[: system.link_count]
        for barred in (system.no_forward, system.no_reverse)
    )
    inlets = np.concatenate([lumped.starts[forward], lumped.ends[reverse]])
    outlets = np.concatenate([lumped.ends[forward], lumped.starts[reverse]])
    while True:
        supplied = reached_from(supplied, layout.pipes.starts, layout.pipes.ends)
        if not (passes := supplied[inlets] & ~supplied[outlets]).any():
            return supplied
        supplied[outlets[passes]] = True


def _lumped_network(layout: Layout, nodes: Ints, is_fixed: Bools) -> Network:
    network, zeros = layout.network, np.zeros(len(nodes))
    has_head = is_fixed[nodes] | np.isin(nodes, list(network.nodes.tanks))
    fixed_m = np.where(has_head, layout.head_m[nodes], np.nan)
    lumped_nodes = Nodes(tuple(map(str, nodes.tolist())), layout.elevation_m[nodes], zeros, fixed_m, zeros)
    return replace(network, nodes=lumped_nodes, links=_lumped_links(layout, nodes), pressure_driven=None)


def _lumped_links(layout: Layout, nodes: Ints) -> Links:
    """Return the links with their pipes, and what belongs to those, taken away."""
    network, lumped = layout.network, layout.lumped
    links, chosen = network.links, lumped.links
    arrays = {field.name: getattr(links, field.name) for field in fields(links)}
    values: dict[str, Any] = {
        name: array[chosen] for name, array in arrays.items() if isinstance(array, np.ndarray)
    }
    had_pipe = has_pipe(network)[chosen]
    values["law"][had_pipe] = FrictionLaw.NONE
    values["minor_loss"][minor_loss_is_spread(network)[chosen]] = 0.0
    values["leak_area_m2"][:] = values["leak_expansion_m2_m"][:] = 0.0
    values["starts"], values["ends"] = (
        np.searchsorted(nodes, lumped.starts),
        np.searchsorted(nodes, lumped.ends),
    )
    values["ids"] = tuple(links.ids[link] for link in chosen.tolist())
    values["curves"] = {
        at: links.curves[link] for at, link in enumerate(chosen.tolist()) if link in links.curves
    }
    return replace(links, **values)
