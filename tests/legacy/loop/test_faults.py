"""Loop decks with implausible answers, demands that cannot be met, unused junctions and placeholder lines."""

import json
import re

import numpy as np
import pytest

import hytran
from tests.helpers.support import DECKS, ROOT, final, loop_deck, run_text
from tests.legacy.loop.test_random_networks import random_network

PIPE = (1000, 8, 120)


def loss_ft(flow_gpm, length_ft, diameter_in, c):
    """The guide's formula."""
    return (flow_gpm * length_ft**0.54 / (0.28154 * c * diameter_in**2.63)) ** 1.8518


def test_runout_and_negative_pressure_have_notes(cli):
    status, _, err = cli(ROOT / "tests/data/ports/pump-runout.dat")
    pressure_psi = 0.4333 * (250 + 90 - 0.0005 * 900**2 - loss_ft(900, 500, 6, 120) - 220)
    assert status == 0
    assert "line 1: the booster is beyond its curve: at 900 gpm its head is -315 ft" in err
    assert f"negative pressure at junction 2, down to {pressure_psi:.1f} psi" in err


def test_a_cubic_that_rises_again_is_beyond_its_curve():
    deck = loop_deck([(1, 0, 0), (2, 0, 900)], [(1, 2, *PIPE)], [(1, 100)], [(1, 1, 100, 0, -3e-4, 4e-7)])
    assert "rises again" in run_text(deck).notes[0]  # the curve's lowest point is at 500 gpm
    assert not run_text(deck, {"demand[2]": 490}).notes


def test_a_high_point_with_no_demand_has_no_note():
    junctions = [(1, 0, 0), (2, 110, 0), (3, 0, 50)]
    assert not run_text(loop_deck(junctions, [(1, 2, *PIPE), (2, 3, *PIPE)], [(1, 100)])).notes


@pytest.mark.parametrize("deck", sorted((DECKS / "loop").glob("*.dat")), ids=lambda path: path.stem)
def test_sound_decks_have_no_warnings(deck):
    assert not re.search("negative|beyond|coarse|ignored", " ".join(hytran.run(deck).notes))


def test_ignored_values_have_notes():
    deck = loop_deck([(1, 0, 7), (2, 0, 50, 60)], [(1, 2, *PIPE)], [(1, 100)], [(1, 1, -39.9, 0.5)])
    notes = " ".join(run_text(deck).notes)
    assert "the demand at junction 1 is ignored" in notes
    assert "a1, a2 and a3 on line 1 are ignored" in notes


def test_a_tolerance_too_coarse_for_a_thin_line_has_a_note():
    junctions, lines = [(1, 0, 0), (2, 0, 8)], [(1, 2, 1000, 0.7, 120), (1, 2, *PIPE)]
    result = run_text(loop_deck(junctions, lines, [(1, 500)], tolerance=10))
    assert "tolerance of 10 gpm is coarse" in result.notes[0]
    assert not run_text(loop_deck(junctions, lines, [(1, 500)], tolerance=0.1)).notes


@pytest.mark.parametrize("sources", [[(1, 100)], [(9, 300), (1, 100)]])
def test_an_untouched_junction_is_listed_and_left_out(sources):
    junctions, lines = [(1, 0, 0), (2, 0, 50)], [(1, 2, *PIPE)]
    result = run_text(loop_deck([(9, 0, 0), *junctions], lines, sources))
    clean = run_text(loop_deck(junctions, lines, [(1, 100)]))
    assert (result.status, result.nodes["id"]) == ("converged", ["1", "2"])
    assert "no line touches junction 9" in result.notes[0]
    assert result.listing().replace("JUNCTIONS DEFINED AND NOT USED\n       9\n", "") == clean.listing()
    assert "NOT USED" in result.listing()


def test_other_commands_take_an_untouched_junction(cli, write):
    deck = write(loop_deck([(1, 0, 0), (9, 0, 0), (2, 0, 50)], [(1, 2, *PIPE)], [(1, 100)]))
    for command in (["check", deck], ["convert", deck, "--to", "epanet"], [deck, "--set", "duration=1"]):
        status, out, err = cli(*command)
        assert status == 0
        assert "no line touches junction 9" in out + err


@pytest.mark.parametrize(
    ("demand", "more_lines", "devices", "phrase"),
    [
        (20, [], [], "no line leads there"),
        (20, [(3, 2, *PIPE)], [(2, 1, 30)], "line 2, whose booster must close"),
        (-20, [(2, 3, *PIPE)], [(2, 1, 30)], "the inflow at junction 3"),
        (20, [(2, 3, 1000, 0.0001, 120)], [], "line 2 would lose"),
        (20, [(2, 3, 1000, 0.0001, 120), (1, 3, 500, 0.0001, 120)], [], "which no pipe can"),
    ],
)
def test_the_rest_is_solved_when_one_demand_cannot_be_met(cli, write, demand, more_lines, devices, phrase):
    junctions = [(1, 0, 0), (3, 0, demand), (2, 0, 500)]
    deck = write(loop_deck(junctions, [(1, 2, *PIPE), *more_lines], [(1, 100)], devices))
    head_ft = 100 - loss_ft(500, *PIPE)
    status, listing, err = cli(deck)
    assert status == 3
    assert re.search("at junction 3 cannot be delivered.*the rest of the network is solved", err)
    assert phrase in err
    assert "JUNCTIONS WITH NO SUPPLY\n       3\n" in listing
    assert f"{head_ft:.2f}" in listing
    data = json.loads(cli(deck, "--format=json").out)
    assert data["status"] == "failed"
    assert data["nodes"]["head"] == [[100, None, pytest.approx(head_ft)]]
    assert data["nodes"]["demand"] == [[-500, 0, 500]]
    assert data["links"]["flow"] == [[500] + [0] * len(more_lines)]


def test_an_inflow_beside_an_unmet_demand_is_kept():
    junctions, lines = [(1, 0, 0), (2, 0, -10), (3, 0, 50)], [(2, 1, *PIPE), (3, 2, *PIPE)]
    for order in (1, -1):
        result = run_text(loop_deck(junctions, lines, [(1, 100)], [(1, 1, 30), (2, 1, 30)][::order]))
        assert result.status == "failed"
        assert result.links["flow"][0].tolist() == [10, 0]


def test_an_unmet_demand_under_the_tolerance_is_a_failure():
    deck = loop_deck([(1, 0, 0), (2, 0, 3)], [(2, 1, *PIPE)], [(1, 100)], [(1, 1, 30)], tolerance=5)
    assert "backwards in line 1" in run_text(deck).message


@pytest.mark.parametrize("place", range(3))
@pytest.mark.parametrize("diameter_mm", [1e-4, 1e-2, 1])
def test_a_placeholder_beside_two_pipes(place, diameter_mm):
    lines = [(1, 2, 1000, 600, 120), (1, 2, 3000, 600, 120)]
    lines.insert(place, (1, 2, 1000, diameter_mm, 120))
    result = run_text(loop_deck([(1, 0, 0), (2, 0, 1080)], lines, [(1, 50)], units=1, limit=30))
    flows_l_s = np.delete(result.links["flow"][0], place) / 3.6
    assert result.status == "converged"
    assert flows_l_s == pytest.approx([193.23, 106.77], abs=0.005)  # EPANET's
    assert result.links["head_loss"][0] == pytest.approx([50 - result.nodes["head"][0, 1]] * 3, abs=1e-9)


def test_a_listing_with_the_right_heads_is_that_of_the_plain_method(cli, write):
    lines = [(1, 2, *PIPE), (1, 2, 1000, 0.01, 120)]
    deck = write(loop_deck([(1, 0, 0), (2, 0, 900)], lines, [(1, 100)], tolerance=5))
    plain, corrected, loss = cli(deck), cli(deck, "--corrected"), f" {loss_ft(900, *PIPE):.2f} "
    assert (plain.status, corrected.status, corrected.err) == (0, 0, "")
    assert "the flow in line 2 is far below the tolerance" in plain.err
    assert loss not in plain.out.splitlines()[-1]
    assert loss in corrected.out.splitlines()[-1]


def test_a_junction_between_two_equal_placeholders_is_at_the_mean_head():
    lines = [(1, 3, 1000, 1e-4, 120), (3, 2, 1000, 1e-4, 120), (1, 2, *PIPE)]
    result = run_text(loop_deck([(1, 0, 0), (2, 0, 900), (3, 0, 0)], lines, [(1, 100)]))
    assert final(result, "nodes", "head")["3"] == pytest.approx(100 - loss_ft(900, *PIPE) / 2, abs=1e-8)


@pytest.mark.parametrize("with_devices", [False, True])
def test_placeholders_change_nothing_in_random_networks(with_devices):
    for seed in range(20, 40):
        junctions, lines, sources, devices = random_network(seed, with_devices)
        rng = np.random.default_rng(seed)
        thin = [
            (*(rng.choice(len(junctions), 2, replace=False) + 1).tolist(), 1000, diameter, 100)
            for diameter in rng.choice([1e-4, 1e-3, 1e-2], 3)
        ]
        clean, marked = (
            run_text(
                loop_deck(
                    junctions,
                    first + lines,
                    sources.items(),
                    [(line + 1 + len(first), *card) for line, card in devices.items()],
                    limit=30,
                ),
                {"prv": "hold"},
            )
            for first in ([], thin)
        )
        assert marked.status == "converged", (seed, marked.message)
        assert marked.links["flow"][0, 3:] == pytest.approx(clean.links["flow"][0], abs=2e-4), seed
        if not with_devices:  # a dead end behind a shut device takes its head from the placeholder
            assert marked.nodes["head"] == pytest.approx(clean.nodes["head"], abs=5e-6), seed
