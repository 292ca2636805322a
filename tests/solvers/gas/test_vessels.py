"""Vessels, walls, targets and choking times, against closed forms and scipy's integration."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import hytran
from hytran.api.case import prepare
from hytran.solvers.gas.results import result_of_simulation
from hytran.solvers.gas.simulation import GasSimulation
from tests.helpers.gas_networks import GAMMA, GAS_CONSTANT, gas_network, history, link, run
from tests.helpers.support import DECKS

CV = GAS_CONSTANT / (GAMMA - 1)
CRITICAL_RATIO = 1.2**3.5
# A choked 5 mm hole empties 0.1 m3 of air at 300 K at this rate, in 1/s.
RATE = math.pi * 0.0025**2 * math.sqrt(GAMMA * GAS_CONSTANT * 300) / 1.2**3 / 0.1


def blowdown(duration=100, **tank):
    nodes = [{"id": "tank", "pressure": 50, "volume_m3": 0.1} | tank, {"id": "air", "pressure": 1}]
    return gas_network(nodes, orifices=[link("hole", "tank", "air", 5)], duration=duration)


def sealed(duration, **tank):
    tables = blowdown(duration, **tank)
    tables["orifices"][0]["closed"] = True
    return tables


def times_of(result, description):
    return [event.time_s for event in result.events if event.description == description]


@pytest.mark.parametrize("print_interval", [1, 100])
def test_times_of_a_target_and_of_choking_do_not_depend_on_the_printed_times(print_interval):
    result = run(blowdown(thermal="isothermal", target_pressure=10), {"print_interval": print_interval})
    assert history(result, "target_time", "tank")[-1] == pytest.approx(math.log(5) / RATE, rel=3e-6)
    assert times_of(result, "chokes") == [0]
    assert times_of(result, "stops choking") == pytest.approx(
        [math.log(50 / CRITICAL_RATIO) / RATE], rel=3e-6
    )


def test_a_target_that_is_missed_gets_a_note():
    result = run(blowdown(1, target_pressure=10))
    assert np.isnan(history(result, "target_time", "tank")).all()
    assert "the target_pressure of node tank is not reached" in result.notes


def test_a_day_at_rest_costs_no_steps():
    case = hytran.load(DECKS / "gas/equalise_two_tanks.toml")
    minute, day = (
        case.run({"duration": seconds, "print_interval": seconds / 100}) for seconds in (60, 86400)
    )
    assert not minute.links["mass_flow"][-1].any()
    assert day.iterations <= minute.iterations


def test_a_wall_with_a_fixed_coefficient_relaxes_as_two_capacities_do():
    wall = {"area_m2": 2, "heat_capacity_j_k": 9000, "inner_w_m2_k": 30, "outer_w_k": 25}
    result = run(sealed(600, temperature_k=400, wall=wall))
    gas_j_k = 50e5 * 0.1 / (GAS_CONSTANT * 400) * CV
    rates, modes = np.linalg.eig([[-60 / gas_j_k, 60 / gas_j_k], [60 / 9000, -85 / 9000]])
    expected = 300 + modes @ (
        np.linalg.solve(modes, [100, 100])[:, None] * np.exp(np.outer(rates, result.time))
    )
    assert history(result, "temperature", "tank") == pytest.approx(expected[0], abs=1e-3)
    assert history(result, "wall_temperature", "tank") == pytest.approx(expected[1], abs=1e-3)


@pytest.mark.parametrize("is_filling", [False, True])
def test_convection_against_scipy(is_filling):
    """A steady demand empties or fills the vessel, so the equations can be written out in full."""
    inflow, viscosity, height, area, capacity = 0.02 if is_filling else -0.02, 1.8e-5, 1.5, 1.4, 5000
    conductivity = viscosity * (CV + 2.25 * GAS_CONSTANT)

    def rates(time_s, state):
        gas_k, wall_k = state
        mass, film_k = 50e5 * 0.1 / (GAS_CONSTANT * 300) + inflow * time_s, (gas_k + wall_k) / 2
        density = mass / 0.1 * gas_k / film_k
        rayleigh = (
            9.80665
            * abs(wall_k - gas_k)
            / film_k
            * height**3
            * density**2
            * GAMMA
            * CV
            / (viscosity * conductivity)
        )
        nusselt = max(0.59 * rayleigh**0.25, 0.13 * rayleigh ** (1 / 3))
        nusselt += 0.56 * (4 * max(inflow, 0) / (math.pi * 0.01 * viscosity)) ** 0.67
        heat = nusselt * conductivity / height * area * (wall_k - gas_k)
        carried = inflow * CV * (GAMMA * (300 if is_filling else gas_k) - gas_k)
        return (heat + carried) / (mass * CV), -heat / capacity

    wall = {"area_m2": area, "heat_capacity_j_k": capacity, "height": height, "inlet_diameter": 10}
    result = run(sealed(200, wall=wall, demand=-inflow))
    expected = solve_ivp(rates, (0, 200), [300, 300], t_eval=result.time, rtol=1e-10, atol=1e-10).y
    assert history(result, "temperature", "tank") == pytest.approx(expected[0], abs=1e-3)
    assert history(result, "wall_temperature", "tank") == pytest.approx(expected[1], abs=1e-3)


def test_the_lowest_temperature_is_found_between_the_printed_times():
    tables = blowdown(300, wall={"area_m2": 1.4, "heat_capacity_j_k": 1e5, "height": 1.5})
    fine, coarse = (run(tables, {"print_interval": seconds}) for seconds in (0.25, 300))
    temperatures = history(fine, "temperature", "tank")
    assert history(coarse, "lowest_temperature", "tank")[-1] == pytest.approx(temperatures.min(), abs=0.01)
    assert times_of(coarse, "is at its coldest") == pytest.approx([fine.time[temperatures.argmin()]], abs=0.6)


@pytest.mark.parametrize(
    ("rate", "volume_at"),
    [
        ([[0, 0], [10, 0.01]], lambda time: 0.1 + 0.0005 * time**2),
        ("0.01*COS(TIME)", lambda time: 0.1 + 0.01 * np.sin(time)),
        ("-0.1*VOLUME", lambda time: 0.1 * np.exp(-0.1 * time)),
        # With p V^1.4 constant, V^2.4 grows at a constant rate.
        ("0.001*PRESSURE", lambda time: 0.1 * (1 + 2.4 * 0.5 * time) ** (1 / 2.4)),
    ],
)
def test_a_changing_volume(rate, volume_at):
    result = run(sealed(10, volume_rate_m3_s=rate))
    volumes = volume_at(result.time)
    assert history(result, "volume", "tank") == pytest.approx(volumes, rel=5e-6)
    assert history(result, "pressure", "tank") == pytest.approx(50 * (0.1 / volumes) ** GAMMA, rel=1e-5)


@pytest.mark.parametrize(
    ("tank", "time_s", "words"),
    [
        ({"volume_rate_m3_s": -0.02}, 5, "the volume of vessel tank has fallen to zero"),
        (
            {"demand": 1, "thermal": "isothermal"},
            50e5 * 0.1 / GAS_CONSTANT / 300,
            "its demand has emptied vessel tank",
        ),
        ({"volume_rate_m3_s": "0.001*SQRT(4 - TIME)"}, 4, "the volume_rate_m3_s of vessel tank has no value"),
    ],
)
def test_a_run_that_cannot_go_on_says_when_and_why(tank, time_s, words):
    result = run(sealed(10, **tank))
    assert result.status == "failed"
    assert result.message.endswith(words)
    assert float(result.message.split()[3]) == pytest.approx(time_s, rel=1e-5)


def test_a_tiny_vessel_in_a_steady_stream_does_not_slow_a_long_run():
    nodes = [
        {"id": "in", "pressure": 10, "temperature_k": 500},
        {"id": "pot", "pressure": 1, "volume_m3": 1e-6},
        {"id": "out", "pressure": 1},
    ]
    orifices = [link("a", "in", "pot", 5), link("b", "pot", "out", 10)]
    result = run(gas_network(nodes, orifices=orifices, duration=86400))
    assert result.ok, result.message
    assert result.iterations < 400
    assert history(result, "pressure", "pot")[-1] == pytest.approx(2.5, rel=1e-8)
    assert history(result, "temperature", "pot")[-1] == pytest.approx(500, rel=1e-8)


@pytest.mark.parametrize(
    ("field", "index"), [("pressure", 0), ("temperature", 1), ("temperature", 2), ("mass_flow", 1)]
)
def test_the_final_check_catches_a_spoilt_result(field, index):
    simulation = GasSimulation(
        prepare(hytran.load(DECKS / "gas/equalise_two_tanks.toml"), ["duration=5", "print_interval=1"]).plan
    )
    simulation.run()
    assert result_of_simulation(simulation).ok
    getattr(simulation.record.frames[2], field)[index] *= 1.0001
    assert "fails its check of the balances" in result_of_simulation(simulation).message
