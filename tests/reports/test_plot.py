"""`hytran plot`: what each picture says, read from its SVG."""

import re
import shlex
from xml.etree import ElementTree

import numpy as np
import pytest

import hytran
from hytran.reports.geometry.layout import automatic_positions, fill_missing_positions
from hytran.reports.geometry.untangle import count_crossings
from tests.helpers.networks import network_file, pipe
from tests.helpers.support import DECKS, NETWORKS, ROOT, needs_networks, random_links
from tests.helpers.timed_runs import BLOWDOWN_TOML, JOUKOWSKY_TOML, TOWN_INP

CITY = DECKS / "hytran71/city45_steady.dat"
TOWN = DECKS / "loop/us-one-source.dat"


@pytest.fixture
def words(cli, tmp_path):
    def plotted(deck, *options):
        status, _, err = cli("plot", deck, "-o", tmp_path / "a.svg", *options)
        assert status == 0, err
        return [text.text for text in ElementTree.parse(tmp_path / "a.svg").iterfind(".//{*}text")]

    return plotted


@pytest.mark.parametrize(
    ("deck", "options", "expected"),
    [
        ("loop/us-one-source.dat", [], ["junction pressure (psi)", "line flow (gpm)", "1", "7"]),
        ("loop/prv-active.dat", [], ["reservoir", "valve"]),
        ("comp83/sample.dat", ["--map", "mach"], ["tank", "11 choked", "SAMPLE NETWORK, at 1 s"]),
        ("loop/us-one-source.dat", ["--map", "velocity"], ["line velocity (ft/s)"]),
        ("hytran71/city45_transient.dat", [], ["flow (gpm)", "head loss (ft)", "time (s)"]),
        (
            "comp83/sample.dat",
            [],
            ["pressure (psi)", "tank 12", "section 1", "section 11, choked where crossed"],
        ),
        (
            "transient/valve_closure.toml",
            ["--history", "head[gate]", "--map", "head"],
            ["node gate", "node head (m)"],
        ),
    ],
)
def test_the_picture_suits_the_deck(words, deck, options, expected):
    assert set(expected) <= set(words(DECKS / deck, *options))


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (TOWN_INP, ["--extended"], ["level (m)", "tank tower", "pump lift", "Water age (h)", "time (h)"]),
        (JOUKOWSKY_TOML, [], ["pressure (m)", "node gate", "flow (m3/s)"]),
        (JOUKOWSKY_TOML, ["--profile", "lake:gate"], ["distance from lake (m)", "gate", "vapour pressure"]),
        (BLOWDOWN_TOML, [], ["temperature (K)", "vessel A", "valve hole, choked where crossed"]),
    ],
    ids=["extended", "water-hammer", "profile", "gas"],
)
def test_the_picture_suits_the_analysis(words, write, text, options, expected):
    assert set(expected) <= set(words(write(text), *options))


@pytest.mark.parametrize(("ending", "mark"), [("png", b"\x89PNG"), ("PDF", b"%PDF")])
def test_the_ending_picks_the_format(cli, tmp_path, ending, mark):
    assert cli("plot", TOWN, "-o", tmp_path / f"a.{ending}").status == 0
    assert (tmp_path / f"a.{ending}").read_bytes().startswith(mark)


def test_users_text_stays_text(words, write):
    nodes = {"<b>": {"head": 9}, "$a^$": {"demand": 0.01}, "_x": {}}
    deck = write(
        network_file(nodes, pipes=[("<b>", "$a^$", pipe()), ("$a^$", "_x", pipe())], title="=1+1 $&$ \u6c34")
    )
    assert {*nodes, "=1+1 $&$ \u6c34"} <= set(words(deck))


@pytest.mark.parametrize(
    ("options", "status", "complaint"),
    [
        (["--map", "presure"], 2, 'did you mean "pressure"'),
        (["--history", "flow[1]"], 2, "a steady run has no history"),
        (["-o", "a.jpg"], 2, "must end in .png"),
        (["--set", "max_iterations=1"], 3, "iteration"),
    ],
)
def test_no_picture_replaces_a_good_one(cli, write, options, status, complaint):
    good = write("a good picture", "a.png")
    outcome = cli("plot", TOWN, "-o", good, *options)
    assert outcome.status == status
    assert complaint in outcome.err
    assert good.read_text() == "a good picture"


def test_the_city_is_laid_out_with_room_and_no_crossings():
    links = hytran.run(CITY).links
    starts, ends = np.array(links["from"], dtype=int), np.array(links["to"], dtype=int)
    points = automatic_positions(36, starts, ends) @ [1, 1j]
    assert count_crossings(points, starts, ends) == 0
    assert np.sort(np.abs(points[:, None] - points), axis=1)[:, 1].min() > 0.6
    assert count_crossings(np.array([0, 1 + 1j, 1, 1j]), np.array([0, 2]), np.array([1, 3])) == 1


@pytest.mark.parametrize("size", [2, 3, 9, 300, 3000])
def test_every_node_gets_a_place(size):
    starts, ends = np.transpose(random_links(np.random.default_rng(size), size, size // 4))
    places = automatic_positions(size + 1, starts, ends)
    assert np.isfinite(places).all()
    assert len(np.unique(places.round(6), axis=0)) > size / 2


def test_missing_coordinates_go_between_their_neighbours():
    places = fill_missing_positions(
        np.array([[0, 0], [np.nan] * 2, [4, 2]]), np.array([0, 1]), np.array([1, 2])
    )
    assert places[1].tolist() == [2, 1]


def test_a_coordinate_too_large_to_draw_counts_as_missing(words, write):
    places = "[COORDINATES]\ntown 1e308 0\ntower 0 9\nsump 0 0\ndelivery 4 0\ncanal 8 0\n[VERTICES]\nlift -1e308 1\n"
    assert "reservoir" in words(write(TOWN_INP + places))


@needs_networks
def test_a_large_map_has_no_labels(words):
    assert len(words(NETWORKS / "BWSN2.inp")) < 30


@pytest.mark.parametrize(
    "command", re.findall(r"(?m)^hytran (plot .*)", (ROOT / "docs/reference/plots.md").read_text("utf-8"))
)
def test_the_docs_examples(cli, tmp_path, monkeypatch, command):
    monkeypatch.chdir(ROOT)
    *arguments, output = shlex.split(command)
    assert cli(*arguments, tmp_path / output).status == 0
    assert (tmp_path / output).stat().st_size > 10_000
