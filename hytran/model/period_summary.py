"""What a result says of an extended period as a whole, from every step and not only those reported."""

from typing import NamedTuple

from hytran.support.arrays import Bools, Floats, Ints


class VolumeBalance(NamedTuple):
    """Where the water came from and went, in m3. The first three are the inflows."""

    from_reservoirs: float
    from_junctions: float
    rounding: float  # added by putting a tank at a limit that it would reach within a second
    to_junctions: float
    to_reservoirs: float
    spilled: float
    stored: float  # the gain in the tanks

    def error(self) -> float:
        """Return the inflow less the outflow and the gain, as a share of all the water that moved.

        If less than a litre moved, the share is of a litre, since the terms are then only round-off.
        """
        moved_m3 = max(sum(map(abs, self)) / 2, 1e-3)
        return (sum(self[:3]) - sum(self[3:])) / moved_m3


class PeriodSummary(NamedTuple):
    """Arrays have an entry for each node, and the result's units, unless their names or remarks say otherwise."""

    duration_s: int
    statistic: str  # that the file asks for in its report, or "none"
    is_junction: Bools
    highest_pressure: Floats
    lowest_pressure: Floats
    lowest_pressure_at_demand: Floats  # while the node draws water; NaN if it never does
    time_of_lowest_at_demand_s: Floats
    tanks: Ints
    tank_levels: Floats  # rows of the initial, lowest, highest and final levels, with a column for each tank
    tank_elevations: Floats
    unmet_m3: Floats
    unmet_s: Floats  # how long the demand was not met in full
    volumes: VolumeBalance


def elapsed_time(time_s: float) -> str:
    """Return a time from the start of a run as hours, minutes and seconds.

    >>> elapsed_time(93784)
    '26:03:04'
    """
    minutes, seconds = divmod(round(time_s), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
