"""No analysis reports success when the final check has found a fault."""

import json
import os
import subprocess
import sys

from tests.helpers.support import DECKS, ROOT

# A compiled method cannot be replaced, so this runs uncompiled, in a process of its own.
PROGRAM = """
import itertools, json, sys
import hytran
from hytran.solvers.hydraulics.final_check import FinalCheck

real, case, outcomes = FinalCheck.fault, hytran.load(sys.argv[1]), {}

def plant_a_fault(after):
    calls = itertools.count()
    FinalCheck.fault = lambda *arguments: real(*arguments) or "planted" * (next(calls) >= after)

for settings, sound_checks in [
    (["analysis=steady"], 0),
    (["analysis=steady", "method=newton"], 0),
    (["analysis=extended", "duration=2h"], 0),
    (["analysis=extended", "duration=3h"], 1),
    (["analysis=rigid-column", "duration=0.1"], 0),
    (["analysis=rigid-column", "duration=0.2"], 1),
    (["analysis=water-hammer", "duration=0.1"], 0),
]:
    plant_a_fault(sound_checks)
    result = case.run(settings)
    outcomes[" ".join(settings)] = result.status, result.message
plant_a_fault(1)
row = hytran.sweep(case, ["demand*=1.1,1.2"], report=["min(pressure)"])[-1]
print(json.dumps(outcomes | {"sweep": (row["status"], row["message"])}))
"""


def test_a_result_that_fails_its_check_is_a_failure():
    command = [sys.executable, "-c", PROGRAM, DECKS / "network/notes_three_reservoirs.toml"]
    printed = subprocess.check_output(command, cwd=ROOT, env=os.environ | {"HYTRAN_UNCOMPILED": "1"})
    outcomes = json.loads(printed)
    assert len(outcomes) == 8
    for run, (status, message) in outcomes.items():
        assert (status, "fails its check: planted" in message) == ("failed", True), run
