"""Settings, output formats, the Python interface and the command line's manners."""

import csv
import io
import json
import os
import pickle
import re
import subprocess
import sys

import numpy as np
import pytest

import hytran
from hytran.reports.data import csv_cell
from tests.helpers.support import DECKS, ROOT, final

CITY = DECKS / "hytran71/city45_steady.dat"
COMMAND = [sys.executable, "-m", "hytran"]


def test_json_and_csv_hold_the_python_result(cli):
    result = hytran.run(CITY)
    data = json.loads(cli(CITY, "--format", "json").out)
    assert (data["version"], data["kind"], data["status"], data["iterations"]) == (
        1,
        "hytran",
        "converged",
        84,
    )
    assert data["links"]["flow"] == result.links["flow"].tolist()
    assert data["nodes"]["id"][0] == "0"
    rows = list(csv.DictReader(io.StringIO(cli(CITY, "--format", "csv").out)))
    assert list(rows[0]) == ["time", "table", "id", "quantity", "value", "unit"]
    heads = [float(row["value"]) for row in rows if row["quantity"] == "head"]
    assert heads == result.nodes["head"].ravel().tolist()


@pytest.mark.parametrize("transient", [None, {"duration": 1, "start": "rest"}])
@pytest.mark.parametrize(
    "name", ["hytran71/pumps.dat", "loop/prv-active.dat", "network/notes_eleven_pipes.toml", "as.inp"]
)
def test_liquid_results_can_cross_between_processes(cli, tmp_path, name, transient):
    cli("convert", CITY, "--to", "epanet", "-o", tmp_path / "as.inp")
    assert_survives_pickling(hytran.load((tmp_path if name == "as.inp" else DECKS) / name), transient)


@pytest.mark.parametrize("name", ["comp83/sample.dat", "network/paper_ex3_air.toml"])
def test_gas_results_can_cross_between_processes(name):
    assert_survives_pickling(hytran.load(DECKS / name))


def assert_survives_pickling(case, settings=None):
    result = case.run(settings)
    copied_case, copied_result = pickle.loads(pickle.dumps((case, result)))
    assert copied_result.listing() == copied_case.run(settings).listing() == result.listing()
    np.testing.assert_equal(dict(copied_result.links), dict(result.links))


def test_a_deck_error_can_cross_between_processes():
    with pytest.raises(hytran.DeckError) as raised:
        hytran.run(CITY, {"D[999]": 1})
    assert str(pickle.loads(pickle.dumps(raised.value))) == str(raised.value)


def test_python_listing_is_the_commands(cli):
    assert hytran.run(CITY).listing() == cli(CITY).out


def test_a_case_is_not_changed_by_running_it():
    case = hytran.load(CITY)
    before = case.run()
    changed = case.run({"D[12]": 10, "demand*": 1.1})
    assert not np.allclose(changed.links["flow"][-1], before.links["flow"][-1])
    assert np.array_equal(case.run().links["flow"], before.links["flow"])
    with pytest.raises(AttributeError):
        case.path = "other"


def test_run_file_comes_before_set(cli, write):
    deck = write(CITY.read_bytes(), "city.dat")
    write('"XM*" = 0.5\n[d]\n12 = 9\n', "city.run.toml")
    data = json.loads(cli(deck, "--format=json", "--set", "xm[30]=100", "--set", "DIAMETER[12]*=2").out)
    expected = hytran.run(CITY, {"demand*": 0.5, "XM[30]": 100, "D[12]": 18})
    assert data["links"]["flow"] == expected.links["flow"].tolist()


def test_length_changes_the_loss():
    losses = [
        final(hytran.run(CITY, extra), "links", "head_loss")["45"] for extra in ({}, {"length[45]*": 2})
    ]
    assert losses[1] == pytest.approx(2 * losses[0])


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("DELTA=1", 'did you mean "DELTAT"'),
        ("D[99]=1", 'no branch "99"'),
        ("D[3]=0", "greater than zero"),
        ("D*=-1", "greater than zero"),
        ("RHO=nan", "finite"),
        ("RHO[2]=1", "one value for the whole run"),
        ("DELTAT", "has no value"),
        ("friction=hazen-williams", "--set C=100"),
        ("CONN[45]=1", "disconnected"),
    ],
)
def test_bad_settings_are_refused(cli, setting, message):
    status, out, err = cli(CITY, "--set", setting)
    assert (status, out) == (2, "")
    assert message in err


@pytest.mark.parametrize("text", ["COUNT = 10\nDELTA = 1\n", "COUNT = 10\nDELTAT = = 1\n"])
def test_run_file_faults_give_their_line(write, text):
    write(text, "city.run.toml")
    with pytest.raises(hytran.DeckError, match=r"city\.run\.toml:2: "):
        hytran.run(write(CITY.read_bytes(), "city.dat"))


def test_standard_input_and_paging(cli):
    assert cli("-", stdin=CITY.read_bytes()).out == cli("run", CITY).out
    assert cli(CITY, "--paged").out.startswith("\f              INPUT DATA")


def test_output_never_replaces_an_input_or_survives_a_fault(cli, write):
    deck, old = write(CITY.read_bytes()), write("kept", "old.lst")
    assert cli(deck, "-o", deck).status == 2
    assert cli(deck, "-o", old, "--format=json", "--set=COUNT=1e9", "--set=DTPR=0").status == 2
    assert (deck.read_bytes(), old.read_text()) == (CITY.read_bytes(), "kept")
    assert len(list(deck.parent.iterdir())) == 2
    assert cli(deck, "-o", old).status == 0
    assert old.read_text() == cli(deck).out


def test_explain_shows_names_values_and_units(cli):
    status, out, _ = cli("check", "--explain", DECKS / "hytran71/input_rules.dat")
    assert status == 0
    assert "columns 21-30   D of branch 3 = 4 in" in out


def test_check_goes_on_after_a_bad_deck(cli, write):
    status, out, err = cli("check", write(""), "missing.dat", write("Dear all,\nhello\n", "letter.txt"), CITY)
    assert status == 2
    assert "ok, hytran" in out
    assert all(phrase in err for phrase in ("is empty", "cannot read the file", "none of the known kinds"))


def test_examples_never_overwrite_an_edited_deck(cli, tmp_path):
    assert cli("examples", tmp_path).status == 0
    copy = tmp_path / "hytran71/city45_steady.dat"
    assert copy.read_bytes() == CITY.read_bytes()
    copy.write_text("mine")
    assert cli("examples", tmp_path).status == 2
    assert copy.read_text() == "mine"


def test_a_wheel_carries_the_examples(tmp_path):
    from hatchling.builders.wheel import WheelBuilder

    wheel = next(iter(WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])))
    site = tmp_path / "site"
    subprocess.run([sys.executable, "-m", "zipfile", "-e", wheel, site], check=True)
    place = {
        "cwd": tmp_path,
        "env": {**os.environ, "PYTHONPATH": str(site)},
        "capture_output": True,
        "check": True,
    }
    (site / "hytran/samples/marker.txt").write_text("from the wheel")
    subprocess.run([*COMMAND, "examples", "out"], **place)
    assert (tmp_path / "out/marker.txt").exists()
    assert b"KOUNT" in subprocess.run([*COMMAND, "out/hytran71/pumps.dat"], **place).stdout


def test_text_cells_cannot_become_formulas():
    assert [csv_cell(text) for text in ("=1+1", "@a", "-5", 'a,"b"')] == ["'=1+1", "'@a", "-5", '"a,""b"""']


def test_the_docs_name_the_whole_public_surface_and_nothing_else():
    page = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    assert set(re.findall(r"^\| `hytran\.(\w+)", page, re.MULTILINE)) == {*hytran.__all__, "__version__"}
    for owner, rows in re.findall(r"`hytran\.(\w+)` \| Meaning \|\n.*\n((?:\|.*\n)+)", page):
        documented = {name for row in rows.splitlines() for name in re.findall(r"`(\w+)", row.split("|")[1])}
        public = getattr(hytran, owner)
        assert documented <= {*dir(public), *public.__annotations__}
