"""What a plain run may not load, so that it starts quickly."""

import subprocess
import sys

import pytest

from tests.helpers.support import DECKS, GOLDEN

LISTING = GOLDEN / "loop/sizing.lst"


@pytest.mark.parametrize(
    ("arguments", "barred"),
    [
        (["--help"], "numpy"),
        (["diff", LISTING, LISTING], "numpy"),
        ([DECKS / "hytran71/city45_steady.dat"], "scipy"),
        ([DECKS / "loop/sizing.dat"], "scipy"),
        ([DECKS / "comp83/sample.dat"], "scipy"),
    ],
)
def test_heavy_libraries_are_loaded_late(arguments, barred):
    command = [sys.executable, "-X", "importtime", "-m", "hytran", *arguments]
    imported = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert " click\n" in imported
    assert barred not in imported
