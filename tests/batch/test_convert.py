"""`hytran convert`: EPANET judges what is written for it, and round trips keep the answer."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hytran
from hytran.legacy.cards.fields import read_real
from hytran.legacy.cards.printer import punched_real
from hytran.physics.units import LENGTHS_M, VOLUME_FLOWS_M3_S
from tests.helpers.inp_files import FEATURES, RandomFile
from tests.helpers.networks import network_file, pipe
from tests.helpers.oracle import epanet_answer
from tests.helpers.support import DECKS, NETWORKS, assert_agrees, final, loop_deck, needs_networks
from tests.legacy.loop.test_random_networks import random_network

LOOP_DECKS = sorted(DECKS.glob("loop/*.dat"))
HYTRAN_DECKS = [DECKS / f"hytran71/{name}.dat" for name in ("city45_steady", "pumps", "node0_twice")]
NETWORK_FILES = [path for path in sorted(DECKS.glob("network/*.toml")) if "air" not in path.name]


@pytest.fixture
def convert(cli, tmp_path):
    """Converts through the formats in turn, and returns the last file."""

    def through(path, *targets):
        for target in targets:
            path, source = tmp_path / f"{path.stem}-{target}.txt", path
            status, _, err = cli("convert", source, "--to", target, "-o", path)
            assert status == 0, err
        return path

    return through


def tight(path):
    return hytran.run(path, {"ERROR": 1e-6, "COUNT": 9999} if hytran.load(path).kind == "hytran" else None)


def in_units_of(result, other, shift=0.0):
    """A result's final heads and flows, by id, in another's units."""
    per_head = LENGTHS_M[result.units["head"]] / LENGTHS_M[other.units["head"]]
    per_flow = VOLUME_FLOWS_M3_S[result.units["flow"]] / VOLUME_FLOWS_M3_S[other.units["flow"]]
    heads = {name: value * per_head + shift for name, value in final(result, "nodes", "head").items()}
    return heads, {name: value * per_flow for name, value in final(result, "links", "flow").items()}


def check_by_epanet(original, written):
    answer, ours = epanet_answer(written), hytran.run(written)
    heads, flows = in_units_of(original, ours)
    assert answer.converged
    assert {name: answer.head[name] for name in heads} == pytest.approx(
        heads, abs=0.015 if ours.units["head"] == "m" else 0.05
    )
    assert {name: answer.flow[name] for name in flows} == pytest.approx(
        flows, abs=1e-3 * max(map(abs, flows.values()))
    )


@pytest.mark.parametrize("deck", LOOP_DECKS + HYTRAN_DECKS + NETWORK_FILES, ids=lambda path: path.stem)
def test_epanet_agrees_with_the_original(convert, deck):
    check_by_epanet(tight(deck), convert(deck, "epanet"))


@pytest.mark.parametrize(
    "way", ["network", "epanet", "loop", "network loop", "epanet loop", "epanet network epanet"]
)
@pytest.mark.parametrize("deck", LOOP_DECKS, ids=lambda path: path.stem)
def test_loop_round_trips(convert, deck, way):
    copy = hytran.run(convert(deck, *way.split()))
    assert_agrees(copy, *in_units_of(hytran.run(deck), copy))


@pytest.mark.parametrize("way", ["network", "hytran", "network hytran", "epanet hytran"])
@pytest.mark.parametrize("deck", HYTRAN_DECKS, ids=lambda path: path.stem)
def test_hytran_round_trips(convert, deck, way):
    copy = hytran.run(convert(deck, *way.split()))
    assert_agrees(copy, *in_units_of(tight(deck), copy))


def test_between_the_two_card_formats(convert):
    deck = DECKS / "loop/us-one-source.dat"
    original, copy = hytran.run(deck), hytran.run(convert(deck, "hytran"))
    assert np.sort(copy.nodes["head"][-1]) + 340 == pytest.approx(
        np.sort(original.nodes["head"][0]), abs=0.05
    )
    city, as_loop = tight(HYTRAN_DECKS[0]), hytran.run(convert(HYTRAN_DECKS[0], "loop"))
    assert as_loop.nodes["head"][0] == pytest.approx(city.nodes["head"][-1], abs=0.05)


@pytest.mark.parametrize("seed", range(11))
def test_every_epanet_feature_survives_a_round_trip(convert, write, seed):
    original = write(RandomFile(seed, FEATURES).text(), "town.inp")
    check_by_epanet(hytran.run(original), convert(original, "network", "epanet"))


@pytest.mark.parametrize("seed", range(20))
def test_random_loop_decks_go_to_epanet(convert, write, seed):
    junctions, lines, sources, devices = random_network(seed, with_devices=True)
    deck = write(
        loop_deck(junctions, lines, sources.items(), [(line + 1, *card) for line, card in devices.items()])
    )
    check_by_epanet(hytran.run(deck), convert(deck, "epanet"))


@needs_networks
@pytest.mark.parametrize(
    "name", ["valves", "Net3-CM-LPM", "Poulakis_enhanced_PDA", "Balerma", "ky4", "Micropolis", "Net6_plus"]
)
def test_public_networks_round_trip(convert, name):
    original, copy = (
        hytran.run(NETWORKS / f"{name}.inp"),
        hytran.run(convert(NETWORKS / f"{name}.inp", "network", "epanet")),
    )
    assert_agrees(copy, *in_units_of(original, copy))


def test_addresses_units_and_coordinates_are_kept(convert, write):
    assert "    2MAIN AND 1ST" in convert(DECKS / "loop/sizing.dat", "epanet", "network", "loop").read_text()
    assert "CMH" in convert(DECKS / "loop/metric-three-sources.dat", "epanet").read_text()
    drawn = write(
        network_file(
            {"A B": {"head": 9, "x": 1.5, "y": 2}, "C": {}},
            pipes=[("A B", "C", pipe(bends=[[3, 4]], darcy_f=0.02))],
        )
    )
    text = convert(drawn, "epanet", "network").read_text()
    assert re.search(r'"A_B".* x = 1.5, y = 2 .*bends = \[\[3, 4\]\]', text, re.DOTALL)


@pytest.mark.parametrize(
    ("deck", "target", "reason"),
    [
        ("loop/prv-active.dat", "hytran", "there is no card for a PRV"),
        ("loop/metric-three-sources.dat", "hytran", "one fixed head"),
        ("comp83/sample.dat", "epanet", "only a liquid deck"),
        ("network/paper_ex3_air.toml", "epanet", "only a liquid deck"),
    ],
)
def test_what_cannot_be_said_is_refused(cli, deck, target, reason):
    status, out, err = cli("convert", DECKS / deck, "--to", target)
    assert (status, out) == (2, "")
    assert reason in err


@given(st.floats(-1e9, 1e9).filter(lambda value: value == 0 or abs(value) > 1e-9))
def test_a_punched_real_reads_back(value):
    text = punched_real(value, 10)
    assert len(text) == 10
    assert read_real(text, 3, blanks_are_zeros=True) == pytest.approx(value, rel=6e-5, abs=0)
