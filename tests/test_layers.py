"""The layer rule of docs/architecture.md, and what a plain run may not load."""

import ast
import subprocess
import sys

import pytest

from tests.support import DECKS, GOLDEN, ROOT

# From the top down. Every other module of the package is in the base, below them all.
LAYERS = [
    {"__init__", "__main__"},
    {"cli"},
    {"batch", "plots"},
    {"case", "kinds"},
    {"programs"},
    {"network"},
    {"cards", "physics", "numerics"},
]
# Named in type hints only, so that one table can describe every kind of deck.
HINTS_ONLY = {("program", "network")}


def depth(part):
    return next((depth for depth, layer in enumerate(LAYERS) if part in layer), len(LAYERS))


def may_import(importer, imported):
    """Each is a path within the package, such as ["programs", "loop", "deck"]."""
    if importer[0] == imported[0]:
        return importer[0] != "programs" or importer[1] == imported[1]
    both_in_base = depth(importer[0]) == len(LAYERS)
    return (
        depth(imported[0]) > depth(importer[0])
        or (depth(imported[0]) == depth(importer[0]) and (both_in_base or importer[0] == "case"))
        or (importer[0], imported[0]) in HINTS_ONLY
    )


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_a_layer_imports_only_from_those_below():
    assert not may_import(["programs", "loop", "deck"], ["programs", "comp83", "deck"])
    assert not may_import(["physics", "units"], ["network", "model"])
    breaches = []
    for path in sorted((ROOT / "hytran").rglob("*.py")):
        own = path.relative_to(ROOT / "hytran").with_suffix("").parts
        for name in imports_of(path):
            package, *parts = name.split(".")
            if (package == "hytran" and not may_import(own, parts)) or (
                {"click": "cli", "matplotlib": "plots"}.get(package, own[0]) != own[0]
            ):
                breaches.append(f"{path.relative_to(ROOT)} imports {name}")
    assert not breaches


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
