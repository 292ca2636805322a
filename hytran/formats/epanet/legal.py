"""What EPANET refuses in a network that we can solve, and the nearest thing that it takes."""

import math
from itertools import pairwise

import numpy as np

from hytran.model.conversion import refuse
from hytran.model.curves import PiecewiseLinear
from hytran.model.network import Device, Network, Tank
from hytran.support.errors import format_ids

# An open-ended tank is given a top that it will not reach.
_HEADROOM_M = 304.8
# For each regulating valve's start and end, the ends of other valves that may not share its node.
_START, _END = 0, 1
_CLASHES = {
    (Device.PRV, _START): [(Device.PRV, _END)],
    (Device.PRV, _END): [
        (Device.PRV, _START),
        (Device.PRV, _END),
        (Device.PSV, _START),
        (Device.FCV, _START),
    ],
    (Device.PSV, _START): [(Device.PSV, _START), (Device.PSV, _END), (Device.PRV, _END), (Device.FCV, _END)],
    (Device.PSV, _END): [(Device.PSV, _START)],
    (Device.FCV, _START): [(Device.PRV, _END)],
    (Device.FCV, _END): [(Device.PSV, _START)],
}


def valve_ends_barred(network: Network) -> dict[int, tuple[bool, bool]]:
    """Return for each PRV, PSV and FCV whether its start and its end need a pipe between valve and node.

    EPANET lets no such valve touch a fixed head (its error 219), nor some pairs share a node (220).
    """
    links, is_fixed = network.links, network.nodes.is_fixed
    taken: set[tuple[int, Device, int]] = set()
    barred = {}
    for link in np.flatnonzero(np.isin(links.device, (Device.PRV, Device.PSV, Device.FCV))).tolist():
        device, ends = Device(links.device[link]), []
        for side, node in enumerate((int(links.starts[link]), int(links.ends[link]))):
            clashes = any((node, *other) in taken for other in _CLASHES[device, side])
            ends.append(bool(is_fixed[node]) or clashes)
            if not ends[-1]:
                taken.add((node, device, side))
        barred[link] = (ends[_START], ends[_END])
    return barred


def unlinked_junctions(network: Network) -> list[int]:
    """Return the junctions that no link touches. Raises DeckError if any has a demand."""
    nodes, unlinked = network.nodes, ~network.nodes.is_fixed
    unlinked[network.links.starts] = unlinked[network.links.ends] = False
    if wanting := [nodes.ids[node] for node in np.flatnonzero(unlinked & (nodes.demand != 0))]:
        refuse(network, "epanet", [f"no link reaches the demand at {format_ids('node', wanting)}"])
    return [int(node) for node in np.flatnonzero(unlinked)]


def legal_tank(network: Network, node: int) -> tuple[float, float, Tank]:
    """Return a tank's elevation and level in m, and its shape, as EPANET needs them.

    No level is negative, the top is finite, the diameter is above zero and any volume curve spans the levels.
    """
    nodes, tank = network.nodes, network.nodes.tanks[node]
    elevation_m = float(nodes.elevation_m[node])
    level_m, least_m, greatest_m = (
        float(nodes.fixed[node]) - elevation_m,
        tank.min_level_m,
        tank.max_level_m,
    )
    if not math.isfinite(greatest_m):
        greatest_m = max(level_m, least_m) + _HEADROOM_M
    level_m, drop_m = min(max(level_m, least_m), greatest_m), min(least_m, 0.0)
    diameter_m, volumes = tank.diameter_m, tank.volumes
    if volumes:
        points = list(zip(*volumes, strict=True))
        if any(later[1] <= earlier[1] for earlier, later in pairwise(points)):
            refuse(network, "epanet", [f"the volume of tank {nodes.ids[node]} must rise with its level"])
        if least_m < points[0][0] - 1e-9:
            points.insert(0, (least_m, volumes.at(least_m)[0]))
        if greatest_m > points[-1][0] + 1e-9:
            points.append((greatest_m, volumes.at(greatest_m)[0]))
        mean_area_m2 = (points[-1][1] - points[0][1]) / (points[-1][0] - points[0][0])
        diameter_m = diameter_m or math.sqrt(4 / math.pi * mean_area_m2)
        volumes = PiecewiseLinear(
            tuple(level - drop_m for level, _ in points), tuple(volume for _, volume in points)
        )
    shape = tank._replace(
        diameter_m=diameter_m,
        min_level_m=least_m - drop_m,
        max_level_m=greatest_m - drop_m,
        volumes=volumes,
    )
    return elevation_m + drop_m, level_m - drop_m, shape
