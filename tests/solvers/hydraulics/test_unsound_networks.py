"""Placeholder pipes, demands that cannot be met, stalled pumps, and the notes on implausible results."""

import json
import math

import numpy as np
import pytest

import hytran
from hytran.solvers.steady import solution
from tests.helpers.networks import darcy_resistance, pipe, solved
from tests.helpers.oracle import epanet_answer
from tests.helpers.support import assert_agrees, final, hytran_deck, loop_deck, run_text

both_methods = pytest.mark.parametrize("method", ["pressure-correction", "newton"])
steady_and_transient = pytest.mark.parametrize(
    "settings", [{}, {"method": "newton"}, {"duration": 2, "print_interval": 1}]
)


def inp(units="LPS", **sections):
    """An EPANET file. In each section, commas part the lines."""
    body = "".join(
        f"[{name.upper()}]\n" + lines.replace(", ", "\n") + "\n" for name, lines in sections.items()
    )
    return f"{body}[OPTIONS]\nUNITS {units}\n"


CUT_OFF = inp(
    junctions="A 0 5, J 0 10", reservoirs="R 50", pipes="P R A 1000 150 100, Q A J 1000 150 100 0 Closed"
)


@steady_and_transient
@pytest.mark.parametrize("status", ["Open", "Closed", "CV"])
@pytest.mark.parametrize("diameter", [1e-6, 1e-4, 0.01, 1])
def test_a_placeholder_pipe_changes_nothing(settings, status, diameter):
    pipes = f"3 R A 1000 {diameter} 120 0 {status}, 1 R A 1000 600 120, 2 R A 3000 600 120"
    result = run_text(inp(junctions="A 0 300", reservoirs="R 50", pipes=pipes), settings)
    assert result.ok, result.message
    first = 300 / (1 + 3 ** (-1 / 1.852))  # 193.23 l/s
    assert result.links["flow"][-1] == pytest.approx([0, first, 300 - first], abs=3e-5)


@both_methods
def test_a_demand_fed_only_by_placeholders(method):
    pipes = "P R A 1000 0.0001 100, Q A J 1000 0.0001 100, W R J 500 0.0001 100, X R B 1000 150 100"
    result = run_text(
        inp(junctions="A 0 5, J 0 10, B 0 5", reservoirs="R 50", pipes=pipes), {"method": method}
    )
    assert (result.status, result.message) == (
        "failed",
        "the demand at nodes A and J cannot be met: links P, Q and W, at a diameter of 0.0001 mm, "
        "would lose an impossible head",
    )
    assert result.nodes["head"][0] == pytest.approx([math.nan, math.nan, 48.80935, 50], nan_ok=True)


def test_a_transient_stops_when_a_demand_comes_to_depend_on_a_placeholder():
    event = {"time": 1, "ramp": 1, "node": "J", "demand": 0.01}
    nodes = {"R": {"head": 50}, "A": {"demand": 0.01}, "J": {}}
    pipes = [("R", "A", pipe()), ("A", "J", pipe(diameter=1e-7))]
    result = solved(nodes, {"duration": 5, "events": [event]}, pipes=pipes)
    assert (result.status, "link 2, at a diameter of 1e-07 m" in result.message) == ("failed", True)


def test_the_rest_of_the_network_is_reported_in_every_format(cli, write):
    path = write(CUT_OFF, "town.inp")
    head_m = epanet_answer(write(CUT_OFF.replace("J 0 10", "J 0 0"), "rest.inp")).head["A"]
    listing, as_json, as_csv = (cli(path, *flags) for flags in ([], ["--format=json"], ["--format=csv"]))
    for outcome in (listing, as_json, as_csv):
        assert outcome.status == 3
        assert "the demand at node J cannot be met: link Q cannot pass it" in outcome.err
        assert f"{head_m:.3f}"[:-1] in outcome.out
    data = json.loads(as_json.out)
    assert data["nodes"]["head"] == [[pytest.approx(head_m), None, 50]]
    assert data["nodes"]["demand"] == [[pytest.approx(5), None, pytest.approx(-5)]]
    assert data["links"]["flow"] == [[pytest.approx(5), 0]]


@both_methods
def test_every_unmet_demand_is_named_and_a_limited_flow_still_counts(method):
    demands = {"A": 0.01, "B": 0.03, "C": 0.01, "D": 0.01, "E": -0.01}
    result = solved(
        {"R": {"head": 50}} | {name: {"demand": demand} for name, demand in demands.items()},
        method=method,
        pipes=[
            ("R", "A", pipe()),
            ("B", "C", pipe()),
            ("D", "A", pipe(check_valve=True)),
            ("A", "E", pipe(closed=True)),
        ],
        valves=[("A", "B", {"type": "fcv", "diameter": 0.2, "setting": 0.02})],
    )
    assert result.message == (
        "the demand at nodes B, C and D cannot be met: links 3 and 5 cannot pass it; "
        "the inflow at node E cannot be met: link 4 cannot pass it"
    )
    assert final(result, "nodes", "head")["A"] == pytest.approx(50 - darcy_resistance() * 0.03**2)
    assert result.links["flow"][0] == pytest.approx([0.03, math.nan, 0, 0, 0.02], nan_ok=True)


def test_the_rest_of_the_network_is_checked(monkeypatch):
    def spoil(solver):
        solver.system.potential[0] += 1
        return []

    monkeypatch.setattr(solution, "close_idle_check_valves", spoil)
    assert "fails its check" in run_text(CUT_OFF).message


def test_a_low_pressure_control_reopens_a_cut_off_demand(write):
    path = write(CUT_OFF + "[CONTROLS]\nLINK Q OPEN IF NODE J BELOW 10\n", "town.inp")
    answer = epanet_answer(path)
    assert answer.flow["Q"] == pytest.approx(10)
    assert_agrees(hytran.run(path), answer.head, answer.flow)


@both_methods
@pytest.mark.parametrize("power", [0.1, 1, 5, 150])
@pytest.mark.parametrize("demand", [0, 50, 500, 777])
def test_a_constant_power_pump_behind_a_shut_valve_stalls(method, power, demand):
    text = inp(
        "GPM",
        junctions=f"I 0 {demand}, A 0 0, B 0 0, C 0 0, J 0 50",
        reservoirs="R 100, S 320",
        pipes="N R I 300 8 100, P A B 100 8 100, Q C J 100 8 100 0 CV, W S J 1000 12 100",
        pumps=f"U I A POWER {power}",
        valves="V B C 8 PRV 30",
    )
    result = run_text(text, {"method": method})
    assert_agrees(result, {"J": 319.984}, {"U": 0, "W": 50})  # as EPANET 2.3.5 gives
    assert any("link U: the pump is shut" in note for note in result.notes)


@pytest.mark.parametrize(("bottom", "level"), [(20, 9.9999), (20, 10), (20.1, 10), (60, 0.0001), (60, 0)])
def test_a_tank_is_full_or_empty_only_at_its_limit(write, bottom, level):
    pipes = "P R J 1000 150 100, Q J T 1000 150 100"
    path = write(
        inp(junctions="J 0 10", reservoirs="R 50", tanks=f"T {bottom} {level} 0 10 8", pipes=pipes), "a.inp"
    )
    answer, at_limit = epanet_answer(path), level in (0, 10)
    assert (answer.flow["Q"] == 0) == at_limit
    assert_agrees(hytran.run(path), answer.head, answer.flow)
    transient = hytran.run(path, {"duration": 2, "print_interval": 1})
    assert transient.links["flow"][[0, -1], 1] == pytest.approx([answer.flow["Q"], 0], abs=1e-3)
    assert any(note.startswith("tank T is") for note in transient.notes) != at_limit


@steady_and_transient
def test_negative_pressure_gets_a_note_only_at_a_demand(settings):
    text = inp(
        junctions="A 80 5, B 90 0, C 0 0",
        reservoirs="R 60",
        pipes="1 R A 1000 200 120, 2 A B 9 200 120, 3 B C 9 200 120",
    )
    result = run_text(text, settings)
    (note,) = (note for note in result.notes if "negative pressure" in note)
    assert result.ok
    assert note.startswith("node A: ")
    assert "-20.21 m" in note  # 20 m of rise, and 0.21 m of friction
    assert not any(
        "negative pressure" in note for note in run_text(text.replace("A 80", "A 50"), settings).notes
    )


@steady_and_transient
@pytest.mark.parametrize(
    "curve",
    [
        {"curve": [[0, 40], [0.05, 20]]},
        {"polynomial": [40, 0, -1e4]},
        {"polynomial": [40, -800, 8000]},
        {"power_law": [40, 1e4, 2]},
    ],
)
def test_a_pump_beyond_its_curve_gets_a_note(settings, curve):
    for demand, beyond in ((0.04, False), (0.07, True)):
        nodes = {"R": {"head": 100}, "J": {"demand": demand}}
        result = solved(nodes, settings, pumps=[("R", "J", {**curve, **pipe(10)})])
        assert result.notes == (("link 1: the pump runs beyond the end of its curve",) if beyond else ())


def test_a_transient_notes_what_happens_between_its_results():
    events = [
        {"time": time, "ramp": 20, "node": "J", "demand": flow} for time, flow in ((0, 0.1), (20, 0.01))
    ]
    result = solved(
        {"R": {"head": 0}, "J": {"demand": 0.01}},
        {"duration": 60, "print_interval": 60, "events": events},
        pumps=[("R", "J", {"polynomial": [40, 0, -1e4], **pipe(10)})],
    )
    assert np.all(result.nodes["pressure"][:, 1] > 0)
    assert "beyond the end of its curve" in result.notes[0]
    assert "negative pressure" in result.notes[1]
    assert result.notes[1].endswith("at node J at 20 s")


def test_card_decks_in_the_rigid_column():
    booster = loop_deck(
        [(1, 200, 0, 0), (2, 220, 900, 0)], [(1, 2, 500, 6, 120)], [(1, 250)], [(1, 1, 90, 0, -0.0005, 0)]
    )
    notes = " ".join(run_text(booster, {"duration": 1}).notes)
    assert ("beyond the end of its curve" in notes, "negative pressure" in notes) == (True, True)
    relative = run_text(hytran_deck([(0, 1, 1000, 6, 100)], [100]), {"duration": 1})
    assert relative.nodes["pressure"][-1].min() < 0
    assert not any("negative pressure" in note for note in relative.notes)
