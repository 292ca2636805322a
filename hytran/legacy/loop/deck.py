"""A loop deck. Its values stay in the deck's own units, which `units` names."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hytran.numerics.cubic import cubic_local_minimum
from hytran.physics.pipe import area_m2
from hytran.physics.units import LENGTHS_M, PSI_PER_FOOT_OF_WATER, VOLUME_FLOWS_M3_S
from hytran.support.arrays import Bools, Floats, Ints

FLOW_POWER = 1.8518
DIAMETER_POWER = 2.63
LENGTH_POWER = 0.54


class Units(NamedTuple):
    """One of the program's three unit systems: the units' names, and the constants that depend on them.

    `hazen_williams_k` is K in `Deck.resistance`, and `set_point_step` is in the unit of length.
    """

    length: str
    diameter: str
    flow: str
    pressure: str
    pressure_per_head: float
    hazen_williams_k: float
    set_point_step: float


UNITS_BY_CODE = (
    Units("ft", "in", "gpm", "psi", PSI_PER_FOOT_OF_WATER, 0.28154, 2.0),
    Units("m", "mm", "m3/h", "m", 1.0, 1.2915e-5, 0.6),
    Units("ft", "in", "igpm", "psi", PSI_PER_FOOT_OF_WATER, 0.23443, 2.0),
)


@dataclass(frozen=True, eq=False)
class Deck:
    """The values of a loop deck, in the units that `units` names.

    A line is a pipe, a source is a fixed head, and a device is a booster pump or a valve on a line.
    `starts`, `ends`, `source_junctions` and `device_lines` are 0-based positions, not card numbers.
    """

    path: str
    title: str
    units: Units
    flow_tolerance: float
    demand_factor: float
    iteration_limit: int
    echo: bool
    sizing: bool
    least_unit_loss: float
    greatest_unit_loss: float
    small_step: float
    large_step: float
    dividing_diameter: float
    largest_diameter: float
    smallest_diameter: float

    junction_ids: tuple[str, ...]
    addresses: tuple[str, ...]
    ground_level: Floats
    demand: Floats
    set_point: Floats  # zero where there is none

    line_ids: tuple[str, ...]
    starts: Ints
    ends: Ints
    length: Floats
    diameter: Floats
    hazen_williams_c: Floats
    equivalent_length: Floats
    is_new: Bools

    source_ids: tuple[str, ...]
    source_junctions: Ints
    source_head: Floats

    device_ids: tuple[str, ...]
    device_lines: Ints
    pumps: Floats
    a0: Floats
    a1: Floats
    a2: Floats
    a3: Floats

    prv: str = "walk"
    setting_notes: tuple[str, ...] = ()

    @cached_property
    def is_prv(self) -> Bools:
        """For each device, whether it is a PRV: its a0 is not positive, and its outlet has a set point."""
        return (self.a0 <= 0) & self.set_point[self.ends[self.device_lines]].astype(np.bool_)

    @cached_property
    def has_curves(self) -> bool:
        """Whether any device is other than a PRV, and so adds a head that its card gives."""
        return bool(self.device_ids) and bool(self._curves)

    @cached_property
    def turning_flows(self) -> dict[int, float]:
        """The flow at the local minimum of each device's curve that has one, by the device's line.

        The cubic rises again beyond that flow, so a Newton step that passes it would diverge.
        """
        per_pump = map(cubic_local_minimum, self.a1.tolist(), self.a2.tolist(), self.a3.tolist())
        devices = zip(self.device_lines.tolist(), per_pump, self.pumps.tolist(), strict=True)
        return {line: flow * pumps for line, flow, pumps in devices if flow < math.inf}

    @cached_property
    def _curves(self) -> list[tuple[int, list[float]]]:
        """Each device that is no PRV, with its number of pumps and its a0 to a3."""
        terms = np.array([self.pumps, self.a0, self.a1, self.a2, self.a3]).T.tolist()
        return [(device, terms[device]) for device in (~self.is_prv).nonzero()[0].tolist()]

    @cached_property
    def fixed_heads(self) -> Floats:
        """For each junction: a source's head, or NaN."""
        heads = np.full(len(self.junction_ids), np.nan)
        heads[self.source_junctions] = self.source_head
        return heads

    @cached_property
    def is_source(self) -> Bools:
        """For each junction, whether its head is fixed."""
        return ~np.isnan(self.fixed_heads)

    @cached_property
    def drawn(self) -> Floats:
        """Each junction's demand times the demand factor. A source's is 0, because its flow is computed."""
        return np.where(self.is_source, 0.0, self.demand * self.demand_factor)

    def resistance(self, diameter: Floats) -> Floats:
        """Return each line's r in h = r Q^1.8518, in the deck's units.

        The user's guide gives h = (Q/X)^1.8518 with X = K C D^2.63 / (L + Leq)^0.54. This is the
        Hazen-Williams formula, for water in turbulent flow.
        """
        capacity = self.units.hazen_williams_k * self.hazen_williams_c * diameter**DIAMETER_POWER
        resistance: Floats = ((self.length + self.equivalent_length) ** LENGTH_POWER / capacity) ** FLOW_POWER
        return resistance

    def velocity(self, flow: Floats, diameter: Floats) -> Floats:
        """Return each line's mean velocity (ft/s or m/s), for flows and diameters in the deck's units."""
        area = area_m2(diameter * LENGTHS_M[self.units.diameter])
        return flow * VOLUME_FLOWS_M3_S[self.units.flow] / area / LENGTHS_M[self.units.length]

    def per_thousand(self, loss: Floats) -> Floats:
        """Return each line's loss per 1,000 ft or m of its length plus its equivalent length."""
        return 1000.0 * loss / (self.length + self.equivalent_length)

    def device_gain(self, line_flow: Floats) -> tuple[Floats, Floats]:
        """Return each device's head gain (ft or m), and its derivative with respect to the line's flow.

        The gain is a0 + a1 q + a2 q² + a3 q³, where q is the flow through one pump. For reverse flow it is
        a0. A PRV has no curve, so its gain is 0.
        """
        gain, slope = np.zeros(len(line_flow)), np.zeros(len(line_flow))
        for device, (pumps, a0, a1, a2, a3) in self._curves:
            if (q := line_flow.item(device) / pumps) < 0:
                gain[device] = a0
            else:
                gain[device] = a0 + q * (a1 + q * (a2 + q * a3))
                slope[device] = (a1 + q * (2 * a2 + 3 * q * a3)) / pumps
        return gain, slope


def friction_loss(resistance: Floats, flow: Floats) -> Floats:
    """Return the Hazen-Williams loss r Q |Q|^0.8518 (ft or m), which has the sign of the flow.

    >>> friction_loss(np.array([2.0, 2.0]), np.array([-1.0, 10.0])).round(2).tolist()
    [-2.0, 142.18]
    """
    return resistance * flow * np.abs(flow) ** (FLOW_POWER - 1)
