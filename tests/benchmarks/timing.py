"""Timing two pieces of work in turn, in CPU time. It needs Linux."""

import os
import resource
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

HYTRAN = str(Path(sys.executable).with_name("hytran"))


class Ratio(NamedTuple):
    """Ours over the peer's. It meets its target if it is no more than `most`."""

    work: str
    ours: float
    peer: float
    most: float | None
    unit: str = "s"
    of_pairs: float | None = None

    def __str__(self):
        ratio = self.of_pairs or self.ours / self.peer
        verdict = (
            ""
            if self.most is None
            else f"{'ok' if ratio <= self.most else 'MISSED'} ({format_ratio(self.most)})"
        )
        sizes = "".join(f"{size:>9.4g} {self.unit:<3}" for size in (self.ours, self.peer))
        return f"{self.work:<58}{sizes}{format_ratio(ratio):>9}  {verdict}"


def format_ratio(ratio):
    return f"{ratio:.2f}" if ratio >= 0.1 else f"{ratio:.2g}"


class SelfTimed(NamedTuple):
    """Work of which only a part counts. `measure()` does it, and returns the seconds of that part."""

    measure: Callable[[], float]


def after(prepare, work):
    """`work(prepare())`, in which `prepare` is called anew each round and is not timed."""
    return SelfTimed(lambda: seconds(partial(work, prepare())))


def cpu_seconds():
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def seconds(work):
    """The CPU time of a call, with that of the processes that it waits for."""
    if isinstance(work, SelfTimed):
        return work.measure()
    start = cpu_seconds()
    work()
    return cpu_seconds() - start


def time_in_turn(name, ours, peer, most, rounds):
    """The ratio is the median of the rounds' ratios. Work that is repeated gets a first round to warm its caches."""
    pairs = [(seconds(ours), seconds(peer)) for _ in range(rounds + (rounds > 1))][-rounds:]
    of_pairs = statistics.median(ours_s / peer_s for ours_s, peer_s in pairs)
    return Ratio(name, *map(statistics.median, zip(*pairs, strict=True)), most, of_pairs=of_pairs)


def process(*command, statuses=(0,)):
    def run():
        done = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=False)
        assert done.returncode in statuses, done.stderr

    return run


def peak_megabytes():
    """Linux's VmHWM. The usual ru_maxrss would include the parent's peak."""
    status = Path(f"/proc/{os.getpid()}/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) / 1000
