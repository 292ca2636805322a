"""Resistances r in h = r Q |Q|^(n - 1), with h in metres and Q in m3/s."""

from typing import NamedTuple

import numpy as np

from hytran.support.arrays import Floats


class HazenWilliams(NamedTuple):
    """h = constant L (Q/C)^flow_power / D^diameter_power, for water in turbulent flow (Williams and Hazen, 1905)."""

    constant: float = 10.67
    diameter_power: float = 4.87
    flow_power: float = 1.852

    def resistance(self, length_m: Floats, diameter_m: Floats, c: Floats) -> Floats:
        return self.constant * length_m / (c**self.flow_power * diameter_m**self.diameter_power)


class Manning(NamedTuple):
    """h = constant L (n Q)^2 / D^diameter_power: Manning's V = R^(2/3) S^(1/2) / n in a full, rough pipe."""

    constant: float = 4 ** (10 / 3) / np.pi**2
    diameter_power: float = 16 / 3

    def resistance(self, length_m: Floats, diameter_m: Floats, n: Floats) -> Floats:
        return self.constant * length_m * n**2 / diameter_m**self.diameter_power


def area_m2(diameter_m: Floats) -> Floats:
    return np.pi / 4 * diameter_m**2


def velocity_head_resistance(diameter_m: Floats, gravity_m_s2: float) -> Floats:
    """h = V^2/2g. Times K it is a minor loss, and times f L/D it is Darcy and Weisbach's friction."""
    return 1.0 / (2.0 * gravity_m_s2 * area_m2(diameter_m) ** 2)
