"""What the report of a water-hammer run needs, beyond its histories and envelopes."""

from typing import NamedTuple

from hytran.model.result import ExtremeTimes

# The end of every note that says where a rigid column does not hold. Its report repeats those notes.
USE_WATER_HAMMER = "use analysis=water-hammer"


class Cavity(NamedTuple):
    """The largest vapour cavity at a node, or at any one point inside a link."""

    place: str  # such as "node 12" or "link 7"
    first_time_s: float  # when a cavity first opened there
    largest_volume: float  # in the unit of `cavity_volume`


class ProtectionExtremes(NamedTuple):
    """What one protective device went through, over every step, in the result's units."""

    kind: str
    node: str
    peak_inflow: float  # of liquid, from the node into the device
    peak_outflow: float
    stored_quantity: str  # "surge_tank_level", "air_volume", or "" for a relief valve
    least_stored: float
    most_stored: float


class SurgeDetails(NamedTuple):
    """The grid of a water-hammer run, and what happened inside its links."""

    grid_summary: str  # the time step, the number of points and what was adjusted to fit them
    link_extreme_times: ExtremeTimes
    cavities: tuple[Cavity, ...] | None  # the largest first; None if cavitation is off
    protection: tuple[ProtectionExtremes, ...]
