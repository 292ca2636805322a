"""`hytran convert` on networks that EPANET would refuse as they stand, and beside a run file."""

from itertools import product

import pytest

import hytran
from tests.batch.test_convert import in_units_of
from tests.helpers.oracle import epanet_answer
from tests.helpers.support import DECKS, assert_agrees, final

TOWN = """[OPTIONS]
UNITS LPS
[JUNCTIONS]
1 0 10
2 0 5
[RESERVOIRS]
0 50
[PIPES]
1 0 1 1000 150 100
2 1 2 500 100 100
3 0 2 900 100 100
"""
TARGETS = ["epanet", "network", "hytran", "loop"]


def assert_epanet_opens(cli, source, may_not_converge=False):
    written = source.with_name("written.inp")
    status, _, err = cli("convert", source, "--to", "epanet", "-o", written)
    assert status == 0, err
    heads, answer = final(hytran.run(source), "nodes", "head"), epanet_answer(written)
    # EPANET's own iteration fails on one pair of valves, though it opens the file.
    if answer.converged or not may_not_converge:
        assert [answer.head[name] for name in "12"] == pytest.approx(
            [heads[name] for name in "12"], abs=0.015
        )


@pytest.mark.parametrize("kinds", list(product(["PRV 47", "PSV 1", "FCV 900"], repeat=2)), ids="+".join)
def test_valves_that_may_not_meet(cli, write, kinds):
    for ends in (("3 1", "4 1"), ("3 4", "4 2"), ("3 1", "3 2"), ("0 1", "0 2")):
        valves = "".join(f"V{at} {ends[at]} 100 {kinds[at]} 50\n" for at in (0, 1))
        feeds = "[JUNCTIONS]\n3 0 1\n4 0 1\n[PIPES]\n4 0 3 900 80 100\n5 0 4 2000 50 100\n"
        assert_epanet_opens(
            cli, write(f"{TOWN}{feeds}[VALVES]\n{valves}", "town.inp"), kinds == ("PRV 47", "FCV 900")
        )


@pytest.mark.parametrize(
    "lines",
    [
        "[TANKS]|T 45 -1 -2 10 8 0 V|[CURVES]|V -2 0|V 10 90|[PIPES]|4 2 T 90 80 100",
        "[TANKS]|T 45 3 0 10 8 0 V|[CURVES]|V 1 10|V 5 90|[PIPES]|4 2 T 90 80 100",
        "[OPTIONS]|DEMAND MODEL PDA|MINIMUM PRESSURE 10",
        "[OPTIONS]|HEADLOSS D-W|VISCOSITY 1e-10",
        '[TITLE]|"[ ["[draft]',
    ],
)
def test_what_epanet_would_refuse_is_reworded(cli, write, lines):
    assert_epanet_opens(cli, write(TOWN + lines.replace("|", "\n") + "\n", "town.inp"))


def test_a_pcv_beside_a_pipe_keeps_its_loss(cli, write):
    valve = 'type = "pcv", setting = 20, minor_loss = 3, length = 100, diameter = 0.1, darcy_f = 0.02'
    text = f"""nodes = [{{ id = "0", head = 50 }}, {{ id = "1", demand = 0.01 }}, {{ id = "2" }}]
pipes = [{{ id = "P", from = "1", to = "2", length = 10, diameter = 0.1, darcy_f = 0.02 }}]
valves = [{{ id = "V", from = "0", to = "1", {valve} }}]
"""
    assert_epanet_opens(cli, write(text, "town.toml"))


def test_one_of_several_decks_is_converted(cli, write):
    first, second = (DECKS / f"loop/{name}.dat" for name in ("us-one-source", "prv-active"))
    both = write(first.read_bytes() + second.read_bytes())
    assert (
        cli("convert", both, "--deck=2", "--to=epanet").out == cli("convert", second, "--to=epanet").out != ""
    )


@pytest.mark.parametrize(
    ("lines", "reason"),
    [
        ("[JUNCTIONS]|9 0 1", "no link reaches the demand at node 9"),
        ("[OPTIONS]|DEMAND MODEL PDA|REQUIRED PRESSURE 0.05", "0.1 or more above"),
        ("[TANKS]|T 45 3 0 10 8 0 V|[CURVES]|V 0 90|V 10 90|[PIPES]|4 2 T 90 80 100", "must rise"),
    ],
)
def test_what_epanet_cannot_take_is_refused(cli, write, lines, reason):
    status, out, err = cli("convert", write(TOWN + lines.replace("|", "\n") + "\n"), "--to", "epanet")
    assert (status, out) == (2, "")
    assert reason in err


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("extra", [{}, {"demand[2]": 4}])
def test_a_shared_run_file_is_applied_once(cli, write, target, extra):
    source, _ = write(TOWN, "town.dat"), write('"demand*" = 1.2\n', "town.run.toml")
    options = [f"--set={name}={value}" for name, value in extra.items()]
    status, _, err = cli("convert", source, "--to", target, "-o", source.with_suffix(".new"), *options)
    assert status == 0, err
    original, copy = hytran.run(source, extra), hytran.run(source.with_suffix(".new"))
    heads, flows = in_units_of(original, copy, -50 / 0.3048 if target == "hytran" else 0.0)
    assert_agrees(copy, {name: heads[name] for name in "12"}, flows)


@pytest.mark.parametrize("deck", ["loop/sizing.dat", "hytran71/city45_steady.dat"])
def test_a_card_deck_and_its_conversion_share_a_run_file(cli, write, deck):
    source, _ = write((DECKS / deck).read_bytes(), "town.dat"), write('"demand*" = 1.2\n', "town.run.toml")
    assert cli("convert", source, "--to", "epanet", "-o", source.with_suffix(".inp")).status == 0
    assert cli("convert", source, "--to", "epanet", "-o", source.with_name("apart.inp")).status == 0
    shared, apart = hytran.run(source.with_suffix(".inp")), hytran.run(source.with_name("apart.inp"))
    assert_agrees(shared, *in_units_of(apart, shared))
    _, flows = in_units_of(hytran.run(source), shared)
    assert_agrees(shared, {}, flows)


@pytest.mark.parametrize(
    ("run_file", "options"),
    [
        ('"diameter[2]" = 80', ["--to=epanet", "--set=diameter[2]=200"]),
        ('"closed[2]" = true', ["--to=hytran"]),
    ],
)
def test_a_run_file_that_cannot_be_shared_is_refused(cli, write, run_file, options):
    source, _ = write(TOWN, "town.dat"), write(run_file, "town.run.toml")
    status, _, err = cli("convert", source, "-o", source.with_suffix(".new"), *options)
    assert (status, source.with_suffix(".new").exists()) == (2, False)
    assert "another name or folder" in err
