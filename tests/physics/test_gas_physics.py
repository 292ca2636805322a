"""Friction and compressible flow, against the `fluids` library and published tables."""

import math

import fluids
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hytran.physics import compressible, convection, fanno, friction, orifice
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
    assert fanno.fanno_length(mach, 1.4) == pytest.approx(length, rel=3e-5)
    assert compressible.flow_function(1, 1.4) / compressible.flow_function(mach, 1.4) == pytest.approx(
        area, rel=3e-5
    )
    assert 1 / compressible.pressure_ratio(mach, 1.4) == pytest.approx(pressure, abs=6e-6)


@given(st.floats(1e-5, 0.9999), st.floats(1.05, 1.67))
def test_inverses_and_stagnation_ratios(mach, gamma):
    assert fanno.mach_of_fanno_length(fanno.fanno_length(mach, gamma), gamma) == pytest.approx(mach, rel=1e-9)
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


# Lefebvre and Hubbell's eqs. 1 and 2, worked apart from the code: b, x, 0.333 + 1.145 (...), Y sqrt(x).
@pytest.mark.parametrize(
    ("bore_ratio", "drop", "coefficient", "factor"),
    [(0.2, 0.04, 0.3790565, 0.1978340), (0.5, 0.25, 0.6459741, 0.4423237), (0.8, 0.09, 2.0838000, 0.2598124)],
)
def test_the_pipe_tap_law(bore_ratio, drop, coefficient, factor):
    assert orifice.expansion_coefficient(bore_ratio) == pytest.approx(coefficient, rel=3e-7)
    assert orifice_factor(drop, bore_ratio, 1.4) == pytest.approx(factor, rel=3e-7)


@pytest.mark.parametrize(("temperature_k", "allowed"), [(200, 0.005), (300, 0.005), (500, 0.016)])
def test_airs_viscosity_against_coolprop(temperature_k, allowed):
    library = pytest.importorskip("CoolProp.CoolProp")
    ours = compressible.air_viscosity_lbm_ft_s(1.8 * temperature_k) * 0.45359237 / 0.3048
    assert ours == pytest.approx(library.PropsSI("V", "T", temperature_k, "P", 1e5, "Air"), rel=allowed)


def test_airs_viscosity_at_sea_level():
    """The standard atmosphere has 1.7894e-5 Pa s at 288.15 K."""
    assert compressible.air_viscosity_lbm_ft_s(518.67) * 1.488164 == pytest.approx(1.7894e-5, rel=2e-4)


@given(st.floats(1.05, 1.67))
def test_a_nozzle_chokes_at_the_critical_pressure_of_fluids(gamma):
    critical = fluids.P_critical_flow(1.0, gamma)
    assert math.exp(-orifice.nozzle_choking_drop(gamma)) == pytest.approx(critical, rel=1e-13)


@given(st.floats(1e-4, 0.999), st.floats(1.05, 1.67))
def test_a_nozzle_against_fluids(share, gamma):
    drop = share * orifice.nozzle_choking_drop(gamma)
    flux, slope, mach = orifice.nozzle_flux(drop, gamma)
    # API 520's coefficient of subcritical flow is flux / sqrt(2 (1 - r)).
    coefficient = fluids.API520_F2(gamma, 1.0, math.exp(-drop))
    assert flux == pytest.approx(coefficient * math.sqrt(-2 * math.expm1(-drop)), rel=1e-9)
    assert compressible.pressure_ratio(mach, gamma) == pytest.approx(math.exp(drop), rel=1e-12)
    above, below = (orifice.nozzle_flux(drop * (1 + sign * 1e-5), gamma)[0] for sign in (1, -1))
    assert slope == pytest.approx(math.log(above / below) / (2e-5 * drop), rel=1e-6)


@given(st.floats(0.01, 0.9), st.floats(0.02, 0.98), st.floats(1.05, 1.67), st.booleans())
def test_the_explicit_fanno_flow_agrees_with_the_tabulated_functions(inlet, share, gamma, recovers):
    outlet = inlet + share * (1 - inlet)
    resistance = fanno.fanno_length(inlet, gamma) - fanno.fanno_length(outlet, gamma)
    ratio = compressible.flow_function(outlet, gamma) / compressible.flow_function(inlet, gamma)
    drop = math.log(ratio if recovers else ratio * compressible.pressure_ratio(outlet, gamma))

    def flux(resistance, drop):
        flow.solve(resistance, drop, gamma, recovers)
        return flow.flux

    flow = fanno.FannoFlow()
    by_drop = math.log(flux(resistance, drop * 1.00001) / flux(resistance, drop * 0.99999)) / (2e-5 * drop)
    by_resistance = math.log(flux(resistance * 1.00001, drop) / flux(resistance * 0.99999, drop)) / 2e-5
    assert flux(resistance, drop) == pytest.approx(
        math.sqrt(gamma) * compressible.flow_function(inlet, gamma), rel=1e-10
    )
    assert (flow.inlet_mach, flow.exit_mach) == pytest.approx((inlet, outlet), rel=1e-5)
    assert flow.by_drop == pytest.approx(by_drop, rel=1e-4, abs=1e-8)
    assert flow.by_resistance * resistance == pytest.approx(by_resistance, rel=1e-4)


def test_a_slow_laminar_pipe_follows_hagen_and_poiseuille():
    pipe, pressure, density, viscosity, drop = fanno.FannoPipe(10.0, 0.002, 0.0), 1e5, 1.2, 1.8e-5, 1e-7
    flow, gain = pipe.flow_at_drop(
        fanno.FannoFlow(), drop, 1.4, math.sqrt(pressure * density), viscosity, True
    )
    assert flow == pytest.approx(
        density * math.pi * 0.002**4 * pressure * drop / (128 * viscosity * 10), rel=1e-6
    )
    assert gain == pytest.approx(2, rel=1e-6)


def test_convection():
    assert convection.rayleigh_number(1 / 300, -10, 1.5, 9.80665, 1.6e-5, 2.2e-5) == pytest.approx(
        fluids.Grashof(1.5, 1 / 300, 310, 300, nu=1.6e-5) * 1.6 / 2.2, rel=1e-12
    )
    assert convection.natural_nusselt(20.0**4) == pytest.approx((11.8, 1 / 4))
    assert convection.natural_nusselt(1e9) == pytest.approx((130, 1 / 3))
    assert convection.filling_nusselt(1e6) == pytest.approx((0.56 * 10471.285, 0.67))
    # Argon at 300 K has 22.7 uPa s and 17.7 mW/(m K).
    assert convection.ideal_gas_conductivity(22.7e-6, 208.13, 5 / 3) == pytest.approx(0.0177, rel=2e-3)
