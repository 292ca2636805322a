"""Whole pipes and orifices of gas. Each answer is put back into its textbook equations, written out here."""

import math

import fluids
import pytest
from scipy.optimize import brentq

from hytran.physics import compressible, fanno, orifice
from hytran.physics.friction import FrictionFormula

GAMMA, RT, VISCOSITY, GRAVITY_CONSTANT = 1.4, 53.35 * 540, 1.2e-5, 32.174  # air in lbm, lbf, ft and degR
AIR = compressible.AdiabaticGas(GAMMA, RT, VISCOSITY, GRAVITY_CONSTANT)
OUTLET, DIAMETER, LENGTH, ROUGHNESS = 2000.0, 0.1, 30.0, 1e-4
AREA = math.pi / 4 * DIAMETER**2


def heating(mach):
    return 1 + 0.2 * mach**2


def density_at(mach, stagnation_pressure):
    return stagnation_pressure / RT / heating(mach) ** 2.5


def flow_at(mach, stagnation_pressure, area=AREA):
    speed = mach * math.sqrt(GAMMA * GRAVITY_CONSTANT * RT / heating(mach))
    return density_at(mach, stagnation_pressure) * speed * area


def mach_at(flow, stagnation_pressure, area=AREA):
    return brentq(lambda mach: flow_at(mach, stagnation_pressure, area) - flow, 0, 1, xtol=1e-16)


def choking_length(mach):
    return (1 - mach**2) / (GAMMA * mach**2) + 1.2 / GAMMA * math.log(1.2 * mach**2 / heating(mach))


def log_slope(function, x, step=1e-5):
    return math.log(function(x * (1 + step)) / function(x * (1 - step))) / (2 * step)


@pytest.mark.parametrize("mach", [1e-4, 0.3, 0.7, 0.999])
def test_the_state_of_a_moving_gas(mach):
    air, flow = compressible.AdiabaticGas(GAMMA, RT, VISCOSITY, GRAVITY_CONSTANT), flow_at(mach, OUTLET)
    assert air.mach(flow, OUTLET, AREA) == pytest.approx(mach, rel=1e-12)
    assert air.stagnation_pressure(flow, mach, AREA) == pytest.approx(OUTLET, rel=1e-14)
    static = OUTLET / heating(mach) ** 3.5
    assert air.density(flow, static, AREA) == pytest.approx(density_at(mach, OUTLET), rel=1e-14)


def test_no_flow_has_mach_zero_and_too_much_has_one():
    assert (AIR.mach(0, OUTLET, AREA), AIR.mach(1.001 * flow_at(1, OUTLET), OUTLET, AREA)) == (0, 1)
    assert compressible.mach_of_flow_function(0.6, GAMMA) == fanno.mach_of_fanno_length(0, GAMMA) == 1


def test_sutherlands_viscosity_is_taken_at_the_static_temperature():
    gas = compressible.SutherlandGas(GAMMA, 53.35, 540, GRAVITY_CONSTANT)
    assert gas.mach(flow_at(0.5, OUTLET), OUTLET, AREA) == pytest.approx(0.5, rel=1e-13)
    for mach, temperature_degr in ((0, 540), (1, 450)):
        expected = 1.153e-5 * (temperature_degr / 491.6) ** 1.5 * 690.6 / (temperature_degr + 199)
        assert gas.viscosity_at(mach) == pytest.approx(expected, rel=1e-14, abs=0)
    assert gas.viscosity == gas.viscosity_at(0)


def friction_at(flow, viscosity=VISCOSITY):
    reynolds = flow * DIAMETER / (AREA * viscosity)
    return 64 / reynolds if reynolds < 2000 else fluids.friction.Clamond(reynolds, ROUGHNESS / DIAMETER)


@pytest.mark.parametrize("exit_mach", [0.01, 0.3, 0.9])
def test_the_inlet_pressure_that_a_flow_needs(exit_mach):
    gas = compressible.SutherlandGas(GAMMA, 53.35, 540, GRAVITY_CONSTANT)
    pipe, flow = fanno.FannoPipe(LENGTH, DIAMETER, ROUGHNESS), flow_at(exit_mach, OUTLET)
    inlet, _, _, *at_exit = pipe.inlet_for_flow(gas, flow, OUTLET)
    machs = mach_at(flow, inlet), exit_mach
    mean_friction = sum(friction_at(flow, gas.viscosity_at(mach)) for mach in machs) / 2
    resistance = choking_length(machs[0]) - choking_length(exit_mach)
    assert resistance == pytest.approx(mean_friction * LENGTH / DIAMETER, rel=1e-10)
    assert at_exit == pytest.approx([OUTLET, exit_mach], rel=1e-13)


@pytest.mark.parametrize(("exit_mach", "length"), [(5e-6, 3e7), (0.01, LENGTH), (0.6, LENGTH)])
def test_the_slopes_of_the_inlet_pressure(exit_mach, length):
    pipe, flow = fanno.FannoPipe(length, DIAMETER, ROUGHNESS), flow_at(exit_mach, OUTLET)
    by_outlet = log_slope(lambda outlet: pipe.inlet_for_flow(AIR, flow, outlet)[0], OUTLET)
    by_flow = log_slope(lambda flow: pipe.inlet_for_flow(AIR, flow, OUTLET)[0], flow)
    assert pipe.inlet_for_flow(AIR, flow, OUTLET)[1:3] == pytest.approx((by_outlet, by_flow), rel=1e-7)


def test_a_creeping_flow_is_isothermal_and_laminar():
    flow, length = flow_at(5e-6, OUTLET), 3e7
    rise = 256 * VISCOSITY * length * flow * RT / (math.pi * DIAMETER**4 * GRAVITY_CONSTANT)
    inlet = fanno.FannoPipe(length, DIAMETER, ROUGHNESS).inlet_for_flow(AIR, flow, OUTLET)[0]
    assert inlet**2 - OUTLET**2 == pytest.approx(rise, rel=1e-10)


def test_a_choked_pipes_inlet_does_not_feel_its_outlet():
    pipe, flow = fanno.FannoPipe(LENGTH, DIAMETER, 0, darcy_f=0.02), flow_at(1, 3 * OUTLET)
    inlet, *others = pipe.inlet_for_flow(AIR, flow, OUTLET)
    assert choking_length(mach_at(flow, inlet)) == pytest.approx(6, rel=1e-12)
    assert others == pytest.approx([0, 1, 3 * OUTLET, 1], rel=1e-13)


@pytest.mark.parametrize("recovers", [True, False])
@pytest.mark.parametrize("inlet_mach", [0.02, 0.4, 0.8])
def test_a_choked_resistance(inlet_mach, recovers):
    def solved(resistance, drop):
        (flow := fanno.FannoFlow()).solve(resistance, drop, GAMMA, recovers)
        return flow

    resistance = choking_length(inlet_mach)
    choking_drop = math.log(flow_at(1, 1) / flow_at(inlet_mach, 1) * (1 if recovers else 1.2**3.5))
    for drop in (1.001 * choking_drop, 200):
        flow = solved(resistance, drop)
        assert (flow.inlet_mach, flow.choking_drop) == pytest.approx((inlet_mach, choking_drop), rel=1e-11)
        assert (flow.exit_mach, flow.by_drop) == (1, 0)
    by_resistance = log_slope(lambda resistance: solved(resistance, 200).flux, resistance) / resistance
    assert flow.by_resistance == pytest.approx(by_resistance, rel=1e-7)
    assert 0.9 < solved(resistance, 0.999 * choking_drop).exit_mach < 1


@pytest.mark.parametrize("darcy_f", [-1, 0, 0.03])
@pytest.mark.parametrize("drop", [0.01, 0.3])
def test_the_flow_through_a_pipe_with_fittings(drop, darcy_f):
    pipe = fanno.FannoPipe(LENGTH, DIAMETER, ROUGHNESS, FrictionFormula.COLEBROOK, darcy_f, 2.5)
    flux_scale = OUTLET * math.sqrt(GRAVITY_CONSTANT / RT)

    def solved(flux_scale):
        return pipe.flow_at_drop(fanno.FannoFlow(), drop, GAMMA, flux_scale, VISCOSITY, True)

    flow, gain = solved(flux_scale)
    inlet_mach, exit_mach = mach_at(flow, OUTLET), mach_at(flow, OUTLET * math.exp(-drop))
    resistance = 2.5 + (friction_at(flow) if darcy_f < 0 else darcy_f) * LENGTH / DIAMETER
    assert choking_length(inlet_mach) - choking_length(exit_mach) == pytest.approx(resistance, rel=1e-10)
    assert gain == pytest.approx(log_slope(lambda scale: solved(scale)[0], flux_scale), rel=1e-7)


@pytest.mark.parametrize("darcy_f", [0.0, 0.03])
def test_a_pipe_has_no_fittings_unless_it_is_given_some(darcy_f):
    def flow_through(**fittings):
        pipe = fanno.FannoPipe(LENGTH, DIAMETER, ROUGHNESS, darcy_f=darcy_f, **fittings)
        return pipe.flow_at_drop(fanno.FannoFlow(), 0.1, GAMMA, 1.0, VISCOSITY, True)

    assert flow_through() == flow_through(minor_loss=0.0) > flow_through(minor_loss=1.0)


@pytest.mark.parametrize(
    ("bore_ratio", "factor"),
    [
        (0.2, 0.68473146 / math.sqrt(2)),  # a sonic nozzle's
        (0.7, 2 / 3 * math.sqrt(1.4 / (3 * orifice.expansion_coefficient(0.7)))),  # the peak of Y sqrt(x)
        (
            0.65,
            (1 - orifice.expansion_coefficient(0.65) / 1.4 * 0.4717182) * math.sqrt(0.4717182),
        ),  # at the critical drop
    ],
)
def test_the_greatest_flow_of_an_orifice(bore_ratio, factor):
    assert orifice.orifice_factor(0.9, bore_ratio, GAMMA) == pytest.approx(factor, rel=2e-7)


@pytest.mark.parametrize(("exit_mach", "is_choked"), [(0.001, False), (0.1, False), (0.3, True)])
def test_an_orifice_between_two_pipes(exit_mach, is_choked):
    device, flow = orifice.PipeTapOrifice(2 * AREA, AREA), flow_at(exit_mach, OUTLET)
    device.effective_area, device.bore_ratio = 0.25 * AREA, 0.4
    assert device.discharge_pressure(AIR, flow, OUTLET) == OUTLET
    assert device.discharge_pressure(AIR, flow_at(1, 2 * OUTLET), OUTLET) == pytest.approx(2 * OUTLET)
    loss = device.loss(AIR, flow, OUTLET)
    before, after = device.inlet_static, device.outlet_static
    assert (after, device.choked) == (pytest.approx(OUTLET / heating(exit_mach) ** 3.5, rel=1e-14), is_choked)

    scale = 0.25 * AREA * math.sqrt(2 * GRAVITY_CONSTANT * AIR.density(flow, before, 2 * AREA) * before)
    assert scale * orifice.orifice_factor(1 - after / before, 0.4, GAMMA) == pytest.approx(flow, rel=1e-10)
    if is_choked:
        throat = before / 1.2**3.5
        mach = brentq(lambda mach: flow_at(mach, throat * heating(mach) ** 3.5) - flow, 0, 1, xtol=1e-16)
        assert loss == pytest.approx(before + throat * (heating(mach) ** 3.5 - 1) - OUTLET, rel=1e-12)
    else:
        assert loss == pytest.approx(before - after, rel=1e-10)
