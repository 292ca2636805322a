"""The range of head along each link during a water-hammer run."""

from typing import NamedTuple

from hytran.support.arrays import Floats, Ints


class Envelopes(NamedTuple):
    """Heads at points along every link, in the unit of the result's `head`.

    Link k has the points `first_point[k]:first_point[k + 1]`, in order from its `from` node to its `to` node.
    Both ends are among them, so a link with no length has two points at distance 0.
    """

    first_point: Ints
    distance: Floats  # from the link's `from` node
    elevation: Floats
    steady_head: Floats  # at time 0
    highest_head: Floats  # over every step
    lowest_head: Floats
    vapour_pressure_head: float | None  # above the elevation, so usually negative; None if it is not known
