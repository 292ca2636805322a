"""A full circular pipe: its area, its Reynolds number, and its resistance.

A resistance is the r of h = r Q |Q|^(n - 1), with the head loss h in metres and the flow Q in m3/s.
"""

import math
from typing import NamedTuple, TypeVar

from hytran.support.arrays import Floats

Real = TypeVar("Real", float, Floats)


def pipe_area(diameter: Real) -> Real:
    """Return the cross-section pi D^2 / 4, in the square of the diameter's unit.

    >>> round(pipe_area(2.0), 5)
    3.14159
    """
    return math.pi / 4 * diameter**2


# For SI code, whose names show their units.
area_m2 = pipe_area


def reynolds_number(mass_flow: Real, diameter: Real, viscosity: float) -> Real:
    """Return Re = 4 |m| / (pi D mu), for a mass flow in either direction and a dynamic viscosity.

    Any consistent units will do: kg/s, m and Pa s, or lbm/s, ft and lbm/(ft s).

    >>> round(reynolds_number(10.0, 0.1, 1e-3))
    127324
    """
    return 4 * abs(mass_flow) / (math.pi * diameter * viscosity)


def velocity_head_resistance(diameter_m: Floats, gravity_m_s2: float) -> Floats:
    """Return r = 1 / (2 g A^2) in s2/m5, the resistance that loses one velocity head, V^2 / 2g.

    Multiplied by K it is a minor loss, and multiplied by f L/D it is Darcy-Weisbach friction.

    >>> round(velocity_head_resistance(0.3, 9.81), 2)
    10.2
    """
    return 1.0 / (2.0 * gravity_m_s2 * pipe_area(diameter_m) ** 2)


class HazenWilliams(NamedTuple):
    """The formula h = constant L (Q/C)^flow_power / D^diameter_power (Williams and Hazen, 1905).

    It is for cold water in turbulent flow. Programs round its constants differently, so they are fields.
    """

    constant: float = 10.67
    diameter_power: float = 4.87
    flow_power: float = 1.852

    def resistance(self, length_m: Floats, diameter_m: Floats, c: Floats) -> Floats:
        """Return r in m per (m3/s)^flow_power, for the roughness coefficient `c`.

        >>> round(HazenWilliams().resistance(1000.0, 0.3, 100.0), 1)
        742.3
        """
        return self.constant * length_m / (c**self.flow_power * diameter_m**self.diameter_power)


class Manning(NamedTuple):
    """The formula h = constant L (n Q)^2 / D^diameter_power, for fully rough flow (Manning, 1891).

    The defaults follow from V = R^(2/3) S^(1/2) / n, with the hydraulic radius R = D/4 of a full pipe.
    """

    constant: float = 4 ** (10 / 3) / math.pi**2
    diameter_power: float = 16 / 3

    def resistance(self, length_m: Floats, diameter_m: Floats, n: Floats) -> Floats:
        """Return r in s2/m5, for the roughness coefficient `n`.

        >>> round(Manning().resistance(1000.0, 1.0, 0.01), 3)
        1.029
        """
        return self.constant * length_m * n**2 / diameter_m**self.diameter_power
