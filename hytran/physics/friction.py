"""Darcy friction factors.

Each formula takes a Reynolds number Re and a relative roughness e/D. Most return the friction factor f
and its slope Re df/dRe, which Newton's method needs. All of these are dimensionless.
"""

import math
from enum import IntEnum
from typing import TypeVar

import numpy as np

from hytran.numerics import scalar
from hytran.numerics.fixed_power import FixedPower
from hytran.support.arrays import Floats

Real = TypeVar("Real", float, Floats)


class FrictionFormula(IntEnum):
    """A formula for turbulent flow. All but the last give way to 64/Re in laminar flow."""

    COLEBROOK = 0
    SWAMEE_JAIN = 1
    MOODY = 2
    MOODY_AT_ANY_REYNOLDS = 3  # as in HYTRAN


LAMINAR_BELOW = _LAMINAR_BELOW = 2000.0
TURBULENT_ABOVE = _TURBULENT_ABOVE = 4000.0

_COLEBROOK = FrictionFormula.COLEBROOK.value
_SWAMEE_JAIN = FrictionFormula.SWAMEE_JAIN.value
_MOODY_AT_ANY_REYNOLDS = FrictionFormula.MOODY_AT_ANY_REYNOLDS.value
_MOODY_SCALE = 0.0055
_MOODY_POWER = 0.333
_TWO_OVER_LN_10 = 2.0 / math.log(10.0)
_SWAMEE_JAIN_POWER = FixedPower(-0.9)


def friction_factor(formula: int, reynolds: float, relative_roughness: float) -> tuple[float, float]:
    """Return f and Re df/dRe for one pipe with any Re > 0.

    Below Re 2000 f is 64/Re, above 4000 it is the `FrictionFormula`'s, and a cubic joins the two.

    >>> friction_factor(FrictionFormula.COLEBROOK, 1000.0, 1e-4)
    (0.064, -0.064)
    """
    if reynolds >= _TURBULENT_ABOVE or formula == _MOODY_AT_ANY_REYNOLDS:
        return _turbulent(formula, reynolds, relative_roughness)
    if reynolds < _LAMINAR_BELOW:
        return 64.0 / reynolds, -64.0 / reynolds
    end_factor, end_slope = _turbulent(formula, _TURBULENT_ABOVE, relative_roughness)
    return (
        _transition_factor(reynolds, end_factor, end_slope),
        _transition_slope(reynolds, end_factor, end_slope),
    )


def colebrook_all_regimes(reynolds: float, relative_roughness: float) -> tuple[float, float]:
    """Return `friction_factor` by Colebrook's equation.

    >>> [round(colebrook_all_regimes(reynolds, 1e-4)[0], 4) for reynolds in (1e3, 1e5)]
    [0.064, 0.0185]
    """
    return friction_factor(_COLEBROOK, reynolds, relative_roughness)


def colebrook(reynolds: float, relative_roughness: float) -> tuple[float, float]:
    """Return the f that solves 1/sqrt(f) = -2 log10(e/(3.7 D) + 2.51/(Re sqrt(f))), and Re df/dRe.

    This is Colebrook's (1939) equation, for Re > 4000. One substitution of f = 0.02 and three Newton steps
    on 1/sqrt(f) reach round-off.

    >>> print(round(colebrook(1e5, 1e-4)[0], 5))
    0.01851
    """
    rough, viscous = relative_roughness / 3.7, 2.51 / reynolds
    x = -_TWO_OVER_LN_10 * scalar.log(rough + 7.0 * viscous)
    log_gradient = 0.0
    for _ in range(3):
        inner = rough + viscous * x
        log_gradient = _TWO_OVER_LN_10 * viscous / inner
        x = x - (x + _TWO_OVER_LN_10 * scalar.log(inner)) / (1.0 + log_gradient)
    return 1.0 / (x * x), -2.0 * log_gradient / ((1.0 + log_gradient) * x * x)


def swamee_jain(reynolds: float, relative_roughness: float) -> tuple[float, float]:
    """Return f = 0.25 / log10(e/(3.7 D) + 5.74/Re^0.9)^2 and its slope Re df/dRe.

    This is Swamee and Jain's (1976) approximation, for 5e3 < Re < 1e8 and 1e-6 < e/D < 0.01.

    >>> print(round(swamee_jain(1e5, 1e-4)[0], 5))
    0.01845
    """
    viscous = 5.74 * _SWAMEE_JAIN_POWER.of(reynolds)
    inner = relative_roughness / 3.7 + viscous
    logarithm = scalar.log(inner)
    factor = 1.0 / (_TWO_OVER_LN_10 * logarithm) ** 2
    return factor, 1.8 * factor * viscous / (inner * logarithm)


def moody_factor(reynolds: Floats, relative_roughness: Floats) -> Floats:
    """Return f = 0.0055 (1 + (2e4 e/D + 1e6/Re)^0.333) for arrays, with 4e3 < Re < 1e7 and e/D < 0.01.

    This is Moody's (1947) approximation, with the power 1/3 rounded as in Catanzaro (1971), eq. 5.

    >>> round(moody_factor(1e5, 1e-4), 5)
    0.01808
    """
    return _moody_factor(reynolds, relative_roughness)


def moody(reynolds: Floats, relative_roughness: Floats) -> tuple[Floats, Floats]:
    """Return `moody_factor` and its slope Re df/dRe.

    >>> [round(value, 5) for value in moody(1e5, 1e-4)]
    [0.01808, -0.00349]
    """
    factor = _moody_factor(reynolds, relative_roughness)
    return factor, _moody_slope(reynolds, relative_roughness, factor)


def moody_all_regimes(reynolds: Floats, relative_roughness: Floats) -> tuple[Floats, Floats]:
    """Return `friction_factor` by Moody's formula, for arrays with any Re > 0.

    >>> moody_all_regimes(np.array([1e3, 1e5]), np.full(2, 1e-4))[0].round(5).tolist()
    [0.064, 0.01808]
    """
    factor, slope = moody(np.maximum(reynolds, TURBULENT_ABOVE), relative_roughness)
    slow = np.flatnonzero(reynolds < TURBULENT_ABOVE)
    if slow.size:
        re, end_factor, end_slope = reynolds[slow], factor[slow], slope[slow]
        laminar = re < LAMINAR_BELOW
        factor[slow] = np.where(laminar, 64.0 / re, _transition_factor(re, end_factor, end_slope))
        slope[slow] = np.where(laminar, -64.0 / re, _transition_slope(re, end_factor, end_slope))
    return factor, slope


def _turbulent(formula: int, reynolds: float, relative_roughness: float) -> tuple[float, float]:
    if formula == _COLEBROOK:
        return colebrook(reynolds, relative_roughness)
    if formula == _SWAMEE_JAIN:
        return swamee_jain(reynolds, relative_roughness)
    factor = _moody_factor(reynolds, relative_roughness)
    return factor, _moody_slope(reynolds, relative_roughness, factor)


# The rest are compiled twice: for one number, and for the arrays of the HYTRAN port.


def _moody_factor(reynolds: Real, relative_roughness: Real) -> Real:
    factor: Real = _MOODY_SCALE * (1.0 + (2e4 * relative_roughness + 1e6 / reynolds) ** _MOODY_POWER)
    return factor


def _moody_slope(reynolds: Real, relative_roughness: Real, factor: Real) -> Real:
    viscous_fraction = 1e6 / (2e4 * relative_roughness * reynolds + 1e6)
    return -_MOODY_POWER * (factor - _MOODY_SCALE) * viscous_fraction


def _transition_factor(reynolds: Real, end_factor: Real, end_slope: Real) -> Real:
    """Return f from the cubic that meets 64/Re at Re 2000 and the turbulent law at 4000.

    It matches both in value and slope. This is Dunlop's interpolation (Rossman, 2000).
    """
    t, start = reynolds / _LAMINAR_BELOW - 1.0, 64.0 / _LAMINAR_BELOW
    cube = start + end_slope / 2.0 - 2.0 * end_factor
    return start + t * (t * (end_factor - cube + t * cube) - start)


def _transition_slope(reynolds: Real, end_factor: Real, end_slope: Real) -> Real:
    t, start = reynolds / _LAMINAR_BELOW - 1.0, 64.0 / _LAMINAR_BELOW
    cube = start + end_slope / 2.0 - 2.0 * end_factor
    return (1.0 + t) * (t * (2.0 * (end_factor - cube) + 3.0 * t * cube) - start)
