"""EPANET's units and constants (EPANET 2.2 User Manual, and release 2.3).

EPANET works in feet and cubic feet a second, with rounded factors. We keep flows in true SI, so that they
convert cleanly, and put the rounding into the constants of the loss laws.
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
MINOR_LOSS_SCALE = 0.02517 / (8 / (math.pi**2 * 32.2))
KW_PER_HP = 0.7457

_PSI_M = FOOT_M / PSI_PER_FOOT_OF_WATER


class FlowUnits(NamedTuple):
    name: str
    per_cfs: float
    metric: bool

    @property
    def rounding(self) -> float:
        """The flow that EPANET computes with, over the true one."""
        return CFS_M3_S / self.per_cfs / VOLUME_FLOWS_M3_S[self.name]

    def units(self, pressure: str | None, specific_gravity: float) -> Units:
        name, size_m = PRESSURE_UNITS[pressure or ("METERS" if self.metric else "PSI")]
        length, diameter = ("m", "mm") if self.metric else ("ft", "in")
        return Units(
            Unit(length, LENGTHS_M[length]),
            Unit(diameter, LENGTHS_M[diameter]),
            Unit(self.name, VOLUME_FLOWS_M3_S[self.name]),
            Unit(name, size_m if name in LENGTHS_M else size_m / specific_gravity),
        )

    def emitter_head_m(self, specific_gravity: float) -> float:
        """An emitter's coefficient is its flow at 1 m or at 1 psi, whatever the pressure unit."""
        return 1.0 if self.metric else _PSI_M / specific_gravity

    def head_flow_per_power(self) -> float:
        """Head times flow, in SI, for one hp or kW: 8.814 ft cfs a horsepower."""
        return 8.814 * FOOT_M * CFS_M3_S / self.rounding / (KW_PER_HP if self.metric else 1.0)

    def hazen_williams(self) -> HazenWilliams:
        """h = 4.727 L (q/C)^1.852 / d^4.871 in feet."""
        return HazenWilliams(4.727 * FOOT_M**4.871 * (self.rounding / CFS_M3_S) ** 1.852, 4.871, 1.852)

    def manning(self) -> Manning:
        """h = L (4 n q / (1.49 pi d^2))^2 / (d/4)^1.333 in feet."""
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
# Each with its size in metres of water.
PRESSURE_UNITS = {
    "PSI": ("psi", _PSI_M),
    "KPA": ("kPa", _PSI_M / 6.895),
    "BAR": ("bar", _PSI_M / 0.068948),
    "METERS": ("m", 1.0),
    "FEET": ("ft", FOOT_M),
}
