"""`hytran sweep --cluster` against broken clusters, each started here on the loopback address."""

import subprocess
import sys
from contextlib import contextmanager

from tests.batch.sweep.test_command import TOWN, wait_for_rows

SCHEDULER = """
import asyncio, sys
from distributed import Scheduler, Worker
if sys.argv[1] == "no hytran":
    sys.modules["hytran"] = None
async def serve():
    local = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    async with Scheduler(port=0, **local) as scheduler:
        if sys.argv[1] != "no workers":
            await Worker(scheduler.address, nthreads=1, **local)
        print(scheduler.address, flush=True)
        await scheduler.finished()
asyncio.run(serve())
"""


@contextmanager
def sweep_on(cluster, out, *options):
    """Yields the processes of the scheduler and of a sweep on it."""
    start = [sys.executable, "-c", SCHEDULER, cluster]
    with subprocess.Popen(start, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as scheduler:
        try:
            address = scheduler.stdout.readline().strip()
            assert address.startswith("tcp://127.0.0.1:")
            command = [sys.executable, "-m", "hytran", "sweep", TOWN, "--vary", "demand*=0.5:1.5:20000"]
            command += ["-o", out, "--cluster", address, *options]
            with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as sweep:
                try:
                    yield scheduler, sweep
                finally:
                    sweep.kill()
        finally:
            scheduler.kill()


def complaints(sweep):
    lines = sweep.communicate(timeout=60)[1].splitlines()
    assert sweep.returncode == 2
    return [line for line in lines if "add --resume" not in line]


def test_each_fault_has_one_line_and_keeps_the_finished_cases(tmp_path):
    out, partial = tmp_path / "out.csv", tmp_path / "out.csv.partial"
    with sweep_on("sound", out) as (scheduler, sweep):
        wait_for_rows(partial, 5)
        scheduler.kill()
        (line,) = complaints(sweep)
    assert line.endswith("was lost")
    finished = partial.read_text()
    for cluster, cause in (
        ("no hytran", "the scheduler cannot load"),
        ("no workers", "no workers for 0.5 s"),
    ):
        with sweep_on(cluster, out, "--resume", "--cluster-wait", "0.5") as (_, sweep):
            note, line = complaints(sweep)
        assert note.startswith("note: resuming")
        assert cause in line
        assert partial.read_text() == finished
    assert not out.exists()
