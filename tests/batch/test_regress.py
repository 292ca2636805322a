"""`hytran regress`."""

import re
import shutil
from xml.etree import ElementTree

import pytest

import hytran
from hytran.batch.regress.pairing import details_file_of, pairs_in
from hytran.batch.regress.runner import run_pairs
from tests.helpers.support import DECKS, GOLDEN, ROOT

PAIRS = pairs_in(DECKS, GOLDEN)
SMALL = (DECKS / "hytran71/iteration_limit.dat").read_text()
LOOP = (DECKS / "loop/prv-open.dat").read_text()


@pytest.fixture
def regress(cli, tmp_path):
    (tmp_path / "decks").mkdir()
    return lambda *options: cli("regress", tmp_path / "decks", tmp_path / "golden", *options)


@pytest.mark.parametrize("pair", PAIRS, ids=lambda pair: pair.name)
def test_every_shipped_reference_passes_and_fails_once_spoilt(tmp_path, pair):
    copy = pair._replace(reference=tmp_path / pair.reference.name)
    shutil.copy(details_file_of(pair.reference), details_file_of(copy.reference))
    text = pair.reference.read_text()
    copy.reference.write_text(text)
    assert [outcome.status for outcome in run_pairs([copy], 1, False, False)] == ["pass"]

    pattern = r"(?m)(?<=,)-?\d+\.?\d*(?=,[^,\n]*$)" if pair.name.endswith(".csv") else r"\d+\.\d+(E.\d\d)?"
    figure = max(list(re.finditer(pattern, text))[-30:], key=lambda match: abs(float(match[0])))
    at = figure.start() + re.search("[1-9]", figure[0]).start()
    copy.reference.write_text(text[:at] + str((int(text[at]) + 3) % 9 + 1) + text[at + 1 :])
    assert [outcome.status for outcome in run_pairs([copy], 1, False, False)] == ["FAIL"]


def test_a_users_folder_needs_no_set_up(regress, write):
    write(SMALL, "decks/x/limit.dat")
    write((GOLDEN / "hytran71/iteration_limit.lst").read_text().replace("\n", "\r\n"), "golden/x/limit.lst")
    status, out, _ = regress()
    assert status == 0
    assert "unstated: 1 of 1" in out


def test_gaps_are_reported_and_do_not_stop_the_rest(regress, write):
    assert regress().status == 1
    for name, text in (("bad", "rubbish"), ("good", SMALL), ("lonely", SMALL)):
        write(text, f"decks/{name}.dat")
    for name in ("bad", "good", "orphan"):
        write((GOLDEN / "hytran71/iteration_limit.lst").read_bytes(), f"golden/{name}.lst")
    status, out, _ = regress()
    assert status == 1
    assert all(
        text in out for text in ("known kinds", "has no reference", "has no deck", "1 passed, 3 failed")
    )


def test_update_writes_only_snapshots(regress, write, tmp_path):
    for name in ("new", "printout"):
        write(LOOP, f"decks/{name}.dat")
    printout = write("an old printout\n", "golden/printout.lst")
    assert regress("--update").status == 1
    write("demand_factor = 2", "decks/new.run.toml")
    assert "FAIL    new.lst" in regress().out
    regress("--update")
    assert "pass    new.lst" in regress().out
    assert printout.read_text() == "an old printout\n"
    assert "snapshot" in (tmp_path / "golden/new.lst.toml").read_text()


def test_decks_of_one_name_run_in_parallel_as_they_do_singly(regress, write):
    for folder in range(6):
        write(LOOP, f"decks/{folder}/town.dat")
        write(f"demand_factor = 1.{folder}", f"decks/{folder}/town.run.toml")
    regress("--update")
    assert regress("--jobs=2") == regress()
    assert regress("--jobs=2").out.count("identical") == 6


def test_reports_keep_users_text_as_text(regress, write, tmp_path):
    write(LOOP.replace("PRV SET ABOVE", "<b>&\x07"), "decks/<i>.dat")
    write((GOLDEN / "loop/prv-open.lst").read_text().replace("420.00", "421.00"), "golden/<i>.lst")
    assert regress("--junit", tmp_path / "out.xml", "--html", tmp_path / "out.html").status == 1
    suite = ElementTree.parse(tmp_path / "out.xml").getroot()
    assert (suite.get("failures"), suite[0].get("name")) == ("1", "<i>.lst")
    page = (tmp_path / "out.html").read_text()
    assert "<mark>421.00</mark>" in page
    assert "&lt;b&gt;" in page
    assert not re.search("<b>|<i>|<script|http", page)
    assert regress("--html", tmp_path / "golden/<i>.lst").status == 2


@pytest.mark.parametrize(
    ("table", "details", "message"),
    [
        ("Table 4\n\ntable;id;quantity;value\nnodes;1;head;420,0\n", "", "1 passed"),
        (
            "table,id,quantity,value\nnodes,1,head,420.3\n",
            "tolerances.head.atol = 0.5",
            "head 0.3 of 0.5 allowed",
        ),
        ("table,id,quantity,value\nnodes,77,head,420\n", "", "no such element"),
        ("table,id,quantity,value,unit\nnodes,1,head,420,m\n", "", "is in ft, not m"),
        ("table,id,quantity,value\n", "", "has no rows"),
        (
            "table,id,quantity,value\nnodes,1,head,420\n",
            'origin = "publishd"',
            'town.csv.toml:1: origin: cannot be "publishd"; did you',
        ),
    ],
)
def test_tables_of_values(regress, write, table, details, message):
    write(LOOP, "decks/town.dat")
    write(table, "golden/town.csv")
    write(details, "golden/town.csv.toml")
    assert message in regress().out


def test_update_records_no_failure(regress, write, tmp_path):
    write(SMALL, "decks/limit.dat")
    write((DECKS / "network/paper_ex3_air.toml").read_text(), "decks/air.toml")
    write("max_iterations = 1", "decks/air.run.toml")
    write((DECKS / "hytran71/pumps.dat").read_text(), "decks/unstable.dat")
    assert "not recorded, with no solution: air.lst\n" in regress("--update").out
    snapshot = (tmp_path / "golden/unstable.lst").read_text()
    write("DELTAT = 500", "decks/unstable.run.toml")
    write('origin = "snapshot"', "golden/limit.csv.toml")
    (tmp_path / "golden/limit.lst").unlink()
    status, out, _ = regress("--update")
    assert status == 1
    assert "recorded at the iteration limit: limit.lst\n" in out
    assert "not recorded, with no solution: air.lst, limit.csv and unstable.lst\n" in out
    assert (tmp_path / "golden/unstable.lst").read_text() == snapshot
    assert not [*tmp_path.glob("golden/air*"), *tmp_path.glob("golden/*.csv")]


@pytest.mark.parametrize(
    ("tolerances", "status", "message"),
    [
        ("KOUNT.atol = 2", 0, "KOUNT 2 of 2 allowed"),
        ("KOUNT.atol = 1", 1, "KOUNT: expected"),
        ("KOUNT.of_largest = 0.5", 0, "KOUNT 2 of"),
        ("default.atol = 2", 1, "KOUNT: expected"),
        ("KONT.atol = 2", 1, 'note: the tolerance for "KONT" matches nothing; did you mean "KOUNT"?'),
    ],
)
def test_an_integer_takes_its_own_tolerance(regress, write, tolerances, status, message):
    listing = hytran.run(write((DECKS / "hytran71/pumps.dat").read_text(), "decks/pumps.dat")).listing()
    count = re.search(r"KOUNT\s+(\d+)\n", listing)
    changed = str(int(count[1]) + 2).rjust(len(count[1]))
    write(listing[: count.start(1)] + changed + listing[count.end(1) :], "golden/pumps.lst")
    write(f"[tolerances]\n{tolerances}", "golden/pumps.lst.toml")
    outcome = regress()
    assert outcome.status == status
    assert message in outcome.out


@pytest.mark.parametrize("name", ["NET.RUN.TOML", "NET.Run.toml", "net.run.toml"])
def test_companion_files_may_be_in_any_letter_case(regress, write, name):
    deck = write(LOOP, "decks/NET.DAT")
    listing = hytran.run(deck, {"demand_factor": 2}).listing()
    write("demand_factor = 2", f"decks/{name}")
    assert hytran.run(deck).listing() == listing
    write(listing, "golden/net.lst")
    write('origin = "published"', "golden/NET.LST.TOML")
    status, out, _ = regress()
    assert status == 0
    assert "published: 1 of 1" in out


def test_a_run_file_stays_with_its_own_deck(write):
    upper, lower = write(LOOP, "NET.DAT"), write(LOOP, "net.dat")
    if upper.samefile(lower):
        pytest.skip("this file system ignores letter case")
    plain = hytran.run(upper).listing()
    write("demand_factor = 2", "net.run.toml")
    assert hytran.run(upper).listing() == plain != hytran.run(lower).listing()


def test_a_reference_table_as_a_spreadsheet_respells_it(regress, write):
    write((ROOT / "tests/data/reruns/one.dat").read_text(), "decks/one.dat")
    table = (
        "TABLE;ID;QUANTITY;VALUE;UNIT\nLINKS;1.0;Flow;500,0;GPM\nlink;01;flow;500;\nNodes;1,0;HEAD;120;feet\n"
    )
    write(table, "golden/one.csv")
    write("tolerances.velocity.atol = 1", "golden/one.csv.toml")
    status, out, _ = regress()
    assert status == 0
    assert 'note: the tolerance for "velocity" matches nothing' in out
    write(table.replace("1.0", "1.5"), "golden/one.csv")
    assert "no such element" in regress().out
