"""The docs' commands run, and their links lead somewhere."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest

from hytran.cli.main import cli as commands
from tests.helpers.support import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


def test_the_tutorial(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    used = set()
    for line in "".join(blocks("docs/tutorial.md", "sh")).replace("\\\n", "").splitlines():
        program, *arguments = shlex.split(line, comments=True)
        if program == "cp":
            shutil.copy(*arguments)
            continue
        outcome = cli(*arguments)
        assert outcome.status == line.endswith("# exits 1"), (line, outcome.err)
        used.add(arguments[0])
    assert used >= {"verify", "check", "city.dat", "diff", "sweep", "plot", "convert"}
    assert (tmp_path / "sweep.csv").read_text().count("converged") == 15


def test_the_python_example(write):
    script = write(*blocks("docs/python.md", "python"), "example.py")
    done = subprocess.run([sys.executable, script], cwd=ROOT, capture_output=True, text=True, check=True)
    assert done.stdout.split()[1] == "gpm"


@pytest.mark.parametrize(
    "block",
    [
        block
        for page in ("README.md", "docs/analyses/steady.md", "docs/analyses/extended.md")
        for block in blocks(page, "text")
    ],
    ids=lambda block: block.split()[2],
)
def test_the_samples_are_real_output(cli, monkeypatch, block):
    monkeypatch.chdir(ROOT)
    command, *sample = block.splitlines()
    assert set(sample) - {"..."} <= set(cli(*command.split()[2:]).out.splitlines())


@pytest.mark.parametrize("name", commands.list_commands(None))
def test_every_command_has_an_example(cli, name):
    assert re.search(rf"Example:\n.*hytran {name} ", cli(name, "--help").out)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", linked.read_text("utf-8").lower())
            assert anchor in [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings]


def test_every_work_that_is_cited_is_in_the_references():
    rows = (ROOT / "docs/references.md").read_text("utf-8").splitlines()
    citation = re.compile(r"\b([A-Z][\w-]*[a-zé])(?: et al\.)?(?:'s)?(?: \((\d{4})\)|, (\d{4})\))")
    missing = set()
    for path in {*PAGES, *ROOT.glob("hytran/**/*.py")} - {ROOT / "docs/references.md"}:
        text = " ".join(path.read_text("utf-8").split())
        for author, *years in citation.findall(text):
            if not any(author in row and max(years) in row for row in rows):
                missing.add(f"{author} {max(years)} in {path.name}")
    assert not missing


@pytest.mark.parametrize(
    "command", re.findall(r"(?m)\| `hytran (.*)` \|$", (ROOT / "README.md").read_text("utf-8"))
)
def test_the_readmes_table_of_analyses(cli, monkeypatch, command):
    monkeypatch.chdir(ROOT)
    outcome = cli(*shlex.split(command))
    assert outcome.status == 0, outcome.err


def test_the_index_lists_every_page():
    index = ROOT / "docs/README.md"
    listed = {index.parent / target for target in re.findall(r"\]\((.*?\.md)", index.read_text("utf-8"))}
    assert listed == set(PAGES) - {ROOT / "README.md", index}
