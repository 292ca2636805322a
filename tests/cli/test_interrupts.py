"""An interruption that a library discards is raised again, but never while a command tidies up."""

import subprocess
import sys

import pytest

PROGRAM = """
import contextlib, signal, sys, time
from hytran.cli.interrupts import stopping_on_signals

signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    with stopping_on_signals():
        try:
            with contextlib.suppress(KeyboardInterrupt):
                signal.raise_signal(getattr(signal, sys.argv[1]))
            time.sleep(20)
        finally:
            time.sleep(0.25)
            print("tidied")
except KeyboardInterrupt as interruption:
    print(signal.Signals(*interruption.args).name)
"""


@pytest.mark.posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_discarded_interruption_is_raised_again(name):
    output = subprocess.check_output([sys.executable, "-c", PROGRAM, name], text=True)
    assert output.split() == ["tidied", name]
