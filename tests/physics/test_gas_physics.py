"""Friction and compressible flow, against the `fluids` library and published tables."""

import math

import fluids
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hytran.physics import compressible, friction
from hytran.physics.orifice import critical_drop, orifice_factor


@given(st.floats(4e3, 1e9), st.floats(0, 0.05))
def test_colebrook_matches_fluids(reynolds, roughness):
    assert friction.colebrook_all_regimes(reynolds, roughness)[0] == pytest.approx(
        fluids.friction.Clamond(reynolds, roughness), rel=1e-12
    )


# Fanno and isentropic tables for gamma = 1.4 (Shapiro 1953): M, 4fL*/D, A/A*, P/P0.
@pytest.mark.parametrize(
    ("mach", "length", "area", "pressure"),
    [
        (0.1, 66.922, 5.8218, 0.99303),
        (0.3, 5.2993, 2.0351, 0.93947),
        (0.5, 1.06906, 1.33984, 0.84302),
        (0.8, 0.07229, 1.03823, 0.65602),
    ],
)
def test_published_tables(mach, length, area, pressure):
    assert compressible.fanno_length(mach, 1.4) == pytest.approx(length, rel=3e-5)
    assert compressible.flow_function(1, 1.4) / compressible.flow_function(mach, 1.4) == pytest.approx(
        area, rel=3e-5
    )
    assert 1 / compressible.pressure_ratio(mach, 1.4) == pytest.approx(pressure, abs=6e-6)


@given(st.floats(1e-5, 0.9999), st.floats(1.05, 1.67))
def test_inverses_and_stagnation_ratios(mach, gamma):
    assert compressible.mach_of_fanno_length(compressible.fanno_length(mach, gamma), gamma) == pytest.approx(
        mach, rel=1e-9
    )
    assert compressible.mach_of_flow_function(
        compressible.flow_function(mach, gamma), gamma
    ) == pytest.approx(mach, rel=1e-9)
    heating = compressible.temperature_ratio(mach, gamma)
    assert compressible.pressure_ratio(mach, gamma) == pytest.approx(
        fluids.P_stagnation(1, 1, heating, gamma)
    )
    assert 1 - critical_drop(gamma) == pytest.approx(fluids.P_critical_flow(1, gamma))


@pytest.mark.parametrize("bore_ratio", [0.1, 0.5, 0.8, 1.0])
def test_device_flow_rises_to_a_plateau_no_higher_than_a_sonic_nozzles(bore_ratio):
    factors = np.array([orifice_factor(drop, bore_ratio, 1.4) for drop in np.linspace(0, 1, 501)])
    assert (np.diff(factors) >= 0).all()
    assert np.diff(factors)[5:].max() < 0.01
    assert factors[-1] == factors[240] <= 0.68474 / math.sqrt(2)
