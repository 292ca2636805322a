"""Choking and acceleration in gas networks, against the `fluids` library's isothermal flow."""

import math
import re

import fluids
import pytest

from tests.helpers.networks import choked_flow, network_file, pipe, solved

GAS = {"gas_constant_j_kg_k": 287, "temperature_k": 300}
RT_J_KG = 287 * 300
AREA_M2 = math.pi / 4 * 0.05**2


def one_pipe(length, outlet, ends="AB", **top):
    return solved(
        {"A": {"pressure": 50e5}, "B": outlet}, fluid=GAS, pipes=[(*ends, pipe(length, 0.05))], **top
    )


def stated_choked_flow(message):
    return float(re.search(r"chokes at ([\d.]+) kg/s", message)[1])


@pytest.mark.parametrize("length", [0.01, 1, 100])
@pytest.mark.parametrize("ends", ["AB", "BA"])
def test_a_flow_beyond_choking_is_no_solution(length, ends):
    result = one_pipe(length, {"pressure": 1e5}, ends)
    assert (result.status, "link 1 chokes" in result.message) == ("failed", True)
    expected = choked_flow(50e5, 0.05, 0.02 * length / 0.05, RT_J_KG)
    assert stated_choked_flow(result.message) == pytest.approx(expected, rel=5e-4)


def test_choking_is_exit_status_3(cli, write):
    nodes = {"A": {"pressure": 50e5}, "B": {"pressure": 1e5}}
    status, _, err = cli(write(network_file(nodes, fluid=GAS, pipes=[("A", "B", pipe(1, 0.05))]), "gas.toml"))
    assert (status, "link 1 chokes at 22.67 kg/s" in err) == (3, True)


@pytest.mark.parametrize("incompressible", [False, True])
@pytest.mark.parametrize("share", [0.5, 0.99, 1.01, 1.5])
def test_a_demand_near_what_a_pipe_can_carry(share, incompressible):
    capacity = choked_flow(50e5, 0.05, 40, RT_J_KG)
    result = one_pipe(100, {"demand": share * capacity}, incompressible=incompressible)
    assert result.ok == (share < 1)
    assert not (result.nodes["pressure"] < 0).any()
    if result.ok:
        outlet_pa = math.sqrt(50e5**2 - 40 * RT_J_KG * (share * capacity / AREA_M2) ** 2)
        assert result.nodes["pressure"][0, 1] == pytest.approx(outlet_pa, rel=1e-5)
    else:
        assert re.search("(pipe|link) 1 ", result.message)
        assert stated_choked_flow(result.message) == pytest.approx(capacity, rel=5e-4)


def test_a_long_choked_pipe_to_a_fixed_pressure_is_within_2_percent():
    result = one_pipe(1000, {"pressure": 1e5})
    assert result.ok
    assert result.links["mass_flow"][0, 0] == pytest.approx(choked_flow(50e5, 0.05, 400, RT_J_KG), rel=0.01)
    assert "sonic" in result.notes[0]


@pytest.mark.parametrize("outlet_pa", [49e5, 35e5, 32e5, 20e5])
def test_acceleration_over_2_percent_gets_a_note(outlet_pa):
    result = one_pipe(100, {"pressure": outlet_pa})
    true_flow = fluids.isothermal_gas(50e5 / RT_J_KG, 0.02, P1=50e5, P2=outlet_pa, L=100, D=0.05)
    neglected_percent = 100 * ((result.links["mass_flow"][0, 0] / true_flow) ** 2 - 1)
    stated = re.findall(r"acceleration, which would add up to ([\d.]+) %", " ".join(result.notes))
    assert result.ok
    assert [float(figure) for figure in stated] == (
        [round(neglected_percent, 1)] if neglected_percent > 2 else []
    )


def test_a_fan_beyond_its_curve_gets_a_note():
    for inlet_pa, beyond in ((1e5, False), (1.02e5, True)):
        nodes = {"A": {"pressure": inlet_pa}, "J": {}, "B": {"pressure": 1e5}}
        fans = [("A", "J", {"curve": [[0, 800], [2, 0]]})]
        result = solved(nodes, fluid=GAS, pipes=[("J", "B", pipe(50, 0.3))], fans=fans)
        assert any("beyond the end of its curve" in note for note in result.notes) == beyond
