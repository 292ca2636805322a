"""Timing this checkout against release 0.1.0, which is taken from the repository's history."""

import os
import subprocess
import sys
from functools import partial

from tests.benchmarks.timing import SelfTimed, time_in_turn
from tests.helpers.release import ROOT, unpack_release

_PROGRAM = """
import time, hytran
{setup}
start = time.process_time()
{work}
print(time.process_time() - start)
"""


def against_release(name, folder, work, most, *, setup="", rounds=3):
    """The ratio of the two versions' CPU times for `work`, which is Python source that uses the public interface.

    Each round is a new process in `folder`. It imports hytran and runs `setup`, neither of which is timed; a first
    small run there keeps the late imports out of the figure.
    """

    def measure(environment):
        command = [sys.executable, "-P", "-c", _PROGRAM.format(setup=setup, work=work)]
        return float(subprocess.check_output(command, cwd=folder, env=environment).split()[-1])

    environments = os.environ | {"PYTHONPATH": str(ROOT)}, unpack_release(folder / "release-0.1.0")
    ours, theirs = (SelfTimed(partial(measure, environment)) for environment in environments)
    return time_in_turn(f"{name} / 0.1.0", ours, theirs, most, rounds)
