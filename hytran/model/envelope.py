"""What a water-hammer result knows of the points along its links."""

from typing import NamedTuple

from hytran.support.arrays import Floats, Ints


class Cavity(NamedTuple):
    """The largest vapour cavity at a node, or at any one point inside a link."""

    place: str  # such as "node 12" or "link 7"
    first_time_s: float  # when a cavity first opened there
    largest_volume: float  # in the unit of `cavity_volume`


class Envelope(NamedTuple):
    """The extremes at every grid point over a whole run. Lengths and heads are in the deck's length unit.

    Link k has the points `first_point[k]` to `first_point[k + 1] - 1`, in order from its `from` node to its
    `to` node. It has at least those two. A pump or valve has a point on each side, at the same distance.
    Heads are NaN where there is none, as in a part that is cut off.
    """

    first_point: Ints
    distance: Floats  # from the link's `from` node
    elevation: Floats
    steady_head: Floats
    highest_head: Floats
    lowest_head: Floats
    vapour_pressure_head: float  # the liquid boils at this height above a point; NaN if that is unknown
    highest_time_s: Floats  # for each link, when it first had its highest pressure
    lowest_time_s: Floats
    cavities: tuple[Cavity, ...] = ()  # the largest first
    grid_summary: str = ""  # the time step, the number of points and what was adjusted to fit them

    def points_of(self, link: int) -> slice:
        """Return the positions of a link's points in the arrays."""
        return slice(int(self.first_point[link]), int(self.first_point[link + 1]))
