"""Whole networks hold still, agree with the rigid column when slow, and end at the new steady state.

HYTRAN_SEEDS=N runs N random networks in place of the usual few.
"""

import os

import numpy as np
import pytest

import hytran
from tests.helpers.extended_comparison import PUBLIC_NETWORKS
from tests.helpers.inp_files import FEATURES, RandomFile
from tests.helpers.support import DECKS, NETWORKS, final, needs_networks
from tests.helpers.transients import largest_drift_m

STILL = {"analysis": "water-hammer", "duration": 20, "print_interval": 20, "events": []}
STILL |= {"cavitation": False, "fixed_tank_levels": True, "time_step": 0.02}
SEEDS = range(int(os.environ.get("HYTRAN_SEEDS", 4)))
LIQUID_DECKS = [
    path
    for folder in ("extended", "hytran71", "loop", "network", "transient", "water_hammer")
    for path in sorted((DECKS / folder).iterdir())
    if "_air" not in path.name and not path.name.endswith(".run.toml")
]
WITHOUT_STEADY_STATE = [
    f"epyt/{name}" for name in ("Net1broken", "ky15", "anytown-exeter", "gessler1985", "hanoi-exeter")
]
pytestmark = pytest.mark.compiled


@pytest.mark.parametrize("deck", LIQUID_DECKS, ids=lambda path: path.stem)
def test_a_sample_holds_still(deck):
    result = hytran.run(deck, STILL)
    assert result.status == "finished", result.message
    assert largest_drift_m(result) < 2e-5


@pytest.mark.parametrize("name", [name for name in PUBLIC_NETWORKS if name not in WITHOUT_STEADY_STATE])
def test_a_public_network_holds_still(name):
    result = hytran.run(PUBLIC_NETWORKS[name], STILL | {"time_step": 0.1})
    assert result.status == "finished", result.message
    assert largest_drift_m(result) < 2e-5


@pytest.mark.parametrize("seed", SEEDS)
def test_a_network_with_every_feature_holds_still(write, seed):
    deck = write(RandomFile(seed, FEATURES).text(), "town.inp")
    options = {"cavitation": True, "unsteady_friction": True, "demands": "orifice", "stroke_time": 10}
    assert largest_drift_m(hytran.run(deck, STILL | options)) < 1e-4


@pytest.mark.parametrize(
    ("deck", "step", "settings"),
    [
        ("valve_closure", 0.05, {"ramp[1]": 200, "duration": 200, "print_interval": 5}),
        ("reactor_coastdown", 0.002, {"duration": 20}),
    ],
)
def test_a_slow_event_agrees_with_the_rigid_column(deck, step, settings):
    case = hytran.load(DECKS / f"transient/{deck}.toml")
    rigid, elastic = case.run(settings), case.run(settings | {"analysis": "water-hammer", "time_step": step})
    for table, quantity in (("nodes", "head"), ("links", "flow")):
        expected = getattr(rigid, table)[quantity]
        assert getattr(elastic, table)[quantity] == pytest.approx(
            expected, abs=0.001 * np.abs(expected).max()
        )


@pytest.mark.parametrize(("deck", "pump"), [("hytran71/pumps.dat", 2), ("loop/booster-parallel.dat", 5)])
def test_a_card_decks_slowing_pump_agrees_with_the_rigid_column(deck, pump):
    settings = {"duration": 200, "events": [{"pump": pump, "speed": 0.7, "ramp": 200}]}
    case = hytran.load(DECKS / deck)
    rigid, elastic = case.run(settings), case.run(settings | {"analysis": "water-hammer", "time_step": 0.02})
    for table, quantity in (("nodes", "pressure"), ("links", "flow")):
        expected = getattr(rigid, table)[quantity]
        assert getattr(elastic, table)[quantity] == pytest.approx(
            expected, abs=0.002 * np.abs(expected).max()
        )


@pytest.mark.parametrize("seed", SEEDS)
def test_a_long_run_ends_at_the_new_steady_state(write, seed):
    features = [name for name in FEATURES if name not in ("tanks", "controls", "patterns")]
    case = hytran.load(write(RandomFile(seed, features).text(), "town.inp"))
    demand = 5 * final(case.run(), "nodes", "demand")["3"]
    steady = case.run({"demand[3]": demand})
    events = [{"node": "3", "demand": demand}]
    # A flow round a loop that nothing drives dies away only as 1/t, so the run is long.
    long_run = {"duration": 2000, "print_interval": 2000, "time_step": 0.2}
    result = case.run(STILL | long_run | {"events": events, "cavitation": True})
    assert result.status == "finished", result.message
    flows = steady.links["flow"][0]
    assert result.links["flow"][-1] == pytest.approx(flows, abs=1e-3 * np.abs(flows).max())


@needs_networks
def test_closing_a_main_on_net3_gives_a_pressure_that_a_pipe_could_see():
    case = hytran.load(NETWORKS / "Net3-CM-LPM.inp")
    settings = {"duration": 20, "events": [{"pipe": "329", "opening": 0, "ramp": 10}]}
    result = case.run(settings | {"analysis": "water-hammer", "time_step": 0.02})
    speed = abs(final(case.run(), "links", "velocity")["329"])
    rise = np.nanmax(result.envelopes.highest_head - result.envelopes.steady_head)
    assert 0.9 < rise / (1000 * speed / 9.81) < 2.2
