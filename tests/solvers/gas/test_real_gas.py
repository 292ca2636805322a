"""Fluids by name, against CoolProp's own searches for a state."""

import math

import pytest
from scipy.optimize import brentq, minimize_scalar

from hytran import DeckError
from tests.helpers.gas_networks import gas_network, history, link, random_gas_network, run
from tests.solvers.gas.test_vessels import blowdown

properties = pytest.importorskip("CoolProp.CoolProp").PropsSI


def test_the_gas_left_in_a_vessel_expands_isentropically():
    result = run(blowdown(10, pressure=700) | {"fluid": {"name": "h2", "temperature_k": 300}})
    entropy = properties("S", "P", 700e5, "T", 300, "Hydrogen")
    expected = properties("T", "P", history(result, "pressure", "tank") * 1e5, "S", entropy, "Hydrogen")
    assert history(result, "temperature", "tank") == pytest.approx(expected, rel=3e-6)
    assert expected[-1] < 200


def test_throttling_keeps_the_enthalpy():
    nodes = [{"id": "main", "pressure": 200}, {"id": "J"}, {"id": "air", "pressure": 1}]
    orifices = [link("a", "main", "J", 2), link("b", "J", "air", 10)]
    result = run(gas_network(nodes, orifices=orifices, fluid={"name": "Methane", "temperature_k": 300}))
    enthalpy = properties("H", "P", 200e5, "T", 300, "Methane")
    expected = properties("T", "P", history(result, "pressure", "J")[0] * 1e5, "H", enthalpy, "Methane")
    assert history(result, "temperature", "J")[0] == pytest.approx(expected, rel=1e-8)
    assert expected < 230


@pytest.mark.parametrize(
    ("name", "pressure_bar", "excess_percent"),
    [("Nitrogen", 20, 0.2), ("Hydrogen", 700, 1.9), ("Nitrogen", 300, 3.4), ("Methane", 200, 4.6)],
)
def test_a_choked_flow_is_as_near_the_real_isentropes_as_the_manual_says(name, pressure_bar, excess_percent):
    enthalpy, entropy = properties(["H", "S"], "P", pressure_bar * 1e5, "T", 300, name)

    def flux(ratio):
        density, remaining = properties(["D", "H"], "P", ratio * pressure_bar * 1e5, "S", entropy, name)
        return density * math.sqrt(2 * (enthalpy - remaining))

    most = -minimize_scalar(lambda ratio: -flux(ratio), bounds=(0.3, 0.7)).fun * math.pi * 0.0025**2
    result = run(blowdown(0.01, pressure=pressure_bar) | {"fluid": {"name": name, "temperature_k": 300}})
    assert 100 * (history(result, "mass_flow", "hole")[0] / most - 1) == pytest.approx(
        excess_percent, abs=0.05
    )


def test_condensation_stops_the_run_at_the_dew_line():
    result = run(blowdown(pressure=40) | {"fluid": {"name": "CO2", "temperature_k": 320}})
    entropy = properties("S", "P", 40e5, "T", 320, "CO2")
    dew_pa = brentq(lambda pressure: properties("S", "P", pressure, "Q", 1, "CO2") - entropy, 6e5, 40e5)
    assert result.status == "failed"
    assert result.message.startswith(f"stopped at time {result.time[-1]:.6g} s: CO2 condenses at node tank")
    assert history(result, "pressure", "tank")[-1] == pytest.approx(dew_pa / 1e5, rel=1e-5)


def test_a_liquid_is_refused_at_the_start_but_may_be_a_sink():
    tables = blowdown(0.1, pressure=5, temperature_k=700) | {"fluid": {"name": "Water", "temperature_k": 300}}
    assert run(tables).ok
    assert "time 0 s: Water condenses at node tank" in run(tables, {"temperature_k[tank]": 350}).message


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("Nitrogn", 'did you mean "Nitrogen"'),
        ("Methane&Ethane", "no pure fluid"),
        ("REFPROP::Water", "no pure fluid"),
    ],
)
def test_an_unknown_fluid(name, words):
    with pytest.raises(DeckError, match=words):
        run(blowdown() | {"fluid": {"name": name}})


def test_a_fluid_with_no_viscosity_needs_fixed_coefficients():
    tables = blowdown(1) | {"fluid": {"name": "Deuterium"}}
    assert run(tables).ok
    with pytest.raises(DeckError, match="lacks the viscosity"):
        run(tables | {"pipes": [link("pipe", "tank", "air", 5, length=1, roughness=0.01)]})


@pytest.mark.parametrize("seed", range(6))
def test_random_networks_balance(seed):
    result = run(random_gas_network(seed, 20, 4, fluid={"name": "Hydrogen"}))
    assert result.ok, result.message
