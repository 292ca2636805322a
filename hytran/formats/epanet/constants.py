"""EPANET's units and constants (EPANET 2.2 User Manual, and release 2.3).

EPANET computes in feet and cubic feet per second, with rounded conversion factors. hytran keeps flows in exact
SI, so that they convert cleanly, and reproduces EPANET's rounding in the constants of the head-loss formulas.
"""

import math
from typing import NamedTuple

from hytran.model.network import Unit, Units
from hytran.physics.pipe import HazenWilliams, Manning
from hytran.physics.units import FOOT_M, LENGTHS_M, POUND_KG, PSI_PER_FOOT_OF_WATER, VOLUME_FLOWS_M3_S

CFS_M3_S = FOOT_M**3
GRAVITY_M_S2 = 32.2 * FOOT_M
WATER_VISCOSITY_M2_S = 1.1e-5 * FOOT_M**2
WATER_DENSITY_KG_M3 = 62.4 * POUND_KG / FOOT_M**3
# EPANET's minor loss is 0.02517 K q^2 / d^4 in feet. This is its constant over the exact one.
MINOR_LOSS_SCALE = 0.02517 / (8 / (math.pi**2 * 32.2))
KW_PER_HP = 0.7457
# A VISCOSITY option of this or less is a kinematic viscosity, and is not relative to water.
MIN_RELATIVE_VISCOSITY = 1e-3
# The default gap from the minimum to the required pressure, and the smallest, in the file's pressure unit.
MIN_PRESSURE_RANGE = 0.1

_PSI_M = FOOT_M / PSI_PER_FOOT_OF_WATER


class FlowUnits(NamedTuple):
    """One of EPANET's flow units. It also decides whether the file's other units are metric or US.

    `per_cfs` is EPANET's rounded count of this unit in one cubic foot per second.
    """

    name: str
    per_cfs: float
    metric: bool

    @property
    def rounding(self) -> float:
        """The flow that EPANET computes with, divided by the exact flow."""
        return CFS_M3_S / self.per_cfs / VOLUME_FLOWS_M3_S[self.name]

    def units(self, pressure: str | None, specific_gravity: float) -> Units:
        """Return a file's units, given the keyword of its PRESSURE option, or None for the default."""
        name, size_m = PRESSURE_UNITS[pressure or ("METERS" if self.metric else "PSI")]
        length, diameter = ("m", "mm") if self.metric else ("ft", "in")
        return Units(
            Unit(length, LENGTHS_M[length]),
            Unit(diameter, LENGTHS_M[diameter]),
            Unit(self.name, VOLUME_FLOWS_M3_S[self.name]),
            Unit(name, size_m if name in LENGTHS_M else size_m / specific_gravity),
        )

    def emitter_head_m(self, specific_gravity: float) -> float:
        """Return the head (m) at which an emitter's flow equals its coefficient: 1 m or 1 psi in any file."""
        return 1.0 if self.metric else _PSI_M / specific_gravity

    def head_flow_per_power(self) -> float:
        """Return the head times the flow (m4/s) that 1 hp gives, or 1 kW if metric. 1 hp gives 8.814 ft4/s."""
        return 8.814 * FOOT_M * CFS_M3_S / self.rounding / (KW_PER_HP if self.metric else 1.0)

    def hazen_williams(self) -> HazenWilliams:
        """Return the SI constants of EPANET's formula h = 4.727 L (q/C)^1.852 / d^4.871, which is in feet."""
        return HazenWilliams(4.727 * FOOT_M**4.871 * (self.rounding / CFS_M3_S) ** 1.852, 4.871, 1.852)

    def manning(self) -> Manning:
        """Return the SI constants of EPANET's formula h = L (4 n q / (1.49 pi d^2))^2 / (d/4)^1.333, in feet."""
        return Manning(
            (4 / (1.49 * math.pi) * self.rounding / CFS_M3_S) ** 2 * 4**1.333 * FOOT_M**5.333, 5.333
        )


FLOW_UNITS = {
    "CFS": FlowUnits("ft3/s", 1.0, False),
    "GPM": FlowUnits("gpm", 448.831, False),
    "MGD": FlowUnits("mgd", 0.64632, False),
    "IMGD": FlowUnits("imgd", 0.5382, False),
    "AFD": FlowUnits("afd", 1.9837, False),
    "LPS": FlowUnits("l/s", 28.317, True),
    "LPM": FlowUnits("l/min", 1699.0, True),
    "MLD": FlowUnits("Ml/d", 2.4466, True),
    "CMH": FlowUnits("m3/h", 101.94, True),
    "CMD": FlowUnits("m3/d", 2446.6, True),
    "CMS": FlowUnits("m3/s", 0.028317, True),
}
# Each keyword's unit, and its size in metres of water.
PRESSURE_UNITS = {
    "PSI": ("psi", _PSI_M),
    "KPA": ("kPa", _PSI_M / 6.895),
    "BAR": ("bar", _PSI_M / 0.068948),
    "METERS": ("m", 1.0),
    "FEET": ("ft", FOOT_M),
}
