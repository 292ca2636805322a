"""Darcy friction factors.

A `FrictionLaw` takes Reynolds numbers Re and relative roughnesses e/D. It returns the friction factor f
and its slope Re df/dRe, which Newton's method needs. All of these are dimensionless.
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
    """Return f = 0.0055 (1 + (2e4 e/D + 1e6/Re)^0.333), for 4e3 < Re < 1e7 and e/D < 0.01.

    This is Moody's (1947) approximation, with the power 1/3 rounded as in Catanzaro (1971), eq. 5.

    >>> round(moody_factor(1e5, 1e-4), 5)
    0.01808
    """
    return _MOODY_SCALE * (1.0 + (2e4 * relative_roughness + 1e6 / reynolds) ** _MOODY_POWER)


def moody(reynolds: Floats, relative_roughness: Floats) -> tuple[Floats, Floats]:
    """Return `moody_factor` and its slope Re df/dRe.

    >>> [round(value, 5) for value in moody(1e5, 1e-4)]
    [0.01808, -0.00349]
    """
    factor = moody_factor(reynolds, relative_roughness)
    viscous_fraction = 1e6 / (2e4 * relative_roughness * reynolds + 1e6)
    return factor, -_MOODY_POWER * (factor - _MOODY_SCALE) * viscous_fraction


def swamee_jain(reynolds: Floats, relative_roughness: Floats) -> tuple[Floats, Floats]:
    """Return f = 0.25 / log10(e/(3.7 D) + 5.74/Re^0.9)^2 and its slope Re df/dRe.

    This is Swamee and Jain's (1976) approximation, for 5e3 < Re < 1e8 and 1e-6 < e/D < 0.01.

    >>> print(round(swamee_jain(1e5, 1e-4)[0], 5))
    0.01845
    """
    viscous = 5.74 / reynolds**0.9
    inner = relative_roughness / 3.7 + viscous
    logarithm = np.log(inner)
    factor = 1.0 / (_TWO_OVER_LN_10 * logarithm) ** 2
    return factor, 1.8 * factor * viscous / (inner * logarithm)


def colebrook(
    reynolds: Real, relative_roughness: Real, log: Callable[[Any], Any] = np.log
) -> tuple[Real, Real]:
    """Return the f that solves 1/sqrt(f) = -2 log10(e/(3.7 D) + 2.51/(Re sqrt(f))), and Re df/dRe.

    This is Colebrook's (1939) equation, for Re > 4000. One substitution of f = 0.02 and three Newton steps
    on 1/sqrt(f) reach round-off. For a single pipe, `log=math.log` is faster.

    >>> round(colebrook(1e5, 1e-4, math.log)[0], 5)
    0.01851
    """
    rough, viscous = relative_roughness / 3.7, 2.51 / reynolds
    x = -_TWO_OVER_LN_10 * log(rough + 7.0 * viscous)
    for _ in range(3):
        inner = rough + viscous * x
        log_gradient = _TWO_OVER_LN_10 * viscous / inner
        x = x - (x + _TWO_OVER_LN_10 * log(inner)) / (1.0 + log_gradient)
    return 1.0 / (x * x), -2.0 * log_gradient / ((1.0 + log_gradient) * x * x)


def friction_factor_all_regimes(
    turbulent: FrictionLaw, reynolds: Floats, relative_roughness: Floats
) -> tuple[Floats, Floats]:
    """Return f and Re df/dRe for arrays with any Re > 0.

    Below Re 2000 f is 64/Re, above 4000 it is the `turbulent` law's, and a cubic joins the two.

    >>> reynolds, roughness = np.array([1e3, 1e5]), np.full(2, 1e-4)
    >>> friction_factor_all_regimes(swamee_jain, reynolds, roughness)[0].round(5).tolist()
    [0.064, 0.01845]
    """
    factor, slope = turbulent(np.maximum(reynolds, TURBULENT_ABOVE), relative_roughness)
    not_turbulent = np.flatnonzero(reynolds < TURBULENT_ABOVE)
    if not_turbulent.size:
        re = reynolds[not_turbulent]
        between, between_slope = _transition(re, factor[not_turbulent], slope[not_turbulent])
        factor[not_turbulent] = np.where(re < LAMINAR_BELOW, 64.0 / re, between)
        slope[not_turbulent] = np.where(re < LAMINAR_BELOW, -64.0 / re, between_slope)
    return factor, slope


def colebrook_all_regimes(reynolds: float, relative_roughness: float) -> tuple[float, float]:
    """Return f and Re df/dRe for one pipe with any Re > 0, using Colebrook's equation in turbulent flow.

    >>> colebrook_all_regimes(1000.0, 1e-4)
    (0.064, -0.064)
    """
    if reynolds < LAMINAR_BELOW:
        return 64.0 / reynolds, -64.0 / reynolds
    if reynolds < TURBULENT_ABOVE:
        return _transition(reynolds, *colebrook(TURBULENT_ABOVE, relative_roughness, math.log))
    return colebrook(reynolds, relative_roughness, math.log)


def _transition(reynolds: Real, end_factor: Real, end_slope: Real) -> tuple[Real, Real]:
    """Return f and Re df/dRe from the cubic that meets 64/Re at Re 2000 and the turbulent law at 4000.

    It matches both in value and slope. This is Dunlop's interpolation (Rossman, 2000).
    """
    t = reynolds / LAMINAR_BELOW - 1.0
    start = 64.0 / LAMINAR_BELOW
    square = 3.0 * end_factor - start - end_slope / 2.0
    cube = start + end_slope / 2.0 - 2.0 * end_factor
    factor = start + t * (t * (square + t * cube) - start)
    slope = (1.0 + t) * (t * (2.0 * square + 3.0 * t * cube) - start)
    return factor, slope
