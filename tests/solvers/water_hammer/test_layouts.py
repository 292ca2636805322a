"""Each kind of link and node under water hammer, against closed forms and the steady solver."""

import math

import numpy as np
import pytest

import hytran
from tests.helpers.networks import GRAVITY, darcy_resistance, pipe
from tests.helpers.support import DECKS, final, run_text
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

DEAD_END = {"nodes": {"R": {"head": 100}, "E": {}}, "pipes": [("R", "E", smooth_pipe())]}


def valve(loss, **keys):
    return {"type": "tcv", "diameter": 0.5, "setting": loss, **keys}


def test_a_stub_does_not_act_as_a_tank():
    model = main_with_valve()
    model["nodes"] |= {"S": {}}
    model["pipes"] = [("R", "S", smooth_pipe()), ("S", "V", smooth_pipe(0.3))]
    result = hammer(model, 8, {"valve": "3", "opening": 0}, time_step=0.01)
    assert final(result, "nodes", "highest_pressure")["V"] == pytest.approx(150 + JOUKOWSKY)
    assert "103 points" in result.listing()
    assert "by over 15 % in 1 pipe" in result.listing()
    assert result.notes == (
        "link 2: a wave's travel time is adjusted by over 15 % to fit the time step of 0.01 s",
    )


def test_valves_side_by_side_and_in_a_row_act_as_one():
    loss, closure = 2 * GRAVITY * 150, {"opening": 0, "ramp": 3}
    single = hammer(main_with_valve(), 6, {"valve": "2", **closure}, time_step=0.1)
    model = main_with_valve()
    model["nodes"] |= {"M": {}}
    model["valves"] = [
        ("V", "M", valve(2 * loss)),
        ("V", "M", valve(2 * loss)),
        ("M", "out", valve(loss / 2)),
    ]
    result = hammer(model, 6, *({"valve": name, **closure} for name in "234"), time_step=0.1)
    assert heads(result, "V") == pytest.approx(heads(single, "V"), abs=1e-4)


def test_pumps_side_by_side_and_in_a_row_act_as_one():
    def run(*pumps):
        nodes = {"sump": {"head": 10}, "D": {}, "top": {"head": 70}, **({"M": {}} if len(pumps) > 1 else {})}
        events = [{"pump": 2 + index, "speed": 0.3, "ramp": 3} for index in range(len(pumps))]
        model = {"nodes": nodes, "pipes": [("D", "top", smooth_pipe())], "pumps": list(pumps)}
        return heads(hammer(model, 10, *events, time_step=0.1), "D")

    half = {"polynomial": [40, 0, -4000]}
    several = run(("sump", "M", half), ("sump", "M", half), ("M", "D", {"polynomial": [40, 0, -1000]}))
    assert several == pytest.approx(run(("sump", "D", {"polynomial": [80, 0, -2000]})), abs=1e-4)


def test_a_valve_in_a_pipe_sends_a_wave_each_way_from_its_position():
    model = main_with_valve()
    result = hammer(model, 1, {"pipe": "1", "opening": 0, "position": 0.3}, time_step=0.1)
    envelopes = result.envelopes
    assert envelopes.distance[:12] == pytest.approx([0, 100, 200, 300, *range(300, 1001, 100)])
    assert envelopes.highest_head[1:4] == pytest.approx(150 + JOUKOWSKY)
    assert envelopes.lowest_head[4] == pytest.approx(150 - JOUKOWSKY)
    assert result.notes == ()
    assert "taken to be at the pipe's `to` end" in hammer(model, 1, {"pipe": "1", "opening": 0}).notes[0]


def test_a_closed_link_can_be_opened():
    model = main_with_valve()
    model["valves"] = [("V", "out", valve(50, closed=True))]
    result = hammer(model, 1, {"valve": "2", "opening": 1}, time_step=0.1)
    speed = np.roots([50 / (2 * GRAVITY), JOUKOWSKY, -150]).max()
    assert heads(result, "V")[-1] == pytest.approx(150 - JOUKOWSKY * speed, abs=1e-5)


def test_a_check_valve_shuts_on_the_returning_wave_and_reopens():
    model = main_with_valve()
    model["pipes"] = [("R", "V", smooth_pipe(check_valve=True))]
    result = hammer(
        model, 60, SHUT, {"valve": "2", "opening": 1, "time": 10}, time_step=0.1, print_interval=1
    )
    assert heads(result, "V")[1:11] == pytest.approx(150 + JOUKOWSKY)
    assert final(result, "links", "flow")["1"] == pytest.approx(AREA)


def test_a_burst_draws_as_an_orifice():
    result = hammer(DEAD_END, 1, {"node": "E", "burst": 0.01}, time_step=0.1)
    root = np.roots([1, 0.01 * IMPEDANCE, -100]).max()
    assert heads(result, "E")[-1] == pytest.approx(root**2, abs=1e-8)
    assert final(result, "nodes", "demand")["E"] == pytest.approx(0.01 * root)


@pytest.mark.parametrize(
    ("node", "demands", "exponent"),
    [({"demand": 0.1}, "fixed", 0), ({"demand": 0.1}, "orifice", 0.5), ({"emitter": 0.01}, "fixed", 0.5)],
)
def test_an_outflow_meets_a_wave_by_its_own_law(node, demands, exponent):
    model = DEAD_END | {"nodes": {"R": {"head": 100}, "E": node}}
    result = hammer(model, 2, {"node": "R", "head": 130}, time_step=0.1, demands=demands)
    head = heads(result, "E")[-1]
    assert head - 160 == pytest.approx(IMPEDANCE * 0.1 * (1 - (head / 100) ** exponent), abs=1e-6)


def test_a_closure_by_table_is_the_ramps_that_it_lists():
    table = {"valve": "2", "time": 1, "opening": [[1, 0.2], [5, 0]]}
    ramps = {"valve": "2", "time": 1, "ramp": 1, "opening": 0.2}, {**SHUT, "time": 2, "ramp": 4}
    by_table, by_ramps = (hammer(main_with_valve(), 9, *events, time_step=0.1) for events in ([table], ramps))
    assert heads(by_table, "V") == pytest.approx(heads(by_ramps, "V"), abs=1e-6)
    assert np.ptp(heads(by_table, "V")) > 50


REGULATED = {
    "nodes": {"R": {"head": 200}, "U": {}, "D": {}, "tap": {"demand": 0.1}},
    "pipes": [("R", "U", smooth_pipe()), ("D", "tap", smooth_pipe())],
    "valves": [("U", "D", {"type": "prv", "setting": 50, "diameter": 0.5, "minor_loss": 100})],
}


def test_a_prv_holds_its_setting_under_a_wave():
    result = hammer(REGULATED, 5, {"node": "R", "head": 230}, time_step=0.1)
    assert heads(result, "D") == pytest.approx(50, abs=1e-6)
    assert heads(result, "U").max() == pytest.approx(260)


def test_a_prv_moves_no_faster_than_its_stroke_time():
    rise = {"node": "R", "head": 230}
    result = hammer(REGULATED, 2.9, rise, time_step=0.1, print_interval=0.1, stroke_time=500)
    speed = history(result, "links", "flow", "3") / AREA
    opening = speed * np.sqrt(100 / (2 * GRAVITY * (heads(result, "U") - heads(result, "D"))))
    assert np.diff(opening)[:10] == pytest.approx(0, abs=1e-9)
    assert np.diff(opening)[10:] == pytest.approx(-0.1 / 500, rel=1e-3)
    assert heads(result, "D").max() > 55


def test_an_fcv_holds_its_flow_under_a_wave():
    model = main_with_valve()
    model["valves"] = [("V", "out", {"type": "fcv", "setting": 0.1, "diameter": 0.5})]
    result = hammer(model, 2, {"node": "R", "head": 160}, time_step=0.1)
    assert history(result, "links", "flow", "2") == pytest.approx(0.1)
    assert heads(result, "V")[-1] == pytest.approx(170)


FILLING = {
    "nodes": {"R": {"head": 30}, "T": {"head": 4, "tank_diameter": 2, "greatest_level": 4.1}},
    "pipes": [("R", "T", pipe())],
}


def test_a_tank_that_fills_shuts_its_inlet_and_raises_a_wave():
    result = hammer(FILLING, 5, time_step=0.01, print_interval=0.01)
    flow = math.sqrt(26 / darcy_resistance())
    full_s = 0.1 * math.pi / flow
    assert float(result.notes[0].removeprefix("tank T is full at ")[:-2]) == pytest.approx(full_s, abs=0.01)
    assert heads(result, "T")[-1] == pytest.approx(4.1, abs=3e-4)
    rise = 1000 * flow / (GRAVITY * math.pi * 0.01)
    packed = 26 * (5 - full_s) / 2
    assert result.envelopes.highest_head.max() == pytest.approx(4.1 + rise + packed, abs=0.6)


def test_tanks_can_be_held_at_their_levels():
    result = hammer(FILLING, 5, time_step=0.01, fixed_tank_levels=True)
    assert heads(result, "T") == pytest.approx(4, abs=1e-12)


def test_a_demand_that_is_cut_off_ends_the_run():
    model = DEAD_END | {"nodes": {"R": {"head": 100}, "E": {"demand": 0.1}}}
    shut = {"pipe": "1", "opening": 0, "position": 0}
    result = hammer(model, 20, shut, status="failed", cavitation=True, time_step=0.1)
    assert "the demand at node E cannot be met, as closed links cut it off" in result.message
    assert final(hammer(model, 60, shut, demands="orifice", time_step=0.1), "nodes", "demand")["E"] < 1e-3


def test_a_network_with_no_steady_state_fails_at_the_start():
    model = {"nodes": {"R": {"head": 9}, "E": {"demand": 0.1}}, "pipes": [("R", "E", pipe(closed=True))]}
    result = hammer(model, 1, status="failed")
    assert result.message.startswith("at the start, the demand at node E")
    assert "Status: failed" in result.listing()


def test_results_between_steps_are_interpolated():
    closure = {**SHUT, "ramp": 9}
    fine = hammer(main_with_valve(), 2, closure, time_step=0.1, print_interval=0.1)
    for interval in (0.03, 0.25):
        result = hammer(main_with_valve(), 2, closure, time_step=0.1, print_interval=interval)
        assert heads(result, "V") == pytest.approx(np.interp(result.time, fine.time, heads(fine, "V")))


def test_extremes_are_kept_between_the_printed_times_and_inside_pipes():
    result = hammer(main_with_valve(), 8, {**SHUT, "ramp": 2}, time_step=0.01, print_interval=8)
    assert final(result, "nodes", "highest_pressure")["V"] == pytest.approx(150 + JOUKOWSKY)
    assert result.extreme_times.highest_s[1] == pytest.approx(2)
    assert final(result, "links", "lowest_pressure")["1"] == pytest.approx(150 - JOUKOWSKY)


def test_cavities_keep_every_point_above_vapour_pressure():
    model = main_with_valve(30, elevation=10)
    bare, result = (hammer(model, 12, SHUT, cavitation=on, vapour_pressure=-9) for on in (False, True))
    assert "the liquid column would part, but cavitation is off" in bare.notes[-1]
    assert (result.envelopes.lowest_head - result.envelopes.elevation).min() == pytest.approx(-9, abs=1e-3)
    assert result.surge.cavities[0].place == "node V"
    assert at(result, history(result, "nodes", "cavity_volume", "V"), 3) > 0.1


def test_a_hytran_deck_has_no_cavities_until_it_is_given_a_vapour_pressure():
    settings = {"analysis": "water-hammer", "duration": 0.1}
    result = hytran.run(DECKS / "hytran71/pumps.dat", settings)
    assert any("cavitation is off" in note for note in result.notes)
    assert result.surge.cavities is None
    assert hytran.run(DECKS / "hytran71/pumps.dat", settings | {"vapour_pressure": -200}).surge.cavities == ()


def test_cavitation_changes_nothing_above_an_atmosphere():
    on, off = (hammer(main_with_valve(), 8, SHUT, cavitation=cavitation) for cavitation in (True, False))
    assert heads(on, "V") == pytest.approx(heads(off, "V"), abs=1e-9)


def test_a_cavity_inside_a_pipe_is_the_same_as_one_at_a_node():
    """A pipe that falls toward its valve, whole and cut in two."""
    whole = main_with_valve(90)
    whole["nodes"] |= {"R": {"head": 90, "elevation": 40}}
    halves = whole | {"nodes": whole["nodes"] | {"M": {"elevation": 20}}}
    halves["pipes"] = [("R", "M", smooth_pipe(500)), ("M", "V", smooth_pipe(500))]
    one, two = (
        hammer(model, 7, {"valve": name, "opening": 0}, cavitation=True, time_step=0.05)
        for model, name in ((whole, "2"), (halves, "3"))
    )
    assert "node M" in [cavity.place for cavity in two.surge.cavities]
    assert heads(one, "V") == pytest.approx(heads(two, "V"), abs=1e-3)


def test_the_limits_of_an_epanet_files_pumps_and_reservoirs_are_noted():
    text = (
        "[JUNCTIONS]\nS 0\nD 0\nV 0\n[RESERVOIRS]\nsump 20\ntop 40\n[PUMPS]\npump S D POWER 30\n[PIPES]\n"
        "in sump S 500 300 120\nmain D V 100 300 120\nout V top 10 300 120\n[OPTIONS]\nUNITS LPS\n"
    )
    settings = {"analysis": "water-hammer", "duration": 3}
    assert run_text(text, settings).notes == run_text(text).notes
    notes = run_text(text, settings | {"events": [{"pipe": "out", "opening": 0, "position": 0}]}).notes
    assert notes[1].startswith("link pump: a constant-power pump has no shutoff head")
    assert "the pipe is taken to rise to its reservoir's surface" in notes[-1]


def test_a_demand_beyond_what_an_fcv_passes_ends_the_run():
    model = DEAD_END | {"nodes": DEAD_END["nodes"] | {"tap": {"demand": 0.05}}}
    model["valves"] = [("E", "tap", {"type": "fcv", "setting": 0.1, "diameter": 0.5})]
    result = hammer(model, 2, {"node": "tap", "demand": 0.2}, status="failed", time_step=0.1)
    assert "the demand at node tap cannot be met, as its valves cannot pass it" in result.message


def test_an_air_valve_cannot_start_below_a_vacuum():
    model = main_with_valve(20, elevation=40, air_valve={"inlet_area_m2": 0.01, "outlet_area_m2": 0.01})
    with pytest.raises(hytran.DeckError, match="below a vacuum"):
        hammer(model, 1)
