"""HYTRAN runs that are unstable, too coarse or impossible, and runs that start from an earlier result."""

import json
import math
import re

import numpy as np
import pytest

import hytran
from tests.helpers.support import DECKS, ROOT, hytran_deck, run_text

FAULTS = ROOT / "tests/data/ports"
CITY = DECKS / "hytran71/city45_steady.dat"
PARALLEL = hytran_deck([(0, 1, 500, 8, 300), (1, 2, 400, 6, 150), (1, 2, 400, 4, 150)], [0, 300])


def test_without_the_stability_check_the_run_goes_on_to_its_limit(cli):
    stopped = cli(FAULTS / "unstable.dat")
    status, listing, err = cli(FAULTS / "unstable.dat", "--set", "stability_check=false")
    assert "stability_check=false" in stopped.err
    assert status == 3
    assert listing.startswith(stopped.out)
    assert listing.count("OUTPUT VARIABLES") == 8  # 2000 steps of 0.9 s, printed every 225 s
    assert re.search("unstable .* ran on to the limit of 2000 steps; a step of 0.4 s converges", err)


@pytest.mark.parametrize("form", ["listing", "json", "csv"])
@pytest.mark.parametrize("deck", [CITY, DECKS / "hytran71/pumps.dat"], ids=lambda path: path.stem)
def test_an_unchecked_run_may_overflow(cli, deck, form):
    settings = [f"--set={setting}" for setting in ("stability_check=false", "DELTAT=100", "COUNT=50")]
    status, out, err = cli(deck, *settings, "--format", form)
    assert status == 3
    assert "unstable" in err
    if form == "json":
        assert json.loads(out, parse_constant=pytest.fail)["iterations"] == 50


def test_instability_from_node_0_names_the_defect(cli):
    status, _, err = cli(FAULTS / "node0-singular.dat")
    assert status == 3
    assert re.search("unstable.*node 0 on branches 5 and 6 .*; use --corrected$", err)
    assert "DELTAT" not in err
    assert cli(FAULTS / "node0-singular.dat", "--corrected").status == 0


def test_node_0_and_too_large_a_step_get_both_remedies(cli):
    deck = DECKS / "hytran71/node0_twice.dat"
    remedy = re.search(r"use --corrected, and then .*\((.*)\)", cli(deck, "--set", "DELTAT=500").err)[1]
    assert cli(deck, "--corrected", *remedy.split()).status == 0


def test_a_pump_that_ends_with_a_negative_head_has_a_note():
    flows = [50 * point for point in range(10)]
    pump = (1, [90 - 0.1 * flow for flow in flows], flows)
    result = run_text(hytran_deck([(0, 1, 500, 6, 1200)], [1200], pumps=[pump]))
    assert result.ok
    assert re.search("1200 gpm, beyond its table.*beyond its curve, with a head of -30 ft", result.notes[0])


def test_a_demand_through_a_placeholder_is_impossible(cli, write):
    deck = write(hytran_deck([(0, 1, 500, 0.0001, 100)], [100]))
    for options in ([], ["--format=json"]):
        status, _, err = cli(deck, *options)
        assert status == 3
        assert "branch 1 would lose" in err


def pump_start_error(step_s):
    """A constant head starts a laminar loop from rest, so that the flow is Q (1 - exp(-t / tau))."""
    pump = (2, [10] * 10, [100 * point for point in range(10)])
    branches = [(0, 1, 100, 2, 0), (1, 2, 100, 2, 0), (2, 1, 100, 2, 0)]
    deck = hytran_deck(branches, [0, 0], control=(5000, 1e-4, step_s, 0), pumps=[pump], viscosity=0.05)
    result = run_text(deck, {"laminar": True})
    time_constant_s = 62.4 * (2 / 12) ** 2 / (32 * 0.05)
    steady_ft3_s = 10 * math.pi * 62.4 * 32.2 * (2 / 12) ** 4 / (128 * 0.05 * 200)
    exact = 1 - np.exp(-result.time / time_constant_s)
    return np.abs(result.links["flow"][:, 1] / (steady_ft3_s * 1728 * 60 / 231) - exact).max(), result.notes


@pytest.mark.parametrize("step_s", [0.1, 0.3, 0.6])
def test_a_coarse_step_has_a_note_with_its_error_and_a_step_that_does(step_s):
    error, (note,) = pump_start_error(step_s)
    assert float(re.search(r"about (\S+) %", note)[1]) == pytest.approx(100 * error, rel=0.2)
    error, notes = pump_start_error(float(re.search(r"DELTAT=([\d.]+)", note)[1]))
    assert error < 0.01
    assert not notes


def test_a_steady_deck_may_have_a_coarse_step():
    assert not any("coarse" in note for note in hytran.run(CITY).notes)


@pytest.fixture
def steady(cli, write):
    """The deck, and its result as JSON beside it."""
    deck = write(PARALLEL)
    result = deck.with_name("steady.json")
    assert cli(deck, "--format=json", "-o", result).status == 0
    return deck, result


def test_start_from_is_the_same_as_setting_each_starting_flow(steady):
    deck, earlier = steady
    flows = json.loads(earlier.read_text())["links"]["flow"][-1]
    by_hand = hytran.run(deck, {"EMO": dict(enumerate(flows, 1)), "XLP[2]": 4000})
    assert hytran.run(deck, {"start_from": earlier, "XLP[2]": 4000}).listing() == by_hand.listing()
    assert hytran.run(deck, {"start_from": earlier}).iterations == 1
    assert hytran.run(deck, {"start_from": earlier, "EMO[3]": 7}).links["flow"][0, 2] == pytest.approx(7)


def test_start_from_in_a_run_file_is_beside_that_file(steady, monkeypatch):
    deck, _ = steady
    deck.with_suffix(".run.toml").write_text('start_from = "steady.json"\n')
    monkeypatch.chdir(ROOT)
    assert hytran.run(deck).iterations == 1


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda result: result["units"].update(flow="m3/h"), 'flows in "m3/h"'),
        (lambda result: result["links"].update(id=["1", "2", "7"]), "it lacks branch 3"),
        (lambda result: result["links"].update(to=["1", "2", "0"]), "branch 3 runs from node 1 to node 0"),
        (lambda result: result["links"].update(flow=[[1, None, "x"]]), "no final flow for branches 2 and 3"),
        (lambda result: result["links"].update(flow=[]), "is not a result"),
        (lambda result: result.update(links=5), "is not a result"),
        (lambda result: result.update(status="failed"), "a run that failed"),
        (lambda result: result.update(version=2), "a version of the JSON format"),
    ],
)
def test_start_from_refuses_another_result(cli, steady, damage, message):
    deck, earlier = steady
    result = json.loads(earlier.read_text())
    damage(result)
    earlier.write_text(json.dumps(result))
    status, out, err = cli(deck, f"--set=start_from={earlier}")
    assert (status, out) == (2, "")
    assert f"start_from: {earlier}" in err
    assert message in err


@pytest.mark.parametrize("command", [["run"], ["convert", "--to=epanet"], ["sweep", "--vary=D[2]=5,6"]])
def test_the_start_file_is_never_overwritten(cli, steady, command):
    deck, earlier = steady
    before = earlier.read_bytes()
    status, _, err = cli(*command, deck, f"--set=start_from={earlier}", "-o", earlier)
    assert (status, earlier.read_bytes()) == (2, before)
    assert "input" in err


def test_a_start_file_that_a_sweep_varies_is_never_overwritten(cli, steady):
    deck, earlier = steady
    before = earlier.read_bytes()
    status, _, err = cli("sweep", deck, f"--vary=start_from={earlier}", "-o", earlier)
    assert (status, earlier.read_bytes()) == (2, before)
    assert "input" in err


def test_start_from_refuses_other_files(cli, steady):
    deck, earlier = steady
    for setting, message in [
        (f"start_from={deck}", "is not a result"),
        (f"start_from={deck}.json", "cannot read the file"),
        ("start_from=", "must be the name of a file"),
        (f"start_from[1]={earlier}", "one file for the whole run"),
    ]:
        status, _, err = cli(deck, "--set", setting)
        assert status == 2
        assert message in err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_start_from_reads_a_result_that_a_shell_saved(steady, encoding):
    deck, earlier = steady
    earlier.write_text(earlier.read_text(), encoding=encoding, newline="\r\n")
    assert hytran.run(deck, {"start_from": earlier}).iterations == 1
