"""Water hammer against RTHYM-MOC, and against itself on a finer grid."""

import json
import subprocess
import sys
import warnings
from contextlib import chdir
from functools import partial

import hytran
from tests.benchmarks.timing import Ratio, SelfTimed, after, peak_megabytes, seconds, time_in_turn
from tests.helpers.support import NETWORKS

KY4 = NETWORKS / "ky4.inp"
STEP_S, DURATION_S = 0.005, 10
PEER_WAVE_SPEED_FT_S = 4000  # what it gives a pipe with no wall
PUMP = "~@Pump-2"


def settings(**changes):
    stop = {"pump": PUMP, "speed": 0, "ramp": 1}
    run = {"duration": DURATION_S, "time_step": STEP_S, "wave_speed": PEER_WAVE_SPEED_FT_S, "events": [stop]}
    return {"analysis": "water-hammer", **run, **changes}


def water_hammer_peer(folder):
    """Both stop a pump of ky4, with the same step and wave speed, and so with the same points in its pipes.

    Both have cavities: the peer at nodes only, and we at every point. Our time includes the steady state and
    the result, and the peer's does not include its steady state. The row with unsteady friction is not like for
    like: the peer keeps one filtered value at each point, and we keep the 12 terms of a convolution.
    """
    if not NETWORKS.is_dir():
        print("skipped: the public networks are not in ../shared/networks")
        return
    import rthym_moc

    def load_peer():
        with warnings.catch_warnings(action="ignore"), chdir(folder):
            solver = rthym_moc.load_inp(str(KY4))
        solver.set_pump_schedule(f"_PUMP_{PUMP}", [(0.0, 100.0), (1.0, 0.0)])
        return solver

    case = hytran.load(KY4)
    for friction, unsteady, brunone in (("steady", False, 0.0), ("unsteady", True, -1.0)):
        yield time_in_turn(
            f"water hammer on ky4, {friction} friction / RTHYM-MOC",
            lambda unsteady=unsteady: case.run(settings(unsteady_friction=unsteady)),
            after(load_peer, lambda solver, brunone=brunone: solver.run(DURATION_S, STEP_S, k_bru=brunone)),
            None if unsteady else 0.5,
            2 if unsteady else 7,
        )


def measure(time_step_s):
    """Prints the time and the memory of 400 steps. It is run in a process of its own."""
    case = hytran.load(KY4)
    case.run(settings(duration=0.1, time_step=0.1, print_interval=0.1))
    floor, duration_s = peak_megabytes(), 400 * time_step_s
    run = settings(duration=duration_s, time_step=time_step_s, print_interval=duration_s)
    print(json.dumps([seconds(lambda: case.run(run)), peak_megabytes() - floor]))


def water_hammer_sizes(folder):
    if not NETWORKS.is_dir():
        print("skipped: the public networks are not in ../shared/networks")
        return
    megabytes = {}

    def timed(time_step_s):
        command = [sys.executable, "-m", __name__, str(time_step_s)]
        time_s, megabytes[time_step_s] = json.loads(subprocess.check_output(command))
        return time_s

    # Only the middle pair has one size that fits a processor's cache and one that does not.
    for points, fine_s, coarse_s in [
        ("215,000 points / 22,500", 1e-3, 1e-2),
        ("1,070,000 points / 108,000", 2e-4, 2e-3),
        ("3,560,000 points / 357,000", 6e-5, 6e-4),
    ]:
        fine, coarse = (SelfTimed(partial(timed, step_s)) for step_s in (fine_s, coarse_s))
        yield time_in_turn(f"water hammer, {points}: time", fine, coarse, 12, 2)
        yield Ratio(f"water hammer, {points}: memory", megabytes[fine_s], megabytes[coarse_s], 12, "MB")


GROUPS = [water_hammer_peer, water_hammer_sizes]

if __name__ == "__main__":
    measure(float(sys.argv[1]))
