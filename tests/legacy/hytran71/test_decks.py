"""The 1971 port: the restored program's listings, the thesis's tables, and closed forms."""

import math
import re

import numpy as np
import pytest

import hytran
from tests.helpers.support import DECKS, GOLDEN, final, hytran_deck, punch, run_text, table_rows

FOLDER = DECKS / "hytran71"
CITY = FOLDER / "city45_steady.dat"
SMALL = (FOLDER / "appendix1_debug.dat").read_text()
REAL = re.compile(r"[ -]0\.\d{7}E[+-]\d\d")
GPM_PER_CFS = 1728 * 60 / 231


def head_drops(result):
    heads = final(result, "nodes", "head")
    return np.array(
        [heads[a] - heads[b] for a, b in zip(result.links["from"], result.links["to"], strict=True)]
    )


@pytest.mark.parametrize("reference", sorted((GOLDEN / "hytran71").glob("*.lst")), ids=lambda path: path.stem)
def test_listing_is_the_restored_programs(cli, reference):
    status, listing, _ = cli(FOLDER / f"{reference.stem}.dat")
    expected = reference.read_text()
    assert status == (3 if reference.stem == "iteration_limit" else 0)
    assert REAL.sub("#", listing) == REAL.sub("#", expected)
    for ours, theirs in zip(REAL.findall(listing), REAL.findall(expected), strict=True):
        last_digit = 10.0 ** (int(theirs[-3:]) - 7) if float(theirs) else 0
        assert abs(float(ours) - float(theirs)) <= max(1.001 * last_digit, 1e-8)


@pytest.mark.parametrize(
    ("columns", "settings", "flow_lb_s", "loss_ft"),
    [("moody", {}, 0.65, 0.0051), ("hazen-williams", {"friction": "hazen-williams", "C": 100}, 0.7, 0.09)],
)
def test_city_meets_tables_2_and_3(columns, settings, flow_lb_s, loss_ft):
    result = hytran.run(CITY, settings)
    rows = table_rows(GOLDEN / f"hytran71/city45_steady.{columns}.csv")
    assert (result.status, len(rows)) == ("converged", 90)
    for row in rows:
        allowed = flow_lb_s if row["quantity"] == "mass_flow" else loss_ft
        assert final(result, "links", row["quantity"])[row["id"]] == pytest.approx(
            float(row["value"]), abs=allowed
        )


def test_data_update_branch_1_and_give_true_psi():
    result = hytran.run(CITY, {"XM*": 0.8})
    assert head_drops(result) == pytest.approx(result.links["head_loss"][-1], abs=5e-5)
    assert final(result, "nodes", "demand")["0"] == pytest.approx(-0.8 * 2825)
    assert any("break continuity" in note for note in result.notes)
    small = run_text(SMALL)
    assert small.nodes["pressure"][-1] == pytest.approx(
        (small.nodes["head"][-1] - [0, -5, -10, 5]) * 62.4 / 144
    )


def test_data_allow_node_0_on_several_branches():
    result = hytran.run(FOLDER / "node0_twice.dat", {"ERROR": 1e-7})
    flows = final(result, "links", "flow")
    assert flows["1"] + flows["5"] == pytest.approx(500)
    assert head_drops(result) == pytest.approx(result.links["head_loss"][-1], abs=2e-7)


def test_data_belong_to_their_times():
    result = hytran.run(FOLDER / "city45_transient.dat")
    assert result.time.tolist() == [*range(0, 140, 10), 138.6]
    assert result.links["flow"][0, 29:39] == pytest.approx(50)


@pytest.mark.parametrize(
    ("deck", "settings", "phrase"),
    [
        ("city45_steady", [], "true psi"),
        ("city45_steady", [], "stale"),
        ("city45_steady", ["XM*=0.8"], "branch 1 keeps"),
        ("node0_twice", [], "node 0 on branch 5"),
        ("city45_transient", [], "a step late"),
        ("appendix1_debug", ["DTPR=0"], "printed twice"),
        ("appendix1_debug", ["DELTAT=.002", "COUNT=99999"], "overflows"),
    ],
)
def test_each_quirk_has_a_note_unless_corrected(cli, deck, settings, phrase):
    args = [FOLDER / f"{deck}.dat", *(f"--set={setting}" for setting in settings)]
    assert phrase in cli(*args).err
    assert "1971" not in cli(*args, "--corrected").err


def test_quirks_that_change_nothing_have_no_note(cli):
    notes = cli(FOLDER / "pumps.dat").err
    assert not re.search("branch 1 keeps|node 0|late|twice|beyond", notes)


def test_corrected_listing_ends_with_the_data():
    result = hytran.run(CITY)
    page = result.listing(corrected=True).split("OUTPUT VARIABLES")[-1].split("FINAL")[0]
    links, pressure = result.links, result.nodes["pressure"][-1, 1:]
    expected = [
        result.time[-1],
        *links["flow"][-1],
        *links["mass_flow"][-1],
        *pressure,
        *links["head_loss"][-1],
    ]
    assert [float(text) for text in REAL.findall(page)] == pytest.approx(expected, rel=1e-6)


def test_pumps_add_their_tables_head():
    result = hytran.run(FOLDER / "pumps.dat", {"ERROR": 1e-7})
    flow = final(result, "links", "flow")["2"]
    assert result.links["pump_head"][-1, 1] == pytest.approx(104 - 9 * (flow - 400) / 100)
    assert head_drops(result) == pytest.approx(
        result.links["head_loss"][-1] - result.links["pump_head"][-1], abs=5e-7
    )
    assert any(
        "beyond its table" in note for note in hytran.run(FOLDER / "pumps.dat", ["XM*=3", "DELTAT=.03"]).notes
    )


def test_zero_flow_has_zero_loss_and_the_pb_card_is_optional():
    deck = hytran_deck([(0, 1, 100, 6, 100), (1, 2, 100, 6, 0)], [100, 0])
    result = run_text(deck[: deck.rindex("\n", 0, -1) + 1])
    assert result.ok
    assert result.links["head_loss"][:, 1] == pytest.approx(0, abs=1e-12)


def test_laminar_loss_is_poiseuilles():
    result = run_text(hytran_deck([(0, 1, 100, 2, 10)], [10], viscosity=0.02), {"laminar": True})
    expected = 128 * 0.02 * 100 * (10 / GPM_PER_CFS) / (math.pi * 62.4 * 32.2 * (2 / 12) ** 4)
    assert result.links["head_loss"][-1, 0] == pytest.approx(expected, rel=4e-6)


@pytest.mark.parametrize(
    "analysis", [{}, {"analysis": "steady"}, {"duration": 1}], ids=["port", "steady", "rigid-column"]
)
@pytest.mark.parametrize("friction", [{}, {"friction": "hazen-williams", "C": 100}], ids=["moody", "hazen"])
def test_reverse_length_acts_only_on_reverse_flow(analysis, friction):
    """Two like pipes carry one flow, the second against its direction. Loss is proportional to length."""
    deck = hytran_deck([(0, 1, 100, 6, 300), (2, 1, 100, 6, -300)], [0, 300])
    plain, _ = head_drops(run_text(deck, friction | analysis))
    drops = head_drops(run_text(deck, {"XLP_REVERSE": 250} | friction | analysis))
    assert drops == pytest.approx([plain, -2.5 * plain], rel=1e-10)


def test_automatic_step_is_a_twentieth_of_the_time_constant():
    result = run_text(SMALL, ["DELTAT=auto", "DTPR=0"])
    mass_flow, factor = 250 * 62.4 / GPM_PER_CFS, 0.03209906  # branch 3, from the reference listing
    assert result.time[1] == pytest.approx(
        math.pi * (4 / 12) ** 3 * 62.4 * 200 / (4 * factor * 220 * mass_flow) / 20, rel=4e-6
    )
    city = hytran.run(CITY, {"DELTAT": "auto"})
    assert city.links["flow"][-1] == pytest.approx(hytran.run(CITY).links["flow"][-1], abs=0.01)


def test_automatic_step_starts_a_pump_from_rest():
    result = hytran.run(FOLDER / "pumps.dat", ["DELTAT=auto", "EMO=0", "XM=0"])
    assert result.ok
    assert final(result, "links", "flow")["2"] > 100


@pytest.mark.parametrize("step", [8, 10, 30, 1e6])
def test_unstable_step_stops_early_and_names_one_that_works(cli, step):
    status, listing, err = cli(CITY, "--set", f"DELTAT={step}")
    assert status == 3
    assert "NaN" not in listing
    assert hytran.run(CITY, {"DELTAT": step}).iterations < 200
    remedy = re.search(r"branch \d+ .*converges \((.*)\)", err)[1]
    assert cli(CITY, *remedy.split()).status == 0


def test_a_large_deck_takes_the_sparse_path():
    rungs = 200
    branches = [(0, 1, 10, 24, 0)] + [(n, n + 1, 100, 12, 0) for n in range(1, 2 * rungs)]
    branches += [(n, n + 3, 300, 8, 0) for n in range(1, 2 * rungs - 3, 2)]
    result = run_text(hytran_deck(branches, [5] * (2 * rungs), control=(20000, 1e-5, 3, 1e4)))
    assert result.status == "converged"
    assert head_drops(result) == pytest.approx(result.links["head_loss"][-1], abs=6e-6)


@pytest.mark.parametrize(
    ("line", "column", "field", "message"),
    [
        (11, 21, "        9.", ":11: columns 21-30 (CONN of branch 3): there is no node 9"),
        (6, 11, "        0.", ":6: columns 11-20 (XL of branch 2): must be greater than zero"),
        (8, 21, "          ", ":8: columns 21-30 (D of branch 3): must be greater than zero"),
        (8, 21, "       1O.", ':8: columns 21-30 (D of branch 3): cannot read "1O."'),
        (11, 31, "        1.", "no branches join node 3 to node 0"),
        (3, 21, "       NaN", ":3: columns 21-30 (DELTAT): cannot read"),
        (2, 11, "     3.E+6", "limit of 2,000,000 links"),
    ],
)
def test_bad_cards_are_located(cli, write, line, column, field, message):
    status, out, err = cli(write(punch(SMALL, line, column, field)))
    assert (status, out) == (2, "")
    assert message in err


def test_every_fault_is_reported_in_one_pass(cli, write):
    deck = punch(punch(punch(SMALL, 6, 1, "      1x0."), 8, 1, "       -8."), 10, 31, "       77.")
    assert re.findall(r"deck.dat:(\d+): columns", cli(write(deck)).err) == ["6", "8", "10"]


def test_a_deck_cut_short_names_the_missing_card(cli, write):
    status, _, err = cli(write("".join(SMALL.splitlines(keepends=True)[:8])))
    assert status == 2
    assert ":8: the deck ends here; expected a card with EMO of branch 1" in err
