"""The symbols of reservoirs, tanks, pumps and valves, as matplotlib's markers."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.path import Path

from hytran.reports.geometry.symbols import SYMBOLS, Polygon
from hytran.support.arrays import Floats

_INK = "#1c2733"


def polygon_marker(polygon: Polygon, direction: Floats | None = None) -> tuple[Path, float]:
    """Return a polygon turned to a unit vector, and its largest coordinate, which matplotlib scales to 1."""
    cosine, sine = (1.0, 0.0) if direction is None else direction
    points = np.array([*polygon, polygon[0]]) @ np.array([[cosine, sine], [-sine, cosine]])
    return Path(points, closed=True), float(np.abs(points).max())


def draw_symbol(
    axes: Axes, name: str, position: Floats, radius_pt: float, fill: Any, direction: Floats | None = None
) -> None:
    """Draw one symbol at a position on the map, turned to `direction` if it is on a link."""
    for line in _symbol_lines(name, position, radius_pt, fill, direction):
        axes.add_line(line)


def draw_symbol_key(axes: Axes, words: Mapping[str, str]) -> None:
    """Draw a key under the map. `words` says what each symbol in use stands for."""
    if shown := [name for name in SYMBOLS if name in words]:
        handles = [tuple(_symbol_lines(name, np.zeros(2), 6.0, "white", None)) for name in shown]
        labels = [words[name] for name in shown]
        axes.legend(handles, labels, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=4, frameon=False)


def _symbol_lines(
    name: str, position: Floats, radius_pt: float, fill: Any, direction: Floats | None
) -> list[Line2D]:
    lines = []
    for polygon, colour, edge_pt in zip(SYMBOLS[name], (fill, _INK), (0.9, 0.0), strict=True):
        marker, reach = polygon_marker(polygon, direction)
        style: dict[str, Any] = {
            "markerfacecolor": colour,
            "markeredgecolor": _INK,
            "markeredgewidth": edge_pt,
        }
        size_pt = 2 * radius_pt * reach
        lines.append(
            Line2D(position[:1], position[1:], marker=marker, ms=size_pt, linestyle="", zorder=5, **style)
        )
    return lines
