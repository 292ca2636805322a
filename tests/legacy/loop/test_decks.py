"""The loop program: EPANET's answers, the surviving listing, diagnostics and hard cases."""

import json
import re
import tomllib
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import hytran
from hytran.legacy.loop import reader
from hytran.legacy.loop.figures import figures_of
from hytran.legacy.loop.outcome import verdict_of
from hytran.legacy.loop.solver import run_deck
from hytran.support.text import Source
from tests.helpers.support import DECKS, GOLDEN, final, loop_deck, punch, run_text, table_rows

FOLDER = DECKS / "loop"
WALK = (FOLDER / "prv-walk.dat").read_text()
PIPE = (1000, 8, 120)


@pytest.mark.parametrize("deck", sorted(FOLDER.glob("*.dat")), ids=lambda path: path.stem)
def test_decks_match_epanet(deck):
    result = hytran.run(deck)
    allowed = tomllib.loads((GOLDEN / f"loop/{deck.stem}.epanet.csv.toml").read_text())["tolerances"]
    assert result.status == "converged"
    for row in table_rows(GOLDEN / f"loop/{deck.stem}.epanet.csv"):
        ours = final(result, row["table"], row["quantity"])[row["id"]]
        assert ours == pytest.approx(float(row["value"]), abs=allowed[row["quantity"]]["atol"]), row


def test_listing_follows_the_exhibit():
    lines = [re.sub(r"-?[\d.]+", "#", line) for line in run_text(WALK).listing().splitlines()]
    one_pass = [
        "NO OF JUNCTIONS = #   NO OF LINES = #",
        "TOTAL SYSTEM FLOW = # GPM OR CMH",
        "CALCULATE INITIAL FLOWS",
        "NETWORK FLOW BALANCE = #",
        "FIND LOOPS",
        "READ RESERVOIR DATA",
        "NUMBER LOOPS",
        "LENGTH OF VECTOR A = #",
        "SET UP MATRIX",
        "NUMBER OF ITERATIONS= #",
    ]
    move = [
        "PRV SET POINT AT JUNCTION # HAS BEEN ADJUSTED TO # BECAUSE DEMAND = #",
        "NUMBER OF ITERATIONS= #",
    ]
    assert lines[1:26] == [
        *one_pass,
        "NO OF RESERVOIRS PLUS FIXED HEAD JUNCTIONS = #",
        *one_pass,
        *move,
        *move,
    ]
    assert re.findall(r"ADJUSTED TO (\S+)", run_text(WALK).listing()) == ["332.0", "334.0"]


def test_hold_keeps_the_set_point():
    result = run_text(WALK, {"prv": "hold"})
    assert final(result, "nodes", "head")["4"] == 330
    assert "PRESSURE CHANGE ADJUSTED IN LINE 5" in result.listing()


def test_sizing_messages_and_echo():
    assert "LINE 1 NEW DIAMETER = 16.0 OLD UNIT HEAD LOSS" in hytran.run(FOLDER / "sizing.dat").listing()
    assert "LINE DATA AS READ" in hytran.run(FOLDER / "us-one-source.dat").listing()


def test_the_blank_after_the_sources_is_optional():
    joined = WALK.replace("0.75\n\n", "0.75\n").rstrip("\n")
    assert run_text(joined).listing() == run_text(WALK).listing()


def test_an_integer_one_column_too_far_left_is_ten_times_as_large():
    result = run_text(punch(WALK, 2, 13, " 50 "))
    assert 'iteration limit "50" is 500' in result.notes[0]


@pytest.mark.parametrize(
    ("line", "column", "field", "message"),
    [
        (14, 11, "   77", ":14: columns 11-15 (to of line 2): junction 77 has no card"),
        (24, 1, "   66", ":24: columns 1-5 (junction of the source at junction 66): junction 66 has no card"),
        (27, 1, "   55", ":27: columns 1-5 (line of the device on line 55): line 55 has no card"),
        (14, 1, "    1", ":14: columns 1-5 (number of line 1): line 1 already has a card"),
        (14, 22, "    0.", "(diameter of line 2): must be greater than zero"),
    ],
)
def test_diagnostics_name_their_cards(cli, write, line, column, field, message):
    status, out, err = cli(write(punch(WALK, line, column, field)))
    assert (status, out) == (2, "")
    assert message in err


def test_two_junctions_joined_only_to_each_other():
    deck = loop_deck([(n, 0, 10) for n in (1, 2, 7, 8)], [(1, 2, *PIPE), (7, 8, *PIPE)], [(1, 100)])
    with pytest.raises(hytran.DeckError, match="line 2 and junctions 7 and 8 are cut off"):
        run_text(deck)


def test_iteration_limit_prints_limit_plus_one(cli, write):
    deck = write(punch(WALK, 2, 13, "   1"))
    status, out, err = cli(deck)
    assert (status, re.findall(r"ITERATIONS= (\d+)", out)) == (3, ["2"])
    assert re.fullmatch(r".*limit of 1 iterations: the last correction to line \d+ was .*\n", err)
    assert json.loads(cli(deck, "--format=json").out)["status"] == "iteration_limit"


@pytest.mark.parametrize("demand", [500, 0])
def test_idle_pipes_carry_nothing(demand):
    lines = [(a, b, *PIPE) for a, b in ((1, 2), (1, 3), (2, 4), (3, 4), (2, 3), (4, 5))]
    result = run_text(loop_deck([(n, 0, demand * (n == 4)) for n in range(1, 6)], lines, [(1, 100)]))
    assert result.links["flow"][0] == pytest.approx([demand / 2] * 4 + [0, 0], abs=1e-9)


def test_a_huge_short_pipe_feeds_a_long_thin_one():
    lines = [(1, 2, 0.001, 4000, 120), (2, 3, 5000, 25, 120)]
    result = run_text(loop_deck([(n, 0, 0) for n in (1, 2, 3)], lines, [(1, 100), (3, 20)], units=1))
    speed_m_s = 0.849 * 120 * (0.025 / 4) ** 0.63 * (80 / 5000) ** 0.54
    assert result.links["velocity"][0, 1] == pytest.approx(speed_m_s, rel=4e-4)


def test_the_datum_changes_nothing():
    case = hytran.load(FOLDER / "metric-three-sources.dat")
    low, high = case.run(), case.run({"head[10]": 3086, "head[20]": 3083.5, "head[30]": 3071})
    assert high.iterations == low.iterations
    assert high.links["flow"] == pytest.approx(low.links["flow"], abs=1e-9)


def test_a_demand_behind_a_device_that_faces_the_wrong_way():
    result = run_text(loop_deck([(1, 0, 0), (2, 0, 50)], [(2, 1, *PIPE)], [(1, 100)], [(1, 1, 30)]))
    assert result.status == "failed"
    assert re.search("junction 2 .* line 1", result.message)
    assert np.isnan(result.nodes["head"][0, 1])


@pytest.mark.parametrize("second_set_point", [60.01, 60])
def test_two_prvs_feed_one_zone(second_set_point):
    junctions = [(1, 0, 0), (2, 0, 0, 60), (3, 0, 0, second_set_point), (4, 0, 100)]
    lines = [(a, b, 500, 200, 120) for a, b in ((1, 2), (1, 3), (2, 4), (3, 4))]
    result = run_text(
        loop_deck(junctions, lines, [(1, 100)], [(1, 1, -5), (2, 1, -5)], units=1), {"prv": "hold"}
    )
    assert result.nodes["head"][0, 1:3] == pytest.approx([60, second_set_point])
    assert result.links["flow"][0, :2] == pytest.approx([50, 50], abs=0.3)


def test_boosters_share_close_and_idle():
    junctions = [(n, 0, 0) for n in range(1, 5)]
    lines = [(1, 2, *PIPE), (1, 2, *PIPE), (2, 3, *PIPE), (1, 4, *PIPE)]
    deck = loop_deck(junctions, lines, [(1, 100), (3, 150)], [(n, 1, 100, 0, -1e-4) for n in (1, 2, 4)])
    equal, weakened = run_text(deck), run_text(deck, {"a0[2]": 51})
    assert equal.links["flow"][0, 0] == pytest.approx(equal.links["flow"][0, 1])
    assert (equal.links["flow"][0, 3], equal.nodes["head"][0, 3]) == (0, 200)
    assert weakened.links["flow"][0, 1] == 0
    assert re.search("line 2: the booster is closed.*line 4: the booster is idle", " ".join(weakened.notes))


def test_a_cubic_that_turns_upward_does_not_run_away():
    deck = loop_deck(
        [(1, 0, 0), (2, 0, 0)], [(1, 2, 100, 12, 120)], [(1, 100), (2, 150)], [(1, 1, 100, 0, -2e-4, 6e-8)]
    )
    assert 500 < run_text(deck).links["flow"][0, 0] < 600


def test_twenty_thousand_lines():
    side = 101
    lines = [(n, n + step, 300, 12, 120) for n in range(1, side**2 + 1) for step in (1, side)]
    lines = [line for line in lines if line[1] <= side**2 and (line[1] - line[0] > 1 or line[0] % side)]
    result = run_text(
        loop_deck([(n, 0, 1) for n in range(1, side**2 + 1)], lines, [(1, 300), (side**2, 300)])
    )
    heads = result.nodes["head"].reshape(side, side)
    assert (result.status, len(lines)) == ("converged", 20200)
    assert heads == pytest.approx(heads.T, abs=1e-9)


@pytest.mark.parametrize(("quantity", "fault"), [("flow", "continuity"), ("head", "differs from its loss")])
def test_the_final_check_catches_a_spoilt_result(quantity, fault):
    run = run_deck(reader.read(Source("deck", WALK))[0])
    figures = figures_of(run)
    getattr(figures, quantity)[5] += 0.1
    verdict = verdict_of(run, figures)
    assert verdict.status == "failed"
    assert fault in verdict.message


def test_reruns_that_share_their_loops_give_the_answers_of_first_runs():
    """The cached loops of each set of statuses are used again, by several threads at once."""
    case, factors = hytran.load(FOLDER / "reverse-shut.dat"), [0.1, 3, 1]
    first = [case.run({"demand*": factor}).links["flow"].tolist() for factor in factors]
    with ThreadPoolExecutor(3) as pool:
        again = pool.map(lambda factor: case.run({"demand*": factor}).links["flow"].tolist(), factors * 10)
    assert list(again) == first * 10
