"""hytran against itself, at ten times the size."""

import json
import statistics
import subprocess
import sys
from functools import partial

from tests.benchmarks import towns
from tests.benchmarks.timing import HYTRAN, Ratio, process, time_in_turn
from tests.helpers.support import GOLDEN

# How to write each, and its larger size in links.
KINDS = {
    "HYTRAN": (partial(towns.as_hytran, steps=100), 200_000),
    "loop": (towns.as_loop, 20_000),
    "EPANET": (towns.as_epanet, 200_000),
    "network": (towns.as_network, 200_000),
    "newton": (partial(towns.as_network, method="newton"), 200_000),
    "gas": (partial(towns.as_network, gas=True), 200_000),
    "transient": (partial(towns.as_network, duration=1, print_interval=0.5, start="rest"), 200_000),
}


def measure(path):
    command = [sys.executable, "-m", "tests.benchmarks.measured", "stages", path]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


def compared(folder, name, full_grid):
    (write, links), per_node = KINDS[name], 2 if full_grid else towns.LINKS_PER_NODE
    paths = [folder / f"{name}-{size}" for size in ("large", "small")]
    for path, size in zip(paths, (links, links // 10), strict=True):
        path.write_text(write(towns.town(int(size / per_node), full_grid)))
    # Every run has a fresh process, so that neither size finds its memory already mapped.
    small, large, *smalls = (measure(paths[which]) for which in (1, 0, 1, 1))
    label = f"{name}{', square grid' * full_grid}, {links:,} links / {links // 10:,}"
    for stage in ["solve"] if full_grid else large["times"]:
        small_s = statistics.fmean(run["times"][stage] for run in (small, *smalls))
        yield Ratio(f"{label}: {stage}", large["times"][stage], small_s, None if full_grid else 15)
    if not full_grid:
        yield Ratio(f"{label}: memory", *(run["peak"] - run["floor"] for run in (large, small)), 12, "MB")
        yield Ratio(f"{name}, {links:,} links: whole process / 1 GB", large["peak"], 1000, 1, "MB")


def sizes(folder):
    for name in KINDS:
        yield from compared(folder, name, full_grid=False)


def grids(folder):
    for name in ("HYTRAN", "loop", "EPANET"):
        yield from compared(folder, name, full_grid=True)


def listings(folder):
    page = (GOLDEN / "hytran71/city45_transient.lst").read_text()
    commands = []
    for megabytes in (100, 10):
        expected, actual = folder / f"{megabytes}.lst", folder / f"{megabytes}.new"
        expected.write_text(page * (megabytes * 10**6 // len(page)))
        actual.write_text(page.replace("0.28", "0.29") * (megabytes * 10**6 // len(page)))
        commands.append(process(HYTRAN, "diff", expected, actual, statuses=(1,)))
    yield time_in_turn("diff, 100 MB / 10 MB", *commands, 15, 1)


GROUPS = [sizes, grids, listings]
