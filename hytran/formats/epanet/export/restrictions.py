"""What EPANET refuses in a network that hytran can solve, and the nearest equivalent that it accepts."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hytran.model.conversion import conversion_error
from hytran.model.curves import PiecewiseLinear
from hytran.model.network import Device, Network, Tank
from hytran.support.errors import format_ids

# A tank with no maximum level is given one this far above its level.
_DEFAULT_TANK_HEIGHT_M = 304.8
# For each regulating valve's start and end, the ends of other valves that may not share its node.
_START, _END = 0, 1
_CONFLICTING_ENDS = {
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


def valve_ends_needing_pipes(network: Network) -> dict[int, tuple[bool, bool]]:
    """Return, for each PRV, PSV and FCV, whether its start and its end need a pipe between valve and node.

    EPANET lets no such valve join a tank or reservoir (its error 219), and some pairs may not share a node
    (220).
    """
    links, is_fixed = network.links, network.nodes.is_fixed
    taken: set[tuple[int, Device, int]] = set()
    needs_pipes = {}
    for link in np.flatnonzero(np.isin(links.device, (Device.PRV, Device.PSV, Device.FCV))).tolist():
        device, ends = Device(links.device[link]), []
        for side, node in enumerate((int(links.starts[link]), int(links.ends[link]))):
            conflicts = any((node, *other) in taken for other in _CONFLICTING_ENDS[device, side])
            ends.append(bool(is_fixed[node]) or conflicts)
            if not ends[-1]:
                taken.add((node, device, side))
        needs_pipes[link] = (ends[_START], ends[_END])
    return needs_pipes


def unlinked_junctions(network: Network) -> list[int]:
    """Return the junctions that no link touches. Raises DeckError if any has a demand."""
    nodes, unlinked = network.nodes, ~network.nodes.is_fixed
    unlinked[network.links.starts] = unlinked[network.links.ends] = False
    if with_demand := [nodes.ids[node] for node in np.flatnonzero(unlinked & (nodes.demand != 0))]:
        reason = f"no link reaches the demand at {format_ids('node', with_demand)}"
        raise conversion_error(network, "epanet", reason)
    return [int(node) for node in np.flatnonzero(unlinked)]


class TankGeometry(NamedTuple):
    """A tank's elevation, its initial level above that, and its shape."""

    elevation_m: float
    level_m: float
    tank: Tank


def valid_tank(network: Network, node: int) -> TankGeometry:
    """Return a tank in a form that EPANET accepts. Raises DeckError if its volume does not rise with its level.

    No level is negative, the maximum is finite, the diameter is above zero and any volume curve spans the levels.
    """
    nodes, tank = network.nodes, network.nodes.tanks[node]
    elevation_m = float(nodes.elevation_m[node])
    level_m, min_m, max_m = float(nodes.fixed[node]) - elevation_m, tank.min_level_m, tank.max_level_m
    if not math.isfinite(max_m):
        max_m = max(level_m, min_m) + _DEFAULT_TANK_HEIGHT_M
    level_m, floor_m = min(max(level_m, min_m), max_m), min(min_m, 0.0)
    diameter_m, volumes = tank.diameter_m, tank.volumes
    if volumes:
        if any(later <= earlier for earlier, later in pairwise(volumes.y)):
            reason = f"the volume of tank {nodes.ids[node]} must rise with its level"
            raise conversion_error(network, "epanet", reason)
        levels_m, volumes_m3 = _extended(volumes, min_m, max_m)
        mean_area_m2 = (volumes_m3[-1] - volumes_m3[0]) / (levels_m[-1] - levels_m[0])
        diameter_m = diameter_m or math.sqrt(4 / math.pi * mean_area_m2)
        volumes = PiecewiseLinear(tuple(level - floor_m for level in levels_m), volumes_m3)
    tank = tank._replace(
        diameter_m=diameter_m, min_level_m=min_m - floor_m, max_level_m=max_m - floor_m, volumes=volumes
    )
    return TankGeometry(elevation_m + floor_m, level_m - floor_m, tank)


def _extended(volumes: PiecewiseLinear, min_level_m: float, max_level_m: float) -> PiecewiseLinear:
    """Return a volume curve with a point added at each limit of level that it does not reach."""
    points = list(zip(*volumes, strict=True))
    if min_level_m < volumes.x[0] - 1e-9:
        points.insert(0, (min_level_m, volumes.at(min_level_m)[0]))
    if max_level_m > volumes.x[-1] + 1e-9:
        points.append((max_level_m, volumes.at(max_level_m)[0]))
    return PiecewiseLinear(*zip(*points, strict=True))
