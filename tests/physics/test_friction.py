"""Friction factors, against the `fluids` library and the EPANET manual's formulas."""

import math

import fluids
import numpy as np
import pytest

from hytran.physics import friction
from hytran.physics.friction import FrictionFormula

REYNOLDS, ROUGHNESS = (
    grid.ravel() for grid in np.meshgrid(np.geomspace(4e3, 1e9, 12), [0, 1e-6, 1e-4, 1e-3, 1e-2, 0.05])
)
EVERY_REGIME = np.array([100, 1999.5, 2000, 2000.5, 2500, 3500, 3999.5, 4000, 4000.5, 1e5, 1e7])


def at_each_point(formula):
    return np.array([formula(*point) for point in zip(REYNOLDS.tolist(), ROUGHNESS.tolist(), strict=True)])


def in_all_regimes(formula, reynolds, roughness):
    return np.transpose([friction.friction_factor(formula, each, roughness) for each in reynolds.tolist()])


def test_colebrook_matches_fluids():
    expected = at_each_point(fluids.friction.Clamond)
    assert at_each_point(friction.colebrook)[:, 0] == pytest.approx(expected, rel=1e-14, abs=0)
    assert at_each_point(friction.colebrook_all_regimes)[:, 0] == pytest.approx(expected, rel=1e-14, abs=0)


def test_moody_matches_fluids_once_its_power_is_rounded():
    cube_root = at_each_point(fluids.friction.Moody) / 0.0055 - 1
    expected = 0.0055 * (1 + cube_root ** (3 * 0.333))
    assert friction.moody_factor(REYNOLDS, ROUGHNESS) == pytest.approx(expected, rel=1e-14, abs=0)
    assert friction.moody(REYNOLDS, ROUGHNESS)[0] == pytest.approx(expected, rel=1e-14, abs=0)


def test_swamee_jain_matches_fluids():
    """`fluids` writes 5.74 as 6.97^0.9, which is 5.73997."""
    expected = at_each_point(fluids.friction.Swamee_Jain_1976)
    assert at_each_point(friction.swamee_jain)[:, 0] == pytest.approx(expected, rel=2.5e-6)


def test_laminar_flow_follows_hagen_and_poiseuille():
    for reynolds in (1e-3, 100.0, 1999.5):
        factor = fluids.friction.friction_laminar(reynolds)
        assert friction.colebrook_all_regimes(reynolds, 0.01) == (factor, -factor)


@pytest.mark.parametrize("roughness", [0, 1e-3, 0.05])
def test_transitional_flow_follows_the_epanet_manual(roughness):
    """The manual's constants have five or six digits."""
    reynolds = np.linspace(2000, 4000, 9)
    y2 = roughness / 3.7 + 5.74 / 4000**0.9
    y3 = -0.86859 * math.log(y2)
    fa = y3**-2
    fb = fa * (2 - 0.00514215 / (y2 * y3))
    cubic = [0.032 - 3 * fa + 0.5 * fb, -0.128 + 13 * fa - 2 * fb, 0.128 - 17 * fa + 2.5 * fb, 7 * fa - fb]
    factor = in_all_regimes(FrictionFormula.SWAMEE_JAIN, reynolds, roughness)[0]
    assert factor == pytest.approx(np.polyval(cubic, reynolds / 2000), rel=3e-6)


@pytest.mark.parametrize("law", FrictionFormula)
def test_the_slope_is_the_derivative_and_the_regimes_join_smoothly(law):
    def at(reynolds):
        return in_all_regimes(law, reynolds, 1e-3)

    difference = (at(EVERY_REGIME * (1 + 1e-7))[0] - at(EVERY_REGIME * (1 - 1e-7))[0]) / 2e-7
    assert at(EVERY_REGIME)[1] == pytest.approx(difference, rel=2e-6)  # the curvature jumps at Re 4000


def test_one_pipe_gets_the_same_answer_as_an_array():
    arrays = friction.moody_all_regimes(EVERY_REGIME, np.full(11, 1e-3))
    singly = in_all_regimes(FrictionFormula.MOODY, EVERY_REGIME, 1e-3)
    assert singly == pytest.approx(np.array(arrays), rel=1e-13, abs=0)
