"""The envelope of a water-hammer run's heads along a route."""

import numpy as np
from matplotlib.figure import SubFigure

from hytran.reports.geometry.symbols import CURVE_COLOURS, GROUND_COLOUR
from hytran.reports.names import short_id
from hytran.reports.route import Profile

_MIN_NODE_GAP = 0.02  # between the names of nodes, as a fraction of the route's length


def draw_profile(figure: SubFigure, profile: Profile, unit: str) -> None:
    """Draw the highest and lowest heads, the steady grade line, the ground and the vapour pressure."""
    axes, distance = figure.subplots(), profile.distance
    axes.fill_between(
        distance, profile.lowest_head, profile.highest_head, color=CURVE_COLOURS[0], alpha=0.08, lw=0
    )
    for label, heads, colour, dashes in profile.lines():
        axes.plot(distance, heads, color=colour, dashes=dashes, linewidth=1.6, label=label)
    axes.margins(x=0.01)
    floor = axes.get_ylim()[0]
    axes.fill_between(distance, floor, profile.elevation, color=GROUND_COLOUR, alpha=0.12, lw=0)
    axes.set_ylim(bottom=floor)
    axes.set_xlabel(f"distance from {short_id(profile.node_ids[0])} ({unit})")
    axes.set_ylabel(f"head ({unit})")
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=8)
    named = _nodes_with_room(profile)
    axes.secondary_xaxis("top").set_xticks(
        profile.node_distance[named],
        [short_id(profile.node_ids[at]) for at in named],
        rotation=0 if len(named) <= 2 else 60,
        fontsize=7.5,
    )


def _nodes_with_room(profile: Profile) -> list[int]:
    """Return the nodes whose names do not overlap: the two ends, and as many between as fit."""
    distance, named = profile.node_distance, [0]
    gap = _MIN_NODE_GAP * distance[-1]
    for at in np.flatnonzero(distance <= distance[-1] - gap).tolist():
        if distance[at] > distance[named[-1]] + gap:
            named.append(at)
    return [*named, len(distance) - 1]
