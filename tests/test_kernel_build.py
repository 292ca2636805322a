"""Which build runs, how it is named, and that no test can use a kernel older than its source."""

import os
import pickle
import shutil
import subprocess
import sys

import pytest

import hytran
from hytran.support.kernels import is_compiled
from tests.helpers.support import DECKS, ROOT

needs_compiler = pytest.mark.skipif(not is_compiled(), reason="the kernels are uncompiled")
USE_KERNEL = "from hytran import toy, support; print(toy.answer(), support.kernels.is_compiled())"


def python(*arguments, folder=ROOT, **variables):
    environment = {"HYTRAN_BUILD_CACHE": str(ROOT / "build/kernels"), **os.environ, "PYTHONPATH": str(folder)}
    environment.pop("PYTEST_XDIST_WORKER", None)
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=folder, env=environment | variables, capture_output=True, text=True)


@pytest.fixture
def checkout(tmp_path):
    """A checkout whose only kernel is a toy, built once."""
    for name in ("build_kernels.py", "tests/conftest.py", "hytran/support/kernels.py"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / name)
    (tmp_path / "hytran/support/__init__.py").touch()
    (tmp_path / "hytran/__init__.py").write_text(
        "from hytran.support import kernels\nkernels.select_build()\n"
    )
    (tmp_path / "hytran/toy.pxd").write_text("cpdef int answer()\n")
    set_answer(tmp_path, 1)
    python("build_kernels.py", folder=tmp_path)
    assert python("-c", USE_KERNEL, folder=tmp_path).stdout == "1 True\n"
    return tmp_path


def set_answer(checkout, source):
    (checkout / "hytran/toy.py").write_text(f"def answer():\n    return {source}\n")


@needs_compiler
def test_a_changed_kernel_runs_from_its_source_until_pytest_rebuilds_it(checkout):
    set_answer(checkout, 22)
    stale = python("-c", USE_KERNEL, folder=checkout)
    assert (stale.stdout, "hytran/toy.py has changed" in stale.stderr) == ("22 False\n", True)

    (checkout / "tests/test_toy.py").write_text(
        "from hytran import toy\n"
        "def test_toy(): assert (toy.answer(), toy.__file__.endswith('.py')) == (22, False)\n"
    )
    assert "1 passed" in python("-m", "pytest", folder=checkout).stdout


@needs_compiler
def test_a_kernel_that_does_not_compile_stops_pytest_and_leaves_no_binary(checkout):
    set_answer(checkout, "no_such_name")
    assert "a kernel does not compile" in python("-m", "pytest", "tests", folder=checkout).stderr
    assert not list(checkout.glob("hytran/*.so")) + list(checkout.glob("hytran/*.pyd"))


@pytest.mark.parametrize(
    ("uncompiled", "line"),
    [pytest.param("", "build: compiled", marks=needs_compiler), ("1", "build: uncompiled (pure Python)")],
)
def test_the_version_names_the_build(uncompiled, line):
    assert python("-m", "hytran", "--version", HYTRAN_UNCOMPILED=uncompiled).stdout.splitlines()[1] == line


@pytest.mark.parametrize(
    ("uncompiled", "long_run_s", "notes"),
    [("1", 0, 1), ("1", 1000, 0), pytest.param("", 0, 0, marks=needs_compiler)],
)
def test_a_long_uncompiled_run_says_once_how_to_get_the_fast_build(uncompiled, long_run_s, notes):
    program = (
        "import hytran.numerics.laplacian; from hytran.cli import main; "
        f"main._LONG_RUN_CPU_S = {long_run_s}; main.main()"
    )
    deck = DECKS / "network/notes_eleven_pipes.toml"
    sweep = ["sweep", deck, "--vary", "demand*=1,2,3", "--report", "time"]
    done = python("-c", program, *sweep, HYTRAN_UNCOMPILED=uncompiled)
    assert (done.returncode, done.stderr.count("a compiled one is many times faster")) == (0, notes)


ONE_DECK_A_FOLDER = {
    path.parent.name: path
    for path in sorted(DECKS.glob("*/*"))
    if path.suffix in (".dat", ".inp", ".toml") and ".run." not in path.name
}


@pytest.mark.parametrize("folder", ONE_DECK_A_FOLDER)
def test_no_kernels_object_stops_a_used_case_or_its_result_from_being_pickled(folder):
    case = hytran.load(ONE_DECK_A_FOLDER[folder])
    result = case.run()
    copied_case, copied_result = pickle.loads(pickle.dumps((case, result)))
    assert copied_case.run().listing() == copied_result.listing() == result.listing()
