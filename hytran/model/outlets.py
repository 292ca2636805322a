"""Outflows that depend on pressure: emitters, leaks, and pressure-driven demands."""

import math
from typing import NamedTuple

import numpy as np

from hytran.model.network import Network
from hytran.numerics.graph import sum_at
from hytran.support.arrays import Bools, Floats, Ints

LEAK_DISCHARGE_COEFFICIENT = 0.6


class Outlets(NamedTuple):
    """Each gives Q = coefficient (head - level)^exponent from its node, up to its limit."""

    nodes: Ints
    level_m: Floats
    coefficient: Floats
    exponent: Floats
    limit: Floats
    backflow: Bools


_NONE = np.zeros(0)
_NO_OUTLETS = Outlets(_NONE.astype(np.intp), _NONE, _NONE, _NONE, _NONE, _NONE.astype(bool))


def outlets_of(network: Network) -> Outlets:
    """Return the emitters, then the leaks, then the pressure-driven demands.

    A leak is Q = 0.6 sqrt(2 g) (area + expansion h) sqrt(h) (May's fixed and variable areas, 1994),
    shared between its pipe's free ends.
    """
    nodes, links = network.nodes, network.links
    if not (network.pressure_driven or any(map(np.count_nonzero, _outlet_sizes(network)))):
        return _NO_OUTLETS
    free, count = ~nodes.is_fixed, len(nodes.ids)
    groups = [
        _group(
            free & (nodes.emitter > 0),
            nodes.elevation_m,
            nodes.emitter,
            network.emitter_exponent,
            network.emitter_backflow,
        )
    ]
    for sizes, exponent in ((links.leak_area_m2, 0.5), (links.leak_expansion_m2_m, 1.5)):
        if sizes.any():
            share = sizes / np.maximum(1.0 * free[links.starts] + free[links.ends], 1.0)
            total = sum_at(links.starts, share, count) + sum_at(links.ends, share, count)
            coefficient = LEAK_DISCHARGE_COEFFICIENT * math.sqrt(2 * network.gravity_m_s2) * total
            groups.append(_group(free & (total > 0), nodes.elevation_m, coefficient, exponent, False))
    if network.pressure_driven:
        least_m, required_m, exponent = network.pressure_driven
        drawing = free & (nodes.demand > 0)
        group = _group(
            drawing,
            nodes.elevation_m + least_m,
            nodes.demand / (required_m - least_m) ** exponent,
            exponent,
            False,
        )
        groups.append(group._replace(limit=nodes.demand[drawing]))
    return Outlets(*map(np.concatenate, zip(*groups, strict=True)))


def fixed_demands(network: Network) -> Floats:
    """Return each node's demand that does not depend on pressure."""
    demand = np.where(network.nodes.is_fixed, 0.0, network.nodes.demand)
    return np.minimum(demand, 0.0) if network.pressure_driven else demand


def _outlet_sizes(network: Network) -> tuple[Floats, ...]:
    return network.nodes.emitter, network.links.leak_area_m2, network.links.leak_expansion_m2_m


def _group(chosen: Bools, level_m: Floats, coefficient: Floats, exponent: float, backflow: bool) -> Outlets:
    at = np.flatnonzero(chosen)
    return Outlets(
        at,
        level_m[at],
        coefficient[at],
        np.full(len(at), exponent),
        np.full(len(at), np.inf),
        np.full(len(at), backflow),
    )
