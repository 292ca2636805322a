"""The two promises: programs written against release 0.1.0 keep working, and files stored with it open whole.

Every expected value is a snapshot of that release; see record.py. Keys may be added, and none may go or change.
"""

import json
import shutil
import subprocess
import sys

import pytest

from tests.helpers.support import table_rows
from tests.promises.record import ROWS_KEPT, STORED, SWEEPS, deck_names


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A copy of the stored files, as the working folder."""
    copy = shutil.copytree(STORED, tmp_path / "stored")
    monkeypatch.chdir(copy)
    return copy


def assert_keeps(new, old, allowed, where="the top"):
    """All that `old` holds is in `new`, and reals are within `allowed` of the larger of their size and 1."""
    if isinstance(old, dict):
        assert set(old) <= set(new), where
        for key in old:
            assert_keeps(new[key], old[key], allowed, f"{where} > {key}")
    elif isinstance(old, list):
        assert len(new) == len(old), where
        for index, pair in enumerate(zip(new, old, strict=True)):
            assert_keeps(*pair, allowed, f"{where} > {index}")
    elif isinstance(old, float):
        assert new == pytest.approx(old, rel=allowed, abs=allowed), where
    else:
        assert new == old, where


def test_a_users_script(folder):
    done = subprocess.run([sys.executable, "user_script.py"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert_keeps(json.loads(done.stdout), json.loads((folder / "user_script.json").read_text()), 1e-6)


@pytest.mark.parametrize("deck", deck_names())
def test_decks_and_run_files_give_the_stored_result(cli, folder, deck):
    outcome = cli(f"decks/{deck}", "--format", "json")
    assert outcome.status == 0, outcome.err
    new, old = json.loads(outcome.out), json.loads((folder / f"results/{deck}.json").read_text())
    # Notes are prose, and a modern solver's count of iterations is a diagnostic.
    assert isinstance(new["notes"], type(old.pop("notes")))
    if not deck.endswith(".dat"):
        assert isinstance(new["iterations"], type(old.pop("iterations")))
    assert_keeps(new, old, 1e-4 if deck == "village_trip.inp" else 1e-6)


def test_a_golden_folder_passes_and_is_left_alone(cli, folder):
    before = {path: path.read_bytes() for path in (folder / "golden").iterdir()}
    outcome = cli("regress", "decks", "golden")
    assert outcome.status == 0, outcome.out
    assert f"{len(deck_names()) + 2} passed, 0 failed" in outcome.out
    assert cli("regress", "decks", "golden", "--update").status == 0
    assert {path: path.read_bytes() for path in (folder / "golden").iterdir()} == before


@pytest.mark.parametrize("name", SWEEPS)
def test_a_later_release_finishes_an_unfinished_sweep(folder, name):
    # A mark in the last stored row's message shows that finished cases are not run again.
    stored = (folder / f"sweeps/{name}.partial").read_bytes()
    (folder / f"{name}.partial").write_bytes(stored.removesuffix(b"\n") + b"kept\n")
    later = "import hytran; hytran.__version__ = '9.8.7'; from hytran.cli.main import main; main()"
    command = [sys.executable, "-c", later, "sweep", *SWEEPS[name].split(), "-o", name, "--resume"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert f"resuming with {ROWS_KEPT} of" in done.stderr
    assert "0.1.0" in done.stderr and "9.8.7" in done.stderr

    new, old = table_rows(folder / name), table_rows(folder / "sweeps" / name)
    old[ROWS_KEPT - 1]["message"] = "kept"
    assert list(new[0]) == list(old[0])
    assert_keeps(with_numbers(new), with_numbers(old), 1e-6)


def with_numbers(rows):
    def number_or_text(cell):
        try:
            return float(cell)
        except ValueError:
            return cell

    return [{heading: number_or_text(cell) for heading, cell in row.items()} for row in rows]
