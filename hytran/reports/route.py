"""A water-hammer run's envelope of heads along a route between two nodes."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csgraph

from hytran.model.envelopes import Envelopes
from hytran.model.result import Result
from hytran.model.settings import find_id
from hytran.reports.geometry.network_map import link_ends
from hytran.reports.geometry.symbols import CURVE_COLOURS, GROUND_COLOUR
from hytran.support.arrays import Floats, Ints
from hytran.support.errors import DeckError, quoted

_OPTION = "--profile"


class ProfileLine(NamedTuple):
    """One line of a profile. `dashes` are the lengths of a dash and a gap, or empty for a solid line."""

    label: str
    heads: Floats
    colour: str
    dashes: tuple[int, ...] = ()


class Profile(NamedTuple):
    """Values along a route, in the unit of the result's `head`."""

    node_ids: list[str]
    node_distance: Floats
    distance: Floats  # of each point, from the first node
    elevation: Floats
    steady_head: Floats
    highest_head: Floats
    lowest_head: Floats
    vapour_head: Floats | None  # the head at which the liquid boils

    def lines(self) -> list[ProfileLine]:
        """Return the lines to draw, from the top down."""
        blue, vermilion, _, purple = CURVE_COLOURS[:4]
        lines = [
            ProfileLine("highest head", self.highest_head, vermilion),
            ProfileLine("steady grade line", self.steady_head, "#000000", (5, 3)),
            ProfileLine("lowest head", self.lowest_head, blue),
            ProfileLine("ground (pipe elevation)", self.elevation, GROUND_COLOUR),
        ]
        if self.vapour_head is not None:
            lines.append(ProfileLine("vapour pressure", self.vapour_head, purple, (1, 3)))
        return lines


def profile_along(result: Result, route: str) -> Profile:
    """Return the profile on the shortest route through the nodes of "FROM:TO" or "FROM:VIA:TO".

    Raises DeckError if the result has no envelopes, or there is no such route.
    """
    envelopes = result.envelopes
    if envelopes is None:
        raise DeckError.at(_OPTION, "only water hammer has an envelope; add --set analysis=water-hammer")
    lengths = envelopes.distance[envelopes.first_point[1:] - 1]
    starts, ends = link_ends(result)
    nodes, links = _shortest_route(result, _stops(result.nodes["id"], route), starts, ends, lengths)
    node_distance = np.concatenate([[0.0], np.cumsum(lengths[links])])
    points, distances = [], []
    for link, entry, offset in zip(links, nodes, node_distance, strict=False):
        own = np.arange(*envelopes.first_point[link : link + 2])
        if starts[link] != entry:
            own = own[::-1]
        points.append(own)
        distances.append(offset + np.abs(envelopes.distance[own] - envelopes.distance[own[0]]))
    node_ids = [result.nodes["id"][node] for node in nodes]
    return Profile(
        node_ids, node_distance, np.concatenate(distances), *_heads_at(envelopes, np.concatenate(points))
    )


def _heads_at(envelopes: Envelopes, points: Ints) -> tuple[Floats, Floats, Floats, Floats, Floats | None]:
    elevation, vapour = envelopes.elevation[points], envelopes.vapour_pressure_head
    return (
        elevation,
        envelopes.steady_head[points],
        envelopes.highest_head[points],
        envelopes.lowest_head[points],
        None if vapour is None else elevation + vapour,
    )


def _stops(ids: list[str], route: str) -> list[int]:
    """Return the nodes that the route names. An id may itself hold a colon."""
    parts, stops = route.split(":"), []
    while parts:
        count = next((n for n in range(len(parts), 1, -1) if ":".join(parts[:n]) in ids), 1)
        name, parts = ":".join(parts[:count]), parts[count:]
        try:
            stops.append(find_id(ids, name if name in ids else name.strip(), "node"))
        except ValueError as error:
            raise DeckError.at(_OPTION, str(error)) from None
    if len(set(stops)) < 2:
        raise DeckError.at(
            _OPTION, f"{quoted(route)} is not a route; write FROM:TO, with two different nodes"
        )
    return stops


def _shortest_route(
    result: Result, stops: list[int], starts: Ints, ends: Ints, lengths: Floats
) -> tuple[list[int], list[int]]:
    """Return the route's nodes, and the links between them. Of parallel links it takes the shortest."""
    ids = result.nodes["id"]
    link_between: dict[tuple[int, int], int] = {}
    for link in np.argsort(lengths, kind="stable").tolist():
        start, end = int(starts[link]), int(ends[link])
        link_between.setdefault((min(start, end), max(start, end)), link)
    kept = np.array(list(link_between.values()), np.intp)
    # A pump or valve has no length, and a weight of zero would mean no link.
    graph = coo_array((lengths[kept] + 1e-9, (starts[kept], ends[kept])), shape=(len(ids), len(ids))).tocsr()
    nodes = stops[:1]
    for stop in stops[1:]:
        next_node = csgraph.dijkstra(graph, directed=False, indices=stop, return_predecessors=True)[1]
        while nodes[-1] != stop:
            if next_node[nodes[-1]] < 0:
                raise DeckError.at(_OPTION, f"no links join {quoted(ids[nodes[-1]])} to {quoted(ids[stop])}")
            nodes.append(int(next_node[nodes[-1]]))
    return nodes, [link_between[min(pair), max(pair)] for pair in pairwise(nodes)]
