"""Darcy friction factors.

A `FrictionLaw` takes Reynolds numbers and relative roughnesses, and returns f and Re df/dRe.
"""

from collections.abc import Callable

import numpy as np

from hytran.arrays import Floats

FrictionLaw = Callable[[Floats, Floats], tuple[Floats, Floats]]

LAMINAR_BELOW = 2000.0
TURBULENT_ABOVE = 4000.0

_MOODY_SCALE = 0.0055
_MOODY_POWER = 0.333


def moody_factor(reynolds: Floats, relative_roughness: Floats) -> Floats:
    """f = 0.0055 (1 + (2e4 e/D + 1e6/Re)^0.333).

    Moody's 1947 fit for 4e3 < Re < 1e7 and e/D < 0.01, with the power as in Catanzaro (1971), eq. 5.
    """
    return _MOODY_SCALE * (1.0 + (2e4 * relative_roughness + 1e6 / reynolds) ** _MOODY_POWER)


def moody(reynolds: Floats, relative_roughness: Floats) -> tuple[Floats, Floats]:
    factor = moody_factor(reynolds, relative_roughness)
    viscous_share = 1e6 / (2e4 * relative_roughness * reynolds + 1e6)
    return factor, -_MOODY_POWER * (factor - _MOODY_SCALE) * viscous_share


def through_laminar(
    turbulent: FrictionLaw, reynolds: Floats, relative_roughness: Floats
) -> tuple[Floats, Floats]:
    """f = 64/Re below Re 2000, the turbulent law above 4000, and between them the cubic that meets both
    in value and slope (Dunlop's interpolation, as in the EPANET manual). For Re > 0.
    """
    factor, slope = turbulent(np.maximum(reynolds, TURBULENT_ABOVE), relative_roughness)
    slow = np.flatnonzero(reynolds < TURBULENT_ABOVE)
    if slow.size:
        re = reynolds[slow]
        t = re / LAMINAR_BELOW - 1.0
        start = 64.0 / LAMINAR_BELOW
        rise, start_slope, end_slope = factor[slow] - start, -start, slope[slow] / 2.0
        square = 3.0 * rise - 2.0 * start_slope - end_slope
        cube = start_slope + end_slope - 2.0 * rise
        factor[slow] = np.where(t < 0, 64.0 / re, start + t * (start_slope + t * (square + t * cube)))
        slope[slow] = np.where(
            t < 0, -64.0 / re, (1.0 + t) * (start_slope + t * (2.0 * square + 3.0 * t * cube))
        )
    return factor, slope
