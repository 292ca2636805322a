import io
import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def rebuild_kernels():
    """Compiles what has changed. Under xdist the controller does so before it starts the workers."""
    if "PYTEST_XDIST_WORKER" in os.environ or os.environ.get("HYTRAN_UNCOMPILED") == "1":
        return
    script = Path(__file__).parents[1] / "build_kernels.py"
    done = subprocess.run([sys.executable, script], capture_output=True, text=True)
    if done.returncode:
        raise pytest.UsageError(f"a kernel does not compile:\n{done.stdout}{done.stderr}")


# This must precede the first import of hytran, which is why this file imports it late.
rebuild_kernels()


def pytest_runtest_setup(item):
    from hytran.support.kernels import is_compiled

    if item.get_closest_marker("posix") and os.name != "posix":
        pytest.skip("needs POSIX")
    if item.get_closest_marker("compiled") and not is_compiled():
        pytest.skip("takes too long with uncompiled kernels")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, monkeypatch):
    """Runs the command line in this process."""
    from hytran.cli.main import run_command

    def invoke(*args, stdin=b"", terminal=False):
        typed = io.BytesIO(stdin)
        typed.isatty = lambda: terminal
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(typed))
        status = run_command([str(arg) for arg in args])
        return Outcome(status, *capsys.readouterr())

    return invoke


@pytest.fixture
def write(tmp_path):
    """Writes text or bytes to a scratch file and returns its path."""

    def save(content, name="deck.dat"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save
