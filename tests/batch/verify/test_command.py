"""`hytran verify`, its page, `hytran.verify`, and `regress` with compare = "verify"."""

import hashlib
import json
import re
import shlex
from html.parser import HTMLParser

import pytest

import hytran
from tests.batch.verify.support import printout_and_deck
from tests.helpers import damage, old_machine
from tests.helpers.support import DECKS, ROOT
from tests.test_docs import blocks

SMALL, SMALL_DECK = printout_and_deck("same-steps-1")
WRONG = SMALL.replace("0.1723708E+02", "0.2823708E+02")


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data


@pytest.fixture
def verify(cli, write):
    return lambda printout, *options: cli("verify", write(printout, "old.lst"), *options)


@pytest.mark.parametrize(
    ("printout", "status", "words"),
    [
        (SMALL, 0, "reproduced: no figure differs"),
        (WRONG, 1, "first difference in the results: line 79, head loss FF(J),FT of branch 3 at time 29.7 s"),
        ("".join(damage.pages_of(SMALL)[1:]), 1, "illegible: it cannot be rerun without EIRUN, XIMAX"),
        ("", 2, "the file is empty"),
        (SMALL_DECK, 2, "this is no printout"),
        (bytes(range(256)) * 9, 2, "this is no printout"),
        ((ROOT / "docs/formats/loop.md").read_text("utf-8")[:1500], 2, "this is no printout"),
    ],
    ids=["sound", "wrong", "no echo", "empty", "a deck", "binary", "prose"],
)
def test_statuses(verify, printout, status, words):
    outcome = verify(printout)
    assert outcome.status == status
    assert words in (outcome.err if status == 2 else outcome.out)


def test_a_deck_of_another_program_is_refused(verify):
    status, _, err = verify(SMALL, DECKS / "loop/prv-open.dat")
    assert status == 2
    assert "the printout is of HYTRAN" in err


def test_json_and_python_give_the_same_verdict(verify, tmp_path):
    found = json.loads(verify(WRONG, "--format", "json").out)
    assert found == hytran.verify(tmp_path / "old.lst").to_dict()
    assert (found["verdict"], found["figures"]["differ"]) == ("different", 1)
    expected = {"line": 79, "quantity": "head_loss", "element": "3", "time": 29.7, "printed": 28.23708}
    assert expected.items() <= found["differences"][0].items()
    assert found["differences"][0]["computed"] == pytest.approx(17.23708, abs=1e-4)


def test_the_page(verify, tmp_path):
    printout = " <script>alert(1)</script> & CO\n" + WRONG
    assert verify(printout, "--html", tmp_path / "page.html", "--set", "ERROR=0.001").status == 1
    page = Page(tmp_path / "page.html")
    top, _, marked = page.text.partition("Point at a figure")
    digest = hashlib.sha256(printout.encode()).hexdigest()
    assert all(text in top for text in ("different: 1 figure", digest, hytran.__version__, "ERROR=0.001"))
    assert all(line.rstrip() in marked for line in printout.splitlines())
    assert not any(tag == "script" or "src" in attributes for tag, attributes in page.tags)
    hints = [(found["class"], found["title"]) for _, found in page.tags if "title" in found]
    assert len(hints) == len(re.findall(r"E[-+]\d\d", WRONG))
    (hint,) = [title for kind, title in hints if kind == "differ"]
    assert "ours 17.237" in hint
    assert re.search(r"pre \{[^}]*white-space: pre;", page.text)


@pytest.mark.parametrize("option", ["--html", "-o"])
@pytest.mark.parametrize("name", ["old.lst", "deck.dat"])
def test_no_input_is_written_over(verify, write, tmp_path, option, name):
    assert verify(SMALL, write(SMALL_DECK), option, tmp_path / name).status == 2
    assert [(tmp_path / name).read_text() for name in ("old.lst", "deck.dat")] == [SMALL, SMALL_DECK]


def test_regress_judges_a_printout_when_told_to(cli, write, tmp_path):
    def regress():
        return cli(
            "regress", tmp_path / "decks", tmp_path / "golden", "--html", tmp_path / "page.html", "--update"
        )

    write(SMALL_DECK, "decks/a.dat")
    write(SMALL, "golden/a.lst")
    assert regress().status == 1
    write('compare = "verify"', "golden/a.lst.toml")
    assert regress().status == 0
    reference = write(WRONG, "golden/a.lst")
    status, out, _ = regress()
    assert (status, reference.read_text()) == (1, WRONG)
    assert "line 79, head loss FF(J),FT of branch 3" in out
    assert "<mark>0.2823708E+02</mark>" in (tmp_path / "page.html").read_text()
    write('compare = "verify"\nignore_space = true', "golden/a.lst.toml")
    assert "ignore_space: this has no effect" in regress().out


def test_the_sample_printout_is_what_its_banner_says():
    assert (DECKS / "printouts/city.lst").read_text() == old_machine.sample_printout()


def test_the_example_in_the_docs(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = blocks("docs/reference/printouts.md", "sh")[0]
    for line in example.splitlines():
        assert cli(*shlex.split(line, comments=True)[1:]).status == line.endswith("# exits 1"), line
