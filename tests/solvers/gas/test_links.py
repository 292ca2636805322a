"""Valves, demands and events, against closed forms."""

import math

import pytest

from tests.helpers.gas_networks import GAMMA, GAS_CONSTANT, gas_network, history, link, run
from tests.solvers.gas.test_vessels import RATE, blowdown, times_of


def choked_flow(pressure_bar, diameter_mm, temperature_k=300):
    area = math.pi / 4 * (diameter_mm / 1000) ** 2
    return pressure_bar * 1e5 * area * math.sqrt(GAMMA / (GAS_CONSTANT * temperature_k)) / 1.2**3


def vented(inflow, **valve):
    """A junction that is fed at a fixed rate, and has one orifice to the air."""
    nodes = [{"id": "J", "demand": -inflow}, {"id": "air", "pressure": 1}]
    return gas_network(nodes, orifices=[link("valve", "J", "air", 10, **valve)])


def test_a_relief_valve_lifts_in_proportion():
    result = run(vented(0.25 * choked_flow(10.5, 10), set_pressure=10, full_open_pressure=12))
    assert history(result, "pressure", "J") == pytest.approx([10.5])
    assert history(result, "opening", "valve") == pytest.approx([0.25])


def test_a_relief_valve_is_wide_open_a_tenth_above_its_gauge_pressure():
    tables = vented(0.5 * choked_flow(11.5, 10), set_pressure=11) | {"atmospheric_pressure_pa": 1e5}
    assert history(run(tables), "pressure", "J") == pytest.approx([11.5])


def test_a_pop_valve_cycles_between_its_two_pressures():
    inflow = choked_flow(20, 5)  # which the open valve would pass at 20 bar
    tables = blowdown(30, thermal="isothermal", demand=-inflow)
    tables["orifices"][0] |= {"set_pressure": 55, "reseat_pressure": 50}
    result = run(tables)
    filling_s, venting_s = 5 / (20 * RATE), math.log(35 / 30) / RATE
    cycles = [count * (filling_s + venting_s) for count in range(4)]
    assert times_of(result, "lifts") == pytest.approx([time + filling_s for time in cycles[:3]], rel=1e-5)
    assert times_of(result, "reseats") == pytest.approx(cycles[1:3], rel=1e-5)
    assert history(result, "highest_pressure", "tank")[-1] == pytest.approx(55, rel=2e-7)


def test_a_pop_valve_at_a_junction_stays_open_or_is_said_to_chatter():
    valve = {"set_pressure": 10, "reseat_pressure": 9}
    assert history(run(vented(choked_flow(9.5, 10), **valve)), "pressure", "J") == pytest.approx([9.5])
    assert "relief valve valve chatters" in run(vented(choked_flow(5, 10), **valve)).message


def test_an_opening_that_depends_on_pressure_makes_a_regulator():
    nodes = [{"id": "main", "pressure": 100}, {"id": "J", "demand": 0.3 * choked_flow(100, 5)}]
    valve = link("valve", "main", "J", 5, opening="MIN(1, MAX(0, 2*(8 - P2)))")
    assert history(run(gas_network(nodes, orifices=[valve])), "pressure", "J") == pytest.approx([7.85])


def test_a_regulator_holds_its_outlet_as_its_bottle_empties():
    flow = 0.3 * choked_flow(100, 5)
    nodes = [
        {"id": "bottle", "pressure": 100, "volume_m3": 0.1, "thermal": "isothermal"},
        {"id": "J", "demand": flow},
    ]
    valve = link("valve", "bottle", "J", 5, opening="MIN(1, MAX(0, 2*(8 - P2)))")
    result = run(gas_network(nodes, orifices=[valve], duration=100, print_interval=10))
    openings = 30 / (100 - 30 * RATE * result.time)
    assert history(result, "pressure", "J") == pytest.approx(8 - openings / 2)
    assert "the demand at node J cannot be met" in result.message
    assert float(result.message.split()[3]) == pytest.approx(70 / (30 * RATE), rel=1e-5)


@pytest.mark.parametrize(("second_shuts_at", "pressure"), [(8, 7.925), (7.9, 7.875), (7, 7.85)])
def test_two_regulators_share_a_demand(second_shuts_at, pressure):
    nodes = [{"id": "main", "pressure": 100}, {"id": "J", "demand": 0.3 * choked_flow(100, 5)}]
    valves = [
        link(name, "main", "J", 5, opening=f"MIN(1, MAX(0, 2*({shuts_at} - P2)))")
        for name, shuts_at in (("a", 8), ("b", second_shuts_at))
    ]
    assert history(run(gas_network(nodes, orifices=valves)), "pressure", "J") == pytest.approx([pressure])


def test_a_coefficient_may_depend_on_the_reynolds_number():
    reynolds = 4 * 0.1 / (math.pi * 0.01 * 1.8e-5)
    result = run(vented(0.1, discharge_coefficient="0.6 + 100/SQRT(RE)"))
    assert history(result, "pressure", "J") == pytest.approx(
        [0.1 / choked_flow(1, 10) / (0.6 + 100 / reynolds**0.5)]
    )


@pytest.mark.parametrize(
    ("keys", "events", "open_time_s"),
    [
        ({"opening": [[2, 0], [6, 1], [8, 0.5]]}, [], 4.5),
        ({"opening": "TIME/10"}, [], 5),
        (
            {"closed": True},
            [{"time": 3, "link": "hole", "opening": 1}, {"time": 3.01, "link": "hole", "opening": 0}],
            0.01,
        ),
        ({}, [{"time": 1, "ramp": 6, "exponent": 2, "link": "hole", "opening": 0}], 3),
        ({}, [{"time": 0, "link": "hole", "opening": [[2, 0.5], [4, 0]]}], 2),
    ],
)
def test_a_choked_isothermal_vessel_falls_by_the_integral_of_its_opening(keys, events, open_time_s):
    tables = blowdown(10, thermal="isothermal") | {"events": events}
    tables["orifices"][0] |= keys
    assert history(run(tables), "pressure", "tank")[-1] == pytest.approx(
        50 * math.exp(-RATE * open_time_s), rel=3e-6
    )


def test_a_network_with_no_vessel_follows_its_events():
    events = [{"time": 2, "ramp": 4, "node": "J", "demand": -choked_flow(9, 10)}]
    tables = vented(choked_flow(5, 10)) | {"duration": 8, "print_interval": 2, "events": events}
    tables["nodes"][0]["target_pressure"] = 6
    result = run(tables)
    assert history(result, "pressure", "J") == pytest.approx([5, 5, 7, 9, 9])
    assert history(result, "target_time", "J")[-1] == pytest.approx(3, rel=1e-4)
    assert history(result, "demand", "air")[-1] == pytest.approx(choked_flow(9, 10))


def test_a_supply_enters_at_its_nodes_temperature():
    tables = vented(choked_flow(5, 10, 450))
    tables["nodes"][0]["temperature_k"] = 450
    assert history(run(tables), "pressure", "J") == pytest.approx([5])


def test_a_demand_beyond_choking_names_the_link_and_its_flow():
    nodes = [{"id": "main", "pressure": 10}, {"id": "J"}, {"id": "K", "demand": 1.01 * choked_flow(10, 5)}]
    pipe = link("pipe", "J", "K", 500, length=1, darcy_f=0.02)
    result = run(gas_network(nodes, pipes=[pipe], orifices=[link("hole", "main", "J", 5)]))
    assert result.status == "failed"
    assert (
        result.message
        == f"the demand at node K cannot be met: the flow chokes in link hole at {choked_flow(10, 5):.4g} kg/s"
    )


@pytest.mark.parametrize("keys", [{"closed": True}, {"opening": 0}, {"check_valve": True}])
def test_a_demand_behind_a_shut_link(keys):
    assert "leave no way to meet the demand at node J" in run(vented(-0.01, **keys)).message


def test_a_junction_that_is_shut_in_has_no_pressure():
    result = run(vented(0, closed=True))
    assert result.ok
    assert math.isnan(history(result, "pressure", "J")[0])


@pytest.mark.parametrize(
    ("keys", "velocity_heads"),
    [({}, 5), ({"exit_recovery": True}, 4), ({"reverse_equivalent_length": 20}, 9)],
)
def test_at_a_small_drop_a_pipe_loses_what_a_liquid_would(keys, velocity_heads):
    nodes = [{"id": "low", "pressure": 1}, {"id": "high", "pressure": 1.000001}]
    result = run(
        gas_network(
            nodes, pipes=[link("pipe", "low", "high", 100, length=15, darcy_f=0.02, minor_loss=1, **keys)]
        )
    )
    flow = math.pi * 0.05**2 * math.sqrt(2 * 0.1 * 1e5 / (GAS_CONSTANT * 300) / velocity_heads)
    assert history(result, "mass_flow", "pipe") == pytest.approx([-flow], rel=1e-6)
