"""Rigid-column transients against closed forms, the 1971 port and the steady solver."""

import math

import numpy as np
import pytest

import hytran
from hytran.cli import console
from tests.helpers.closed_forms import closure_peak_head, inertia, reactor_flow, resistance
from tests.helpers.inp_files import FEATURES, RandomFile
from tests.helpers.networks import GRAVITY, network_file, pipe, solved
from tests.helpers.support import DECKS, NETWORKS, final, needs_networks, run_text
from tests.helpers.transients import history
from tests.test_docs import blocks

MAIN = {"nodes": {"A": {"head": 20}, "B": {"head": 0}}, "pipes": [("A", "B", pipe())]}
RESISTANCE, INERTIA = resistance(1000, 0.2, 0.02), inertia(1000, 0.2)
STEADY_FLOW = math.sqrt(20 / RESISTANCE)
CLOSURE = DECKS / "transient/valve_closure.toml"


def transient(model, duration, *events, **settings):
    result = solved(settings={"duration": duration, "events": list(events), **settings}, **model)
    assert result.status == "finished", result.message
    return result


def assert_close(ours, exact, share=1e-6):
    assert np.abs(ours - exact).max() <= share * np.abs(exact).max()


def assert_continuity(result):
    index = {name: at for at, name in enumerate(result.nodes["id"])}
    surplus, flow = -result.nodes["demand"].T, result.links["flow"].T
    np.add.at(surplus, [index[name] for name in result.links["to"]], flow)
    np.subtract.at(surplus, [index[name] for name in result.links["from"]], flow)
    assert np.abs(surplus).max() <= 1e-6 * np.abs(flow).max()


@pytest.mark.parametrize("duration", [0.01, 60, 86400])
def test_start_up_from_rest_is_tanh(duration):
    result = transient(MAIN, duration, start="rest")
    assert result.time == pytest.approx(np.linspace(0, duration, 101))
    assert_close(
        result.links["flow"][:, 0], STEADY_FLOW * np.tanh(result.time * 20 / (INERTIA * STEADY_FLOW))
    )


def test_inertia_takes_the_actual_length_and_loss_the_equivalent():
    model = MAIN | {"pipes": [("A", "B", pipe(equivalent_length=3000, darcy_f=0.02))]}
    result, last = transient(model, 30, start="rest"), STEADY_FLOW / 2
    assert_close(result.links["flow"][:, 0], last * np.tanh(result.time * 20 / (INERTIA * last)))


def test_at_rest_the_head_divides_by_inertia():
    model = {"nodes": MAIN["nodes"] | {"J": {}}, "pipes": [("A", "J", pipe(250)), ("J", "B", pipe(750))]}
    result = transient(model, 10, start="rest")
    assert result.links["flow"][0].tolist() == [0, 0]
    assert result.nodes["head"][0, 2] == pytest.approx(15, abs=1e-9)


LOOP = {
    "nodes": {"A": {"head": 0}, "J": {}},
    "pipes": [("J", "A", pipe())],
    "pumps": [("A", "J", {"curve": [[0, 20], [1, 20]]})],
}


@pytest.mark.parametrize(
    ("model", "event"), [(MAIN, {"reservoir": "A", "head": 0}), (LOOP, {"pump": "2", "speed": 0})]
)
def test_coast_down_is_hyperbolic(model, event):
    result = transient(model, 200, event)
    assert_close(
        result.links["flow"][:, 0], STEADY_FLOW / (1 + result.time * RESISTANCE * STEADY_FLOW / INERTIA), 5e-6
    )


def test_a_stopped_pump_passes_nothing_unless_a_demand_needs_it():
    downhill = LOOP | {"nodes": {"A": {"head": 5}, "J": {}, "B": {"head": 0}}, "pipes": [("J", "B", pipe())]}
    stop = {"pump": "2", "speed": 0, "ramp": 20}
    result = transient(downhill, 30, stop)
    assert result.links["flow"][-1] == pytest.approx(0, abs=1e-9)
    assert "its valve closes as it slows" in result.notes[0]
    result = transient(downhill | {"nodes": downhill["nodes"] | {"B": {"demand": 0.01}}}, 30, stop)
    assert result.links["flow"][-1] == pytest.approx(0.01)
    assert "still be drawn through it" in result.notes[0]


def test_a_tripped_pump_runs_down_by_its_inertia():
    result = hytran.run(DECKS / "transient/reactor_coastdown.toml")
    assert_close(history(result, "links", "flow", "core"), reactor_flow(result.time))


@pytest.mark.parametrize("power", [{"power_kw": 9}, {"efficiency": 0.6}])
def test_a_pump_tripped_at_part_speed_slows_as_its_shaft_power_says(power):
    """n = n0 / (1 + t/tau), where tau = J w^2 / P at the trip."""
    model = LOOP | {"pumps": [("A", "J", {"curve": [[0, 20], [1, 20]], "speed": 0.5})]}
    result = transient(model, 20, {"pump": "2", "trip": True, "inertia_kg_m2": 3, "rpm": 1500, **power})
    shaft_w = 9000 if "power_kw" in power else 1000 * GRAVITY * 5 * (STEADY_FLOW / 2) / 0.6
    tau = 3 * (750 * math.pi / 30) ** 2 / shaft_w
    assert_close(history(result, "links", "speed", "2"), 0.5 / (1 + result.time / tau), 1e-9)


@pytest.mark.parametrize("tank", [{"tank_diameter": 3}, {"tank_volumes": [[0, 0], [200, 450 * math.pi]]}])
def test_a_surge_tank_swings_for_ten_periods(tank):
    model = {
        "nodes": {"lake": {"head": 100}, "shaft": {"head": 100, **tank}, "turbine": {}},
        "pipes": [("lake", "shaft", pipe(2000, 2, darcy_f=1e-12)), ("shaft", "turbine", pipe(10, 2))],
    }
    period = 2 * math.pi * math.sqrt(2000 * 3**2 / (GRAVITY * 2**2))
    result = transient(model, 10 * period, {"node": "turbine", "demand": 5}, print_interval=period / 7)
    phase = 2 * math.pi * result.time / period
    assert_close(result.links["flow"][:, 0], 5 * (1 - np.cos(phase)), 7e-4)
    assert_close(100 - result.nodes["head"][:, 1], 5 * period / (4.5 * math.pi**2) * np.sin(phase), 1.3e-3)


def test_extremes_are_taken_between_the_printed_times():
    result = hytran.run(CLOSURE, {"print_interval": 13})
    assert result.time.tolist() == [0, 13, 26, 30]
    assert final(result, "nodes", "highest_pressure")["gate"] == pytest.approx(closure_peak_head(), rel=5e-6)
    assert "gate           74.30" in result.listing()
    assert "  22.0000  " in result.listing().split("Extreme pressures")[1]


def test_the_1971_port_comes_to_it_as_its_step_shrinks():
    case = hytran.load(DECKS / "hytran71/city45_transient.dat")
    ours = case.run({"duration": 20, "print_interval": 2, "start": "deck"})
    errors = []
    for step in (0.4, 0.04, 0.004):
        port = case.run({"DELTAT": step, "DTPR": 2, "COUNT": round(20 / step), "ERROR": 1e-12})
        assert port.time == pytest.approx(ours.time)
        errors.append(
            np.abs(port.links["flow"] - ours.links["flow"]).max() / np.abs(ours.links["flow"]).max()
        )
    assert errors[2] < errors[1] / 5 < errors[0] / 25
    assert errors[2] < 1e-4
    for table, quantity in (("nodes", "pressure"), ("links", "head_loss"), ("links", "mass_flow")):
        assert_close(getattr(ours, table)[quantity], getattr(port, table)[quantity], 3e-4)


STEADY_DECKS = [*DECKS.glob("loop/*.dat"), *DECKS.glob("network/notes*.toml"), DECKS / "hytran71/pumps.dat"]


@pytest.mark.parametrize("deck", sorted(STEADY_DECKS), ids=lambda path: path.stem)
def test_no_event_stays_steady(deck):
    steady, result = hytran.run(deck), hytran.run(deck, {"duration": 100, "print_interval": 10})
    assert result.status == "finished"
    assert np.ptp(result.links["flow"], axis=0).max() <= 1e-7 * np.abs(result.links["flow"]).max()
    for quantity in steady.links.keys() - {"id", "from", "to"}:
        expected = steady.links[quantity][-1]
        assert result.links[quantity][-1] == pytest.approx(expected, rel=3e-4, abs=0.003, nan_ok=True)


def test_a_start_that_breaks_continuity_is_shared_by_inertia():
    model = {
        "nodes": {"A": {"head": 20}, "J": {"demand": 0.04}},
        "pipes": [("A", "J", pipe(n)) for n in (100, 300)],
    }
    result = transient(model, 10, start="rest")
    assert result.links["flow"][0] == pytest.approx([0.03, 0.01], rel=1e-9)
    assert "first corrected" in result.notes[0]


def test_a_check_valve_shuts_and_reopens():
    model = MAIN | {"pipes": [("A", "B", pipe(check_valve=True))]}
    result = transient(model, 100, {"node": "B", "head": 40}, {"node": "B", "head": 0, "time": 50})
    angle = result.time * 20 / (INERTIA * STEADY_FLOW)
    slowing = np.tan(np.maximum(math.pi / 4 - angle, 0))
    assert_close(
        result.links["flow"][:, 0], STEADY_FLOW * (slowing + np.tanh(np.maximum(angle - angle[50], 0))), 5e-6
    )


def test_a_prv_keeps_regulating_until_its_supply_fails():
    model = {
        "nodes": {"A": {"head": 80}, "U": {}, "D": {}, "tap": {"demand": 0.01}},
        "pipes": [("A", "U", pipe()), ("D", "tap", pipe())],
        "valves": [("U", "D", {"type": "prv", "setting": 30, "diameter": 0.2})],
        "units": {"pressure": "m"},
    }
    events = {"node": "tap", "demand": 0.04, "ramp": 20}, {"node": "A", "head": 20, "time": 40, "ramp": 30}
    result = transient(model, 100, *events)
    assert history(result, "nodes", "head", "D")[:50] == pytest.approx(30)
    assert history(result, "nodes", "head", "U")[10] == pytest.approx(
        80 - RESISTANCE * 0.025**2 - INERTIA * 0.0015
    )
    assert final(result, "nodes", "head")["D"] == pytest.approx(20 - RESISTANCE * 0.04**2, abs=1e-9)


def tank_with_orifice(supply_head, **tank):
    return {
        "nodes": {"T": {"head": 4, "tank_diameter": 2, **tank}, "R": {"head": supply_head}},
        "valves": [("T", "R", {"type": "tcv", "setting": 2, "diameter": 0.1})],
    }


DRAINING_RATE = 1 / (
    2 * math.pi * math.sqrt(resistance(0, 0.1, k=2))
)  # of the root of the head, by Torricelli


def test_a_tank_drains_until_it_is_empty():
    result = transient(tank_with_orifice(0, least_level=1), 400)
    assert_close(result.nodes["head"][:, 0], np.maximum(2 - DRAINING_RATE * result.time, 1) ** 2, 2e-6)
    assert result.links["flow"][-1, 0] == 0
    assert f"tank T is empty at {1 / DRAINING_RATE:.4g} s" in result.notes[0]


@pytest.mark.parametrize("overflows", [False, True])
def test_a_tank_fills_to_its_top(overflows):
    result = transient(tank_with_orifice(13, greatest_level=9, overflows=overflows), 400)
    assert_close(13 - result.nodes["head"][:, 0], np.maximum(3 - DRAINING_RATE * result.time, 2) ** 2, 2e-6)
    assert result.links["flow"][-1, 0] == pytest.approx(-4 * math.pi * DRAINING_RATE * overflows)


def test_a_tank_follows_its_volume_curve_round_a_corner():
    """It is 2 m wide above 2.25 m, and has half that area below."""
    volumes = [[0, 0], [2.25, 1.125 * math.pi], [5, 3.875 * math.pi]]
    model = tank_with_orifice(0) | {"nodes": {"T": {"head": 4, "tank_volumes": volumes}, "R": {"head": 0}}}
    result = transient(model, 0.9 / DRAINING_RATE)
    fall = DRAINING_RATE * result.time
    assert_close(result.nodes["head"][:, 0], np.minimum(2 - fall, 2.5 - 2 * fall) ** 2, 1.2e-6)


def test_a_burst_draws_as_an_emitter():
    """I dQ/dt = 20 - (r + 1/c^2) Q^2, from rest."""
    model = {"nodes": {"A": {"head": 20}, "J": {}}, "pipes": [("A", "J", pipe())], "units": {"pressure": "m"}}
    result = transient(model, 20, {"node": "J", "burst": 0.01, "time": 2})
    last = math.sqrt(20 / (RESISTANCE + 0.01**-2))
    exact = last * np.tanh(np.maximum(result.time - 2, 0) * 20 / (INERTIA * last))
    assert_close(result.nodes["demand"][:, 1], exact, 2e-7)


@pytest.mark.parametrize(
    ("course", "flow"),
    [
        ({"demand": [[4, 0.02], [10, 0.05]]}, lambda time: np.interp(time, [0, 4, 10], [0, 0.02, 0.05])),
        ({"demand": 0.05, "ramp": 10, "exponent": 2}, lambda time: 0.05 * (time / 10) ** 2),
    ],
)
def test_a_demand_follows_a_table_or_an_exponent(course, flow):
    model = {"nodes": {"A": {"head": 80}, "J": {}}, "pipes": [("A", "J", pipe())]}
    result = transient(model, 10, {"node": "J", **course})
    assert_close(result.links["flow"][:, 0], flow(result.time), 1e-9)


def test_the_report_warns_beside_the_figures_and_names_water_hammer():
    assert "Warning" not in hytran.run(CLOSURE).listing()
    lines = hytran.run(CLOSURE, {"ramp[1]": 1}).listing().splitlines()
    for line in (lines[4], lines[-1]):
        assert line.startswith("Warning: event 1 takes 1 s")
        assert line.endswith("use analysis=water-hammer")


def test_surge_protection_is_left_out_with_a_note():
    result = hytran.run(DECKS / "water_hammer/air_vessel.toml", {"analysis": "rigid-column", "events": []})
    assert "node V: a rigid column leaves out surge protection" in result.notes[-1]


def test_notes_say_where_the_method_fails():
    assert hytran.run(CLOSURE).notes == ()
    (note,) = hytran.run(CLOSURE, {"ramp[1]": 1.7}).notes
    assert "faster than a pressure wave's round trip of 1.8 s" in note
    assert hytran.run(CLOSURE, {"ramp[1]": 1.7, "wave_speed": 1200}).notes == ()
    assert "round trip of 2.8 s" in hytran.run(CLOSURE, {"ramp[1]": 2, "wave_speed[upper]": 500}).notes[0]
    opening = [{"pipe": "upper", "opening": 0, "ramp": 3}]
    assert "below vapour pressure (-10.09 m)" in hytran.run(CLOSURE, {"events": opening}).notes[-1]


def test_a_slow_valve_that_bites_late_is_noted():
    result = transient(MAIN, 12, {"pipe": "1", "opening": 0, "ramp": 10})
    assert "faster than a pressure wave's round trip" in result.notes[0]
    assert transient(MAIN, 12, {"pipe": "1", "opening": 0, "ramp": 10, "open_loss": 100}).notes == ()


def test_a_sudden_closure_leaves_its_impulse_out_of_the_extremes():
    result = hytran.run(CLOSURE, {"ramp[1]": 0})
    assert final(result, "nodes", "highest_pressure")["gate"] == pytest.approx(60, abs=1e-9)
    assert "water hammer" in result.notes[0]


def test_a_demand_that_is_cut_off_ends_the_run(cli, write):
    deck = write(
        network_file({"A": {"head": 9}, "J": {"demand": 0.01}}, pipes=[("A", "J", pipe())]), "a.toml"
    )
    write("duration = 10\n[[events]]\npipe = 1\nopening = 0\ntime = 4", "a.run.toml")
    status, out, err = cli(deck)
    assert status == 3
    assert "after 4 s, the demand at node J cannot be met" in err
    assert "Nodes at 4 s" in out


@pytest.mark.parametrize(
    ("entry", "complaint"),
    [
        ('valve = "valve"\nopenning = 0', 'did you mean "opening"'),
        ('valve = "valve"\nopening = 50', "must be from 0 to 1"),
        ('pump = "valve"\nspeed = 0', "has no pump"),
        ('node = "gate"\nhead = 3', "is no reservoir"),
        ('node = "outfall"\ndemand = 3', "has a fixed head"),
        ("opening = 0", "exactly one of pump"),
        ('valve = "nowhere"\nopening = 0', "there is no link"),
    ],
)
def test_bad_events_are_located(cli, write, entry, complaint):
    deck = write(CLOSURE.read_text(), "a.toml")
    write(f'duration = 9\n[[events]]\nvalve = "valve"\nopening = 1\n\n[[events]]\n{entry}', "a.run.toml")
    status, _, err = cli(deck)
    assert status == 2
    assert "a.run.toml:6: event 2: " in err
    assert complaint in err


@pytest.mark.parametrize(
    ("deck", "settings", "complaint"),
    [
        ("loop/sizing.dat", ["start=rest"], "add duration"),
        ("loop/sizing.dat", ["durration=1"], 'did you mean "duration"'),
        ("loop/sizing.dat", ["duration=1", "start=deck"], "punched flows"),
        ("loop/sizing.dat", ["duration=1e6", "print_interval=1e-3"], "200 million"),
    ],
)
def test_bad_settings(deck, settings, complaint):
    with pytest.raises(hytran.DeckError, match=complaint):
        hytran.run(DECKS / deck, settings)


def test_a_network_file_may_hold_its_own_transient():
    text = CLOSURE.read_text() + CLOSURE.with_suffix(".run.toml").read_text()
    assert run_text(text).listing() == hytran.run(CLOSURE).listing()


def test_the_manuals_example_is_the_samples_run_file():
    assert blocks("docs/analyses/transients.md", "toml") == [CLOSURE.with_suffix(".run.toml").read_text()]


def test_diff_names_a_transients_numbers(cli, write):
    old, new = (write(hytran.run(CLOSURE, {"ramp[1]": ramp}).listing(), f"{ramp}.lst") for ramp in (20, 21))
    assert "time 2.5, flow of link valve: expected" in cli("diff", old, new).out


def test_progress_shows_on_a_terminal(cli, monkeypatch):
    monkeypatch.setattr(console, "_PROGRESS_DELAY_S", 0)
    assert cli(CLOSURE).err == ""
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    assert "running  50%" in cli(CLOSURE).err


def assert_settled(case, result, settings):
    """The last flows are within 1 % of the steady state for the heads that the tanks have reached."""
    heads = {f"head[{result.nodes['id'][at]}]": result.nodes["head"][-1, at] for at in case._deck.nodes.tanks}
    expected = case.run(heads | settings).links["flow"][0]
    assert np.abs(result.links["flow"][-1] - expected).max() <= 0.01 * np.abs(expected).max()


@needs_networks
@pytest.mark.parametrize(("name", "pump"), [("ky4", "~@Pump-2"), ("Net3-CM-LPM", "335")])
def test_stopping_a_pump_in_a_real_network(name, pump):
    case = hytran.load(NETWORKS / f"{name}.inp")
    assert final(case.run(), "links", "flow")[pump] > 0
    result = case.run({"duration": 1200, "events": [{"pump": pump, "speed": 0, "time": 1, "ramp": 5}]})
    assert result.status == "finished"
    assert_continuity(result)
    assert_settled(case, result, {f"closed[{pump}]": True, f"controlled[{pump}]": False})


@pytest.mark.parametrize("seed", range(6))
def test_networks_with_every_feature_come_to_their_steady_state(write, seed):
    case = hytran.load(
        write(
            RandomFile(seed, [name for name in FEATURES if name not in ("tanks", "controls")]).text(),
            "town.inp",
        )
    )
    result = case.run({"duration": 600, "print_interval": 60, "start": "rest"})
    assert result.status == "finished", result.message
    assert_continuity(result)
    assert_settled(case, result, {})
