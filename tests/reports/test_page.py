"""What `hytran plot -o FILE.html` writes, read without a browser."""

import json
import re
import sys
import zlib
from base64 import b64decode
from dataclasses import replace

import numpy as np
import pytest

import hytran
from hytran.reports.geometry.symbols import LINK_RAMP, NODE_RAMP
from hytran.reports.page import thinning
from hytran.reports.page.mentions import Mentions
from hytran.reports.page.payload import payload_of
from tests.helpers.networks import pipe, solved
from tests.helpers.support import DECKS, NETWORKS, needs_networks

TOWN = DECKS / "loop/us-one-source.dat"


def payload_in(path):
    return json.loads(re.search(r'id="result">(.*)</script>', path.read_text("utf-8"))[1])


def unpacked(text, width):
    planes = np.frombuffer(zlib.decompress(b64decode(text)), np.uint8).reshape(4, -1)
    return planes.T.copy().view("<u4").reshape(-1, width).cumsum(axis=0, dtype="<u4").view("<f4")


def assert_holds(payload, result):
    rows = np.searchsorted(result.time, payload["times_s"])
    for table in ("nodes", "links"):
        columns = getattr(result, table)
        held = {quantity["name"]: quantity for quantity in payload[table]["quantities"]}
        for name in columns.keys() - {"id", "from", "to"}:
            assert held[name]["unit"] == result.units[name]
            values = unpacked(held[name]["packed"], len(columns["id"]))
            np.testing.assert_equal(values, columns[name][rows].astype(np.float32))


@pytest.mark.parametrize(
    ("deck", "symbols"),
    [
        ("hytran71/pumps.dat", {"reservoir", "pump"}),
        ("loop/prv-active.dat", {"reservoir", "valve"}),
        ("comp83/sample.dat", {"tank", "valve"}),
        ("network/paper_ex3_air.toml", {"reservoir"}),
        ("transient/valve_closure.toml", {"reservoir", "valve"}),
    ],
)
def test_the_page_holds_the_result_and_needs_nothing_else(cli, tmp_path, monkeypatch, deck, symbols):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    page = tmp_path / "a.html"
    assert cli("plot", DECKS / deck, "-o", page).status == 0
    payload = payload_in(page)
    assert_holds(payload, hytran.run(DECKS / deck))
    assert {*payload["nodes"]["types"].values(), *payload["links"]["types"].values()} == symbols
    assert not re.findall(
        r"\b(?:src|href)=|url\(|\bimport\b(?! )|^import ", page.read_text("utf-8"), re.MULTILINE
    )


def test_a_run_with_no_solution_has_a_page_and_status_3(cli, tmp_path):
    assert cli("plot", TOWN, "--set", "max_iterations=1", "-o", tmp_path / "a.html").status == 3
    assert payload_in(tmp_path / "a.html")["status"] == "iteration_limit"


@pytest.mark.parametrize("options", [["--map", "presure"], ["--history", "flow"], ["--profile", "1:2"]])
def test_a_bad_option_leaves_the_old_page(cli, write, options):
    good = write("a good page", "a.html")
    assert cli("plot", TOWN, "-o", good, *options).status == 2
    assert good.read_text() == "a good page"


def test_the_page_is_never_written_over_its_deck(cli, write):
    deck = write(TOWN.read_bytes(), "deck.html")
    assert cli("plot", deck, "-o", deck).status == 2
    assert deck.read_bytes() == TOWN.read_bytes()


@needs_networks
@pytest.mark.compiled
def test_a_day_of_net6_is_small_enough_to_mail_with_all_its_times(cli, tmp_path):
    page = tmp_path / "a.html"
    assert (
        cli("plot", NETWORKS / "Net6_plus.inp", "--extended", "--set", "duration=24h", "-o", page).status == 0
    )
    assert page.stat().st_size < 3.5e6
    assert len(payload_in(page)["times_s"]) == 25


def test_thinning_meets_the_size_and_keeps_the_ends_and_the_peak(monkeypatch):
    steady = solved({"a": {"head": 9}, "b": {"demand": 0.01}}, pipes=[("a", "b", pipe())])
    rng = np.random.default_rng(0)
    pressure, flow = rng.random((5000, 2)), rng.random((5000, 1))
    pressure[1237, 1] = 7
    result = replace(
        steady,
        status="finished",
        time=np.arange(5000.0),
        nodes={"id": ["a", "b"], "pressure": pressure},
        links={"id": ["1"], "from": ["a"], "to": ["b"], "flow": flow},
    )
    monkeypatch.setattr(thinning, "MAX_PACKED_BYTES", 10_000)
    payload = payload_of(result, "deck", None, ())
    sizes = [
        len(quantity["packed"]) for table in ("nodes", "links") for quantity in payload[table]["quantities"]
    ]
    assert 7000 < sum(sizes) <= 10_000
    assert {0, 1237, 4999} <= set(payload["times_s"])
    assert_holds(payload, result)


@pytest.mark.parametrize(
    ("note", "named"),
    [
        ("nodes 1, 2 and a b: cut off", [("nodes", "1"), ("nodes", "2"), ("nodes", "a b")]),
        ("pump 2 is shut, and node 2.", [("links", "2"), ("nodes", "2")]),
        ("nodes 1 and 2 more are low", [("nodes", "1")]),
        ("line 2 is blank; node 12 and node 1.5 are not there", []),
    ],
)
def test_a_note_leads_to_the_elements_that_it_names(note, named):
    result = solved({"1": {"head": 9}, "2": {}, "a b": {}}, pipes=[("1", "2", pipe()), ("2", "a b", pipe())])
    parts = Mentions(result).split(note)
    assert "".join(part if isinstance(part, str) else part["text"] for part in parts) == note
    assert [(part["table"], part["text"]) for part in parts if isinstance(part, dict)] == named


@pytest.mark.parametrize("ramp", [NODE_RAMP, LINK_RAMP])
def test_each_step_of_a_ramp_is_darker_to_a_colour_blind_reader(ramp):
    channels = np.array([list(bytes.fromhex(colour[1:])) for colour in ramp]) / 255
    # The long- and middle-wave cones (Hunt-Pointer-Estevez), either of which a reader may lack.
    cones = channels**2.2 @ np.array([[0.3139, 0.1554], [0.6395, 0.7579], [0.0465, 0.0867]])
    assert (cones[1:] < 0.85 * cones[:-1]).all()
