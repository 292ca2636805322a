"""Darcy friction factors.

A `FrictionLaw` takes Reynolds numbers and relative roughnesses, and returns f and Re df/dRe.
"""

import math
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from hytran.support.arrays import Floats

FrictionLaw = Callable[[Floats, Floats], tuple[Floats, Floats]]
Real = TypeVar("Real", float, Floats)

LAMINAR_BELOW = 2000.0
TURBULENT_ABOVE = 4000.0

_MOODY_SCALE = 0.0055
_MOODY_POWER = 0.333
_TWO_OVER_LN_10 = 2.0 / math.log(10.0)


def moody_factor(reynolds: Floats, relative_roughness: Floats) -> Floats:
    """f = 0.0055 (1 + (2e4 e/D + 1e6/Re)^0.333).

    Moody's 1947 fit for 4e3 < Re < 1e7 and e/D < 0.01, with the power as in Catanzaro (1971), eq. 5.
    """
    return _MOODY_SCALE * (1.0 + (2e4 * relative_roughness + 1e6 / reynolds) ** _MOODY_POWER)


def moody(reynolds: Floats, relative_roughness: Floats) -> tuple[Floats, Floats]:
    factor = moody_factor(reynolds, relative_roughness)
    viscous_share = 1e6 / (2e4 * relative_roughness * reynolds + 1e6)
    return factor, -_MOODY_POWER * (factor - _MOODY_SCALE) * viscous_share


def swamee_jain(reynolds: Floats, relative_roughness: Floats) -> tuple[Floats, Floats]:
    """f = 0.25 / log10(e/(3.7 D) + 5.74/Re^0.9)^2, Swamee and Jain's (1976) fit for 5e3 < Re < 1e8."""
    viscous = 5.74 / reynolds**0.9
    inner = relative_roughness / 3.7 + viscous
    logarithm = np.log(inner)
    factor = 1.0 / (_TWO_OVER_LN_10 * logarithm) ** 2
    return factor, 1.8 * factor * viscous / (inner * logarithm)


def colebrook(
    reynolds: Real, relative_roughness: Real, log: Callable[[Any], Any] = np.log
) -> tuple[Real, Real]:
    """1/sqrt(f) = -2 log10(e/(3.7 D) + 2.51/(Re sqrt(f))), Colebrook's (1939) law for Re > 4000.

    Three Newton steps, after one substitution of f = 0.02, reach round-off.
    """
    rough, viscous = relative_roughness / 3.7, 2.51 / reynolds
    x = -_TWO_OVER_LN_10 * log(rough + 7.0 * viscous)
    for _ in range(3):
        inner = rough + viscous * x
        bend = _TWO_OVER_LN_10 * viscous / inner
        x = x - (x + _TWO_OVER_LN_10 * log(inner)) / (1.0 + bend)
    return 1.0 / (x * x), -2.0 * bend / ((1.0 + bend) * x * x)


def friction_factor_all_regimes(
    turbulent: FrictionLaw, reynolds: Floats, relative_roughness: Floats
) -> tuple[Floats, Floats]:
    """f = 64/Re below Re 2000, the turbulent law above 4000, and `_transition` between. For Re > 0."""
    factor, slope = turbulent(np.maximum(reynolds, TURBULENT_ABOVE), relative_roughness)
    slow = np.flatnonzero(reynolds < TURBULENT_ABOVE)
    if slow.size:
        re = reynolds[slow]
        between, between_slope = _transition(re, factor[slow], slope[slow])
        factor[slow] = np.where(re < LAMINAR_BELOW, 64.0 / re, between)
        slope[slow] = np.where(re < LAMINAR_BELOW, -64.0 / re, between_slope)
    return factor, slope


def colebrook_all_regimes(reynolds: float, relative_roughness: float) -> tuple[float, float]:
    """Colebrook's law through laminar flow, for one pipe."""
    if reynolds < LAMINAR_BELOW:
        return 64.0 / reynolds, -64.0 / reynolds
    if reynolds < TURBULENT_ABOVE:
        return _transition(reynolds, *colebrook(TURBULENT_ABOVE, relative_roughness, math.log))
    return colebrook(reynolds, relative_roughness, math.log)


def _transition(reynolds: Real, end_factor: Real, end_slope: Real) -> tuple[Real, Real]:
    """The cubic that meets 64/Re at Re 2000 and the turbulent law at 4000, in value and slope.

    Dunlop's interpolation, as in the EPANET manual.
    """
    t = reynolds / LAMINAR_BELOW - 1.0
    start = 64.0 / LAMINAR_BELOW
    square = 3.0 * end_factor - start - end_slope / 2.0
    cube = start + end_slope / 2.0 - 2.0 * end_factor
    return start + t * (t * (square + t * cube) - start), (1.0 + t) * (
        t * (2.0 * square + 3.0 * t * cube) - start
    )
