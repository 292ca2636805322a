import io
import sys
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from hytran.cli.main import run_command

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, monkeypatch):
    """Runs the command line in this process."""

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
