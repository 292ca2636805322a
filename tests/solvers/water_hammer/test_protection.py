"""Surge tanks, air vessels, relief valves and air valves, each against a closed form or a balance."""

import csv
import math

import fluids
import numpy as np
import pytest

import hytran
from hytran.solvers.water_hammer.node_devices import nozzle_flux
from tests.helpers.networks import GRAVITY
from tests.helpers.support import DECKS, final
from tests.helpers.transients import (
    AREA,
    IMPEDANCE,
    JOUKOWSKY,
    SHUT,
    at,
    hammer,
    heads,
    history,
    main_with_valve,
    smooth_pipe,
)

BAROMETRIC_M = 101325 / (1000 * GRAVITY)
PUMP_TRIP = DECKS / "water_hammer/pump_trip.toml"


def head_at_orifice(area_m2, head_m=150):
    """Solve H - H0 = B (Q0 - Q) for an orifice that passes Q = A sqrt(2 g (H - H_behind))."""
    root = np.roots([1, IMPEDANCE * area_m2 * math.sqrt(2 * GRAVITY), -head_m - JOUKOWSKY]).max()
    return root**2


def test_a_surge_tank_swings_as_a_sine():
    period = 2 * math.pi * math.sqrt(1000 * 40 / (GRAVITY * AREA))
    model = main_with_valve(surge_tank={"area_m2": 40})
    result = hammer(model, period, SHUT, time_step=0.25, print_interval=5)
    swing = AREA / 40 * period / (2 * math.pi) * np.sin(2 * math.pi * result.time / period)
    assert heads(result, "V") == pytest.approx(150 + swing, abs=1e-3)
    assert history(result, "nodes", "surge_tank_level", "V") == pytest.approx(heads(result, "V"), abs=1e-8)


@pytest.mark.parametrize("device", [{"surge_tank": {"area_m2": 1e6}}, {"air_vessel": {"gas_m3": 1e8}}])
def test_a_throttle_loses_its_own_head_in_each_direction(device):
    throttled = {
        kind: {**keys, "inlet_area_m2": 0.004, "outlet_area_m2": 0.01} for kind, keys in device.items()
    }
    result = hammer(main_with_valve(**throttled), 1, SHUT, time_step=0.1)
    assert heads(result, "V")[-1] == pytest.approx(150 + head_at_orifice(0.004, 0), abs=1e-5)
    model = {"nodes": {"R": {"head": 150}, "V": throttled}, "pipes": [("R", "V", smooth_pipe())]}
    result = hammer(model, 1, {"node": "V", "demand": AREA}, time_step=0.1)
    assert heads(result, "V")[-1] == pytest.approx(150 - head_at_orifice(0.01, 0), abs=1e-5)


def test_a_surge_tank_spills_at_its_brim():
    result = hammer(main_with_valve(surge_tank={"area_m2": 0.1, "height_m": 152}), 10, SHUT, time_step=0.1)
    assert final(result, "nodes", "highest_pressure")["V"] == pytest.approx(152, abs=1e-3)
    assert "the surge tank at node V overflows at 1.1 s" in result.notes


def test_an_air_vessel_keeps_its_gas_law_and_stores_what_it_is_given():
    model = main_with_valve(air_vessel={"gas_m3": 2, "exponent": 1.4})
    result = hammer(model, 30, SHUT, time_step=0.05, print_interval=0.05)
    gas, flow = (history(result, "nodes", name, "V") for name in ("air_volume", "protection_flow"))
    assert (heads(result, "V") + BAROMETRIC_M) * gas**1.4 == pytest.approx((150 + BAROMETRIC_M) * 2**1.4)
    assert 2 - gas[1:] == pytest.approx(np.cumsum(flow[1:] + flow[:-1]) * 0.025, abs=1e-9)
    assert gas.min() < 1.7


def test_an_air_vessel_gives_no_more_than_it_holds():
    settings = {"air_vessel[D.gas_m3]": 0.5, "air_vessel[D.volume_m3]": 0.6}
    result = hytran.run(PUMP_TRIP, settings)
    assert history(result, "nodes", "air_volume", "D").max() == pytest.approx(0.6)
    assert any("the air vessel at node D runs dry" in note for note in result.notes)


def test_a_wide_open_relief_valve_is_an_orifice():
    model = main_with_valve(relief_valve={"set_pressure": 160, "area_m2": 0.002})
    result = hammer(model, 1, SHUT, time_step=0.1)
    assert heads(result, "V")[-1] == pytest.approx(head_at_orifice(0.002), abs=1e-6)


def test_a_large_relief_valve_holds_its_set_pressure():
    result = hammer(
        main_with_valve(relief_valve={"set_pressure": 170, "area_m2": 0.1}), 1, SHUT, time_step=0.1
    )
    assert heads(result, "V")[-1] == pytest.approx(170, abs=1e-4)
    assert final(result, "nodes", "protection_flow")["V"] == pytest.approx(AREA - 20 / IMPEDANCE, abs=1e-6)


def test_a_relief_valve_opens_in_proportion_up_to_its_full_open_pressure():
    valve = {"set_pressure": 160, "full_open_pressure": 240, "area_m2": 0.004}
    head = heads(hammer(main_with_valve(relief_valve=valve), 1, SHUT, time_step=0.1), "V")[-1]
    released = (head - 160) / 80 * 0.004 * math.sqrt(2 * GRAVITY * head)
    assert head - 150 == pytest.approx(IMPEDANCE * (AREA - released), abs=1e-6)


def test_a_relief_valve_that_is_not_reached_changes_nothing():
    model = main_with_valve(relief_valve={"set_pressure": 260, "area_m2": 0.1})
    assert heads(hammer(model, 1, SHUT, time_step=0.1), "V")[-1] == pytest.approx(150 + JOUKOWSKY)


def air_flow_kg_s(area_m2, upstream_m, downstream_m):
    """An ideal nozzle, by the `fluids` library's equation of API 520, which is the same until it chokes."""
    ratio, pascals = (
        max(downstream_m / upstream_m, fluids.P_critical_flow(1, 1.4)),
        upstream_m * 1000 * GRAVITY,
    )
    mach = math.sqrt(5 * (ratio ** (-2 / 7) - 1))
    temperature = 293.15 / (1 + 0.2 * mach**2)
    return area_m2 * pascals * ratio / (287.05 * temperature) * mach * math.sqrt(1.4 * 287.05 * temperature)


@pytest.mark.parametrize("ratio", [0.1, 0.5, 0.6, 0.9, 0.999])
def test_the_nozzle_law_and_its_slope(ratio):
    flux, slope = nozzle_flux(ratio)
    assert flux * 1000 * GRAVITY / math.sqrt(287.05 * 293.15) == pytest.approx(air_flow_kg_s(1, 1, ratio))
    assert slope == pytest.approx(
        (nozzle_flux(ratio + 1e-7)[0] - nozzle_flux(ratio - 1e-7)[0]) / 2e-7, abs=1e-5
    )


@pytest.mark.parametrize("inlet_area_m2", [1e-4, 1e-2], ids=["choked", "wide"])
def test_an_air_valve_keeps_the_balances_of_air_and_of_liquid(inlet_area_m2):
    valve = {"inlet_area_m2": inlet_area_m2, "outlet_area_m2": 1e-4}
    step = 0.02
    result = hammer(main_with_valve(20, air_valve=valve), 16, SHUT, time_step=step, print_interval=step)
    absolute, volume = heads(result, "V") + BAROMETRIC_M, history(result, "nodes", "air_volume", "V")
    mass = absolute * 1000 * GRAVITY * volume / (287.05 * 293.15)
    rates = [
        air_flow_kg_s(inlet_area_m2, BAROMETRIC_M, head)
        if head < BAROMETRIC_M
        else -air_flow_kg_s(1e-4, head, BAROMETRIC_M)
        for head in absolute
    ]
    has_air = volume[1:] > 0
    assert np.diff(mass)[has_air] == pytest.approx(step * np.array(rates)[1:][has_air], abs=1e-8)
    assert np.diff(volume) == pytest.approx(
        -step * history(result, "nodes", "protection_flow", "V")[1:], abs=1e-9
    )
    assert min(np.array(rates)[1:][has_air]) < 0 < max(rates)
    assert (absolute.min() < 0.528 * BAROMETRIC_M) == (inlet_area_m2 == 1e-4)


def test_a_wide_air_valve_holds_the_atmospheres_pressure():
    valve = {"inlet_area_m2": 0.5, "outlet_area_m2": 0.5}
    result = hammer(main_with_valve(20, air_valve=valve), 4, SHUT, time_step=0.02, print_interval=1)
    assert at(result, heads(result, "V"), 3) == pytest.approx(0, abs=1e-4)
    # For one round trip, the column leaves at the speed that 20 m has not taken from it.
    assert final(result, "nodes", "air_volume")["V"] == pytest.approx(2 * (AREA - 20 / IMPEDANCE), rel=1e-4)


def test_a_run_file_protects_a_card_deck(cli, write):
    deck = write((DECKS / "loop/us-one-source.dat").read_text())
    node = hytran.run(deck).nodes["id"][3]
    run = f'analysis = "water-hammer"\nduration = 5\nevents = [{{ node = {node}, demand = 0 }}]\n'
    write(run, "deck.run.toml")
    bare = final(hytran.run(deck), "nodes", "highest_pressure")[node]
    write(f"{run}[surge_tank.{node}]\narea_m2 = 1000\n", "deck.run.toml")
    protected = hytran.run(deck)
    steady = history(protected, "nodes", "pressure", node)[0]
    assert final(protected, "nodes", "highest_pressure")[node] - steady < 0.01 * (bare - steady)
    assert "Surge protection" in cli(deck).out
    assert "protection_flow" not in hytran.run(deck, {f"surge_tank[{node}]": "false"}).nodes


def test_a_vessels_size_can_be_swept(cli):
    vary = ("--vary", "air_vessel[D.gas_m3]=0.5,2,8")
    outcome = cli("sweep", PUMP_TRIP, *vary, "--report", "lowest_pressure[D]", "--jobs", 1)
    assert outcome.status == 0, outcome.err
    lowest = [float(row["lowest_pressure[D]"]) for row in csv.DictReader(outcome.out.splitlines())]
    assert lowest == sorted(set(lowest))
    assert lowest[1] == pytest.approx(
        final(hytran.run(PUMP_TRIP, {"air_vessel[D.gas_m3]": 2}), "nodes", "lowest_pressure")["D"]
    )
