"""A map of a network's final state: a quantity on the nodes, and one on the links."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize, PowerNorm
from matplotlib.figure import SubFigure

from hytran.model.result import Layout, Result
from hytran.reports.geometry.layout import MAX_LABELLED_LINKS
from hytran.reports.geometry.network_map import NetworkMap, midpoint_and_direction, network_map
from hytran.reports.geometry.symbols import LINK_RAMP, NODE_RAMP, SYMBOLS
from hytran.reports.names import axis_label, noun_for, short_id, symbol_words
from hytran.reports.plots.markers import draw_symbol, draw_symbol_key, polygon_marker
from hytran.reports.shown import DIRECTED_QUANTITIES, elements_of_type, flow_quantity
from hytran.support.arrays import Floats

_MIN_LABELLED_LENGTH = 0.025  # of a short link, as a fraction of the map's width
_LINK_COLOURS = LinearSegmentedColormap.from_list("links", LINK_RAMP).with_extremes(bad="#bbbbbb")
_NODE_COLOURS = LinearSegmentedColormap.from_list("nodes", NODE_RAMP).with_extremes(bad="white")
_LINK_TEXT = "#1b4f80"
_ARROW = [(1.0, 0.0), (-0.9, 0.7), (-0.45, 0.0), (-0.9, -0.7)]


def draw_map(figure: SubFigure, result: Result, layout: Layout, coloured_by: Mapping[str, str]) -> None:
    """Draw the last time of a result. `coloured_by` names the quantity of the "nodes" and the "links"."""
    geometry = network_map(result, layout)
    labelled = _has_room_for_labels(geometry)
    axes = figure.subplots()
    axes.set_axis_off()
    axes.set_aspect("equal", adjustable="datalim")
    for pair in geometry.joints:
        axes.plot(*geometry.positions[list(pair)].T, ":", color="#777777", linewidth=1.2, zorder=1)
    lines = _draw_links(axes, geometry.paths, result, coloured_by["links"], labelled)
    node_scale = _draw_nodes(axes, geometry.positions, result, layout, coloured_by["nodes"], labelled)
    for link in elements_of_type(result, layout, "links", *SYMBOLS):
        symbol = layout.link_types[result.links["id"][link]]
        middle, direction = midpoint_and_direction(geometry.paths[link])
        draw_symbol(axes, symbol, middle, 7.5 if labelled else 4.0, "white", direction)
    if labelled:
        _label_links(axes, geometry.paths, result, layout)
    axes.margins(0.05)
    used = {*layout.node_types.values(), *layout.link_types.values()}
    draw_symbol_key(axes, {symbol: symbol_words(result, symbol) for symbol in used})
    for scale, table in ((lines, "links"), (node_scale, "nodes")):
        label = f"{noun_for(result, table)} {axis_label(result, coloured_by[table])}"
        figure.colorbar(scale, ax=axes, label=label, fraction=0.03, pad=0.02, shrink=0.6, aspect=30)


def _has_room_for_labels(geometry: NetworkMap) -> bool:
    positions = geometry.positions
    lengths = np.linalg.norm(positions[geometry.starts] - positions[geometry.ends], axis=1)
    if not 0 < len(lengths) <= MAX_LABELLED_LINKS:
        return len(positions) <= MAX_LABELLED_LINKS and not len(lengths)
    return bool(np.quantile(lengths, 0.25) >= _MIN_LABELLED_LENGTH * np.ptp(positions, axis=0).max())


def _draw_links(
    axes: Axes, paths: list[Floats], result: Result, quantity: str, labelled: bool
) -> LineCollection:
    values = result.links[quantity][-1]
    is_directed = quantity in DIRECTED_QUANTITIES
    if is_directed:
        values = np.abs(values)
    known = values[np.isfinite(values)]
    lowest = 0.0 if is_directed or not len(known) else float(known.min())
    highest = float(known.max(initial=lowest))
    if highest == lowest:
        highest = lowest + 1.0
    # A few mains carry most of a large network's flow, and would leave the rest all one colour.
    scale = PowerNorm(0.4, lowest, highest) if is_directed and not labelled else Normalize(lowest, highest)
    fractions = np.nan_to_num(np.ma.filled(scale(values), 0.0))
    lines = LineCollection(
        paths,
        array=values,
        cmap=_LINK_COLOURS,
        norm=scale,
        linewidths=1.2 + 4 * fractions if labelled else (0.9 if len(paths) < 1500 else 0.5) + 2.2 * fractions,
        zorder=1,
    )
    axes.add_collection(lines)
    return lines


def _draw_nodes(
    axes: Axes, positions: Floats, result: Result, layout: Layout, quantity: str, labelled: bool
) -> ScalarMappable:
    ids, values = [short_id(name) for name in result.nodes["id"]], result.nodes[quantity][-1]
    ids_inside = labelled and max(map(len, ids)) <= 3
    if ids_inside:
        area_pt2 = 300.0 if len(ids) < 60 else 130.0
    else:
        area_pt2 = 70.0 if labelled else float(np.clip(6000 / len(ids), 1, 30))
    scale = ScalarMappable(Normalize(), _NODE_COLOURS)
    scale.set_array(np.ma.masked_invalid(values))
    colours: Any = scale.to_rgba(np.ma.masked_invalid(values))
    with_symbol = elements_of_type(result, layout, "nodes", *SYMBOLS)
    is_plain = ~np.isin(np.arange(len(ids)), with_symbol)
    axes.scatter(
        positions[is_plain, 0],
        positions[is_plain, 1],
        s=area_pt2,
        c=colours[is_plain],
        edgecolors="#333333" if labelled else "none",
        linewidths=0.7,
        zorder=3,
    )
    radius_pt = max(0.7 * area_pt2**0.5, 8.0 if labelled else 5.0)
    for node in with_symbol:
        symbol = layout.node_types[result.nodes["id"][node]]
        draw_symbol(axes, symbol, positions[node], radius_pt, colours[node])
    if labelled:
        for name, position, colour, plain in zip(ids, positions, colours, is_plain, strict=True):
            above_pt = 11 if plain else radius_pt + 8
            axes.annotate(
                name,
                position,
                xytext=(0, -0.5 if ids_inside else above_pt),
                textcoords="offset points",
                ha="center",
                va="center",
                fontsize=8.5 if len(ids) < 60 else 5.5,
                fontweight="bold",
                color="white" if ids_inside and colour[1] < 0.35 else "black",
                zorder=6,
            )
    return scale


def _label_links(axes: Axes, paths: list[Floats], result: Result, layout: Layout) -> None:
    """Draw an arrow for each link's flow, and write its id beside the link."""
    flows = result.links[flow_quantity(result)][-1]
    largest, font_pt = np.abs(np.nan_to_num(flows)).max(initial=0.0), 8 if len(paths) < 70 else 5.5
    choked = result.links["choked"][-1] == 1 if "choked" in result.links else np.zeros(len(paths), dtype=bool)
    for path, name, flow, is_choked in zip(paths, result.links["id"], flows, choked, strict=True):
        middle, along = midpoint_and_direction(path)
        has_symbol = name in layout.link_types
        if abs(flow) > 1e-6 * largest:
            # A pump or valve has the middle, so its arrow goes on the second half of the link.
            second_half = np.array([middle, *path[(len(path) + 1) // 2 :]])
            place, direction = midpoint_and_direction(second_half) if has_symbol else (middle, along)
            marker, reach = polygon_marker(_ARROW, direction * np.sign(flow))
            size_pt = reach * font_pt * (1.4 + 0.9 * abs(flow) / largest)
            axes.plot(*place, marker=marker, ms=size_pt, color="#0a1a30", mec="white", mew=0.5, zorder=2)
        side = along[::-1] * [-1, 1]
        bulge = (middle - (path[0] + path[-1]) / 2) @ side if len(path) > 2 else side[1] + 0.1 * side[0]
        side *= np.sign(bulge) or 1.0
        axes.annotate(
            f"{short_id(name)} choked" if is_choked else short_id(name),
            tuple(middle),
            xytext=tuple(side * (11 if has_symbol else 0.9 * font_pt)),
            textcoords="offset points",
            ha="center" if abs(side[0]) < 0.4 else "left" if side[0] > 0 else "right",
            va="center" if abs(side[1]) < 0.4 else "bottom" if side[1] > 0 else "top",
            fontsize=font_pt,
            color=_LINK_TEXT,
            zorder=6,
        )
