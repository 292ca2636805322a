"""The highest and lowest heads along every link."""

import numpy as np

from hytran.model.envelopes import Envelopes
from hytran.solvers.water_hammer.simulation import WaterHammerSimulation
from hytran.support.arrays import Floats


def envelopes_of(simulation: WaterHammerSimulation) -> Envelopes:
    """Return the extremes at every point. A link's own node is a further point wherever no pipe ends there."""
    layout, grid, extremes = simulation.layout, simulation.grid, simulation.nodes.head_extremes
    links, pipes, unit = layout.network.links, layout.pipes, layout.network.units.length
    lacks_start, lacks_end = np.ones((2, len(links.ids)), dtype=bool)
    lacks_start[pipes.links[pipes.first_share == 0]] = False
    lacks_end[pipes.links[pipes.first_share + pipes.share > 1 - 1e-12]] = False
    counts = (
        np.bincount(pipes.links, grid.reaches + 1, len(links.ids)).astype(np.intp) + lacks_start + lacks_end
    )
    first_point = np.concatenate([[0], np.cumsum(counts)])
    added_starts, added_ends = first_point[:-1][lacks_start], first_point[1:][lacks_end] - 1
    is_in_pipe = np.ones(first_point[-1], dtype=bool)
    is_in_pipe[added_starts] = is_in_pipe[added_ends] = False

    def joined(in_pipes: Floats, at_starts: Floats, at_ends: Floats) -> Floats:
        values = np.empty(first_point[-1])
        values[is_in_pipe] = in_pipes
        values[added_starts], values[added_ends] = at_starts[lacks_start], at_ends[lacks_end]
        values /= unit.size
        return values

    def from_nodes(at_nodes: Floats, in_pipes: Floats | None = None) -> Floats:
        if in_pipes is None:
            in_pipes = grid.along_pipes(at_nodes[pipes.starts], at_nodes[pipes.ends])
        return joined(in_pipes, at_nodes[links.starts], at_nodes[links.ends])

    length_m = links.length_m[pipes.links]
    distance_m = grid.along_pipes(pipes.first_share * length_m, (pipes.first_share + pipes.share) * length_m)
    plan = simulation.plan
    return Envelopes(
        first_point,
        joined(distance_m, np.zeros(len(links.ids)), links.length_m),
        from_nodes(layout.elevation_m),
        from_nodes(layout.head_m),
        from_nodes(extremes.highest_m(), np.asarray(simulation.pipes.highest_head_m)),
        from_nodes(extremes.lowest_m(), np.asarray(simulation.pipes.lowest_head_m)),
        plan.transient.vapour_head_m / unit.size if plan.knows_vapour_pressure else None,
    )
