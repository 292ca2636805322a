"""A map of a network's final state: a quantity on the nodes, and one on the links."""

from collections import Counter
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize, PowerNorm
from matplotlib.figure import SubFigure

from hytran.model.network import Drawing
from hytran.model.result import Result
from hytran.model.selection import Selection
from hytran.reports.plots.layout import MOST_LABELLED_LINKS, filled_in, laid_out
from hytran.reports.plots.names import axis_label, noun_for, short
from hytran.support.arrays import Floats, Ints

_LEAST_LABELLED_SHARE = 0.025  # of the map's width, for a short link
_LINK_COLOURS = LinearSegmentedColormap.from_list("links", ["#c9d8e4", "#5b9fd3", "#155ea8"])
_NODE_COLOURS = LinearSegmentedColormap.from_list("nodes", colormaps["YlOrRd"](np.linspace(0.18, 0.85, 9)))
_LINK_TEXT = "#1b4f80"
_SIGNED = ("flow", "mass_flow", "velocity", "head_loss")


def draw_map(figure: SubFigure, result: Result, drawing: Drawing | None, colouring: Selection | None) -> None:
    flow_name = "flow" if "flow" in result.links else "mass_flow"
    shown = {"nodes": "pressure", "links": flow_name}
    if colouring:
        shown[colouring.table_in(result)] = colouring.quantity
    index = {name: at for at, name in enumerate(result.nodes["id"])}
    starts, ends = (np.array([index[name] for name in result.links[key]]) for key in ("from", "to"))
    if (
        drawing
        and np.isfinite(drawing.positions).all(axis=1).mean() > 0.5
        and np.nanstd(drawing.positions, 0).any()
    ):
        known = np.where(np.isfinite(drawing.positions).all(axis=1, keepdims=True), drawing.positions, np.nan)
        places, bends = filled_in(known, starts, ends), dict(drawing.bends)
    else:
        places, bends = laid_out(len(index), starts, ends), {}
    paths = _paths(places, starts, ends, bends)
    lengths = np.linalg.norm(places[starts] - places[ends], axis=1)
    has_room = np.quantile(lengths, 0.25) >= _LEAST_LABELLED_SHARE * np.ptp(places, axis=0).max()
    labelled = bool(len(starts) <= MOST_LABELLED_LINKS and has_room)

    axes = figure.subplots()
    axes.set_axis_off()
    axes.set_aspect("equal", adjustable="datalim")
    lines = _draw_links(axes, paths, result, shown["links"], labelled)
    dots = _draw_nodes(axes, places, result, shown["nodes"], labelled)
    if labelled:
        _label_links(axes, paths, result, result.links[flow_name][-1])
    axes.margins(0.04)
    for artist, table in ((lines, "links"), (dots, "nodes")):
        label = f"{noun_for(result, table)} {axis_label(result, shown[table])}"
        figure.colorbar(artist, ax=axes, label=label, fraction=0.03, pad=0.02, shrink=0.6, aspect=30)


def _paths(places: Floats, starts: Ints, ends: Ints, bends: dict[int, Any]) -> list[Floats]:
    """Links side by side are bowed apart."""
    paths = list(np.stack([places[starts], places[ends]], axis=1))
    pairs = list(zip(np.minimum(starts, ends).tolist(), np.maximum(starts, ends).tolist(), strict=True))
    totals, seen = Counter(pairs), Counter[tuple[int, int]]()
    for link, pair in enumerate(pairs):
        start, end = paths[link]
        if link in bends:
            paths[link] = np.array([start, *bends[link], end])
        elif totals[pair] > 1:
            across = (places[pair[1]] - places[pair[0]])[::-1] * [-1, 1]
            bow = 0.36 * (seen[pair] - (totals[pair] - 1) / 2) * across
            share = np.linspace(0, 1, 13)[:, None]
            paths[link] = start + share * (end - start) + 4 * share * (1 - share) * bow
            seen[pair] += 1
    return paths


def _draw_links(
    axes: Axes, paths: list[Floats], result: Result, quantity: str, labelled: bool
) -> LineCollection:
    values = result.links[quantity][-1]
    values = np.abs(values) if quantity in _SIGNED else values
    known = values[np.isfinite(values)]
    least, greatest = float(known.min(initial=0.0)), float(known.max(initial=0.0)) or 1.0
    # A few mains carry most of a large network's flow, and would leave the rest all one colour.
    scale = Normalize(least, greatest) if labelled else PowerNorm(0.4, least, greatest)
    shares = np.nan_to_num(np.ma.filled(scale(values), 0.0))
    lines = LineCollection(
        paths,
        array=values,
        cmap=_LINK_COLOURS.with_extremes(bad="#bbbbbb"),
        norm=scale,
        linewidths=1.2 + 4 * shares if labelled else 0.5 + 2.2 * shares,
        zorder=1,
    )
    axes.add_collection(lines)
    return lines


def _draw_nodes(axes: Axes, places: Floats, result: Result, quantity: str, labelled: bool) -> Any:
    ids, values = [short(name) for name in result.nodes["id"]], result.nodes[quantity][-1]
    inside = labelled and max(map(len, ids)) <= 3
    size = (
        (300 if len(ids) < 60 else 130)
        if inside
        else 70
        if labelled
        else float(np.clip(6000 / len(ids), 1, 30))
    )
    dots = axes.scatter(
        places[:, 0],
        places[:, 1],
        s=size,
        c=values,
        cmap=_NODE_COLOURS.with_extremes(bad="white"),
        plotnonfinite=True,
        edgecolors="#333333" if labelled else "none",
        linewidths=0.7,
        zorder=3,
    )
    shades = np.ma.filled(dots.norm(np.ma.masked_invalid(values)), 0.0)
    for name, place, shade in zip(ids, places, shades, strict=True) if labelled else ():
        axes.annotate(
            name,
            place,
            xytext=(0, -0.5 if inside else 11),
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=8.5 if len(ids) < 60 else 5.5,
            fontweight="bold",
            color="white" if inside and shade > 0.7 else "black",
            zorder=4,
        )
    return dots


def _label_links(axes: Axes, paths: list[Floats], result: Result, flow: Floats) -> None:
    """An arrow shows which way each link flows, and its number stands beside that."""
    largest, size = np.abs(np.nan_to_num(flow)).max(), 8 if len(paths) < 70 else 5.5
    choked = result.links["choked"][-1] == 1 if "choked" in result.links else np.zeros(len(paths), dtype=bool)
    for path, name, carried, is_choked in zip(paths, result.links["id"], flow, choked, strict=True):
        before, after = path[(len(path) - 1) // 2 :][:2]
        middle = before if len(path) % 2 else (before + after) / 2
        along = (after - before) / (np.linalg.norm(after - before) or 1.0)
        if abs(carried) > 1e-6 * largest:
            angle = np.degrees(np.arctan2(*(along * np.sign(carried))[::-1]))
            tip = np.exp(1j * np.radians(angle)) * np.array([1, -0.9 + 0.7j, -0.45, -0.9 - 0.7j, 1])
            marker = np.column_stack([tip.real, tip.imag])
            axes.plot(
                *middle,
                marker=marker,
                markersize=size * (1.4 + 0.9 * abs(carried) / largest),
                color="#0a1a30",
                mec="white",
                mew=0.5,
                zorder=2,
            )
        side = along[::-1] * [-1, 1]
        bulge = (middle - (path[0] + path[-1]) / 2) @ side if len(path) > 2 else side[1] + 0.1 * side[0]
        side *= np.sign(bulge) or 1.0
        axes.annotate(
            short(name) + " choked" * bool(is_choked),
            middle,
            xytext=side * 0.9 * size,
            textcoords="offset points",
            ha="center" if abs(side[0]) < 0.4 else "left" if side[0] > 0 else "right",
            va="center" if abs(side[1]) < 0.4 else "bottom" if side[1] > 0 else "top",
            fontsize=size,
            color=_LINK_TEXT,
            zorder=4,
        )
