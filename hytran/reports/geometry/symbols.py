"""The symbols and colours of maps and charts. The colours can be told apart by colour-blind readers."""

import math
from typing import NamedTuple

Polygon = list[tuple[float, float]]


class Symbol(NamedTuple):
    """Polygons about the origin, with y upward and a radius of about 1. A link runs towards positive x."""

    outline: Polygon  # filled with a node's colour, or with white on a link
    detail: Polygon  # filled with the colour of the outline


def _arc(radius_x: float, radius_y: float, centre_y: float, degrees: range) -> Polygon:
    angles = map(math.radians, degrees)
    return [(round(radius_x * math.cos(a), 3), round(centre_y + radius_y * math.sin(a), 3)) for a in angles]


SYMBOLS = {
    "reservoir": Symbol(
        [(-1.25, 0.7), (1.25, 0.7), (0.75, -0.7), (-0.75, -0.7)],
        [(-1.25, 0.7), (1.25, 0.7), (1.18, 0.5), (-1.18, 0.5)],
    ),
    "tank": Symbol(
        _arc(0.8, 0.4, 0.7, range(0, 181, 20)) + _arc(0.8, 0.4, -0.7, range(180, 361, 20)),
        _arc(0.8, 0.4, 0.7, range(0, 181, 20)),
    ),
    "pump": Symbol(_arc(1, 1, 0, range(0, 360, 15)), [(0.85, 0), (-0.45, 0.68), (-0.45, -0.68)]),
    "valve": Symbol([(-1, 0.7), (1, -0.7), (1, 0.7), (-1, -0.7)], _arc(0.16, 0.16, 0, range(0, 360, 45))),
}

# Each ramp darkens steadily, so that it reads in grey too. Nodes are warm and links are blue.
NODE_RAMP = ("#fff1a8", "#fdc65b", "#f68c3b", "#d94a34", "#8f1640")
LINK_RAMP = ("#b9cfe0", "#74aed6", "#347fbf", "#17539b", "#0a2a5e")
# Okabe and Ito's palette, with grey in place of its yellow, which is faint on white.
CURVE_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#888888")
GROUND_COLOUR = "#7a6a55"
